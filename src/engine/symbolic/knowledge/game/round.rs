//! The simulation game under one handicap.

use super::handicaps::Handicap;
use crate::bdd::encoding::Slot;
use crate::bdd::{self, Bdd, Part, Product, Renaming, Var, VarSet};
use crate::budget;
use crate::engine::symbolic::knowledge::body_set::BodySet;
use crate::engine::symbolic::knowledge::copies::CopyId;

/// A *pair* has the bits of the real run that are not forgotten, and copies of those that the alternative has of its
/// own. The alternative shares all other bits with the real run.
pub(super) struct Round {
    /// The pairs from which the alternative has not been found to lose.
    winning: Bdd,
    /// The pairs in which the alternative falsifies the body, until `winning` has been narrowed by them.
    falsifying: Option<Bdd>,
    /// The first positions of words.
    starts: Bdd,
    /// The first pairs, and the variables that the alternative chooses there.
    first_answers: Bdd,
    copies: VarSet,
    prime: Renaming,
    /// Quantifies the alternative's next position, over its steps that look like the real one.
    answer: Product,
    /// The real steps, and their next variables.
    challenges: Product,
}

impl Round {
    pub fn new(body_set: &BodySet, Handicap { own, forgotten }: &Handicap) -> Round {
        budget::phase("building a simulation game");
        let (body, graph) = (body_set.first(), &body_set.first().system.graph);
        let pairs = body_set.copies.of(own, CopyId::default());
        let copy: Renaming =
            pairs.iter().flat_map(|(real, copy)| [(real.now, copy.now), (real.next, copy.next)]).collect();
        let copies: Vec<Slot> = pairs.iter().map(|pair| pair.1).collect();
        let prime: Renaming = graph.slots.iter().chain(&copies).map(|slot| (slot.now, slot.next)).collect();

        // The real step meets each constraint, so the alternative need only meet those that read a bit of its own.
        let copied = |rule: &Bdd| Some(rule.rename(&copy)).filter(|copied| copied != rule);
        let all = || body.components.iter().map(|component| &component.constraints);
        let agree = body.observation.functions.iter().filter_map(|seen| Some(copied(seen)?.iff(seen)));
        let always = all().flat_map(|all| all.valid.iter().chain(&all.invar)).filter_map(copied);
        let always: Vec<Bdd> = always.chain(agree).collect();
        let steps = all().flat_map(|all| &all.trans).filter_map(copied);
        let steps = bdd::cluster(steps.chain(always.iter().map(|rule| rule.rename(&prime))));
        let first = all().flat_map(|all| &all.init).filter_map(copied).chain(always);

        let gone: VarSet = forgotten.iter().flat_map(|slot| [slot.now, slot.next]).collect();
        let mut real = [graph.parts(None), vec![Part::new(body.live.rename(&prime))]].concat();
        if !forgotten.is_empty() {
            real.extend(all().flat_map(|all| &all.valid).cloned().map(Part::new));
            real = vec![Part::new(Product::new(&real, &[], gone.vars()).apply(&Bdd::TRUE))];
        }
        let kept: Vec<Var> = graph.changing(true).into_iter().filter(|&var| !gone.contains(var)).collect();
        let chosen: Vec<Var> = copies.iter().filter(|slot| !slot.is_frozen()).map(|slot| slot.next).collect();
        let starts = graph.init.and_exists(&body.live, &gone);
        Round {
            winning: body_set.keep.rename(&copy),
            falsifying: Some(body.falsifying.rename(&copy)),
            first_answers: Bdd::all(first).and(&starts),
            copies: copies.iter().map(|slot| slot.now).collect(),
            answer: Product::new(&steps, &chosen, &[]),
            challenges: Product::new(&real, &kept, &[]),
            starts,
            prime,
        }
    }

    /// Greatest fixpoint: `winning` keeps the pairs from which each real step has an answer in `winning`, and one that
    /// falsifies the body. If each first position has both kinds of answer too, then by induction every history has an
    /// alternative that ends in `winning`, and one that falsifies the body. An interruption loses one iteration.
    pub fn is_won(&mut self) -> bool {
        budget::phase("simulation game");
        if let Some(falsifying) = &self.falsifying {
            if !self.starts_in(falsifying) {
                return false;
            }
            (self.winning, self.falsifying) = (self.winning.minus(&self.spoiled(falsifying)), None);
        }
        while self.starts_in(&self.winning) {
            budget::iterate();
            let spoiled = self.spoiled(&self.winning);
            if !spoiled.meets(&self.winning) {
                return true;
            }
            self.winning = self.winning.minus(&spoiled);
        }
        false
    }

    /// Whether the alternative can answer each first position with one of the pairs `target`.
    fn starts_in(&self, target: &Bdd) -> bool {
        self.starts.is_within(&self.first_answers.and_exists(target, &self.copies))
    }

    /// The pairs from which some real step has no answer among the pairs `target`.
    fn spoiled(&self, target: &Bdd) -> Bdd {
        self.challenges.apply(&!self.answer.apply(&target.rename(&self.prime)))
    }
}
