//! The search for a word that satisfies the negated property.
//!
//! The negation is most often `F f`. The *stem* of the word, up to where `f` becomes true, is then found in a system
//! without obligations, whose search other cases can share. Only the *tail* from there on has the obligations of `f`.

use std::cell::RefCell;
use std::rc::Rc;

use super::cycle::CycleSearch;
use super::ending::{continuation, word_through};
use super::question::{Finding, ProductSearch, WORST};
use crate::bdd::Bdd;
use crate::budget;
use crate::engine::symbolic::compiler::{Compiler, Scope};
use crate::engine::symbolic::system::{Components, Direction, Reach, StateLasso, System, search_scheduler};
use crate::logic::Formula;
use crate::schedule::Turn;
use crate::tuning;

pub(super) struct WordSearch {
    model: Rc<System>,
    /// The system of the stem. Without one, the tail starts at the first position.
    stem: Option<Rc<System>>,
    /// The system of the tail. Without one, any live state of `start` will do.
    tail: Option<Rc<System>>,
    /// The states in which the tail may start.
    start: Bdd,
    /// The states with no obligation left. False if testers guess the future, whose guesses are never settled.
    settled: Bdd,
    /// Whether a word may have to be followed for ever.
    endless: bool,
    /// The search of the tail from all of `start`, once the stem is complete.
    onward: Option<Reach>,
    /// The search for a lasso in the tail, in the states last reached.
    cycles: RefCell<Option<CycleSearch>>,
    looked_back: bool,
}

/// What ends the race between the searches.
enum Found {
    /// The forward search is complete, or has met a settled state.
    Reachable,
    /// A tail from a state of the stem.
    Tail(StateLasso),
    /// A whole word, or the proof that there is none.
    Word(Option<StateLasso>),
}

impl ProductSearch for WordSearch {
    fn run(&mut self) -> Finding {
        let trace = self.word();
        Finding { value: if trace.is_some() { WORST } else { 0 }, trace }
    }
}

impl WordSearch {
    pub fn new(
        compiler: &mut Compiler,
        negation: Formula,
        scope: &mut Scope,
        until_violation: &Components,
    ) -> WordSearch {
        budget::phase("building testers");
        let eventual = compiler.formulas.eventual(negation);
        let (start, obligations) = compiler.promise(eventual.unwrap_or(negation), scope);
        let exact = start.components.only_monitor();
        let stem = eventual.map(|_| compiler.systems.temporary(&start.components.union(until_violation)));
        let immediate = stem.is_some() && exact && obligations.is_empty();
        WordSearch {
            model: compiler.systems.of_model(),
            tail: (!immediate).then(|| compiler.systems.temporary(&obligations.on(&start.components))),
            start: start.truth,
            settled: if exact { obligations.kept() } else { Bdd::FALSE },
            endless: obligations.endless || !exact,
            onward: None,
            cycles: RefCell::new(None),
            looked_back: false,
            stem,
        }
    }

    fn word(&mut self) -> Option<StateLasso> {
        let Some(tail) = self.tail.clone() else {
            let graph = &self.stem.as_ref().expect("a search has a stem or a tail").graph;
            return word_through(&self.model, &self.start, |target| graph.path_to(target));
        };
        // The forward search gets most of the effort. Beside it, what it has reached so far is tried for an early
        // counterexample, and a backward search tries to do without the reachable states.
        let forward = |this: &mut WordSearch| {
            this.advance(&tail);
            Turn::Answer(Found::Reachable)
        };
        let early = |this: &mut WordSearch| {
            let Some(stem) = this.stem.as_ref().filter(|_| this.onward.is_none()) else { return Turn::Withdrawn };
            let so_far = stem.graph.reach().reached().clone();
            let trace = this.tail_in(&tail, &mut this.tail_from(&tail, &so_far));
            trace.map_or(Turn::NotYet, |trace| Turn::Answer(Found::Tail(trace)))
        };
        let backward = |this: &mut WordSearch| {
            if this.looked_back { Turn::Withdrawn } else { this.look_back(&tail) }
        };
        let searches = [
            ("forward", 1.0, &forward as _),
            ("early", f64::from(tuning::use_early_search()) * tuning::side_search_share(), &early as _),
            ("backward", f64::from(tuning::use_backward_search()) * tail.graph.backward_share(), &backward as _),
        ];
        let found = match search_scheduler("violation").race(self, &searches) {
            Found::Word(answer) => return answer,
            Found::Tail(trace) => Some(trace),
            Found::Reachable => self.tail_in(&tail, &mut self.onward.clone().expect("the search is complete")),
        };
        found.map(|trace| self.with_stem(trace))
    }

