//! Fair lassos (Clarke, Grumberg, McMillan and Zhao, "Efficient generation of counterexamples and witnesses in
//! symbolic model checking", 1995).

use super::System;
use crate::bdd::Bdd;
use crate::budget;
use crate::tuning;

/// A run as single states: blocks, each gone through some number of times, then a cycle.
#[derive(Clone, Default)]
pub(crate) struct StateLasso {
    pub prefix: Vec<(Vec<Bdd>, u64)>,
    pub cycle: Vec<Bdd>,
}

impl StateLasso {
    pub fn finite(path: Vec<Bdd>) -> StateLasso {
        StateLasso { prefix: vec![(path, 1)], cycle: Vec::new() }
    }

    pub fn first(&self) -> &Bdd {
        self.prefix.iter().flat_map(|block| &block.0).chain(&self.cycle).next().expect("a trace has a state")
    }

    /// Up to the end of the first round of the cycle, or of a block that is repeated.
    pub fn states(&self) -> Vec<&Bdd> {
        let repeated = self.prefix.iter().position(|block| block.1 > 1);
        let blocks = self.prefix.iter().map(|block| &block.0).chain([&self.cycle]);
        blocks.take(repeated.unwrap_or(self.prefix.len()) + 1).flatten().collect()
    }

    /// Puts in front a path whose last state is this trace's first, at least on the model's bits.
    pub fn after(mut self, mut path: Vec<Bdd>) -> StateLasso {
        let first = self.prefix.iter_mut().flat_map(|block| &mut block.0).chain(&mut self.cycle).next();
        *first.expect("a trace has a state") = path.pop().expect("a path has a state");
        self.prefix.insert(0, (path, 1));
        self
    }
}

impl System {
    /// A fair lasso from a state of `start` that stays `within`. It never fails if every reachable state
    /// `within` has one; otherwise it is a quick try that may take a wrong turn.
    pub fn lasso(&self, start: &Bdd, within: &Bdd) -> Option<StateLasso> {
        self.lasso_through(&self.fairness, start, within)
    }

    /// A fair lasso from a state of `start`, if a try without the live states finds one soon.
    pub fn quick_lasso(&self, start: &Bdd) -> Option<StateLasso> {
        let effort = tuning::quick_lasso_efforts() * tuning::search_first_effort() + budget::spent();
        budget::attempt(effort, || self.lasso(start, &Bdd::TRUE)).flatten()
    }

    /// [`System::lasso`] for these fairness conditions.
    ///
    /// The path visits each condition and then tries to get back to where it has been. If it cannot, it
    /// has left a strongly connected component, which can only happen finitely often.
    pub fn lasso_through(&self, conditions: &[Bdd], start: &Bdd, within: &Bdd) -> Option<StateLasso> {
        budget::phase("finding a lasso");
        let graph = &*self.graph;
        let pick = |states: Bdd| (!states.is_false()).then(|| graph.pick(&states));
        let mut path = vec![pick(start.and(within))?];
        // Every condition is met from each of `path[..anchor]` on, which are the states of `home`.
        let (mut anchor, mut home) = (0, Bdd::FALSE);
        let (mut rounds, mut next_search, mut effort) = (0u64, 0, tuning::search_first_effort());
        loop {
            budget::iterate();
            let mut latest = path.len() - 1;
            for condition in conditions {
                if !path[anchor..].iter().any(|state| state.meets(condition)) {
                    let last = path.pop().expect("the path has a state");
                    path.extend(graph.connect(&last, condition, within)?);
                }
            }
            if let Some(met) = conditions.iter().map(|c| path.iter().rposition(|state| state.meets(c))).min() {
                latest = met.expect("each condition was just visited");
            }
            home = home.or(&Bdd::any(path[anchor..=latest].iter().cloned()));
            anchor = latest + 1;
            let onward = graph.post(&path[path.len() - 1]).and(within);
            let mut back = pick(onward.and(&home)).map(|state| vec![state]);
            if back.is_none() && rounds >= next_search {
                let searched = budget::attempt(effort, || graph.connect(&onward, &home, within));
                if searched.is_none() {
                    effort = effort.saturating_mul(tuning::search_growth() as u64);
                }
                (back, next_search) = (searched.flatten(), 2 * rounds + 1);
            }
            if let Some(mut back) = back {
                let entry = back.pop().expect("a path has a state");
                let entry = path[..anchor].iter().rposition(|state| *state == entry).expect("it ends at home");
                let mut cycle = path.split_off(entry);
                cycle.extend(back);
                debug_assert!(
                    conditions.iter().all(|fair| cycle.iter().any(|state| state.meets(fair))),
                    "the cycle is fair"
                );
                return Some(StateLasso { prefix: vec![(path, 1)], cycle });
            }
            path.push(pick(onward)?);
            rounds += 1;
        }
    }
}
