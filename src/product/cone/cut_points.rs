//! The extra bits of a localised cone.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::model::{Bit, Circuit, Lit, Position};

/// Conditions on one position that a cone has as bits of their own, in place of the variables that they read. In a
/// position of the cone they come after the model's bits. Two values are equal only if one is a clone of the other.
#[derive(Clone, Debug)]
pub(crate) struct CutPoints {
    /// The model's circuit, with more gates.
    pub circuit: Arc<Circuit>,
    pub gates: Vec<(Bit, Lit)>,
}

impl CutPoints {
    /// `first` is the number of the model's bits.
    pub fn new(circuit: Circuit, first: usize, gates: Vec<Lit>) -> CutPoints {
        CutPoints { circuit: Arc::new(circuit), gates: (first as u32..).map(Bit).zip(gates).collect() }
    }

    /// A `position` of the model, with the values that the cut points have there.
    pub fn extend(&self, position: &Position) -> Position {
        let values = self.circuit.simulate(|bit| position[bit.index()], |_| false);
        let mut extended = position.clone();
        extended.extend(self.gates.iter().filter(|cut| values.of(cut.1)).map(|cut| cut.0.index()));
        extended
    }
}

impl PartialEq for CutPoints {
    fn eq(&self, other: &CutPoints) -> bool {
        Arc::ptr_eq(&self.circuit, &other.circuit)
    }
}

impl Eq for CutPoints {}

impl Hash for CutPoints {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.circuit).hash(state);
    }
}
