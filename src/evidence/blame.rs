//! Descends through a false formula to the subformulas and positions that make it false.

use rustc_hash::{FxHashMap, FxHashSet};

use super::track::{FOREVER, Index, Track};
use super::truth::{Direction, Truth, Valuation};
use crate::logic::{Formula, Formulas, Interval, Node};

/// For some subformulas (none negated), the positions at which their values are to blame. The values of the atoms and
/// the outermost K's at these positions suffice to make the whole formula false. For `G (p -> K q)` they are those of
/// `p` and `K q` at the first violation.
pub(super) struct Blame<'a> {
    valuation: &'a Valuation,
    pub positions: FxHashMap<Formula, Track<bool>>,
}

impl<'a> Blame<'a> {
    /// Explains the value of `root` at the positions `at`.
    pub fn new(formulas: &Formulas, valuation: &'a Valuation, root: Formula, at: &Track<bool>) -> Self {
        let epistemic = formulas.containing(root, |node| matches!(node, Node::Knows(..)));
        let mut blame = Blame { valuation, positions: FxHashMap::default() };
        blame.add(root, at.clone());
        for formula in formulas.subformulas(root).into_iter().rev() {
            let Some(at) = blame.positions.get(&formula).cloned() else { continue };
            match formulas.node(formula) {
                Node::Atom(_) | Node::Knows(..) => {}
                Node::And(f, g) => {
                    // One false side is enough, and one without knowledge is the simpler reason.
                    let (f, g) = if epistemic.contains(&g.positive()) { (f, g) } else { (g, f) };
                    let rest = at.minus(&valuation.holds(!f));
                    blame.add(f, at.minus(&rest.minus(&valuation.holds(formula))));
                    blame.add(g, rest);
                }
                Node::Xor(f, g) => [f, g].into_iter().for_each(|side| blame.add(side, at.clone())),
                Node::Next(f) => blame.add(f, Direction::Past.neighbour(&at, false)),
                Node::Yesterday(f) => blame.add(f, Direction::Future.neighbour(&at, false)),
                Node::Until(f, g, within) => blame.first_time(Direction::Future, formula, (f, g), within, &at),
                Node::Since(f, g, within) => blame.first_time(Direction::Past, formula, (f, g), within, &at),
            }
        }
        blame
    }

    fn add(&mut self, formula: Formula, at: Track<bool>) {
        if at.first().is_some() {
            self.positions.entry(formula.positive()).and_modify(|known| *known = known.or(&at)).or_insert(at);
        }
    }

    /// Blames the operands of a `U` or `S`: its goal may be late or missing, in time, or too early.
    fn first_time(
        &mut self,
        direction: Direction,
        formula: Formula,
        (hold, goal): (Formula, Formula),
        within: Interval,
        at: &Track<bool>,
    ) {
        let (back, valuation) = (direction.opposite(), self.valuation);
        // The positions that a search from `from` passes, up to and including the first in `stop`.
        let passed = |from: &Track<bool>, stop: &Track<bool>, high| {
            back.window(&back.neighbour(&stop.map(|&stops| !stops), false), from, high)
        };
        let (met, broken) = (valuation.holds(goal), valuation.holds(!hold));
        let in_time = direction.reach(&valuation.of(hold), &valuation.of(goal), within.high);
        let late = at.zip(&in_time, |&blamed, &in_time| blamed && in_time == Truth::False);
        let missed = passed(&late, &broken, within.high);
        self.add(hold, missed.and(&broken));
        self.add(goal, missed);

        let fulfilled = passed(&at.and(&valuation.holds(formula)), &met, None);
        self.add(hold, fulfilled.minus(&met));
        self.add(goal, if within.low == 0 { fulfilled.and(&met) } else { fulfilled });
        let early = at.and(&valuation.holds(!formula)).minus(&late);
        self.add(goal, passed(&early, &met, None).and(&met));
    }
}

/// The position at which `root`, false at `from`, breaks: follow what its negation promises into the
/// future, as far as that leads. For `G f` this is the first position without `f`.
pub(super) fn breaking_point(formulas: &Formulas, valuation: &Valuation, root: Formula, from: Index) -> Index {
    let mut seen = FxHashSet::default();
    let (mut todo, mut latest) = (vec![(!root, from)], from);
    while let Some((formula, at)) = todo.pop() {
        if at == FOREVER || !seen.insert((formula, at)) {
            continue;
        }
        latest = latest.max(at);
        let first = |f: Formula| valuation.holds(f).find(at, |&holds| holds).unwrap_or(FOREVER);
        match (formulas.node(formula), formula.is_negated()) {
            (Node::And(f, g), false) => todo.extend([(f, at), (g, at)]),
            (Node::And(f, g), true) => todo.push((if first(!f) == at { !f } else { !g }, at)),
            (Node::Next(f), negated) => todo.push((f.negate_if(negated), at + 1)),
            (Node::Until(_, g, _), false) => todo.push((g, first(g))),
            _ => {}
        }
    }
    latest
}
