//! The automaton of temporal types, for formulas whose `K` are read as atoms.
//!
//! A type is a list of slots, all zero before the first position. It holds the past exactly: the value
//! for each `Y` and the counter of each since. Of the future it holds only what has been demanded: a value
//! for some `X`, and a [`Window`] for each until. Every word has a fair run, and on a fair run everything
//! that a type stores or demands is true.

use super::closure::{Closure, Entry, Literal, Scheme};
use super::graph::{has_bit, pack};
use super::interner::{Interner, Memo};
use super::window::Window;
use crate::budget;

/// The values in the slot of an `X` that demand its operand to be false, and true. Zero demands nothing.
const DEMANDS: [u64; 2] = [1, 2];

pub(super) struct Tester {
    closure: Closure,
    types: Interner<u64>,
    /// The slots of the untils.
    windows: Vec<usize>,
    /// A type and the values of the leaves, and the types that follow.
    readings: Interner,
    steps: Memo,
}

impl Tester {
    pub fn new(closure: Closure) -> Tester {
        let windows = closure.entries.iter().filter_map(|entry| match entry {
            Entry::Until(scheme) => Some(scheme.slot),
            _ => None,
        });
        Tester {
            windows: windows.collect(),
            types: Interner::of_width(closure.slots),
            readings: Interner::of_width(1 + closure.leaves.len().div_ceil(32)),
            steps: Memo::default(),
            closure,
        }
    }

    /// The type before the first position. It demands the operand of the `X` in the slot `demand`.
    pub fn start(&mut self, demand: Option<usize>) -> u32 {
        let mut slots = vec![0; self.closure.slots];
        if let Some(slot) = demand {
            slots[slot] = DEMANDS[1];
        }
        self.types.intern(&slots)
    }

    /// The value of the formula that is decided in `slot`.
    pub fn value(&self, id: u32, slot: usize) -> bool {
        self.types.get(id)[slot] == 1
    }

    /// Appends the bit set of the untils whose goal is still owed without a deadline.
    pub fn unmet(&self, id: u32, set: &mut Vec<u32>) {
        let slots = self.types.get(id);
        pack(self.windows.iter().map(|&slot| Window::read(&slots[slot..]).is_open_promise()), set);
    }

    /// The types that can follow at a position. The `reading` is a type, and then the set of the leaves that are true.
    pub fn step(&mut self, reading: &[u32]) -> &[u32] {
        let key = self.readings.intern(reading);
        let span = self.steps.span(key).unwrap_or_else(|| {
            let types = self.search(reading[0], &reading[1..]);
            self.steps.store(key, &types)
        });
        &self.steps.items()[span]
    }

    fn search(&mut self, id: u32, leaves: &[u32]) -> Vec<u32> {
        let entries = self.closure.entries.as_slice();
        let mut step = Step {
            entries,
            before: self.types.get(id).to_vec(),
            after: vec![0; self.closure.slots],
            values: vec![Value::Open; entries.len()],
            types: &mut self.types,
            found: Vec::new(),
        };
        if step.settle(leaves) {
            step.justify(entries.len());
        }
        let mut seen = rustc_hash::FxHashSet::default();
        step.found.retain(|&id| seen.insert(id));
        step.found
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Open,
    /// Follows from this position and the past.
    Settled(bool),
    /// Has yet to be made true by demands on the operands, or on the next position.
    Demanded(bool),
}

/// The search for the successors of one type: first upwards through the closure for what is settled,
/// then downwards through every way to meet the demands.
struct Step<'a> {
    entries: &'a [Entry],
    before: Vec<u64>,
    after: Vec<u64>,
    values: Vec<Value>,
    types: &'a mut Interner<u64>,
    found: Vec<u32>,
}

