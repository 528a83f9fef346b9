//! The satisfaction relation, evaluated directly on a compressed run.
//!
//! Truth has three values, so the same code tells what a finite prefix already settles.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::track::{FOREVER, Index, Piece, Track};
use crate::logic::{Formula, Formulas, Interval, Node};

/// Kleene's truth values, in the order in which `and` is the minimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Truth {
    False,
    /// Depends on positions that were not looked at.
    Open,
    True,
}

impl From<bool> for Truth {
    fn from(value: bool) -> Truth {
        if value { Truth::True } else { Truth::False }
    }
}

impl Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        if self == Truth::Open { self } else { Truth::from(self == Truth::False) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Future,
    Past,
}

impl Direction {
    pub fn opposite(self) -> Direction {
        if self == Direction::Future { Direction::Past } else { Direction::Future }
    }

    /// The value at the neighbouring position; before the first there is `edge`.
    pub fn neighbour<T: Clone + Eq>(self, track: &Track<T>, edge: T) -> Track<T> {
        match self {
            Direction::Future => track.slice(1, FOREVER),
            Direction::Past => Track::repeat(edge, 1).then(track),
        }
    }

    /// Where `goal` comes within `high` steps, and `hold` lasts until then. Both tracks are infinite.
    ///
    /// The nearest *stop* decides: a position with `goal` or without `hold`. In a piece with a stop in its pattern, the
    /// answer has the piece's period, except in the one round that looks out of the piece. In a piece without a stop,
    /// all positions see the same one outside, and the answer flips once, at distance `high`.
    pub fn window(self, hold: &Track<bool>, goal: &Track<bool>, high: Option<u64>) -> Track<bool> {
        let stops = hold.zip(goal, |&hold, &goal| (goal || !hold).then_some(goal));
        let mut finders: Vec<StopFinder> = stops.pieces().iter().map(|piece| StopFinder::new(piece, self)).collect();
        let mut outside = None;
        let mut link = |finder: &mut StopFinder| {
            finder.outside = outside;
            outside = finder.nearest(if self == Direction::Future { finder.piece.start } else { finder.piece.end - 1 });
        };
        match self {
            Direction::Future => finders.iter_mut().rev().for_each(&mut link),
            Direction::Past => finders.iter_mut().for_each(&mut link),
        }
        let high = high.map(Index::from);
        let mut truth = Track::default();
        for finder in &finders {
            let piece = finder.piece;
            let cut = match (finder.stops.is_empty(), finder.outside.zip(high), self) {
                (true, Some((stop, high)), Direction::Future) => stop.saturating_sub(high),
                (true, Some((stop, high)), Direction::Past) => stop + high + 1,
                (false, _, Direction::Future) if piece.end != FOREVER => piece.end - piece.period(),
                (false, _, Direction::Past) => piece.start + piece.period(),
                _ => piece.end,
            };
            let reached = |at: Index, stop: Index| *goal.at(stop) && high.is_none_or(|high| at.abs_diff(stop) <= high);
            for end in [cut.min(piece.end), piece.end] {
                truth.fill(end, piece.period(), |at| finder.nearest(at).is_some_and(|stop| reached(at, stop)));
            }
        }
        truth
    }

    /// [`Direction::window`] in three values. It is monotone, so reading `Open` as false and as true gives two bounds.
    pub fn reach(self, hold: &Track<Truth>, goal: &Track<Truth>, high: Option<u64>) -> Track<Truth> {
        let at_least = |least| self.window(&hold.map(|&f| f >= least), &goal.map(|&g| g >= least), high);
        let bracket = |&sure: &bool, &possible: &bool| if sure == possible { sure.into() } else { Truth::Open };
        at_least(Truth::True).zip(&at_least(Truth::Open), bracket)
    }

    /// `U` or `S` with an interval: `goal` is reached by the upper bound, and does not come before the lower.
    fn first_time(self, hold: &Track<Truth>, goal: &Track<Truth>, within: Interval, future: Future) -> Track<Truth> {
        let mut in_time = self.reach(hold, goal, within.high);
        if future == Future::Unfair && self == Direction::Future && within.high.is_none() {
            // A goal that the cycle never meets may come after it is left, unless `hold` breaks before.
            let missed = goal.map(|&goal| goal == Truth::False);
            let broken = self.window(&missed, &missed.and(&hold.map(|&hold| hold == Truth::False)), None);
            in_time = in_time.zip(&broken, |&truth, &broken| if broken { truth } else { truth.max(Truth::Open) });
        }
        let Some(before) = within.low.checked_sub(1) else { return in_time };
        let early = self.reach(&Track::repeat(Truth::True, FOREVER), goal, Some(before));
        in_time.zip(&early, |&in_time, &early| in_time.min(!early))
    }
}

