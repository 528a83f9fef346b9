//! An order for the conjuncts of a relation in which each next value is defined before it is read.
//!
//! In a controller's scan cycle, the sensors follow from the plant's new state and the commands from the new sensors. An
//! image that takes the commands first has to carry every reading that the sensors could have had.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Part, Var};
use crate::budget;

/// Always takes a conjunct that reads the fewest next values of `slots` for the first time. Among those it takes the
/// one that brings present variables nearest to their last use.
pub(super) fn in_sequence(conjuncts: Vec<Bdd>, slots: &[Slot]) -> Vec<Bdd> {
    let mut waiting: Vec<Part> = conjuncts.into_iter().map(Part::new).collect();
    let changing = || slots.iter().filter(|slot| !slot.is_frozen());
    let mut undefined: FxHashMap<Var, Var> = changing().map(|slot| (slot.next, slot.next.family())).collect();
    let mut uses: FxHashMap<Var, usize> = changing().map(|slot| (slot.now, 0)).collect();
    for var in waiting.iter().flat_map(|part| &part.support) {
        uses.entry(*var).and_modify(|count| *count += 1);
    }
    let mut sequence = Vec::new();
    while !waiting.is_empty() {
        budget::spend(waiting.iter().map(|part| part.support.len() as u64).sum::<u64>() / 4);
        let cost = |part: &Part| {
            let new = part.support.iter().filter_map(|var| undefined.get(var));
            let values = new.clone().collect::<FxHashSet<_>>().len();
            let gain: f64 = part.support.iter().filter_map(|var| uses.get(var)).map(|&count| 1.0 / count as f64).sum();
            (values, new.count() as f64 - gain)
        };
        let costs = waiting.iter().map(cost).enumerate();
        let best = costs.min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).expect("a part is waiting").0;
        let part = waiting.remove(best);
        for var in &part.support {
            undefined.remove(var);
            uses.entry(*var).and_modify(|count| *count -= 1);
        }
        sequence.push(part.bdd);
    }
    sequence
}
