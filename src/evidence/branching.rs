//! Replays the failure of a CTL property.
//!
//! A run can show that an existential formula is true, and that a K is false. The rest is open unless the engine
//! gives it as a fact, and each fact that the failure rests on is named in a note.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checked_run::{CheckedRun, RunChecker};
use super::counterexample::{Cause, Counterexample, Evidence, ExplainedAlternative, Link, Note, Subformula};
use super::likeness::PossibleRuns;
use super::oracle::Doubt;
use super::runs::{Fact, Runs};
use super::track::{FOREVER, Index, Track};
use super::truth::{Direction, Truth};
use crate::budget;
use crate::logic::{Ctl, CtlNode, Property};
use crate::model::{AgentId, Lasso, Model};
use crate::product::Paths;
use crate::tuning;

/// The most false K's that are explained on all runs together. Each cause has a run with causes of its own, so
/// nested K's could have exponentially many.
const CAUSES_IN_ALL: usize = 256;

/// The values of a formula on one run.
struct CtlValues {
    /// By its operands alone.
    shown: Track<Truth>,
    /// With the facts about it.
    told: Track<Truth>,
}

/// What the failure rests on.
#[derive(Default)]
struct Grounds {
    breaks_at: Index,
    horizon: Index,
    notes: Vec<Note>,
    /// K's that other runs show to be false, each with a position.
    false_knows: Vec<(Ctl, Index)>,
    visited: FxHashSet<(Ctl, Place)>,
}

/// Where the value of a subformula is needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    run: usize,
    at: Index,
    /// It is one of the positions along which an `EU` or `EG` holds, so the property does not break there.
    along_path: bool,
}

struct ReplayedRun<'a> {
    trace: CheckedRun,
    facts: &'a [Fact],
    lasso: &'a Lasso,
}

struct CtlReplay<'a> {
    model: &'a Model,
    property: &'a Property,
    /// The failing run comes first.
    runs: Vec<ReplayedRun<'a>>,
    /// For each formula without a leading negation, and each run.
    values: FxHashMap<Ctl, Rc<Vec<CtlValues>>>,
    /// The source text of subformulas, each with the sign that it has there.
    texts: FxHashMap<&'a Ctl, &'a str>,
    causes_left: usize,
}

pub(super) fn explain(model: &Model, property: &Property, root: &Ctl, runs: Runs) -> Result<Counterexample, String> {
    let read = Ctl::all(property.ctl_labels.iter().map(|label| &label.0).chain([root]).cloned()).atoms();
    let checker = RunChecker::new(model, &property.defines, &read);
    let trace = checker.replay(&runs.lasso.into(), Paths::Just)?;
    let mut replayed = vec![ReplayedRun { trace, facts: runs.facts, lasso: runs.lasso }];
    for witness in runs.alternatives {
        let trace = checker.replay(&Track::from(&witness.lasso), Paths::Just);
        let trace = trace.map_err(|fault| format!("in a witness run, {fault}"))?;
        replayed.push(ReplayedRun { trace, facts: &witness.facts, lasso: &witness.lasso });
    }
    let (values, texts) = (FxHashMap::default(), property.ctl_labels.iter().map(|(f, text)| (f, &text[..])).collect());
    let mut replay = CtlReplay { model, property, runs: replayed, values, texts, causes_left: CAUSES_IN_ALL };
    if *replay.truth(root, 0)?.at(0) != Truth::False {
        return Err("the formula holds on the run, as far as that goes".into());
    }
    replay.account(root, 0, 0)
}

impl<'a> CtlReplay<'a> {
    fn truth(&mut self, formula: &Ctl, run: usize) -> Result<Track<Truth>, String> {
        Ok(self.values(&formula.positive())?[run].told.map(|&truth| if formula.is_negated() { !truth } else { truth }))
    }