/// Finds the nearest stop from the positions of one piece.
struct StopFinder<'a> {
    piece: &'a Piece<Option<bool>>,
    direction: Direction,
    /// The places of the stops in the pattern, ascending.
    stops: Vec<usize>,
    /// The nearest stop beyond the piece.
    outside: Option<Index>,
}

impl<'a> StopFinder<'a> {
    fn new(piece: &'a Piece<Option<bool>>, direction: Direction) -> Self {
        let stops = (0..piece.pattern.len()).filter(|&phase| piece.pattern[phase].is_some()).collect();
        StopFinder { piece, direction, stops, outside: None }
    }

    fn nearest(&self, from: Index) -> Option<Index> {
        let (phase, period, count) = (self.piece.phase(from), self.piece.pattern.len(), self.stops.len());
        let inside = match self.direction {
            _ if count == 0 => None,
            Direction::Future => {
                let stop = self.stops[self.stops.partition_point(|&stop| stop < phase) % count];
                Some(from + ((stop + period - phase) % period) as Index)
            }
            Direction::Past => {
                let stop = self.stops[(self.stops.partition_point(|&stop| stop <= phase) + count - 1) % count];
                from.checked_sub(((phase + period - stop) % period) as Index)
            }
        };
        inside.filter(|stop| (self.piece.start..self.piece.end).contains(stop)).or(self.outside)
    }
}

/// How much of a run's future counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Future {
    Whole,
    /// What comes from this position on is open.
    OpenFrom(Index),
    /// The cycle is left in the end, but later than any given position.
    Unfair,
}

/// The truth of each subformula at each position of an infinite run.
pub(super) struct Valuation(FxHashMap<Formula, Track<Truth>>);

impl Valuation {
    /// Evaluates `nodes`, which come operands first. `leaf` gives the truth of an atom or a K, as far as `future`
    /// counts, and is shown the values so far.
    pub fn new(
        formulas: &Formulas,
        nodes: &[Formula],
        future: Future,
        mut leaf: impl FnMut(Formula, &Valuation) -> Track<Truth>,
    ) -> Valuation {
        let horizon = if let Future::OpenFrom(horizon) = future { horizon } else { FOREVER };
        let mut known = Valuation(FxHashMap::default());
        for &formula in nodes {
            let of = |operand| known.of(operand);
            let truth = match formulas.node(formula) {
                _ if formula == Formula::FALSE => Track::repeat(Truth::False, FOREVER),
                Node::Atom(_) | Node::Knows(..) => leaf(formula, &known).pad(horizon, Truth::Open),
                Node::And(f, g) => of(f).zip(&of(g), |&f, &g| f.min(g)),
                Node::Xor(f, g) => of(f).zip(&of(g), |&f, &g| f.max(g).min(!f.min(g))),
                Node::Next(f) => Direction::Future.neighbour(&of(f), Truth::False),
                Node::Yesterday(f) => Direction::Past.neighbour(&of(f), Truth::False),
                Node::Until(f, g, within) => Direction::Future.first_time(&of(f), &of(g), within, future),
                Node::Since(f, g, within) => Direction::Past.first_time(&of(f), &of(g), within, future),
            };
            known.0.insert(formula, truth);
        }
        known
    }

    pub fn has(&self, formula: Formula) -> bool {
        self.0.contains_key(&formula.positive())
    }

    pub fn of(&self, formula: Formula) -> Track<Truth> {
        let truth = &self.0[&formula.positive()];
        if formula.is_negated() { truth.map(|&value| !value) } else { truth.clone() }
    }

    /// The positions at which `formula` is surely true.
    pub fn holds(&self, formula: Formula) -> Track<bool> {
        self.0[&formula.positive()].map(|&value| value == Truth::from(!formula.is_negated()))
    }

    /// A position by which the truth of every subformula has been through its cycle once.
    pub fn extent(&self) -> Index {
        self.0.values().map(Track::extent).max().unwrap_or(0)
    }
}

impl Track<bool> {
    pub(super) fn and(&self, other: &Track<bool>) -> Track<bool> {
        self.zip(other, |&a, &b| a && b)
    }

    pub(super) fn or(&self, other: &Track<bool>) -> Track<bool> {
        self.zip(other, |&a, &b| a || b)
    }

    pub(super) fn minus(&self, other: &Track<bool>) -> Track<bool> {
        self.zip(other, |&a, &b| a && !b)
    }

    pub(crate) fn first(&self) -> Option<Index> {
        self.find(0, |&member| member)
    }

    /// The position after the last true one.
    pub(crate) fn end(&self) -> Index {
        self.end_of(|&member| member)
    }

    /// The set of one position.
    pub(crate) fn only(position: Index) -> Track<bool> {
        Track::repeat(false, position).then(&Track::lasso(vec![true], vec![false]))
    }
}
