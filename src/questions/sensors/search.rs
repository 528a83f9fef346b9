//! The search for sets, by implicit hitting sets (Reiter, "A theory of diagnosis from first principles", 1987).
//!
//! A set that fails is grown while it still fails. Every set that works has a member outside it, so the candidates
//! outside it are a *conflict*. A lightest set that hits all conflicts weighs no more than any that works, so if it
//! works it is a cheapest one, and minimal. If it fails there is a new conflict, which rules it out. To go on to the
//! next minimal set, the supersets of those found are ruled out as well.

use std::sync::Arc;
use std::time::Instant;

use fixedbitset::FixedBitSet;

use super::hitting::{Clause, Weights};
use super::oracle::{Oracle, SearchStop, SetVerdict};
use super::selection::SelectionProblem;
use super::{Answer, Sensor, Set, generalise};
use crate::budget;
use crate::error::Error;
use crate::portfolio::{self, Options, Outcome};
use crate::tuning;

struct SensorSearch<'s> {
    selection: &'s SelectionProblem,
    oracle: Oracle<'s>,
    weights: Weights,
    all: bool,
    /// For each minimal set that has been found, cheapest first, the clause that rules out its supersets.
    found: Vec<Clause>,
    /// No set that is still to be found weighs less than this one.
    lower_bound: FixedBitSet,
}

pub(super) fn run(selection: &SelectionProblem, all: bool, options: &Options) -> Result<Answer, Error> {
    let weights = Weights::new(selection.candidates.iter().map(|candidate| candidate.cost));
    let oracle = Oracle::new(selection, options);
    let limits = oracle.options.limits(Instant::now());
    let mut search =
        SensorSearch { selection, oracle, weights, all, found: Vec::new(), lower_bound: selection.nothing() };
    let unknown = match budget::govern(&limits, "", || search.explore()) {
        Ok(Ok(())) => None,
        Ok(Err(SearchStop::Error(error))) => return Err(error),
        Ok(Err(SearchStop::Limit(reason))) => Some(reason),
        Err(exhausted) => Some(search.oracle.stopped().unwrap_or_else(|| portfolio::reason(&exhausted, options))),
    };
    Ok(search.answer(unknown))
}

