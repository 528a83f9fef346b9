//! Meanings of K that are exact at every position, as a K inside another needs. The bracket, which may not close, races
//! the complete observers.

use std::rc::Rc;

use super::{BodySets, BodySystem, Brackets, Observers, Recollections, Variant, method_scheduler};
use crate::engine::symbolic::system::{Components, Graph};
use crate::engine::symbolic::temporal::Compiled;
use crate::model::Recall;
use crate::schedule::{Attempt, Scheduler, Turn};
use crate::tuning;

/// The sizes of the brackets and observers that gave exact meanings, for the report.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    brackets: u64,
    recollections: u64,
    subsets: u64,
    relations: u64,
    bits: u64,
}

impl Tally {
    pub fn add(&mut self, more: Tally) {
        self.brackets += more.brackets;
        self.recollections += more.recollections;
        self.subsets += more.subsets;
        self.relations += more.relations;
        self.bits += more.bits;
    }

    pub fn describe(self) -> impl Iterator<Item = String> {
        let sizes = [(self.subsets, "subsets"), (self.relations, "relations"), (self.bits, "bits")];
        let observers = sizes.into_iter().filter(|size| size.0 > 0);
        let observers = observers.map(|(size, unit)| format!("nested observers ({size} {unit})"));
        let others = [(self.brackets, "nested brackets"), (self.recollections, "nested recollection")];
        observers.chain(others.into_iter().filter(|other| other.0 > 0).map(|other| other.1.to_owned()))
    }
}

enum Method {
    Bracket(Brackets),
    Recollection(Recollections),
    Observers(Variant, Option<Observers>),
}

struct Candidate {
    bodies: Vec<Rc<BodySystem>>,
    method: Method,
}

/// A race for some K's of one agent. It can be interrupted, and keeps its work.
pub(crate) struct Exact {
    scheduler: Scheduler,
    candidates: Vec<Candidate>,
}

impl Exact {
    pub fn new(bodies: Vec<Rc<BodySystem>>) -> Exact {
        let observers = |variant| Method::Observers(variant, None);
        let all = [
            (tuning::use_bracket(), Method::Bracket(Brackets::default())),
            (bodies[0].observation.suits_recollection(), Method::Recollection(Recollections::default())),
            (tuning::use_relation() && bodies[0].observation.has_frozen_part(), observers(Variant::Relation)),
            (tuning::use_local() && bodies[0].observation.recall == Recall::Async, observers(Variant::Local)),
            (tuning::use_index(), observers(Variant::Index)),
            (tuning::use_bits(), observers(Variant::Bits)),
        ];
        let chosen = all.into_iter().filter(|entry| entry.0);
        let candidates = chosen.map(|(_, method)| Candidate { bodies: bodies.clone(), method }).collect();
        Exact { scheduler: method_scheduler("nested knowledge"), candidates }
    }

    /// For each body, where its K is false.
    pub fn run(&mut self, body_sets: &mut BodySets) -> (Vec<Compiled>, Tally) {
        self.scheduler.run(&mut self.candidates, body_sets).expect("an observer never withdraws if it is the last").1
    }
}

impl Attempt<BodySets> for Candidate {
    type Answer = (Vec<Compiled>, Tally);

    fn name(&self) -> String {
        match self.method {
            Method::Bracket(_) => "bracket".to_owned(),
            Method::Recollection(_) => "recollection".to_owned(),
            Method::Observers(variant, _) => format!("{} observer", variant.name()),
        }
    }

    fn share(&self, _: &BodySets) -> f64 {
        match &self.method {
            _ if !tuning::use_method_turns() => 1.0,
            Method::Observers(Variant::Bits, _) => tuning::unlikely_method_share(),
            Method::Recollection(recollections) => recollections.prospect(),
            _ => 1.0,
        }
    }

    fn resume(&mut self, body_sets: &mut BodySets) -> Turn<Self::Answer> {
        let (bodies, mut tally) = (&self.bodies, Tally::default());
        let doubts: Vec<Compiled> = match &mut self.method {
            Method::Bracket(brackets) => {
                brackets.complete(&body_sets.of(bodies));
                let Some(doubts) = bodies.iter().map(|body| brackets.exact_doubt(body)).collect() else {
                    return Turn::Withdrawn;
                };
                tally.brackets = 1;
                doubts
            }
            Method::Recollection(recollections) => {
                let Some(doubts) = recollections.doubts(bodies) else { return Turn::Withdrawn };
                tally.recollections = 1;
                doubts
            }
            Method::Observers(variant, observers) => {
                if observers.is_none() {
                    *observers = Observers::new(&body_sets.of(bodies), *variant, None, &Components::default());
                }
                let Some(observers) = observers else { return Turn::Withdrawn };
                observers.explore(usize::MAX);
                let doubts: Vec<Compiled> = bodies.iter().map(|body| observers.doubt(body)).collect();
                match variant {
                    Variant::Bits => tally.bits = observers.size(),
                    Variant::Relation => tally.relations = observers.size(),
                    _ => tally.subsets = observers.size(),
                }
                // The `bits` observer is built at once, and its cost shows only in a search. So it must finish one to
                // win.
                if *variant == Variant::Bits && tuning::use_method_turns() {
                    Graph::new(&doubts[0].components).reachable();
                }
                doubts
            }
        };
        Turn::Answer((doubts, tally))
    }
}