    /// Completes the stem's search, then takes the tail's to its end or to a settled live state.
    fn advance(&mut self, tail: &System) {
        if self.onward.is_none() {
            let from = self.stem.as_ref().map_or_else(|| tail.graph.init.clone(), |stem| stem.graph.reachable());
            self.onward = Some(self.tail_from(tail, &from));
        }
        let promising = self.settled.and(&self.model.known_live().unwrap_or(Bdd::TRUE));
        budget::phase("reachability");
        self.onward.as_mut().expect("it was just set").find(&tail.graph, &promising);
    }

    fn tail_from(&self, tail: &System, states: &Bdd) -> Reach {
        Reach::new(Direction::Forward, &states.and(&self.start).and(&tail.graph.valid), &Bdd::TRUE)
    }

    /// A tail within the search `onward`: a path to a settled live state, or else a fair lasso.
    fn tail_in(&self, tail: &System, onward: &mut Reach) -> Option<StateLasso> {
        let graph = &tail.graph;
        let path_to = |target: &Bdd| onward.find(graph, target).then(|| onward.path(graph, target));
        word_through(&self.model, &self.settled, path_to).or_else(|| {
            onward.find(graph, &Bdd::FALSE);
            self.endless.then(|| self.endless_tail(tail, onward)).flatten()
        })
    }

    /// A fair lasso within the complete search `onward`, whose obligations are never all settled.
    fn endless_tail(&self, tail: &System, onward: &mut Reach) -> Option<StateLasso> {
        let mut cycles = self.cycles.borrow_mut();
        cycles.take_if(|search| search.reached != *onward.reached());
        let fresh = || CycleSearch::new(&tail.graph, onward.reached(), &self.settled);
        cycles.get_or_insert_with(fresh).run(tail, onward, &self.model.graph)
    }

    /// Searches backwards for the states of `start` that have a tail, taking every settled state to be live. That
    /// gives no answer if the path to them ends in a state that is not.
    fn look_back(&mut self, tail: &System) -> Turn<Found> {
        let graph = &tail.graph;
        let fair = if self.endless { tail.fair_states(&!&self.settled) } else { Bdd::FALSE };
        let start = graph.until(&Bdd::TRUE, &fair.or(&self.settled)).and(&self.start).and(&graph.valid);
        let path = match &self.stem {
            Some(stem) => {
                let own = graph.now.vars().iter().copied().filter(|&var| !stem.graph.now.contains(var)).collect();
                stem.graph.path_to(&start.exists(&own))
            }
            None => start.meets(&graph.init).then(|| vec![graph.pick(&start.and(&graph.init))]),
        };
        let Some(path) = path else { return Turn::Answer(Found::Word(None)) };
        let from = path.last().expect("a path has a state").and(&start);
        let trace = match from.meets(&fair) {
            true => Some(continuation(tail, &fair, &from.and(&fair))),
            false => self.tail_in(tail, &mut self.tail_from(tail, &from)),
        };
        self.looked_back = true;
        trace.map_or(Turn::Withdrawn, |trace| Turn::Answer(Found::Word(Some(trace.after(path)))))
    }

    fn with_stem(&self, trace: StateLasso) -> StateLasso {
        let Some(stem) = &self.stem else { return trace };
        let first = stem.graph.pick(trace.first());
        let path = stem.graph.reach().path(&stem.graph, &first);
        trace.after(path)
    }
}
