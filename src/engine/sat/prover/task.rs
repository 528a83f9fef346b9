//! One method's work on one goal, as an attempt in the race.

use std::ops::RangeInclusive;

use super::bmc::{Bmc, Unrolling};
use super::ic3::{Ic3, Outcome};
use super::induction::Induction;
use super::liveness::KLiveness;
use super::{Goal, MachineAnswer, Method, Prover, Target};
use crate::schedule::{Attempt, Turn};
use crate::tuning;

pub(super) struct MethodAttempt {
    pub method: Method,
    goal: Goal,
    /// The numbers of steps that bounded search tries.
    depths: RangeInclusive<usize>,
    /// Made on the first turn. An easy goal is answered before most methods get one.
    work: Option<Work>,
    /// The number of facts among the lemmas when `work` was made.
    facts: usize,
    turns: usize,
}

enum Work {
    Bmc(Bmc),
    Induction(Box<Induction>),
    Ic3(Box<Ic3>),
    KLiveness(Box<KLiveness>),
}

impl MethodAttempt {
    /// `None` if `method` does not apply to this goal, or is switched off.
    pub fn new(method: Method, goal: &Goal, depths: &RangeInclusive<usize>) -> Option<MethodAttempt> {
        let method = match (method, &goal.target) {
            (Method::Induction, Target::Lasso(_)) | (Method::KLiveness, Target::Reach(_)) => return None,
            (Method::Ic3, Target::Lasso(_)) => Method::KLiveness,
            _ => method,
        };
        let (goal, depths) = (goal.clone(), depths.clone());
        method.is_on().then_some(MethodAttempt { method, goal, depths, work: None, facts: 0, turns: 0 })
    }

    fn start(&self, prover: &Prover) -> Work {
        let Prover { machine, lemmas, .. } = prover;
        let roots = self.goal.target.conditions();
        let premises = || lemmas.premises(machine, roots, &self.goal.assuming);
        match self.method {
            Method::Bmc => Work::Bmc(Bmc::new(self.goal.clone(), self.depths.clone())),
            Method::Induction => Work::Induction(Box::new(Induction::new(roots[0], self.goal.assuming.clone()))),
            Method::Ic3 => Work::Ic3(Box::new(Ic3::new(premises()))),
            Method::KLiveness => Work::KLiveness(Box::new(KLiveness::new(machine, roots, premises()))),
        }
    }
}

/// A task that gets turns in the race for a goal.
#[expect(clippy::large_enum_variant, reason = "all tasks but one are methods")]
pub(super) enum ProverTask {
    Method(MethodAttempt),
    /// Proves the suggested invariants for the methods, and then withdraws.
    Houdini,
}

impl Attempt<Prover> for ProverTask {
    type Answer = (Method, MachineAnswer);

    fn name(&self) -> String {
        match self {
            ProverTask::Method(attempt) => attempt.method.to_string(),
            ProverTask::Houdini => "candidate invariants".to_owned(),
        }
    }

    fn share(&self, _: &Prover) -> f64 {
        match self {
            ProverTask::Method(MethodAttempt { work: Some(Work::Bmc(bmc)), .. }) if bmc.is_unpromising() => {
                tuning::deep_search_share()
            }
            ProverTask::Houdini => tuning::induction_share(),
            ProverTask::Method(MethodAttempt { method: Method::Induction, turns, .. })
                if *turns < tuning::quick_proof_rounds() =>
            {
                tuning::induction_share()
            }
            ProverTask::Method(MethodAttempt { method: Method::Induction, .. }) => tuning::late_induction_share(),
            ProverTask::Method(_) => 1.0,
        }
    }

    fn resume(&mut self, prover: &mut Prover) -> Turn<(Method, MachineAnswer)> {
        let answer = match self {
            ProverTask::Method(attempt) => attempt.run(prover).map(|answer| (attempt.method, answer)),
            ProverTask::Houdini => {
                prover.houdini.run(&prover.machine, &mut prover.lemmas);
                None
            }
        };
        answer.map_or(Turn::Withdrawn, Turn::Answer)
    }
}

impl MethodAttempt {
    fn run(&mut self, prover: &mut Prover) -> Option<MachineAnswer> {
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
            Work::Ic3(ic3) => {
                let bad = self.goal.target.conditions()[0];
                match ic3.run(machine, bad) {
                    Outcome::Stimulus(stimulus) => MachineAnswer::Stimulus(stimulus),
                    Outcome::Invariant(invariant) => {
                        let cores = ic3.premises().confirm(machine, &invariant, bad);
                        if cores.inductive.is_empty() {
                            lemmas.cubes.extend(invariant);
                        }
                        MachineAnswer::Proof(cores.proof)
                    }
                }
            }
        })
    }
}
