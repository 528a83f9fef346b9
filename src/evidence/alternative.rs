//! Finds an alternative: a run that looks like the real one, and on which the body of a K is false.
//!
//! The real run becomes a script of moves. A forward pass over the script gives the states in which an alternative can
//! be after each move. Each of those has a predecessor in the set before, so the backward pass never gets stuck.

use super::checked_run::Sight;
use super::counterexample::Coverage;
use super::likeness::distinct_histories;
use super::observer::{Estimate, OnlineObserver};
use super::oracle::{Doubt, Pairing};
use super::track::{FOREVER, Index, Track};
use crate::bdd::Bdd;
use crate::budget;

#[derive(Clone, PartialEq, Eq)]
struct Move {
    action: Action,
    /// The state of the real run before the move. The alternative differs from it as little as it can.
    near: Bdd,
}

#[derive(Clone, PartialEq, Eq)]
enum Action {
    /// The real run takes a silent step.
    Wait,
    /// The alternative takes any number of silent steps.
    SilentSteps,
    /// Both take a step with this observation.
    Observe(Sight),
    /// The body is false at the alternative's present position.
    Falsify,
}

/// A position of the alternative.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Visit {
    state: Bdd,
    /// The body is claimed to be false here.
    falsifies: bool,
}

/// The state of the backward pass, just after undoing a move.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Walk {
    /// `None` before the first position.
    at: Option<Visit>,
    /// The positions that the move had added, first to last.
    added: Vec<Visit>,
}

impl Walk {
    fn at(state: Bdd) -> Walk {
        Walk { at: Some(Visit { state, falsifies: false }), added: Vec::new() }
    }

    fn is_in(&self, states: &Bdd) -> bool {
        self.at.as_ref().is_some_and(|visit| visit.state.meets(states))
    }
}

/// A move, with the positions that it adds to the alternative.
type Stride = (Move, Vec<Visit>);

/// The states of the real run, each with what the agent sees there.
type RealRun = Track<(Bdd, Option<Sight>)>;

pub(super) struct AlternativeSearch<'a> {
    pub observer: &'a mut OnlineObserver,
    pub falsifying: &'a Bdd,
}

/// The moves that match the states and sights of a run, up to its last blamed position.
fn script(real: &RealRun, blamed: &Track<bool>) -> Track<Move> {
    let blamed = distinct_histories(&real.map(|step| step.1.clone()), blamed);
    let before = Track::repeat(Bdd::TRUE, 1).then(&real.map(|step| step.0.clone()));
    let cues = real.zip(&before, |step, before| (before.clone(), step.clone()));
    let cues = cues.zip(&blamed, |cue, &blamed| (cue.clone(), blamed)).slice(0, blamed.end());
    cues.flat_map(|((before, (after, sight)), blamed)| {
        let step = sight.clone().map_or(vec![Action::Wait], |sight| vec![Action::SilentSteps, Action::Observe(sight)]);
        let demand = if *blamed { vec![Action::SilentSteps, Action::Falsify] } else { Vec::new() };
        let step = step.into_iter().map(|action| Move { action, near: before.clone() });
        step.chain(demand.into_iter().map(|action| Move { action, near: after.clone() })).collect::<Vec<_>>()
    })
}

