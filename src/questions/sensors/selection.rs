//! The sensor selection problem: the candidates, and for each set of them the properties that say whether it works.

use fixedbitset::FixedBitSet;

use super::candidates::{self, Candidate};
use super::polarity::Polarity;
use super::{Goal, Question};
use crate::error::Error;
use crate::input::Problem;
use crate::logic::{Claim, Property};
use crate::model::{Agent, AgentId, Recall, Signal};
use crate::questions::Notion;

pub(super) struct SelectionProblem {
    /// Its agent observes no candidate.
    pub problem: Problem,
    agent: AgentId,
    pub candidates: Vec<Candidate>,
    /// The chosen candidates are hidden, and the others seen.
    pub hides: bool,
    /// The candidates are what the agent was declared to observe.
    pub among_own: bool,
    /// The secret and the notion, if the goal is opacity. Some notions add a marker that depends on what is seen, so
    /// the formula is made anew for each set.
    opacity: Option<(String, Notion)>,
}

impl SelectionProblem {
    pub fn new(mut problem: Problem, question: &Question) -> Result<SelectionProblem, Error> {
        let concerned = |id| question.goal == Goal::Properties && Polarity::of(&problem, id) != Polarity::default();
        let agent = problem.chosen_agent(question.agent.as_deref(), concerned)?;
        let name = problem.model.agent(agent).name.clone();
        let (hides, opacity) = match &question.goal {
            Goal::Diagnosis { faults, delay } => {
                pose_faults(&mut problem, &name, faults, *delay)?;
                (false, None)
            }
            Goal::Opacity { secret, notion } => (true, Some((secret.clone(), *notion))),
            Goal::Properties => (asks_for_ignorance(&problem, agent)?, None),
        };

        let mut own = std::mem::take(&mut problem.model.agents[agent.0 as usize].observes);
        let among_own = question.candidates.is_empty();
        let candidates = if among_own {
            candidates::distinct(own.drain(..).map(Candidate::of).collect())?
        } else {
            candidates::read(&mut problem, agent, &question.candidates)?
        };
        let same = |a: &Signal, b: &Signal| a.name == b.name && a.term.lits() == b.term.lits();
        if hides {
            own.retain(|signal| !candidates.iter().flat_map(|c| &c.signals).any(|other| same(signal, other)));
        }
        let is_seen = |c: &&Candidate| c.signals.iter().all(|signal| own.iter().any(|other| same(signal, other)));
        let needless = |c: &Candidate| format!("{name} observes the candidate `{}` anyway", c.name);
        problem.warnings.extend(candidates.iter().filter(is_seen).map(needless));
        problem.model.agents[agent.0 as usize].observes = own;
        Ok(SelectionProblem { problem, agent, candidates, hides, among_own, opacity })
    }

    /// The agent, with what it observes whatever is chosen.
    pub fn agent(&self) -> &Agent {
        self.problem.model.agent(self.agent)
    }

    pub fn nothing(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.candidates.len())
    }

    /// The candidates that are not in `set`.
    pub fn complement(&self, set: &FixedBitSet) -> FixedBitSet {
        let mut others = set.clone();
        others.toggle_range(..);
        others
    }

    pub fn everything(&self) -> FixedBitSet {
        self.complement(&self.nothing())
    }

    pub fn cost(&self, set: &FixedBitSet) -> u64 {
        set.ones().map(|index| self.candidates[index].cost).sum()
    }

    /// The members of `set`, cheapest first.
    pub fn by_cost(&self, set: &FixedBitSet) -> Vec<usize> {
        let mut members: Vec<usize> = set.ones().collect();
        members.sort_by_key(|&index| self.candidates[index].cost);
        members
    }

    /// The bound of K-step opacity, if the agent is asynchronous. This is the one goal for which a superset of a working
    /// set may fail: the bound counts observations, so hiding an event can bring a later leak within it.
    pub fn counted_observations(&self) -> Option<u64> {
        match self.opacity {
            Some((_, Notion::KStep { steps })) if steps > 0 && self.agent().recall == Recall::Async => Some(steps),
            _ => None,
        }
    }

    /// The problem whose properties all hold exactly if `chosen` works.
    pub fn instance(&self, chosen: &FixedBitSet) -> Result<Problem, Error> {
        let mut problem = self.problem.clone();
        let seen = self.candidates.iter().enumerate().filter(|&(index, _)| chosen[index] != self.hides);
        let observes = &mut problem.model.agents[self.agent.0 as usize].observes;
        observes.extend(seen.flat_map(|(_, candidate)| candidate.signals.iter().cloned()));
        problem.model.regroup();
        if let Some((secret, notion)) = &self.opacity {
            problem = problem.opacity(secret, *notion)?;
            problem.properties.retain(|property| property.name == self.agent().name);
        }
        Ok(problem)
    }
}

/// Replaces the properties by one for each fault.
fn pose_faults(problem: &mut Problem, agent: &str, faults: &[String], delay: Option<u64>) -> Result<(), Error> {
    if faults.is_empty() {
        return Err(Error::usage("there is no fault to diagnose"));
    }
    let diagnosable = |fault: &String| {
        let property = problem.diagnosable(fault.trim(), &[agent.to_owned()], fault, delay)?;
        Ok(Property { least_delay: None, ..property })
    };
    problem.properties = faults.iter().map(diagnosable).collect::<Result<_, Error>>()?;
    Ok(())
}

/// Whether the properties demand that `agent` does not know, rather than that it knows. They must not demand both.
fn asks_for_ignorance(problem: &Problem, agent: AgentId) -> Result<bool, Error> {
    for property in &problem.properties {
        if let Claim::Skipped(why) = &property.claim {
            return Err(Error::usage(format!("{} cannot be checked: {why}", property.name)));
        }
    }
    let name = &problem.model.agent(agent).name;
    match Polarity::of(problem, agent) {
        Polarity { positive: true, negative: true } => Err(Error::usage(format!(
            "the knowledge of {name} occurs with both polarities, positive and negative, so a sensor may help or \
             harm; ask for the two parts one at a time"
        ))),
        Polarity { positive: false, negative: false } => {
            Err(Error::usage(format!("the formula does not speak of what {name} knows, so no sensor can change it")))
        }
        Polarity { negative, .. } => Ok(negative),
    }
}
