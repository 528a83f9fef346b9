//! Looks for a counterexample among the *calm* runs of a wide model: those in which every choice far from the question
//! keeps its first value, as a component does that never fails.
//!
//! Calm words are words, and calm alternatives are alternatives. So a counterexample among them is real, unless it
//! needs a K to be true. If there is none, twice as many choices are set free. This races the search of all runs.

use super::Session;
use super::system::Neighbourhood;
use crate::bdd::{Bdd, VarSet};
use crate::engine::Decision;
use crate::logic::{Formula, Formulas, Node, Property};
use crate::product::Paths;
use crate::schedule::{Scheduler, Turn};
use crate::tuning;

/// The search of the calm runs for one formula. It can be interrupted, and goes on where it was.
pub(super) struct CalmRuns<'p> {
    /// The first value of each choice, nearest to the formula first.
    choices: Vec<Bdd>,
    /// The number of choices that are free, and the session in which the others are calm.
    free: usize,
    session: Option<Session<'p>>,
}

impl Session<'_> {
    /// Decides a KMTL case in a localised session. A failure comes with its witness runs, since the replay is far
    /// quicker with those than with the estimates of a wide model.
    pub(super) fn decide_localised(&mut self, case: &Property, formula: Formula) -> Decision {
        let applies = tuning::use_calm_runs() && needs_no_knowledge(&self.problem.formulas, !formula);
        let calm = |this: &mut Self| if applies { this.refute_calmly(case, formula) } else { Turn::Withdrawn };
        let all = |this: &mut Self| Turn::Answer(this.decide_kmtl(case, formula, true));
        let mut scheduler = Scheduler::new("runs", tuning::calm_first_effort(), 2);
        scheduler.race(self, &[("calm runs", tuning::calm_share(), &calm), ("all runs", 1.0, &all)])
    }

    fn refute_calmly(&mut self, case: &Property, formula: Formula) -> Turn<Decision> {
        if !self.localisations.calm.contains_key(&formula) {
            let choices = self.choices(formula);
            self.localisations.calm.insert(formula, CalmRuns { choices, free: 1, session: None });
        }
        let runs = self.localisations.calm.get_mut(&formula).expect("the search has begun");
        while runs.free < runs.choices.len() {
            let calm = || {
                let roots = case.reads(&self.problem.formulas, &self.problem.model);
                Session::on(self.problem, self.encoding.confined(&Bdd::all(runs.choices[runs.free..].to_vec()), &roots))
            };
            let mut decision = runs.session.get_or_insert_with(calm).decide_kmtl(case, formula, true);
            if !decision.holds {
                decision.method += &format!(", calm runs ({} of {} choices free)", runs.free, runs.choices.len());
                return Turn::Answer(decision);
            }
            (runs.free, runs.session) = (2 * runs.free, None);
        }
        Turn::Withdrawn
    }

    /// The first values of the *choices*, nearest to the atoms of `formula` first. A choice is a value that always
    /// starts alike, and that by itself may both stay and leave.
    fn choices(&mut self, formula: Formula) -> Vec<Bdd> {
        let (slice, atoms) = (self.slice_for(Vec::new(), Paths::Fair), self.problem.formulas.atoms(formula));
        let graph = &slice.system.graph;
        let around = Neighbourhood::new(&slice.components, graph, &graph.transient);
        let first_value = |value: usize| {
            let own: VarSet = around.values[value].iter().map(|slot| slot.now).collect();
            let first = Some(graph.init.pick(&own)).filter(|first| graph.init.is_within(first))?;
            let (steps, stays) = (around.steps_of(value).and(&first), first.rename(&graph.prime));
            (steps.meets(&stays) && !steps.is_within(&stays)).then_some(first)
        };
        let has_runs = !graph.init.is_false();
        around
            .by_distance(&self.encoding.lits(&atoms))
            .into_iter()
            .filter(|_| has_runs)
            .filter_map(first_value)
            .collect()
    }
}

/// Whether `negation` needs no K true, at any depth. More alternatives can then only help to satisfy it.
fn needs_no_knowledge(formulas: &Formulas, negation: Formula) -> bool {
    formulas.outermost_knowledge(negation).into_iter().all(|(knows, occurrences)| {
        let Node::Knows(_, body) = formulas.node(knows) else { unreachable!("it is a K") };
        !occurrences.is_needed_true() && !occurrences.rigid && needs_no_knowledge(formulas, !body)
    })
}