    fn alternatives(&mut self, agent: AgentId, body: &Ctl) -> Result<PossibleRuns<'_>, String> {
        let falsity = (0..self.runs.len()).map(|run| Ok(self.truth(body, run)?.map(|&truth| truth == Truth::False)));
        let falsity = falsity.collect::<Result<_, String>>()?;
        Ok(PossibleRuns { model: self.model, agent, runs: self.runs.iter().map(|run| &run.trace).collect(), falsity })
    }

    fn values(&mut self, formula: &Ctl) -> Result<Rc<Vec<CtlValues>>, String> {
        if let Some(known) = self.values.get(formula) {
            return Ok(known.clone());
        }
        let shown: Vec<Track<Truth>> = match formula.node() {
            CtlNode::Knows(agent, body) => {
                let doubted = self.alternatives(*agent, body)?.doubted_on_all();
                doubted.iter().map(|run| run.map(|&doubted| if doubted { Truth::False } else { Truth::Open })).collect()
            }
            _ => (0..self.runs.len()).map(|run| self.shown(formula, run)).collect::<Result<_, _>>()?,
        };
        let values = shown.into_iter().enumerate().map(|(run, shown)| self.told(formula, run, shown));
        let values = Rc::new(values.collect::<Result<Vec<_>, _>>()?);
        self.values.insert(formula.clone(), values.clone());
        Ok(values)
    }

    /// An existential formula is true where it is true along the run, and false only where its operands are.
    fn shown(&mut self, formula: &Ctl, run: usize) -> Result<Track<Truth>, String> {
        let always = Track::repeat(Truth::True, FOREVER);
        let either = |along: &Track<Truth>, here: &Track<Truth>| along.zip(here, |&a, &h| a.max(h.min(Truth::Open)));
        Ok(match formula.node() {
            CtlNode::Atom(lit) => self.runs[run].trace.truth(*lit).map(|&value| value.into()).pad(FOREVER, Truth::Open),
            CtlNode::And(all) => all
                .iter()
                .try_fold(always, |both, f| self.truth(f, run).map(|truth| both.zip(&truth, |&f, &g| f.min(g))))?,
            CtlNode::Xor([f, g]) => self.truth(f, run)?.zip(&self.truth(g, run)?, |&f, &g| f.max(g).min(!f.min(g))),
            CtlNode::Ex(f) => either(&self.truth(f, run)?.slice(1, FOREVER), &always),
            CtlNode::Eu([f, g]) => {
                let (hold, goal) = (self.truth(f, run)?, self.truth(g, run)?);
                either(&Direction::Future.reach(&hold, &goal, None), &hold)
            }
            CtlNode::Eg(f) => {
                let hold = self.truth(f, run)?;
                either(&Direction::Future.reach(&always, &hold.map(|&f| !f), None).map(|&broken| !broken), &hold)
            }
            CtlNode::Knows(..) => unreachable!("a K depends on all runs"),
        })
    }

    /// Adds the facts. One without a K depends on the position alone, so it counts wherever that recurs. One
    /// with a K recurs with the engine's cycle, which also brings back what the agents remember.
    fn told(&self, formula: &Ctl, run: usize, shown: Track<Truth>) -> Result<CtlValues, String> {
        let (ReplayedRun { trace, facts, lasso }, mut told) = (&self.runs[run], shown.clone());
        let cycle_start: Index = lasso.prefix.iter().map(|s| s.positions.len() as Index * Index::from(s.times)).sum();
        budget::spend(facts.len() as u64);
        for (at, fact) in facts.iter().filter(|(_, fact)| fact.positive() == *formula) {
            let (at, value) = (Index::from(*at), Truth::from(!fact.is_negated()));
            if at >= trace.len() || *told.at(at) == !value {
                return Err(format!("the run belies a fact about step {}", at + 1));
            }
            let places = match formula.is_epistemic() {
                false => trace.positions.map(|position| position == trace.positions.at(at)).pad(FOREVER, false),
                true if at < cycle_start => Track::only(at),
                true => {
                    let round = (0..lasso.cycle.len()).map(|phase| phase == 0).collect();
                    Track::repeat(false, at).then(&Track::lasso(Vec::new(), round))
                }
            };
            told = told.zip(&places, |&truth, &here| if here { value } else { truth });
        }
        Ok(CtlValues { shown, told })
    }

    /// The source text of a formula without a leading negation, and whether it is that of its negation.
    fn label(&self, formula: &Ctl) -> Option<(&'a str, bool)> {
        let labels = [false, true].map(|negated| Some((*self.texts.get(&formula.negate_if(negated))?, negated)));
        labels.into_iter().flatten().min_by_key(|(text, _)| text.len())
    }

    fn text(&self, formula: &Ctl) -> String {
        match (self.texts.get(formula), self.texts.get(&!formula.clone())) {
            (Some(text), _) => (*text).to_owned(),
            (None, Some(opposite)) => format!("!({opposite})"),
            (None, None) => "...".to_owned(),
        }
    }

    /// Descends from a formula that has a value at `place` to what gives it that value. `around` is the note to make
    /// if that is a fact without a text of its own.
    fn blame(&mut self, formula: &Ctl, place: Place, around: &Note, found: &mut Grounds) -> Result<(), String> {
        let (formula, Place { run, at, along_path }) = (&formula.positive(), place);
        if !found.visited.insert((formula.clone(), place)) {
            return Ok(());
        }
        budget::spend(8);
        let values = self.values(formula)?;
        let value = *values[run].told.at(at) == Truth::True;
        let own = self.label(formula).map(|(text, negated)| Note::Unshown(text.to_owned(), value != negated, at));
        let around = own.as_ref().unwrap_or(around);
        found.horizon = found.horizon.max(at + 1);
        found.breaks_at = found.breaks_at.max(if along_path { 0 } else { at });
        if *values[run].shown.at(at) == Truth::Open {
            let same = |note: &Note| matches!((note, around), (Note::Unshown(a, ..), Note::Unshown(b, ..)) if a == b);
            if !found.notes.iter().any(same) && found.notes.len() < tuning::causes_explained() {
                found.notes.push(around.clone());
            }
            return Ok(());
        }
        // The operands that are needed at one position, and the one that is needed from here up to some position.
        let (mut needed, mut held) = (Vec::new(), None);
        match formula.node() {
            CtlNode::And(all) if value => needed.extend(all.iter().map(|f| (f, at))),
            CtlNode::And(all) => {
                let mut falsified = all.iter().filter(|f| self.truth(f, run).is_ok_and(|f| *f.at(at) == Truth::False));
                needed.extend(falsified.next().map(|f| (f, at)));
            }
            CtlNode::Ex(f) => needed.push((f, at + 1)),
            CtlNode::Eu([f, g]) if value => {
                let met = self.truth(g, run)?.find(at, |&goal| goal == Truth::True).unwrap_or(at);
                held = Some((f, met));
                needed.push((g, met));
            }
            CtlNode::Xor([f, g]) | CtlNode::Eu([f, g]) => needed.extend([(f, at), (g, at)]),
            CtlNode::Eg(f) if value => {
                found.horizon = FOREVER;
                held = Some((f, at + self.runs[run].trace.extent()));
            }
            CtlNode::Eg(f) => needed.push((f, at)),
            CtlNode::Knows(..) if found.false_knows.iter().all(|(known, _)| known != formula) => {
                found.false_knows.push((formula.clone(), at));
            }
            CtlNode::Atom(_) | CtlNode::Knows(..) => {}
        }
        if let Some((hold, end)) = held.filter(|(hold, _)| hold.as_atom().is_none()) {
            for at in (at..end).take(if along_path { 1 } else { tuning::positions_blamed() }) {
                self.blame(hold, Place { run, at, along_path: true }, around, found)?;
            }
        }
        needed.into_iter().try_for_each(|(f, at)| self.blame(f, Place { at, ..place }, around, found))
    }

    /// Explains why `root` is false at position `at` of a run.
    fn account(&mut self, root: &Ctl, run: usize, at: Index) -> Result<Counterexample, String> {
        let mut found = Grounds::default();
        let whole = Note::Unshown(
            Some(self.text(root)).filter(|text| text != "...").unwrap_or(self.property.text.clone()),
            false,
            at,
        );
        self.blame(root, Place { run, at, along_path: false }, &whole, &mut found)?;
        let Grounds { breaks_at, horizon, notes, mut false_knows, .. } = found;
        let mut subformulas: Vec<Subformula> = Vec::new();
        for (label, text) in self.property.ctl_labels.iter().filter(|label| label.0.as_atom().is_none()) {
            let truth = self.truth(label, run)?.pad(horizon, Truth::Open);
            if truth.values().any(|&truth| truth != Truth::Open) && subformulas.iter().all(|known| known.text != *text)
            {
                subformulas.push(Subformula { text: text.clone(), truth, interest: 1 });
            }
        }
        // A lone `AG p` says no more than the mark in the table does.
        subformulas.truncate(if subformulas.len() == 1 { 0 } else { usize::MAX });
        false_knows.truncate(tuning::causes_explained().min(self.causes_left));
        self.causes_left -= false_knows.len();
        let causes = false_knows.iter().map(|(knows, at)| self.cause(knows, run, *at)).collect::<Result<_, _>>()?;
        let read = root.atoms();
        let run = self.runs[run].trace.decode(self.model, &read, horizon).focused(self.model, breaks_at, &read);
        Ok(Counterexample { run, breaks_at, horizon, subformulas, causes, notes })
    }

    fn cause(&mut self, knows: &Ctl, run: usize, at: Index) -> Result<Cause, String> {
        let &CtlNode::Knows(id, ref body) = knows.node() else { unreachable!("only a K has a cause") };
        let (model, blamed) = (self.model, Track::only(at));
        let alternatives = self.alternatives(id, body)?;
        let untrue = *alternatives.falsity[run].at(at);
        let evidence = match alternatives.doubt(run, &blamed).ok_or("there is no companion run")? {
            Doubt::Alternative(other, pairing) => {
                let refutation = self.account(body, other, pairing.false_at.first().unwrap_or(0))?;
                Evidence::Alternative(Box::new(ExplainedAlternative::new(refutation, pairing)))
            }
            Doubt::Chain(hops) => {
                let mut links = Vec::new();
                for (number, hop) in hops.iter().enumerate() {
                    let trace = self.runs[hop.run].trace.clone();
                    let last = (number + 1 == hops.len()).then(|| self.account(body, hop.run, hop.at)).transpose()?;
                    links.push(Link::new(model, hop.agent, &trace, hop.at, last));
                }
                Evidence::Chain(links)
            }
        };
        let texts = (self.text(knows), self.text(body));
        Ok(Cause {
            untrue,
            evidence: Some(evidence),
            ..Cause::new(model.agent(id), &self.runs[run].trace, texts, false, blamed)
        })
    }
}
