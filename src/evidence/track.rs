//! Sequences that are periodic piece by piece, so that 10^12 positions take no more room than ten.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::budget;

/// A position, counted from 0, or a number of positions. Bounds of 2^62 add up, so 64 bits are too few.
pub(crate) type Index = u128;

/// The length of an infinite track.
pub(crate) const FOREVER: Index = Index::MAX;

/// The positions `start..end`, filled with `pattern` over and over. The last round may be cut short.
#[derive(Clone, Debug)]
pub(crate) struct Piece<T> {
    pub start: Index,
    pub end: Index,
    pub pattern: Vec<T>,
}

impl<T> Piece<T> {
    pub fn period(&self) -> Index {
        self.pattern.len() as Index
    }

    pub fn len(&self) -> Index {
        span(self.start, self.end)
    }

    /// The place of `index` in the pattern, which is taken to go on in both directions.
    pub fn phase(&self, index: Index) -> usize {
        let phase = match index.checked_sub(self.start) {
            Some(offset) if offset < self.period() => offset,
            Some(offset) => offset % self.period(),
            None => self.period() - 1 - (self.start - index - 1) % self.period(),
        };
        phase as usize
    }

    pub fn at(&self, index: Index) -> &T {
        &self.pattern[self.phase(index)]
    }

    fn repeats(&self) -> bool {
        self.len() > self.period() || self.period() == 1
    }
}

fn span(start: Index, end: Index) -> Index {
    if end == FOREVER { FOREVER } else { end - start }
}

fn common_period(a: Index, b: Index) -> Index {
    let (mut divisor, mut rest) = (a, b);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    a / divisor * b
}

/// A finite or ultimately periodic sequence. An infinite one has the shortest prefix and cycle that it can have.
#[derive(Clone, Debug)]
pub(crate) struct Track<T> {
    pieces: Vec<Piece<T>>,
}

impl<T> Default for Track<T> {
    fn default() -> Self {
        Track { pieces: Vec::new() }
    }
}

impl<T: Clone + Eq> Track<T> {
    pub fn repeat(value: T, len: Index) -> Self {
        let mut track = Track::default();
        track.push(vec![value], len);
        track
    }

    pub fn lasso(prefix: Vec<T>, cycle: Vec<T>) -> Self {
        let mut track = Track::default();
        track.push_once(prefix);
        track.push(cycle, FOREVER);
        track
    }

    pub fn pieces(&self) -> &[Piece<T>] {
        &self.pieces
    }

    pub fn len(&self) -> Index {
        self.pieces.last().map_or(0, |piece| piece.end)
    }

    /// The piece that never ends.
    pub fn cycle(&self) -> Option<&Piece<T>> {
        self.pieces.last().filter(|piece| piece.end == FOREVER)
    }

    /// The length of the prefix and one round of the cycle.
    pub fn extent(&self) -> Index {
        self.cycle().map_or(self.len(), |cycle| cycle.start + cycle.period())
    }

    fn piece(&self, index: Index) -> &Piece<T> {
        &self.pieces[self.pieces.partition_point(|piece| piece.end <= index)]
    }

    pub fn at(&self, index: Index) -> &T {
        self.piece(index).at(index)
    }

