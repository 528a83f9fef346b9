//! Which states start a fair path: known for all of them, or found out for one at a time.

use std::cell::RefCell;

use crate::bdd::{Bdd, Var, VarSet};
use crate::model::Bit;

/// Whether the states in which some bits have given values start a fair path.
pub(crate) enum Fate {
    /// One of them is live.
    Live,
    /// No state is live that has the values at these places of the list.
    Dead(Vec<usize>),
}

pub(crate) trait LivenessProver: Send {
    fn fate(&mut self, values: &[(Bit, bool)]) -> Fate;
}

pub(super) struct Liveness {
    /// All of these states are live.
    proved: RefCell<Bdd>,
    /// No other state is.
    possible: RefCell<Bdd>,
    /// Decides the states between the two.
    prover: Option<RefCell<Box<dyn LivenessProver>>>,
    /// The variable for each of the prover's bits.
    bits: Vec<(Bit, Var)>,
}

impl Liveness {
    pub fn known(live: Bdd) -> Liveness {
        Liveness { proved: RefCell::new(live.clone()), possible: RefCell::new(live), prover: None, bits: Vec::new() }
    }

    pub fn lazy(prover: Box<dyn LivenessProver>, bits: Vec<(Bit, Var)>) -> Liveness {
        let (proved, possible) = (RefCell::new(Bdd::FALSE), RefCell::new(Bdd::TRUE));
        Liveness { proved, possible, prover: Some(RefCell::new(prover)), bits }
    }

    /// Whether [`Liveness::possible`] has exactly the live states.
    pub fn is_known(&self) -> bool {
        self.prover.is_none()
    }

    /// A set that includes the live states.
    pub fn possible(&self) -> Bdd {
        self.possible.borrow().clone()
    }

    /// The values of `kept` in a live one of `states`. `kept` must include every variable that a step reads, so that
    /// these values decide liveness. Each round proves one state live, or removes at least one from the possible ones.
    pub fn member(&self, states: &Bdd, kept: &VarSet) -> Option<Bdd> {
        loop {
            let proved = states.and(&self.proved.borrow());
            if !proved.is_false() {
                return Some(proved.pick(kept));
            }
            let (prover, open) = (self.prover.as_ref()?, states.and(&self.possible.borrow()));
            if open.is_false() {
                return None;
            }
            let state = open.pick(kept);
            let set: VarSet = state.path().into_iter().filter(|literal| literal.1).map(|literal| literal.0).collect();
            let bits: Vec<(Bit, Var)> = self.bits.iter().copied().filter(|&(_, var)| kept.contains(var)).collect();
            let values: Vec<(Bit, bool)> = bits.iter().map(|&(bit, var)| (bit, set.contains(var))).collect();
            match prover.borrow_mut().fate(&values) {
                Fate::Live => self.proved.replace_with(|proved| proved.or(&state)),
                Fate::Dead(core) => {
                    let dead = Bdd::cube(core.into_iter().map(|place| (bits[place].1, values[place].1)));
                    self.possible.replace_with(|possible| possible.minus(&dead))
                }
            };
        }
    }

    /// Drops the single states that were proved live. The dead ones come in cubes, and are worth keeping.
    pub fn forget_live_states(&self) {
        if !self.is_known() {
            self.proved.replace(Bdd::FALSE);
        }
    }
}
