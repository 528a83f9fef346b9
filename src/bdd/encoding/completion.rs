//! Extends a run of a cone to the variables that were dropped.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Encoding;
use super::translate::translate;
use crate::bdd::{Bdd, Var};
use crate::budget;
use crate::model::{Bit, Gate, Kind, Lasso, Lit, Position, Stretch, VarId};
use crate::product::Cone;
use crate::tuning;

struct Completion<'a, 'm> {
    encoding: &'a Encoding<'m>,
    dropped: Vec<Bit>,
    /// The dropped variables' definitions, on one position and on a step.
    each_position: Vec<Lit>,
    each_step: Vec<Lit>,
    written: usize,
}

impl Encoding<'_> {
    /// The run of the whole model that has the same positions as `lasso` on `cone`, unless it is too long to write.
    pub fn complete(&self, cone: &Cone, lasso: Lasso) -> Option<Lasso> {
        let model = self.model;
        let variables = (0..model.variables.len() as u32).map(VarId).filter(|&id| !cone.keeps(id));
        let [init, mut each_position, each_step] = self.rules.select(|defined| !cone.keeps_rule(defined));
        each_position.extend(variables.clone().map(|id| model.variable(id).valid));
        let dropped: Vec<Bit> = variables.flat_map(|id| model.variable(id).bits.clone()).collect();
        if dropped.is_empty() {
            return Some(lasso);
        }
        let mut completion = Completion { encoding: self, dropped, each_position, each_step, written: 0 };

        let firsts: Vec<&Position> = lasso.prefix.iter().map(|s| &s.positions[0]).chain(lasso.cycle.first()).collect();
        let mut position = completion.start(firsts.first()?, init);
        let mut prefix = Vec::new();
        for (index, stretch) in lasso.prefix.iter().enumerate() {
            let (rounds, loop_start) = completion.circle(&mut position, &stretch.positions, stretch.times - 1)?;
            let mut left = stretch.times - 1 - rounds.len() as u64;
            let once = |rounds: &[Vec<Position>]| Stretch { positions: rounds.concat(), times: 1 };
            prefix.push(once(&rounds[..loop_start]));
            if loop_start < rounds.len() {
                let period = &rounds[loop_start..];
                prefix.push(Stretch { positions: period.concat(), times: 1 + left / period.len() as u64 });
                left %= period.len() as u64;
                prefix.push(once(&period[..left as usize]));
                position = period[left as usize][0].clone();
            }
            let last = completion.round(&mut position, &stretch.positions, firsts.get(index + 1).copied())?;
            prefix.push(Stretch { positions: last, times: 1 });
        }
        let mut cycle = Vec::new();
        if !lasso.cycle.is_empty() {
            let (rounds, loop_start) = completion.circle(&mut position, &lasso.cycle, u64::MAX)?;
            prefix.push(Stretch { positions: rounds[..loop_start].concat(), times: 1 });
            cycle = rounds[loop_start..].concat();
        }
        prefix.retain(|stretch| !stretch.positions.is_empty());
        Some(Lasso { prefix, cycle })
    }
}

impl Completion<'_, '_> {
    /// Goes round `block` and back to its start, `most` times or until a round would repeat an earlier one.
    /// Returns the rounds, and the number of that earlier one (their count if there is none).
    fn circle(
        &mut self,
        position: &mut Position,
        block: &[Position],
        most: u64,
    ) -> Option<(Vec<Vec<Position>>, usize)> {
        let (mut rounds, mut starts) = (Vec::new(), FxHashMap::default());
        while (rounds.len() as u64) < most {
            if let Some(earlier) = starts.insert(position.clone(), rounds.len()) {
                return Some((rounds, earlier));
            }
            rounds.push(self.round(position, block, Some(&block[0]))?);
        }
        let count = rounds.len();
        Some((rounds, count))
    }

    /// Completes `block`, whose first position is `position`, and leaves the completed `after` there.
    fn round(
        &mut self,
        position: &mut Position,
        block: &[Position],
        after: Option<&Position>,
    ) -> Option<Vec<Position>> {
        self.written += block.len();
        let mut done = Vec::new();
        for next in block[1..].iter().chain(after) {
            let (now, next) = self.step(position, next);
            done.push(now);
            *position = next;
        }
        done.extend(after.is_none().then(|| position.clone()));
        (self.written <= tuning::longest_written_run()).then_some(done)
    }

    fn start(&self, first: &Position, mut rules: Vec<Lit>) -> Position {
        rules.extend(&self.each_position);
        let open = self.open(|_| true);
        let solution = self.solve(&rules, |bit, _| self.value(first, bit, &open, false));
        self.fill(first, &solution.path(), &open, false)
    }

    /// Chooses the dropped inputs of `now`, and the dropped state of `next`.
    fn step(&self, now: &Position, next: &Position) -> (Position, Position) {
        let (inputs, changing) = (self.open(|kind| kind == Kind::Input), self.open(|kind| kind != Kind::Frozen));
        let mut next = next.clone();
        self.dropped.iter().for_each(|bit| next.set(bit.index(), now[bit.index()]));
        let before = |bit| self.value(now, bit, &inputs, false);
        let after = |bit| self.value(&next, bit, &changing, true);
        let valid_inputs = inputs.iter().map(|&bit| self.encoding.model.owner(bit).valid);
        let rules: Vec<Lit> = self.each_step.iter().copied().chain(valid_inputs).collect();
        let step = self.solve(&rules, |bit, is_next| if is_next { after(bit) } else { before(bit) });
        let path = step.and(&self.solve(&self.each_position, |bit, _| after(bit))).path();
        (self.fill(now, &path, &inputs, false), self.fill(&next, &path, &changing, true))
    }

    fn open(&self, kinds: impl Fn(Kind) -> bool) -> FxHashSet<Bit> {
        self.dropped.iter().copied().filter(|&bit| kinds(self.encoding.model.owner(bit).kind)).collect()
    }

    fn var(&self, bit: Bit, next: bool) -> Var {
        if next { self.encoding.slot(bit).next } else { self.encoding.slot(bit).now }
    }

    fn value(&self, position: &Position, bit: Bit, open: &FxHashSet<Bit>, next: bool) -> Bdd {
        if open.contains(&bit) { self.var(bit, next).bdd() } else { Bdd::constant(position[bit.index()]) }
    }

    fn solve(&self, rules: &[Lit], leaf: impl Fn(Bit, bool) -> Bdd) -> Bdd {
        budget::spend(rules.len() as u64);
        Bdd::all(translate(&self.encoding.model.circuit, rules, |_, gate| match gate {
            Gate::Now(bit) => Some(leaf(bit, false)),
            Gate::Next(bit) => Some(leaf(bit, true)),
            _ => None,
        }))
    }

    fn fill(&self, position: &Position, path: &[(Var, bool)], open: &FxHashSet<Bit>, next: bool) -> Position {
        let set: FxHashSet<Var> = path.iter().filter(|literal| literal.1).map(|literal| literal.0).collect();
        let mut position = position.clone();
        open.iter().for_each(|&bit| position.set(bit.index(), set.contains(&self.var(bit, next))));
        position
    }
}
