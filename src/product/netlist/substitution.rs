//! Copying gates while their bits are replaced.

use crate::budget;
use crate::model::{Circuit, Gate, Lit};

/// Remembers the image of each gate that it has copied, so all calls must replace bits in the same way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Substitution {
    images: Vec<Option<Lit>>,
}

impl Substitution {
    pub fn get(&self, lit: Lit) -> Option<Lit> {
        Some((*self.images.get(lit.index())?)?.negate_if(lit.is_negated()))
    }

    pub fn set(&mut self, lit: Lit, image: Lit) {
        if lit.index() >= self.images.len() {
            self.images.resize(lit.index() + 1, None);
        }
        self.images[lit.index()] = Some(image.negate_if(lit.is_negated()));
    }

    /// Copies the gate `root` from `source` into `target`, or within `target` if there is no `source`. `leaf` gives the
    /// image of a `Now` or `Next` gate.
    pub fn apply(
        &mut self,
        source: Option<&Circuit>,
        target: &mut Circuit,
        root: Lit,
        mut leaf: impl FnMut(&mut Circuit, Gate) -> Lit,
    ) -> Lit {
        let mut todo = Vec::new();
        loop {
            if let Some(image) = self.get(root) {
                return image;
            }
            let lit = todo.last().copied().unwrap_or(root.positive());
            let gate = source.unwrap_or(target).gate(lit);
            if let Some(operand) = gate.operands().find(|&operand| self.get(operand).is_none()) {
                todo.push(operand.positive());
                continue;
            }
            let image = match gate {
                Gate::Now(_) | Gate::Next(_) => leaf(target, gate),
                _ => target.rebuild(gate, |operand| self.get(operand).expect("operands come first")),
            };
            self.set(lit, image);
            todo.pop();
        }
    }
}

/// A substitution within one circuit, where the image of a bit may be made from other bits' images.
pub(super) trait Resolve {
    fn parts(&mut self) -> (&mut Circuit, &mut Substitution);

    /// The image of a `Now` or `Next` gate, or `None` while it is being made: the definition that asks is circular.
    fn leaf(&mut self, lit: Lit, gate: Gate) -> Option<Lit>;

    fn resolve(&mut self, lit: Lit) -> Option<Lit> {
        self.parts().1.get(lit).or_else(|| {
            let image = self.resolve_gate(lit)?;
            self.parts().1.set(lit, image);
            Some(image)
        })
    }

    /// Like `resolve`, but ignores any image that this very gate has been given.
    fn resolve_gate(&mut self, lit: Lit) -> Option<Lit> {
        let gate = self.parts().0.gate(lit);
        if let Gate::Now(_) | Gate::Next(_) = gate {
            return Some(self.leaf(lit.positive(), gate)?.negate_if(lit.is_negated()));
        }
        let mut changed = false;
        for operand in gate.operands() {
            changed |= self.resolve(operand)? != operand;
        }
        if !changed {
            return Some(lit);
        }
        budget::spend(2);
        let (circuit, images) = self.parts();
        let image = circuit.rebuild(gate, |operand| images.get(operand).expect("operands come first"));
        Some(image.negate_if(lit.is_negated()))
    }

    /// The image of `lit`, for a caller that is not inside a definition, so that no circle can arise.
    fn image(&mut self, lit: Lit) -> Lit {
        self.resolve(lit).expect("no definition is open")
    }
}
