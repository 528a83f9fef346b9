//! One method at work on one goal, in terms of the machine.

use std::ops::RangeInclusive;

use super::bmc::{Bmc, Unrolling};
use super::ic3::{Ic3, Outcome};
use super::induction::Induction;
use super::liveness::{KLiveness, LoopDetector};
use super::{Finding, Goal, Method, Prover, Target};
use crate::schedule::{Attempt, Turn};
use crate::tuning;

pub(super) struct Runner {
    pub method: Method,
    goal: Goal,
    /// The numbers of steps that bounded search tries.
    depths: RangeInclusive<usize>,
    /// Made on the first turn, which an easy goal never gives to most methods.
    work: Option<Work>,
    /// The number of proved candidates when it was made.
    facts: usize,
    turns: usize,
}

enum Work {
    Bmc(Bmc),
    Induction(Box<Induction>),
    Ic3(Box<Ic3>),
    KLiveness(Box<KLiveness>),
    LoopDetector(Box<LoopDetector>),
}

impl Runner {
    /// Those that stand for `method` on this goal.
    pub fn all(method: Method, goal: &Goal, depths: &RangeInclusive<usize>) -> impl Iterator<Item = Runner> {
        let methods = match (method, &goal.target) {
            (Method::Induction, Target::Lasso(_))
            | (Method::KLiveness | Method::LivenessToSafety, Target::Reach(_)) => {
                vec![]
            }
            (Method::Ic3, Target::Lasso(_)) => vec![Method::KLiveness, Method::LivenessToSafety],
            _ => vec![method],
        };
        methods.into_iter().filter(|method| method.is_on()).map(move |method| Runner {
            method,
            goal: goal.clone(),
            depths: depths.clone(),
            work: None,
            facts: 0,
            turns: 0,
        })
    }

    fn start(&self, prover: &Prover) -> Work {
        let Prover { machine, lemmas, .. } = prover;
        let roots = self.goal.target.conditions();
        let given = || lemmas.given(machine, roots, &self.goal.assuming);
        match self.method {
            Method::Bmc => Work::Bmc(Bmc::new(self.goal.clone(), self.depths.clone())),
            Method::Induction => Work::Induction(Box::new(Induction::new(roots[0], self.goal.assuming.clone()))),
            Method::Ic3 => Work::Ic3(Box::new(Ic3::new(given()))),
            Method::KLiveness => Work::KLiveness(Box::new(KLiveness::new(machine, roots, given()))),
            Method::LivenessToSafety => Work::LoopDetector(Box::new(LoopDetector::new(machine, roots, given()))),
        }
    }
}

/// One who takes turns at a goal.
#[expect(clippy::large_enum_variant, reason = "all but one are runners")]
pub(super) enum Entrant {
    Runner(Runner),
    /// Proves the candidate invariants for the others, and withdraws.
    Houdini,
}

impl Attempt<Prover> for Entrant {
    type Answer = (Method, Finding);

    fn name(&self) -> String {
        match self {
            Entrant::Runner(runner) => runner.method.to_string(),
            Entrant::Houdini => "candidate invariants".to_owned(),
        }
    }

    fn share(&self, _: &Prover) -> f64 {
        match self {
            Entrant::Runner(Runner { work: Some(Work::Bmc(bmc)), .. }) if bmc.is_unpromising() => {
                tuning::deep_search_share()
            }
            Entrant::Houdini => tuning::induction_share(),
            Entrant::Runner(Runner { method: Method::Induction, turns, .. })
                if *turns < tuning::quick_proof_rounds() =>
            {
                tuning::induction_share()
            }
            Entrant::Runner(Runner { method: Method::Induction | Method::LivenessToSafety, .. }) => {
                tuning::second_prover_share()
            }
            Entrant::Runner(_) => 1.0,
        }
    }

    fn resume(&mut self, prover: &mut Prover) -> Turn<(Method, Finding)> {
        let answer = match self {
            Entrant::Runner(runner) => runner.run(prover).map(|finding| (runner.method, finding)),
            Entrant::Houdini => {
                prover.houdini.run(&prover.machine, &mut prover.lemmas);
                None
            }
        };
        answer.map_or(Turn::Withdrawn, Turn::Answer)
    }
}

impl Runner {
    fn run(&mut self, prover: &mut Prover) -> Option<Finding> {
        self.turns += 1;
        // A proof starts again when there are new facts to build on.
        if self.work.is_none() || self.method != Method::Bmc && self.facts < prover.lemmas.facts.len() {
            (self.work, self.facts) = (Some(self.start(prover)), prover.lemmas.facts.len());
        }
        let Prover { machine, unrolling, paths, lemmas, .. } = prover;
        Some(match self.work.as_mut().expect("the work has started") {
            Work::Bmc(bmc) => return bmc.run(machine, unrolling),
            Work::Induction(induction) => {
                paths.take_if(|paths| paths.lemmas.facts.len() < lemmas.facts.len());
                induction.run(machine, paths.get_or_insert_with(|| Unrolling::within(lemmas.clone())), unrolling)
            }
            Work::KLiveness(counter) => counter.run(),
            Work::LoopDetector(detector) => detector.run(),
            Work::Ic3(ic3) => {
                let bad = self.goal.target.conditions()[0];
                match ic3.run(machine, bad) {
                    Outcome::Stimulus(stimulus) => Finding::Stimulus(stimulus),
                    Outcome::Invariant(invariant) => {
                        let (premises, core) = ic3.given().confirm(machine, &invariant, bad);
                        if premises.is_empty() {
                            lemmas.cubes.extend(invariant);
                        }
                        Finding::Proof(core)
                    }
                }
            }
        })
    }
}