impl SensorSearch<'_> {
    /// The main loop. A greedy dive is made after the first failure, and whenever the number of checks has doubled.
    fn explore(&mut self) -> Result<(), SearchStop> {
        let mut next_dive = 0;
        while let Some(set) = self.lightest() {
            // A set of the same weight that is known to work spares a check.
            let known = self.upper_bound().filter(|known| self.weights.of(known) == self.weights.of(&set));
            let set = known.cloned().unwrap_or(set);
            self.report_progress();
            if let SetVerdict::Fails(outcome) = self.oracle.decide(&set, None)? {
                self.grow(set.clone(), outcome)?;
                if self.oracle.checks >= next_dive {
                    self.dive(set)?;
                    if next_dive == 0 {
                        self.try_everything()?;
                    }
                    next_dive = 2 * self.oracle.checks;
                }
            } else {
                self.found.push(Clause::forbidding(&set));
                if !self.all {
                    break;
                }
            }
        }
        Ok(())
    }

    fn clauses(&self) -> Vec<&Clause> {
        self.oracle.conflicts.iter().map(|conflict| &conflict.clause).chain(&self.found).collect()
    }

    /// The next set to try, which becomes the lower bound.
    fn lightest(&mut self) -> Option<FixedBitSet> {
        budget::phase("choosing the next set");
        self.lower_bound = self.weights.lightest(&self.clauses(), self.weights.of(&self.lower_bound))?;
        Some(self.lower_bound.clone())
    }

    /// The lightest set that is known to work, and includes none that has been found.
    fn upper_bound(&self) -> Option<&FixedBitSet> {
        let new = self.oracle.working.iter().filter(|set| !self.found.iter().any(|found| found.rejects(set)));
        new.min_by_key(|set| self.weights.of(set))
    }

    fn report_progress(&self) {
        let (checks, low) = (self.oracle.checks, self.selection.cost(&self.lower_bound));
        self.oracle.report_progress(match (self.found.len(), self.upper_bound()) {
            (0, None) => format!("{checks} checks, cost at least {low}"),
            (0, Some(best)) => format!("{checks} checks, cost {low} to {}", self.selection.cost(best)),
            (found, _) => format!("{checks} checks, {found} found, now at cost {low}"),
        });
    }

    /// Checks `set` with limited effort. Such checks only speed the search up, so an open verdict does no harm.
    fn decide_briefly(&mut self, set: &FixedBitSet) -> Result<SetVerdict, SearchStop> {
        self.report_progress();
        let effort =
            tuning::sensor_brief_check_effort() + tuning::sensor_brief_check_factor() * self.oracle.failure_effort;
        self.oracle.decide(set, Some(effort))
    }

    /// Finds a large failing superset of `set`, whose failure is `outcome`. The oracle keeps the conflict.
    fn grow(&mut self, mut set: FixedBitSet, mut outcome: Arc<Outcome>) -> Result<(), SearchStop> {
        while let Some(guess) = generalise::still_failing(self.selection, &set, &outcome) {
            if guess == set {
                return Ok(());
            }
            let SetVerdict::Fails(next) = self.decide_briefly(&guess)? else { break };
            (set, outcome) = (guess, next);
        }
        let others = self.selection.by_cost(&self.selection.complement(&set));
        self.bisect(&mut set, &others)
    }

    /// Adds to a failing `set` as many of `others` as leave it failing, by halves (Junker, "QuickXplain", 2004).
    fn bisect(&mut self, set: &mut FixedBitSet, others: &[usize]) -> Result<(), SearchStop> {
        let mut larger = set.clone();
        larger.extend(others.iter().copied());
        if let SetVerdict::Fails(_) = self.decide_briefly(&larger)? {
            *set = larger;
        } else if others.len() > 1 {
            let (cheap, dear) = others.split_at(others.len() / 2);
            self.bisect(set, cheap)?;
            self.bisect(set, dear)?;
        }
        Ok(())
    }

    /// Adds greedily to a failing `set` until it works. That gives a set to show if a limit is reached, and conflicts
    /// that have little in common, which raise the lower bound most.
    fn dive(&mut self, mut set: FixedBitSet) -> Result<(), SearchStop> {
        while let Some(larger) = self.weights.complete_greedily(&self.clauses(), set) {
            set = larger;
            let beaten = self.upper_bound().is_some_and(|best| self.weights.of(best) <= self.weights.of(&set));
            // The set that is next anyway gets a check without a limit, which would repeat this one.
            if beaten || self.lightest().as_ref() == Some(&set) {
                break;
            }
            let SetVerdict::Fails(outcome) = self.decide_briefly(&set)? else { break };
            self.grow(set.clone(), outcome)?;
        }
        Ok(())
    }

    /// Tries all candidates together, which is mostly easier to prove than a few. So there is a set to show early,
    /// or it turns out that there is none.
    fn try_everything(&mut self) -> Result<(), SearchStop> {
        let everything = self.selection.everything();
        if self.oracle.working.is_empty() && self.lightest().is_some_and(|next| next != everything) {
            self.decide_briefly(&everything)?;
        }
        Ok(())
    }

    fn answer(mut self, unknown: Option<String>) -> Answer {
        let least_cost = self.selection.cost(self.found.first().map_or(&self.lower_bound, |found| &found.given));
        while let Some(set) = self.upper_bound().filter(|_| self.all || self.found.is_empty()) {
            debug_assert!(unknown.is_some(), "a search that ends has found a subset of each set that works");
            self.found.push(Clause::forbidding(set));
        }
        let hopeless = self.found.is_empty() && unknown.is_none();
        let obstacle = self.oracle.conflict_for(&self.selection.everything()).filter(|_| hopeless);
        Answer {
            agent: self.selection.agent().name.clone(),
            hides: self.selection.hides,
            sets: self.found.iter().map(|found| self.describe(&found.given)).collect(),
            unknown,
            least_cost,
            obstacle: obstacle.map(|conflict| conflict.outcome.clone()),
            checks: self.oracle.checks,
            warnings: self.oracle.warnings,
            all: self.all,
            among_own: self.selection.among_own,
        }
    }

    fn describe(&self, set: &FixedBitSet) -> Set {
        let name = |index: usize| self.selection.candidates[index].name.clone();
        let sensor = |index: usize| {
            let mut rest = set.clone();
            rest.remove(index);
            let conflict = self.oracle.conflict_for(&rest);
            let others = conflict.iter().flat_map(|conflict| conflict.clause.needs.difference(set));
            Sensor {
                name: name(index),
                cost: self.selection.candidates[index].cost,
                without: conflict.map(|conflict| conflict.outcome.clone()),
                instead: others.map(name).collect(),
            }
        };
        Set { sensors: set.ones().map(sensor).collect(), cost: self.selection.cost(set) }
    }
}
