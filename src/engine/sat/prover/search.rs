//! The race of the methods for one goal.

use std::fmt;
use std::ops::RangeInclusive;

use super::task::{MethodAttempt, ProverTask};
use super::{Answer, Goal, MachineAnswer, Prover, Target};
use crate::schedule::{Attempt, Scheduler, Turn};
use crate::tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Finds a shortest run or lasso. Its only proof is that no run is longer than some depth.
    Bmc,
    /// Proves that no bad position is reached, and may find a run in its base cases.
    Induction,
    /// Complete for a bad position. For a lasso it stands for `KLiveness`.
    Ic3,
    /// Proves that there is no lasso, and never finds one.
    KLiveness,
}

impl Method {
    pub(super) fn is_on(self) -> bool {
        match self {
            Method::Bmc => tuning::use_bmc(),
            Method::Induction => tuning::use_induction(),
            Method::Ic3 => tuning::use_ic3(),
            Method::KLiveness => tuning::use_k_liveness(),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Method::Bmc => "bounded search",
            Method::Induction => "k-induction",
            Method::Ic3 => "IC3",
            Method::KLiveness => "k-liveness",
        })
    }
}

/// The work on one goal. All its turns must be given the same [`Prover`].
pub(crate) struct GoalSearch {
    goal: Goal,
    methods: Vec<Method>,
    /// The numbers of steps that bounded search tries.
    depths: RangeInclusive<usize>,
    race: Option<MethodRace>,
}

struct MethodRace {
    /// The goal, translated to the gates of the machine.
    goal: Goal,
    scheduler: Scheduler,
    tasks: Vec<ProverTask>,
}

impl GoalSearch {
    pub fn new(goal: Goal) -> GoalSearch {
        GoalSearch::with(goal, &[Method::Induction, Method::Bmc, Method::Ic3])
    }

    /// A search by these methods. It withdraws once none of them can answer.
    pub fn with(goal: Goal, methods: &[Method]) -> GoalSearch {
        GoalSearch { goal, methods: methods.to_vec(), depths: 0..=usize::MAX, race: None }
    }

    /// Bounded search alone, which withdraws if no run has at most `depth + 1` positions.
    pub fn bounded(goal: Goal, depth: usize) -> GoalSearch {
        GoalSearch { depths: 0..=depth, ..GoalSearch::with(goal, &[Method::Bmc]) }
    }

    /// Lets bounded search skip the runs of fewer than `steps` steps. IC3 would still find one.
    pub fn beyond(self, steps: usize) -> GoalSearch {
        GoalSearch { depths: steps..=*self.depths.end(), ..self }
    }

    fn start(&self, prover: &mut Prover) -> MethodRace {
        let Prover { netlist, machine, .. } = prover;
        let mut translate = |&lit| machine.translate(netlist, lit);
        let target = match &self.goal.target {
            Target::Reach(bad) => Target::Reach(translate(bad)),
            Target::Lasso(fair) => Target::Lasso(fair.iter().chain(&netlist.fairness).map(&mut translate).collect()),
        };
        let goal = Goal { target, assuming: self.goal.assuming.iter().map(translate).collect() };
        let attempts = self.methods.iter().filter_map(|&method| MethodAttempt::new(method, &goal, &self.depths));
        let proves = tuning::use_houdini() && self.methods.iter().any(|&method| method != Method::Bmc);
        let tasks = attempts.map(ProverTask::Method).chain(proves.then_some(ProverTask::Houdini)).collect();
        let first_turn = tuning::prover_first_turn() + tuning::prover_turn_per_gate() * machine.circuit.size() as u64;
        MethodRace { goal, scheduler: Scheduler::new("provers", first_turn, tuning::prover_turn_growth()), tasks }
    }
}

impl Attempt<Prover> for GoalSearch {
    type Answer = Answer;

    fn name(&self) -> String {
        self.methods.iter().map(Method::to_string).collect::<Vec<_>>().join(", ")
    }

    fn resume(&mut self, prover: &mut Prover) -> Turn<Answer> {
        if self.race.is_none() {
            self.race = Some(self.start(prover));
        }
        let race = self.race.as_mut().expect("the race has started");
        let Some((_, (method, answer))) = race.scheduler.run(&mut race.tasks, prover) else {
            return Turn::Withdrawn;
        };
        Turn::Answer(match answer {
            MachineAnswer::Stimulus(stimulus) => {
                let trace = prover.machine.run(&stimulus);
                debug_assert!(trace.is_run_of(&prover.netlist), "the machine has the runs of the netlist");
                Answer { trace: Some(trace), core: Vec::new(), method }
            }
            MachineAnswer::Proof(core) => {
                let pairs = self.goal.assuming.iter().zip(&race.goal.assuming);
                let core = pairs.filter(|(_, image)| core.contains(image)).map(|(&lit, _)| lit).collect();
                Answer { trace: None, core, method }
            }
        })
    }
}
