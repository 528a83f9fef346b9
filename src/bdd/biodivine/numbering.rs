//! The library orders variables by their numbers, while ours may be added anywhere. So numbers are given with gaps.

use biodivine_lib_bdd::BddVariable;

use crate::bdd::Var;
use crate::bdd::order::Order;
use crate::bdd::vars::MAX_VARIABLES;
use crate::tuning;

/// A number under all of ours, for a variable that is needed in passing.
pub(super) const SPARE: usize = MAX_VARIABLES;
/// The variable count of every diagram.
pub(super) const UNIVERSE: u16 = SPARE as u16 + 1;

/// Increases strictly from the top of the order to its bottom.
#[derive(Clone, Default)]
pub(super) struct Numbering {
    /// By variable. Those past the end have no number yet.
    numbers: Vec<u16>,
    /// By number.
    vars: Vec<u32>,
}

impl Numbering {
    pub fn number(&self, var: Var) -> BddVariable {
        BddVariable::from_index(self.numbers[var.index()].into())
    }

    pub fn var(&self, number: BddVariable) -> Var {
        Var(self.vars[number.to_index()])
    }

    pub fn covers(&self, order: &Order) -> bool {
        self.numbers.len() > order.vars.len()
    }

    /// Numbers the new variables of `order`. If a gap is too small, numbers all afresh and returns what was before.
    pub fn extend(&mut self, order: &Order) -> Option<Numbering> {
        let known = self.numbers.len();
        self.numbers.resize(order.vars.len() + 1, 0);
        self.vars.resize(SPARE, 0);
        let (mut level, mut free) = (0, 0);
        let mut old = None;
        for run in order.vars.chunk_by(|&a, &b| ((a as usize) < known) == ((b as usize) < known)) {
            level += run.len();
            if run[0] as usize >= known {
                let end = order.vars.get(level).map_or(SPARE, |&var| self.numbers[var as usize].into());
                if end - free < run.len() {
                    old = Some(self.clone());
                    self.spread(&order.vars, 0, SPARE);
                    break;
                }
                self.spread(run, free, end);
            }
            free = usize::from(self.numbers[run[run.len() - 1] as usize]) + 1;
        }
        debug_assert!(order.vars.iter().map(|&var| self.numbers[var as usize]).is_sorted_by(|a, b| a < b));
        old
    }

    /// Numbers `run` evenly within `start..end`. It keeps close to its neighbours, which leaves room at both ends.
    fn spread(&mut self, run: &[u32], start: usize, end: usize) {
        let stride = ((end - start) / (run.len() + 1)).clamp(1, tuning::biodivine_number_gap() + 1);
        let room = end - start - (run.len() - 1) * stride - 1;
        let lead = match (start == 0, end == SPARE) {
            (true, false) => room - (room / 2).min(stride),
            (false, true) => (room / 2).min(stride),
            _ => room / 2,
        };
        for (place, &var) in run.iter().enumerate() {
            let number = start + lead + place * stride;
            (self.numbers[var as usize], self.vars[number]) = (number as u16, var);
        }
    }
}
