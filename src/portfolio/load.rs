//! The last step of loading, which needs an engine: fairness that is stated in CTL becomes a condition on a state.

use rustc_hash::FxHashMap;

use crate::bdd::Var;
use crate::budget::{self, Limits};
use crate::engine::symbolic::Session;
use crate::error::Error;
use crate::input::{Loader, ModalFairness, Problem};
use crate::model::{Bit, Fairness, Model};

impl Loader {
    /// Reads all inputs.
    ///
    /// # Errors
    /// If an input cannot be read, is wrong, or is past a limit.
    pub fn load(&self) -> Result<Problem, Error> {
        let mut problem = self.read()?;
        if let Some(fairness) = problem.modal_fairness.take() {
            budget::on_deep_stack(|| add_fairness(&mut problem.model, fairness))?;
        }
        Ok(problem)
    }
}

/// Labels the model as it is without any fairness, and demands each label infinitely often. A label is exact on the
/// reachable states, and no run meets another.
fn add_fairness(model: &mut Model, ModalFairness { lines, agents, groups }: ModalFairness) -> Result<(), Error> {
    let unfair = Model { agents, groups, fairness: Vec::new(), finite_paths: true, ..model.clone() };
    let unfair = Problem { model: unfair, ..Problem::default() };
    let mut at = &lines[0].1;
    let labelled = budget::govern(&Limits::default(), "", || {
        let mut session = Session::new(&unfair);
        let bits = (0..model.bit_count() as u32).map(Bit);
        let bits: FxHashMap<Var, Bit> = bits.map(|bit| (session.encoding.slot(bit).now, bit)).collect();
        for (formula, location) in &lines {
            at = location;
            let holds = session.satisfying(formula).to_gates(&mut model.circuit, |var| bits[&var]);
            model.fairness.push(Fairness { holds, linear_only: false });
        }
    });
    labelled.map_err(|_| Error::at(at.clone(), "the model is too large to find the states in which this line is true"))
}