impl AlternativeSearch<'_> {
    /// One path for all `blamed` positions if there is one, or else for as many of the first as possible. It is a fair
    /// lasso, or ends in a live state. `effort` bounds the search for a cycle.
    pub fn path(&mut self, real: &RealRun, blamed: &Track<bool>, effort: u64) -> Option<Doubt<Track<Bdd>>> {
        let script = script(real, blamed);
        // The length of the script up to the last `Falsify` among its first `len` moves.
        let answered = |len: Index| script.slice(0, len).end_of(|step| step.action == Action::Falsify);
        let mut coverage = Coverage::All;
        if script.len() == FOREVER {
            match budget::attempt(effort, || self.endless(&script)) {
                Some(Ok(strides)) => return Some(alternative(&strides, blamed, Coverage::All)),
                Some(Err(reason)) => coverage = reason,
                None => coverage = Coverage::Unsettled,
            }
        }
        let script = script.slice(0, answered(script.extent()));
        let (stages, after) = self.stages(&script);
        let stuck = after.find(0, Estimate::is_empty);
        let len = stuck.map_or(script.len(), answered);
        let last = self.pick(after.at(len.checked_sub(1)?).states.clone(), &script.at(len - 1).near);
        let strides = self.walk_back(&stages.slice(0, len), Walk::at(last));
        Some(alternative(&strides, blamed, if stuck.is_some() { Coverage::Several } else { coverage }))
    }

    fn pick(&self, states: Bdd, near: &Bdd) -> Bdd {
        self.observer.graph.pick(states, near)
    }

    fn apply(&mut self, step: &Move, estimate: &Estimate) -> Estimate {
        match &step.action {
            Action::Wait => estimate.clone(),
            Action::SilentSteps => self.observer.silent_closure(estimate),
            Action::Observe(sight) => self.observer.observe(estimate, sight),
            Action::Falsify => estimate.states.and(self.falsifying).into(),
        }
    }

    /// The forward pass: each move with the set before it, and the set after each move.
    fn stages(&mut self, script: &Track<Move>) -> (Track<(Move, Estimate)>, Track<Estimate>) {
        let after = script.scan(Estimate::START, |estimate, step| self.apply(step, estimate));
        let before = Track::repeat(Estimate::START, 1).then(&after);
        (script.zip(&before, |step, estimate| (step.clone(), estimate.clone())), after)
    }

    /// Goes back over a move that started in `before`.
    fn undo(&self, walk: &Walk, step: &Move, before: &Estimate) -> Walk {
        let (graph, mut at, mut added) = (&self.observer.graph, walk.at.clone(), Vec::new());
        let sources = match (&step.action, &mut at) {
            (Action::Wait, _) | (_, None) => Vec::new(),
            (Action::Falsify, Some(visit)) => {
                visit.falsifies = true;
                Vec::new()
            }
            (Action::Observe(_), _) => vec![before.clone()],
            (Action::SilentSteps, Some(visit)) => {
                self.observer.silent_rings(before, &visit.state).into_iter().rev().skip(1).collect()
            }
        };
        for source in sources {
            let Some(visit) = at.take() else { break };
            if !(source.unstarted && visit.state.meets(&graph.body.init)) {
                at = Walk::at(self.pick(graph.pre(&visit.state).and(&source.states), &step.near)).at;
            }
            added.push(visit);
        }
        added.reverse();
        Walk { at, added }
    }

    fn walk_back(&self, stages: &Track<(Move, Estimate)>, end: Walk) -> Track<Stride> {
        let walks = stages.reversed().scan(end, |walk, (step, before)| self.undo(walk, step, before));
        stages.zip(&walks.reversed(), |stage, walk| (stage.0.clone(), walk.added.clone()))
    }

    /// A fair lasso through an infinite script, or why there is none.
    fn endless(&mut self, script: &Track<Move>) -> Result<Track<Stride>, Coverage> {
        let (stages, after) = self.stages(script);
        let cycle = stages.cycle().filter(|_| after.find(0, Estimate::is_empty).is_none()).ok_or(Coverage::Several)?;
        // Fairness is tested between moves. Doubling each `SilentSteps` lets a test fall inside a silent stretch.
        let twice =
            |(step, _): &(Move, Estimate)| vec![step.clone(); if step.action == Action::SilentSteps { 2 } else { 1 }];
        let round: Vec<Move> = cycle.pattern.iter().flat_map(twice).collect();
        let mut fairness = self.observer.graph.body.fairness.clone();
        fairness.extend(fairness.is_empty().then_some(Bdd::TRUE));

        // Greatest fixpoint (Emerson and Lei, "Efficient model checking in fragments of the propositional mu-calculus",
        // 1986), forwards and with whole rounds of the script as steps. `core` is closed under rounds. It shrinks to
        // the states that, for each fairness condition, some path from `core` reaches through that condition.
        let (mut core, mut settled) = (cycle.pattern[0].1.states.clone(), 0);
        for condition in fairness.iter().cycle() {
            let kept = self.rounds_through(&round, &core, condition, &Bdd::FALSE).0;
            settled = if kept == core { settled + 1 } else { 0 };
            core = kept;
            if core.is_false() {
                return Err(Coverage::Unfair);
            } else if settled == fairness.len() {
                break;
            }
        }

        // So from any state of `core`, a lap through all conditions leads back into `core`. Laps are added until one
        // ends where an earlier one did, which closes a fair cycle.
        let (mut walk, mut laps) =
            (Walk::at(self.pick(core.clone(), &round[0].near)), Vec::<(Walk, Vec<Stride>)>::new());
        let first = loop {
            if let Some(first) = laps.iter().position(|lap| lap.0 == walk) {
                break first;
            }
            let (end, mut lap) = (walk.clone(), Vec::<Stride>::new());
            for condition in &fairness {
                if !lap.iter().flat_map(|stride| &stride.1).any(|visit| visit.state.meets(condition)) {
                    walk = self.back_through(&round, &core, condition, walk, &mut lap);
                }
            }
            laps.push((end, lap));
        };
        let strides = laps.drain(first..).flat_map(|lap| lap.1).rev().collect();
        Ok(self.walk_back(&stages.slice(0, cycle.start), walk).then(&Track::lasso(Vec::new(), strides)))
    }

    /// Least fixpoint: the states at the end of a round on paths from `core` that have met `condition`. It stops early
    /// at `goal`. Also returns, before each move, the states of all paths and of those that have met the condition.
    fn rounds_through(&mut self, round: &[Move], core: &Bdd, condition: &Bdd, goal: &Bdd) -> (Bdd, Vec<[Estimate; 2]>) {
        let (mut met, mut stages) = (Estimate::from(Bdd::FALSE), Vec::new());
        loop {
            let (mut all, known) = (Estimate::from(core.clone()), met.clone());
            for step in round {
                let next = self.apply(step, &all);
                let further = self.apply(step, &met).states.or(&next.states.and(condition));
                stages.push([std::mem::replace(&mut all, next), std::mem::replace(&mut met, further.into())]);
            }
            if met == known || met.states.meets(goal) {
                return (met.states, stages);
            }
        }
    }

    /// Walks back whole rounds, through `condition` and into `core`. The strides come last first.
    fn back_through(&mut self, round: &[Move], core: &Bdd, condition: &Bdd, end: Walk, lap: &mut Vec<Stride>) -> Walk {
        let goal = end.at.as_ref().map_or(Bdd::FALSE, |visit| visit.state.clone());
        let stages = self.rounds_through(round, core, condition, &goal).1;
        let (mut walk, mut passed) = (end, false);
        for ([all, met], step) in stages.iter().rev().zip(round.iter().rev().cycle()) {
            passed |= walk.is_in(condition);
            walk = self.undo(&walk, step, if passed { all } else { met });
            lap.push((step.clone(), std::mem::take(&mut walk.added)));
        }
        walk
    }
}

/// The states that `strides` visit, and how they match the real run.
fn alternative(strides: &Track<Stride>, blamed: &Track<bool>, coverage: Coverage) -> Doubt<Track<Bdd>> {
    let alignment = strides.flat_map(|(step, added)| match &step.action {
        Action::Wait => vec![(true, false)],
        _ => vec![(step.action != Action::SilentSteps, true); added.len()],
    });
    let real_steps = alignment.flat_map(|steps| steps.0.then_some(())).len();
    let serves = blamed.pad(if coverage == Coverage::All { FOREVER } else { real_steps }, false);
    let visits = strides.flat_map(|stride| stride.1.clone());
    let false_at = visits.map(|visit| visit.falsifies).pad(FOREVER, false);
    Doubt::Alternative(visits.map(|visit| visit.state.clone()), Pairing { false_at, serves, coverage, alignment })
}
