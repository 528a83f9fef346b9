//! Cut points: new bits that are equal to a function of one position. What the question or the next step needs of a
//! wide variable is often one bit, such as `force > 0`. Once that bit is read instead, the variable can be eliminated.

use super::network::{Network, Origin, Section};
use crate::bdd::encoding::Slot;
use crate::bdd::{Bdd, Place, Var};
use crate::model::Kind;
use crate::tuning;

/// A function that tells only a few classes of values of some signals apart.
pub(super) struct Cut {
    signals: Vec<usize>,
    /// Each class, with what the function is for the values in it.
    classes: Vec<(Bdd, Bdd)>,
}

impl Cut {
    fn bits(&self) -> usize {
        self.classes.len().next_power_of_two().ilog2() as usize
    }
}

impl Network {
    /// Marks all that the roots read, so that it stays. A root reads a cut point in place of the signals that could
    /// otherwise be eliminated, if that takes fewer bits.
    pub fn mark_roots(&mut self) {
        let mut by_width: Vec<usize> = (0..self.roots.len()).collect();
        by_width.sort_by_cached_key(|&index| self.roots[index].support().len());
        for index in by_width {
            let root = self.roots[index].clone();
            let could_go = |&signal: &usize| {
                let own = &self.signals[signal];
                !own.is_root && own.kind == Kind::State && self.is_read_by_steps(signal) != [true; 2]
            };
            let outputs: Vec<usize> = self.read_by(&root).into_iter().filter(could_go).collect();
            // The bits of a value that is observed whole come as a root each.
            let cut = self.cut(&root, outputs).filter(|cut| root.size() > 1 && cut.bits() < self.width(&cut.signals));
            self.roots[index] = cut.map_or(root, |cut| self.add_cut_point(cut));
            self.read_by(&self.roots[index]).into_iter().for_each(|signal| self.signals[signal].is_root = true);
        }
    }

    /// Makes the steps read cut points in place of signals that have no memory of their own, where that takes fewer
    /// bits. This is forward retiming (Leiserson and Saxe, "Retiming synchronous circuitry", 1991). A signal gains only
    /// if all its readers change, so the factors that share signals change together.
    pub fn retime(&mut self) {
        let is_passing =
            |signal: usize| self.signals[signal].kind == Kind::State && self.is_read_by_steps(signal) == [true, false];
        let passing: Vec<bool> = (0..self.signals.len()).map(is_passing).collect();
        for (signals, factors) in self.groups_of_steps(&passing) {
            let mut spare = self.width(&signals);
            let cut = |number: usize| {
                let factor = self.get(number);
                let cut = self.cut(&factor.bdd, factor.now.iter().copied().filter(|&read| passing[read]).collect())?;
                spare = spare.checked_sub(cut.bits()).filter(|&left| left > 0)?;
                Some((number, cut))
            };
            let cuts: Option<Vec<_>> = factors.into_iter().map(cut).collect();
            for (number, cut) in cuts.into_iter().flatten() {
                let steps = self.add_cut_point(cut);
                self.replace(number, self.factor(Section::Trans, steps));
            }
        }
    }

    /// The cut of `function` at the present values of `signals`, unless it has too many classes.
    fn cut(&self, function: &Bdd, signals: Vec<usize>) -> Option<Cut> {
        let classes = function.cofactors(&self.present(&signals), &self.valid(&signals), tuning::cut_classes())?;
        Some(Cut { signals, classes })
    }

    /// The same cut, which may have many classes, if it merges any values at all.
    pub fn merging_cut(&self, function: &Bdd, signals: Vec<usize>) -> Option<Cut> {
        let (vars, valid) = (self.present(&signals), self.valid(&signals));
        let classes = function.cofactors(&vars, &valid, tuning::census_classes())?;
        (valid.count(&vars) > classes.len().into()).then_some(Cut { signals, classes })
    }

    /// Adds a signal that has the number of the present class, and returns the function as one of that signal.
    pub fn add_cut_point(&mut self, cut: Cut) -> Bdd {
        let lowest = self.slots(&cut.signals).map(|slot| slot.now).max_by_key(|var| var.level());
        let slots: Vec<Slot> = (0..cut.bits()).map(|_| Slot::new(lowest.map_or(Place::Top, Place::Below))).collect();
        let with_bit = |bit: usize| {
            let members = cut.classes.iter().enumerate().filter(|(number, _)| number >> bit & 1 == 1);
            Bdd::any(members.map(|(_, class)| class.0.clone())).simplify(&self.valid(&cut.signals))
        };
        self.define(&slots, (0..slots.len()).map(with_bit).collect());
        let is = |number: usize| Bdd::cube(slots.iter().zip(0..).map(|(slot, bit)| (slot.now, number >> bit & 1 == 1)));
        Bdd::any(cut.classes.iter().enumerate().map(|(number, class)| is(number).and(&class.1)))
    }

    /// Adds a signal that has the bits of `signals`, and returns `function` as one of that signal.
    pub fn add_copy(&mut self, function: &Bdd, signals: &[usize]) -> Bdd {
        let bits: Vec<Var> = self.slots(signals).map(|slot| slot.now).collect();
        let slots: Vec<Slot> = bits.iter().map(|&bit| Slot::new(Place::Below(bit))).collect();
        self.define(&slots, bits.iter().map(|bit| bit.bdd()).collect());
        function.rename(&bits.into_iter().zip(slots).map(|(bit, copy)| (bit, copy.now)).collect())
    }

    fn define(&mut self, slots: &[Slot], functions: Vec<Bdd>) {
        self.add_signal(Origin::CutPoint(functions.clone()), Kind::State, slots.to_vec(), Bdd::TRUE);
        for (slot, function) in slots.iter().zip(&functions) {
            self.add(self.factor(Section::Invar, slot.now.bdd().iff(function)));
        }
    }
}
