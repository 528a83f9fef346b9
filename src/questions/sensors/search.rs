//! The search for sets, by implicit hitting sets (Reiter, "A theory of diagnosis from first principles", 1987).
//!
//! A set that fails is grown while it still fails. Every set that works has a member outside it: that is a lemma.
//! A lightest set that meets all lemmas weighs no more than any that works, so if it works it is a cheapest one,
//! and minimal. If it fails there is a new lemma, which rules it out. To go on to the next minimal set, the
//! supersets of those found are ruled out as well.

use std::sync::Arc;
use std::time::Instant;

use fixedbitset::FixedBitSet;

use super::hitting::{Clause, Weights};
use super::oracle::{Finding, Halt, Oracle};
use super::study::Study;
use super::{Answer, Sensor, Set, twins};
use crate::budget;
use crate::error::Error;
use crate::portfolio::{self, Options, Outcome};
use crate::tuning;

struct Search<'s> {
    study: &'s Study,
    oracle: Oracle<'s>,
    weights: Weights,
    all: bool,
    /// One for each minimal set that has been found, cheapest first.
    found: Vec<Clause>,
    /// No set that is still to be found weighs less than this one.
    floor: FixedBitSet,
}

pub(super) fn run(study: &Study, all: bool, options: &Options) -> Result<Answer, Error> {
    let weights = Weights::new(study.candidates.iter().map(|candidate| candidate.cost));
    let oracle = Oracle::new(study, options);
    let limits = oracle.options.limits(Instant::now());
    let mut search = Search { study, oracle, weights, all, found: Vec::new(), floor: study.nothing() };
    let unknown = match budget::govern(&limits, "", || search.explore()) {
        Ok(Ok(())) => None,
        Ok(Err(Halt::Error(error))) => return Err(error),
        Ok(Err(Halt::Limit(reason))) => Some(reason),
        Err(exhausted) => Some(search.oracle.stopped().unwrap_or_else(|| portfolio::reason(&exhausted, options))),
    };
    Ok(search.answer(unknown))
}