    /// Every value that occurs, some of them more than once.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.pieces.iter().flat_map(|piece| &piece.pattern)
    }

    /// The first position from `from` on whose value is wanted.
    pub fn find(&self, from: Index, wanted: impl Fn(&T) -> bool) -> Option<Index> {
        self.pieces.iter().filter(|piece| piece.end > from).find_map(|piece| {
            (from.max(piece.start)..piece.end).take(piece.pattern.len()).find(|&index| wanted(piece.at(index)))
        })
    }

    /// The position after the last wanted value: 0 if there is none, [`FOREVER`] if they never stop.
    pub fn end_of(&self, wanted: impl Fn(&T) -> bool) -> Index {
        let last = |piece: &Piece<T>| {
            let index = (piece.end - piece.period()..piece.end).rev().find(|&index| wanted(piece.at(index)))?;
            Some(if piece.end == FOREVER { FOREVER } else { index + 1 })
        };
        self.pieces.iter().rev().find_map(last).unwrap_or(0)
    }

    pub fn push_once(&mut self, values: Vec<T>) {
        let len = values.len() as Index;
        self.push(values, len);
    }

    /// Appends `len` positions that repeat `pattern`.
    pub fn push(&mut self, mut pattern: Vec<T>, len: Index) {
        pattern.truncate(len.min(pattern.len() as Index) as usize);
        let size = pattern.len();
        let is_period = |&period: &usize| size.is_multiple_of(period) && pattern[period..] == pattern[..size - period];
        let Some(period) = (1..=size).find(is_period) else { return };
        pattern.truncate(period);
        budget::spend(size as u64);
        let mut piece = Piece { start: self.len(), end: self.len().saturating_add(len), pattern };
        if piece.len() > piece.period() {
            self.roll_back(&mut piece);
        } else if let Some(last) = self.pieces.last_mut() {
            if last.repeats() {
                let same = (piece.start..piece.end).take_while(|&index| last.at(index) == piece.at(index)).count();
                piece.pattern.drain(..same);
                piece.start += same as Index;
                last.end = piece.start;
            }
            if last.len() == last.period() || piece.pattern.is_empty() {
                last.end = piece.end;
                return last.pattern.append(&mut piece.pattern);
            }
        }
        self.pieces.push(piece);
    }

    /// Lets `piece` begin as early as the track agrees with it. Two patterns that agree on as many
    /// positions as they have together agree everywhere (Fine and Wilf).
    fn roll_back(&mut self, piece: &mut Piece<T>) {
        while let Some(last) = self.pieces.last_mut() {
            let enough = last.len().min(last.period() + piece.period());
            let agreeing = (last.end - enough..last.end).rev().take_while(|&index| last.at(index) == piece.at(index));
            let same = agreeing.count() as Index;
            last.end = if same == enough { last.start } else { last.end - same };
            let phase = piece.phase(last.end);
            piece.pattern.rotate_left(phase);
            piece.start = last.end;
            if same < enough {
                return last.pattern.truncate(last.len().min(last.period()) as usize);
            }
            self.pieces.pop();
        }
    }

    /// Extends the track to `end` with a function of the position that has this period there.
    pub fn fill(&mut self, end: Index, period: Index, value: impl FnMut(Index) -> T) {
        let start = self.len();
        if start < end {
            let size = period.min(end - start);
            budget::reserve(usize::try_from(size * size_of::<T>() as Index).unwrap_or(usize::MAX / 2));
            self.push((start..start + size).map(value).collect(), span(start, end));
        }
    }

    pub fn then(mut self, rest: &Track<T>) -> Self {
        rest.pieces.iter().for_each(|piece| self.push(piece.pattern.clone(), piece.len()));
        self
    }

    /// The positions `from..to` that the track has.
    pub fn slice(&self, from: Index, to: Index) -> Self {
        let mut part = Track::default();
        for piece in self.pieces.iter().filter(|piece| piece.end > from && piece.start < to) {
            part.fill(span(from, piece.end.min(to)), piece.period(), |index| piece.at(from + index).clone());
        }
        part
    }

    /// The first `len` positions at most, then `filler` for ever.
    pub fn pad(&self, len: Index, filler: T) -> Self {
        let known = self.slice(0, len);
        if known.len() == FOREVER { known } else { known.then(&Track::repeat(filler, FOREVER)) }
    }

    /// A finite track, last position first.
    pub fn reversed(&self) -> Self {
        let (mut reversed, len) = (Track::default(), self.len());
        for piece in self.pieces.iter().rev() {
            reversed.fill(len - piece.start, piece.period(), |index| piece.at(len - 1 - index).clone());
        }
        reversed
    }

    pub fn map<U: Clone + Eq>(&self, mut change: impl FnMut(&T) -> U) -> Track<U> {
        self.flat_map(|value| [change(value)])
    }

    /// Replaces each value by any number of others.
    pub fn flat_map<U: Clone + Eq, I: IntoIterator<Item = U>>(&self, mut change: impl FnMut(&T) -> I) -> Track<U> {
        let mut changed = Track::default();
        for piece in &self.pieces {
            let (head, tail) = piece.pattern.split_at((piece.len() % piece.period()) as usize);
            let mut pattern: Vec<U> = head.iter().flat_map(&mut change).collect();
            let rest = pattern.len() as Index;
            pattern.extend(tail.iter().flat_map(&mut change));
            let len = match piece.end {
                FOREVER => FOREVER,
                _ => piece.len() / piece.period() * pattern.len() as Index + rest,
            };
            changed.push(pattern, len);
        }
        changed
    }

    /// Combines two tracks, as far as both go.
    pub fn zip<U: Clone + Eq, V: Clone + Eq>(&self, other: &Track<U>, mut join: impl FnMut(&T, &U) -> V) -> Track<V> {
        let mut joined = Track::default();
        while joined.len() < self.len().min(other.len()) {
            let (a, b) = (self.piece(joined.len()), other.piece(joined.len()));
            joined.fill(a.end.min(b.end), common_period(a.period(), b.period()), |at| join(a.at(at), b.at(at)));
        }
        joined
    }

    pub fn equals(&self, other: &Track<T>) -> bool {
        self.len() == other.len() && self.zip(other, T::eq).values().all(|&same| same)
    }

    /// The state of a deterministic automaton after each position. Once two rounds of a piece begin in the same state,
    /// the rest of the piece repeats what lies between them.
    pub fn scan<S: Clone + Eq + Hash>(&self, mut state: S, mut step: impl FnMut(&S, &T) -> S) -> Track<S> {
        let mut states = Track::default();
        for piece in &self.pieces {
            let (mut rounds, mut found) = (FxHashMap::default(), Vec::new());
            let mut repeated = Vec::new();
            for index in piece.start..piece.end {
                let phase = piece.phase(index);
                if phase == 0
                    && let Some(earlier) = rounds.insert(state.clone(), found.len())
                {
                    repeated = found.split_off(earlier);
                    break;
                }
                budget::spend(1);
                state = step(&state, &piece.pattern[phase]);
                found.push(state.clone());
            }
            states.push_once(found);
            states.push(repeated, span(states.len(), piece.end));
            if piece.end != FOREVER {
                state = states.at(piece.end - 1).clone();
            }
        }
        states
    }

    /// Deals the values out to the true positions of `slots`, until either runs out: `a b` on `1 0 1` gives `a - b`.
    pub fn spread(&self, slots: &Track<bool>) -> Track<Option<T>> {
        let (mut dealt, mut used) = (Track::default(), 0);
        for piece in &slots.pieces {
            let each_round = piece.pattern.iter().filter(|&&slot| slot).count() as Index;
            if each_round == 0 {
                dealt.fill(piece.end, 1, |_| None);
            }
            while dealt.len() < piece.end {
                if used == self.len() {
                    return dealt;
                }
                let (source, start) = (self.piece(used), dealt.len());
                let rounds = ((piece.end - start) / piece.period()).min((source.end - used) / each_round);
                let (end, taken) = match rounds {
                    _ if piece.end == FOREVER && source.end == FOREVER => (FOREVER, 0),
                    0 => (start + 1, Index::from(*piece.at(start))),
                    _ => (start + rounds * piece.period(), rounds * each_round),
                };
                let period = common_period(each_round, source.period()) / each_round * piece.period();
                let mut next = used..;
                dealt.fill(end, period, |at| piece.at(at).then(|| next.next()).flatten().map(|n| source.at(n).clone()));
                used += taken;
            }
        }
        dealt
    }
}
