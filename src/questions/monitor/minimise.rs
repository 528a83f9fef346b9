//! Merges the states of a monitor that answer alike on every log (Moore, "Gedanken-experiments on sequential
//! machines", 1956).
//!
//! States start in one class for each answer. A class splits where the steps of its members differ, up to the
//! classes that they lead to. After a split only the steps into states that have moved are looked at again, so a
//! long chain of states costs one look at each.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::automaton::{CodeRange, MooreMachine, Target, Tests};
use crate::budget;
use crate::model::Recall;

/// The steps of a machine with each state replaced by its class.
struct Quotient<'m> {
    machine: &'m MooreMachine,
    /// By state.
    classes: Vec<u32>,
    /// For each test of the machine, its counterpart in `tests`.
    images: Vec<Target>,
    tests: Tests,
}

impl Quotient<'_> {
    fn image(&self, target: Target) -> Target {
        match target {
            Target::Impossible => target,
            Target::State(state) => Target::State(self.classes[state as usize]),
            Target::Test(test) => self.images[test as usize],
        }
    }

    /// Recomputes the image of a test. The images of the tests that it leads to must be up to date.
    fn update(&mut self, number: u32) {
        let test = &self.machine.tests[number as usize];
        let ranges: Vec<_> =
            test.ranges.iter().map(|&range| CodeRange { target: self.image(range.target), ..range }).collect();
        self.images[number as usize] = self.tests.make(test.channel, ranges);
    }

    fn steps(&self, state: usize) -> Target {
        self.image(self.machine.roots[state])
    }

    /// Splits classes, which have these `sizes`, until the members of each have the same steps. A state or test is
    /// *stale* if something that it leads to has changed class since it was last looked at.
    fn refine(&mut self, mut sizes: Vec<usize>) {
        // For each target, the tests that lead straight to it, and the states whose root it is.
        let mut readers: FxHashMap<Target, Vec<Target>> = FxHashMap::default();
        for (number, test) in (0..).zip(&self.machine.tests) {
            test.ranges.iter().for_each(|range| readers.entry(range.target).or_default().push(Target::Test(number)));
        }
        for (state, &root) in (0..).zip(&self.machine.roots) {
            readers.entry(root).or_default().push(Target::State(state));
        }
        let mut stale: BTreeSet<Target> = readers.values().flatten().copied().collect();
        while !stale.is_empty() {
            budget::iterate();
            while let Some(&Target::Test(test)) = stale.range(Target::Test(0)..).next() {
                stale.remove(&Target::Test(test));
                self.update(test);
                stale.extend(readers.get(&Target::Test(test)).into_iter().flatten());
            }
            let mut parts: BTreeMap<u32, BTreeMap<Target, Vec<u32>>> = BTreeMap::new();
            for target in std::mem::take(&mut stale) {
                let Target::State(state) = target else { unreachable!("the tests have been taken") };
                let class = parts.entry(self.classes[state as usize]).or_default();
                class.entry(self.steps(state as usize)).or_default().push(state);
            }
            // A stale state leads into a new class, so it differs from the members that are not stale, which keep
            // their class. If all are stale, the largest part keeps it.
            for (class, parts) in parts {
                let mut parts: Vec<Vec<u32>> = parts.into_values().collect();
                parts.sort_by_key(Vec::len);
                if parts.iter().map(Vec::len).sum::<usize>() == sizes[class as usize] {
                    parts.pop();
                }
                for part in parts {
                    sizes[class as usize] -= part.len();
                    sizes.push(part.len());
                    for state in part {
                        self.classes[state as usize] = sizes.len() as u32 - 1;
                        stale.extend(readers.get(&Target::State(state)).into_iter().flatten());
                    }
                }
            }
        }
    }
}

/// The smallest machine with the same answers. Its states are numbered as a search from the start meets them.
pub(super) fn minimise(machine: &MooreMachine, recall: Recall) -> MooreMachine {
    budget::phase("minimising the monitor");
    let (mut answers, mut sizes, mut classes) = (FxHashMap::default(), Vec::new(), Vec::new());
    for known in &machine.known {
        let class = *answers.entry(known).or_insert(sizes.len());
        sizes.resize(answers.len(), 0);
        sizes[class] += 1;
        classes.push(class as u32);
    }
    let images = vec![Target::Impossible; machine.tests.len()];
    let mut quotient = Quotient { machine, classes, images, tests: Tests::default() };
    quotient.refine(sizes);

    // A synchronous agent gives no answer before the first reading, so any state with the same steps can be the start.
    let like_start = |&state: &usize| recall == Recall::Sync && quotient.steps(state) == quotient.steps(0);
    let start = (1..machine.roots.len()).find(like_start).unwrap_or(0);
    let members: FxHashMap<u32, usize> = quotient.classes.iter().copied().zip(0..).collect();
    let mut copy =
        Renumbering { quotient: &quotient, copies: FxHashMap::default(), classes: Vec::new(), tests: Tests::default() };
    copy.of(Target::State(quotient.classes[start]));
    let mut minimal = MooreMachine::default();
    while let Some(class) = copy.classes.get(minimal.roots.len()) {
        let member = members[class];
        minimal.known.push(machine.known[member].clone());
        minimal.roots.push(copy.of(quotient.steps(member)));
    }
    MooreMachine { tests: copy.tests.all, ..minimal }
}

/// Copies the part of a quotient that the start reaches.
struct Renumbering<'q> {
    quotient: &'q Quotient<'q>,
    copies: FxHashMap<Target, Target>,
    /// In the order in which they were met.
    classes: Vec<u32>,
    tests: Tests,
}

impl Renumbering<'_> {
    fn of(&mut self, target: Target) -> Target {
        if let Some(&copy) = self.copies.get(&target) {
            return copy;
        }
        let copy = match target {
            Target::Impossible => target,
            Target::State(class) => {
                self.classes.push(class);
                Target::State(self.classes.len() as u32 - 1)
            }
            Target::Test(test) => {
                let test = &self.quotient.tests.all[test as usize];
                let ranges: Vec<_> =
                    test.ranges.iter().map(|&range| CodeRange { target: self.of(range.target), ..range }).collect();
                self.tests.make(test.channel, ranges)
            }
        };
        self.copies.insert(target, copy);
        copy
    }
}