impl Search<'_> {
    fn explore(&mut self) -> Result<(), Halt> {
        let mut next_dive = 0;
        while let Some(set) = self.lightest() {
            // A set of the same weight that is known to work spares a check.
            let known = self.upper_bound().filter(|known| self.weights.of(known) == self.weights.of(&set));
            let set = known.cloned().unwrap_or(set);
            self.announce();
            if let Finding::Fails(outcome) = self.oracle.judge(&set, None)? {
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
        self.oracle.lemmas.iter().map(|lemma| &lemma.clause).chain(&self.found).collect()
    }

    /// The next set to try, which becomes the floor.
    fn lightest(&mut self) -> Option<FixedBitSet> {
        budget::phase("choosing the next set");
        self.floor = self.weights.lightest(&self.clauses(), self.weights.of(&self.floor))?;
        Some(self.floor.clone())
    }

    /// The lightest set that is known to work, and includes none that has been found.
    fn upper_bound(&self) -> Option<&FixedBitSet> {
        let new = self.oracle.working.iter().filter(|set| !self.found.iter().any(|found| found.rejects(set)));
        new.min_by_key(|set| self.weights.of(set))
    }

    fn announce(&self) {
        let (checks, low) = (self.oracle.checks, self.study.cost(&self.floor));
        self.oracle.announce(match (self.found.len(), self.upper_bound()) {
            (0, None) => format!("{checks} checks, cost at least {low}"),
            (0, Some(best)) => format!("{checks} checks, cost {low} to {}", self.study.cost(best)),
            (found, _) => format!("{checks} checks, {found} found, now at cost {low}"),
        });
    }

    /// A check that the answer can do without, and that may therefore not take long.
    fn probe(&mut self, set: &FixedBitSet) -> Result<Finding, Halt> {
        self.announce();
        let effort = tuning::sensor_probe_effort() + tuning::sensor_probe_factor() * self.oracle.failure_effort;
        self.oracle.judge(set, Some(effort))
    }

    /// Finds a large failing superset of `set`, whose failure is `outcome`. The oracle keeps the lemma.
    fn grow(&mut self, mut set: FixedBitSet, mut outcome: Arc<Outcome>) -> Result<(), Halt> {
        while let Some(guess) = twins::still_failing(self.study, &set, &outcome) {
            if guess == set {
                return Ok(());
            }
            let Finding::Fails(next) = self.probe(&guess)? else { break };
            (set, outcome) = (guess, next);
        }
        let others = self.study.by_cost(&self.study.complement(&set));
        self.bisect(&mut set, &others)
    }

    /// Adds to a failing `set` as many of `others` as leave it failing, by halves (Junker, "QuickXplain", 2004).
    fn bisect(&mut self, set: &mut FixedBitSet, others: &[usize]) -> Result<(), Halt> {
        let mut larger = set.clone();
        larger.extend(others.iter().copied());
        if let Finding::Fails(_) = self.probe(&larger)? {
            *set = larger;
        } else if others.len() > 1 {
            let (cheap, dear) = others.split_at(others.len() / 2);
            self.bisect(set, cheap)?;
            self.bisect(set, dear)?;
        }
        Ok(())
    }

    /// Adds to a failing `set` until it works. That gives a set to show if a limit is reached, and lemmas that
    /// have little in common, which raise the floor most.
    fn dive(&mut self, mut set: FixedBitSet) -> Result<(), Halt> {
        while let Some(larger) = self.weights.complete_greedily(&self.clauses(), set) {
            set = larger;
            let beaten = self.upper_bound().is_some_and(|best| self.weights.of(best) <= self.weights.of(&set));
            // The set that is next anyway gets a check without a limit, which would repeat the probe.
            if beaten || self.lightest().as_ref() == Some(&set) {
                break;
            }
            let Finding::Fails(outcome) = self.probe(&set)? else { break };
            self.grow(set.clone(), outcome)?;
        }
        Ok(())
    }

    /// Tries all candidates together, which is mostly easier to prove than a few. So there is a set to show early,
    /// or it turns out that there is none.
    fn try_everything(&mut self) -> Result<(), Halt> {
        let everything = self.study.complement(&self.study.nothing());
        if self.oracle.working.is_empty() && self.lightest().is_some_and(|next| next != everything) {
            self.probe(&everything)?;
        }
        Ok(())
    }

    fn answer(mut self, unknown: Option<String>) -> Answer {
        let least_cost = self.study.cost(self.found.first().map_or(&self.floor, |found| &found.given));
        while let Some(set) = self.upper_bound().filter(|_| self.all || self.found.is_empty()) {
            debug_assert!(unknown.is_some(), "a search that ends has found a subset of each set that works");
            self.found.push(Clause::forbidding(set));
        }
        let hopeless = self.found.is_empty() && unknown.is_none();
        let obstacle = self.oracle.refutation(&self.study.complement(&self.study.nothing())).filter(|_| hopeless);
        Answer {
            agent: self.study.agent().name.clone(),
            hides: self.study.hides,
            sets: self.found.iter().map(|found| self.describe(&found.given)).collect(),
            unknown,
            least_cost,
            obstacle: obstacle.map(|lemma| lemma.outcome.clone()),
            checks: self.oracle.checks,
            warnings: self.oracle.warnings,
            all: self.all,
            among_own: self.study.among_own,
        }
    }

    fn describe(&self, set: &FixedBitSet) -> Set {
        let name = |index: usize| self.study.candidates[index].name.clone();
        let sensor = |index: usize| {
            let mut rest = set.clone();
            rest.remove(index);
            let lemma = self.oracle.refutation(&rest);
            let others = lemma.iter().flat_map(|lemma| lemma.clause.needs.difference(set));
            Sensor {
                name: name(index),
                cost: self.study.candidates[index].cost,
                without: lemma.map(|lemma| lemma.outcome.clone()),
                instead: others.map(name).collect(),
            }
        };
        Set { sensors: set.ones().map(sensor).collect(), cost: self.study.cost(set) }
    }
}
