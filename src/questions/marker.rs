//! K-step and infinite-step opacity, by a marker.
//!
//! These notions speak of one moment in the agent's history, which no formula can name. So a free Boolean variable,
//! the *marker*, picks that moment: it is the latest position at which the marker was true. A copy of the agent that
//! also sees the marker must never know that the secret held there. The marker can be true only at positions that the
//! agent notices anyway, and so tells it nothing about the run.

use super::within;
use crate::error::Error;
use crate::input::{Problem, spell, vector};
use crate::model::{Agent, Circuit, Constraint, Kind, Lit, Memory, Recall, Signal, Term, VarId};

impl Problem {
    /// Adds a marker for `agent` and returns the formula. `steps` bounds the observations since the marker.
    pub(super) fn hidden_at_marker(
        &mut self,
        agent: &Agent,
        secret: &str,
        steps: Option<u64>,
    ) -> Result<String, Error> {
        if agent.memory != Memory::Perfect {
            let name = &agent.name;
            return Err(Error::usage(format!(
                "this notion is about an agent's history, and {name} remembers none; use --recall sync"
            )));
        }
        let interval = within("number of steps", steps)?;
        let noticed = match agent.recall {
            Recall::Sync => Lit::TRUE,
            Recall::Async => self.model.circuit.any(agent.observation()),
        };
        let chosen = self.generated_variable("mark", 1).1[0];
        let marked = self.model.circuit.and(chosen, noticed);
        let mark = self.bind("mark", marked);
        let knows = format!("K[{}]", spell(&self.add_marking_agent(agent, &mark, marked)));
        if agent.recall == Recall::Sync {
            return Ok(format!("G !{knows} (!{mark} S{interval} ({mark} & {secret}))"));
        }

        // Without a clock, a moment is a stretch from one noticed position up to the next, and one position
        // without the secret hides it. Until the first marker the stretch is the one before anything is
        // noticed. That may be empty, and then there is nothing to know: hence `O moment`.
        let age = self.observations_since(marked, noticed, steps.unwrap_or(0));
        let moment = self.bind("moment", age.zero);
        let premise = match steps {
            Some(_) => format!("O {moment} & {}", self.bind("recent", age.within_limit)),
            None => format!("O {moment}"),
        };
        Ok(format!("G (({premise}) -> !{knows} !(!{mark} S ({moment} & !{secret})))"))
    }

    /// Declares a generated variable and returns its bits.
    fn generated_variable(&mut self, name: &str, width: usize) -> (VarId, Vec<Lit>) {
        let model = &mut self.model;
        let id = model.declare(format!("@{name}{}", model.variables.len()), Kind::State, width, true);
        (id, model.variable(id).bits.clone().into_iter().map(|bit| model.circuit.now(bit)).collect())
    }

    /// Adds a copy of `agent` that also sees the marker, and returns its name.
    fn add_marking_agent(&mut self, agent: &Agent, mark: &str, marked: Lit) -> String {
        let mut copy = agent.clone();
        copy.name += "_marking";
        while self.model.agents.iter().any(|other| other.name == copy.name) {
            copy.name.push('_');
        }
        copy.observes.push(Signal { name: mark.to_owned(), term: Term::Bool(marked) });
        self.model.agents.push(copy.clone());
        copy.name
    }

    /// Adds a count of the noticed positions after the latest marker, or from the start. It stops at `limit + 1`.
    fn observations_since(&mut self, marked: Lit, noticed: Lit, limit: u64) -> Age {
        let top = limit + 1;
        let (id, held) = self.generated_variable("age", top.ilog2() as usize + 1);
        let model = &mut self.model;
        let reads_input = model.reads_input(noticed);
        let circuit = &mut model.circuit;
        let zero = vec![Lit::FALSE; held.len()];
        // The variable normally holds the count of the present position, so that no step has to read the last event.
        // If the count depends on inputs, a state cannot hold it, and the variable has that of the position before.
        let (first, next, count) = if reads_input {
            let count = counted(circuit, &held, top, marked, noticed);
            (zero, count.clone(), count)
        } else {
            let [next_marked, next_noticed] = [marked, noticed].map(|lit| circuit.primed(lit));
            let next = counted(circuit, &held, top, next_marked, next_noticed);
            (counted(circuit, &zero, top, marked, noticed), next, held.clone())
        };
        for ((&bit, first), next) in held.iter().zip(first).zip(next) {
            let later = circuit.primed(bit);
            model.init.push(Constraint { holds: circuit.iff(bit, first), defines: Some(id) });
            model.trans.push(Constraint { holds: circuit.iff(later, next), defines: Some(id) });
        }
        Age { zero: vector::is(circuit, &count, 0), within_limit: !vector::is(circuit, &count, top) }
    }
}

/// The count after one more position: 0 if that is `marked`, else one more if it is `noticed`, up to `top`.
fn counted(circuit: &mut Circuit, before: &[Lit], top: u64, marked: Lit, noticed: Lit) -> Vec<Lit> {
    let full = vector::is(circuit, before, top);
    let mut carry = circuit.and(noticed, !full);
    let digit = |&old: &Lit| {
        let sum = circuit.xor(old, carry);
        carry = circuit.and(old, carry);
        circuit.and(sum, !marked)
    };
    before.iter().map(digit).collect()
}

/// Conditions on the number of observations since the marker.
struct Age {
    zero: Lit,
    within_limit: Lit,
}
