//! Runs of a model, as engines find them.

use fixedbitset::FixedBitSet;

/// One position: the value of every [`Bit`](super::Bit) of the model, inputs included.
pub(crate) type Position = FixedBitSet;

/// Consecutive positions, gone through `times` times in a row (at least once).
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stretch {
    pub positions: Vec<Position>,
    pub times: u64,
}

/// A prefix, then a cycle repeated for ever. The cycle is empty in a finite run, which is all
/// that an invariant or a CTL property gives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Lasso {
    pub prefix: Vec<Stretch>,
    pub cycle: Vec<Position>,
}

impl Lasso {
    pub fn new(prefix: Vec<Position>, cycle: Vec<Position>) -> Lasso {
        let once = (!prefix.is_empty()).then_some(Stretch { positions: prefix, times: 1 });
        Lasso { prefix: once.into_iter().collect(), cycle }
    }

    /// The same word, [tightened](tighten) after its last repeated stretch. A product may repeat later than the model does.
    pub fn tightened(mut self) -> Lasso {
        if self.cycle.is_empty() {
            return self;
        }
        let repeated = self.prefix.iter().rposition(|stretch| stretch.times > 1).map_or(0, |index| index + 1);
        let written = self.prefix.drain(repeated..).flat_map(|stretch| stretch.positions).collect();
        let (written, cycle) = tighten(written, self.cycle);
        let rest = Lasso::new(written, cycle);
        Lasso { prefix: [self.prefix, rest.prefix].concat(), ..rest }
    }

    /// The number of positions before the cycle.
    pub fn prefix_length(&self) -> u64 {
        self.prefix.iter().map(|stretch| stretch.positions.len() as u64 * stretch.times).sum()
    }
}

/// The shortest prefix and cycle that spell the same infinite sequence: `a b (c b c b)` becomes `a (b c)`.
pub(crate) fn tighten<T: PartialEq>(mut prefix: Vec<T>, mut cycle: Vec<T>) -> (Vec<T>, Vec<T>) {
    let length = cycle.len();
    let period =
        (1..length).find(|&period| length.is_multiple_of(period) && cycle[period..] == cycle[..length - period]);
    cycle.truncate(period.unwrap_or(length));
    let shared = prefix.iter().rev().zip(cycle.iter().rev().cycle()).take_while(|(a, b)| a == b).count();
    prefix.truncate(prefix.len() - shared);
    let turn = shared % cycle.len();
    cycle.rotate_right(turn);
    (prefix, cycle)
}