impl Step<'_> {
    fn truth(&self, literal: Literal) -> Option<bool> {
        match self.values[literal.index] {
            Value::Open => None,
            Value::Settled(truth) | Value::Demanded(truth) => Some(truth != literal.negated),
        }
    }

    fn demanded(&self, index: usize) -> Option<bool> {
        if let Value::Demanded(truth) = self.values[index] { Some(truth) } else { None }
    }

    /// Demands that `literal` is true, unless it is already false.
    fn demand(&mut self, literal: Literal) -> bool {
        self.truth(literal).unwrap_or_else(|| {
            self.values[literal.index] = Value::Demanded(!literal.negated);
            true
        })
    }

    /// Evaluates in three-valued logic, then adds the demands of the type before. False if one is contradicted.
    fn settle(&mut self, leaves: &[u32]) -> bool {
        let entries = self.entries;
        budget::spend(entries.len() as u64);
        for (index, entry) in entries.iter().enumerate() {
            match *entry {
                Entry::Leaf(leaf) => self.set(index, Some(has_bit(leaves, leaf))),
                Entry::And(a, b) => match (self.truth(a), self.truth(b)) {
                    (Some(false), _) | (_, Some(false)) => self.set(index, Some(false)),
                    (a, b) => self.set(index, a.and(b)),
                },
                Entry::Xor(a, b) => self.set(index, self.truth(a).zip(self.truth(b)).map(|(a, b)| a != b)),
                Entry::Yesterday { slot, .. } => self.set(index, Some(self.before[slot] == 1)),
                Entry::Until(ref scheme) => {
                    for &(bound, within) in &scheme.bounds {
                        match (self.truth(scheme.left), self.truth(scheme.right)) {
                            (_, Some(true)) => self.set(bound, Some(within.low == 0)),
                            (Some(false), Some(false)) => self.set(bound, Some(false)),
                            _ => {}
                        }
                    }
                }
                Entry::Since(ref scheme) => {
                    let cases = self.past_cases(scheme);
                    for &(bound, within) in &scheme.bounds {
                        let truths = cases.iter().flatten().map(|case| case.0.is_some_and(|age| within.contains(age)));
                        self.set(bound, unanimous(truths));
                    }
                }
                Entry::Next { .. } | Entry::Bound | Entry::Decided { .. } => {}
            }
        }
        entries.iter().all(|entry| match *entry {
            Entry::Next { operand, slot } if self.before[slot] != 0 => {
                self.demand(operand.is(self.before[slot] == DEMANDS[1]))
            }
            _ => true,
        })
    }

    fn set(&mut self, index: usize, truth: Option<bool>) {
        self.values[index] = truth.map_or(Value::Open, Value::Settled);
    }

    /// Finds every way to meet the demands on the first `count` entries, last to first. Demands only go to earlier
    /// entries, so the last of these already has all of its own.
    fn justify(&mut self, count: usize) {
        budget::spend(1);
        let Some(index) = count.checked_sub(1) else {
            self.found.push(self.types.intern(&self.after));
            return;
        };
        match (&self.entries[index], self.demanded(index)) {
            (&Entry::And(a, b), Some(true)) => self.assume(index, [Some(a), Some(b)]),
            (&Entry::And(a, b), Some(false)) if self.truth(a) != Some(false) && self.truth(b) != Some(false) => {
                self.assume(index, [Some(!a), None]);
                self.assume(index, [Some(!b), None]);
            }
            (&Entry::Xor(a, b), Some(truth)) => {
                self.assume(index, [Some(a), Some(b.is(!truth))]);
                self.assume(index, [Some(!a), Some(b.is(truth))]);
            }
            (&Entry::Next { slot, .. }, truth) => {
                self.after[slot] = truth.map_or(0, |truth| DEMANDS[usize::from(truth)]);
                self.justify(index);
            }
            (&Entry::Yesterday { operand, slot } | &Entry::Decided { operand, slot }, _) => {
                for truth in [false, true] {
                    self.after[slot] = u64::from(truth);
                    self.assume(index, [Some(operand.is(truth)), None]);
                }
            }
            (Entry::Until(scheme), _) => self.justify_until(index, scheme),
            (Entry::Since(scheme), _) => self.justify_since(index, scheme),
            _ => self.justify(index),
        }
    }

    /// Goes on below the entry `index` with these further demands, and takes them back afterwards.
    fn assume(&mut self, index: usize, demands: [Option<Literal>; 2]) {
        let saved = demands.map(|literal| literal.map(|literal| (literal.index, self.values[literal.index])));
        if demands.into_iter().flatten().all(|literal| self.demand(literal)) {
            self.justify(index);
        }
        saved.into_iter().flatten().for_each(|(index, value)| self.values[index] = value);
    }

    /// Branches on an until: its goal holds here, or its left operand fails here, or the wait goes on. The branches may
    /// overlap where the window allows both.
    fn justify_until(&mut self, index: usize, scheme: &Scheme) {
        let &Scheme { left, right, slot, .. } = scheme;
        let demands =
            scheme.bounds.iter().filter_map(|&(bound, within)| Some(Window::of(within, self.demanded(bound)?)));
        let window = demands.fold(Window::read(&self.before[slot..]), Window::meet);
        Window::ANY.write(&mut self.after[slot..]);
        if window == Window::ANY {
            return self.justify(index);
        }
        if window.allows_now() {
            self.assume(index, [Some(right), None]);
        }
        if self.truth(right) == Some(true) {
            return;
        }
        let not_here = (!window.allows_now()).then_some(!right);
        if window.never {
            self.assume(index, [not_here, Some(!left)]);
        }
        if let Some(later) = window.later().filter(|_| self.truth(left) != Some(false)) {
            later.write(&mut self.after[slot..]);
            self.assume(index, [not_here, (!window.never).then_some(left)]);
        }
    }

    fn justify_since(&mut self, index: usize, scheme: &Scheme) {
        let cases = self.past_cases(scheme);
        let forced =
            unanimous(cases.iter().flatten().map(|case| case.0)).map(|age| [Some((age, [None; 2])), None, None]);
        for (age, demands) in forced.unwrap_or(cases).into_iter().flatten() {
            let agrees = scheme.bounds.iter().all(|&(bound, within)| {
                self.demanded(bound).is_none_or(|truth| truth == age.is_some_and(|age| within.contains(age)))
            });
            if agrees {
                self.after[scheme.slot] = age.map_or(0, |age| age + 1);
                self.assume(index, demands);
            }
        }
    }

    /// The values that a past counter can still take here, each with what it needs of the operands.
    fn past_cases(&self, scheme: &Scheme) -> [Option<PastCase>; 3] {
        let &Scheme { left, right, slot, ref bounds } = scheme;
        // From the cap on, all distances compare alike. If all intervals have an upper bound, they count as no goal.
        let cap = bounds.iter().map(|bound| bound.1.high.map_or(bound.1.low, |high| high + 1)).max().unwrap_or(0);
        let saturates = bounds.iter().any(|bound| bound.1.high.is_none());
        // The slot holds the distance plus one, which is the distance from here.
        let older = Some(self.before[slot]).filter(|&age| age > 0 && (age < cap || saturates)).map(|age| age.min(cap));
        let cases = [
            Some((Some(0), [Some(right), None])),
            older.map(|age| (Some(age), [Some(!right), Some(left)])),
            Some((None, [Some(!right), older.map(|_| !left)])),
        ];
        cases.map(|case| case.filter(|case| case.1.iter().flatten().all(|&need| self.truth(need) != Some(false))))
    }
}

/// The distance back to the goal, if one is near enough to matter, and the literals that make it so.
type PastCase = (Option<u64>, [Option<Literal>; 2]);

/// The value that all of `values` have.
fn unanimous<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}
