//! The order in which the moves of an interleaved system take turns in a fixpoint: the worklist of a chaotic
//! iteration, ordered as in saturation (Ciardo, Lüttgen and Siminiceanu, "Saturation: an efficient iteration strategy
//! for symbolic state-space generation", 2001).

use crate::tuning;

/// Sweeps up and down the moves. Before the sweep goes on, the neighbours of a move that has changed something are
/// brought up to date, the longest active first. As in saturation, the set is then closed under all the moves
/// that have been active, and so stays close to a product. Only a whole sweep without change ends the fixpoint.
#[derive(Clone)]
pub(crate) struct Worklist {
    /// By move: how many others had changed something before it first did.
    seniority: Vec<Option<usize>>,
    /// By move: it has had a turn since the last change.
    idle: Vec<bool>,
    woken: Vec<usize>,
    sweep: usize,
    near: usize,
}

impl Worklist {
    pub fn new(moves: usize) -> Worklist {
        Worklist {
            seniority: vec![None; moves],
            idle: vec![false; moves],
            woken: Vec::new(),
            sweep: 0,
            near: tuning::chaining_neighbours(),
        }
    }

    /// Sweeps without waking neighbours. The sets grow larger, but get far sooner.
    pub fn sweeping(moves: usize) -> Worklist {
        Worklist { near: 0, ..Worklist::new(moves) }
    }

    /// The move whose turn it is, unless none can change anything.
    pub fn due(&mut self) -> Option<usize> {
        if let Some(&woken) = self.woken.iter().min_by_key(|&&number| self.seniority[number]) {
            return Some(woken);
        }
        let count = self.idle.len();
        let at = |sweep: usize| (sweep % (2 * count)).min(2 * count - 1 - sweep % (2 * count));
        self.sweep = (self.sweep..self.sweep + 2 * count).find(|&sweep| !self.idle[at(sweep)])?;
        Some(at(self.sweep))
    }

    /// Records the turn of the move that was due.
    pub fn took(&mut self, number: usize, changed: bool) {
        debug_assert!(self.woken.is_empty() || self.woken.contains(&number), "woken moves come first");
        self.sweep += usize::from(self.woken.is_empty());
        self.woken.retain(|&other| other != number);
        self.idle[number] = true;
        if changed {
            self.idle.fill(false);
            let active = self.seniority.iter().flatten().count();
            self.seniority[number].get_or_insert(active);
            let near = number.saturating_sub(self.near)..self.idle.len().min(number + self.near + 1);
            let fresh: Vec<_> = near.filter(|n| self.seniority[*n].is_some() && !self.woken.contains(n)).collect();
            self.woken.extend(fresh);
        }
    }
}
