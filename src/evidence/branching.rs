//! Replays the failure of a CTL property.
//!
//! A run can show that an existential formula is true, and that a K is false. The rest is open unless the engine
//! gives it as a fact, and each fact that the failure rests on is named in a note.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::counterexample::{Cause, Companion, Counterexample, Evidence, Link, Note, Subformula};
use super::likeness::Alternatives;
use super::oracle::Doubt;
use super::trace::{Trace, Tracer};
use super::track::{FOREVER, Index, Track};
use super::truth::{Direction, Truth};
use super::witness::{Fact, Runs};
use crate::budget;
use crate::logic::{Ctl, Property};
use crate::model::{AgentId, Lasso, Model};
use crate::product::Paths;
use crate::tuning;

/// The values of a formula on one run.
struct Values {
    /// By its operands alone.
    shown: Track<Truth>,
    /// With the facts about it.
    told: Track<Truth>,
}

/// What the failure rests on.
#[derive(Default)]
struct Findings<'a> {
    breaks_at: Index,
    horizon: Index,
    notes: Vec<Note>,
    /// K's that other runs show to be false.
    doubts: Vec<(&'a Ctl, AgentId, &'a Ctl, Index)>,
}

struct Replay<'a> {
    model: &'a Model,
    property: &'a Property,
    /// The failing run comes first.
    runs: Vec<(Trace, &'a [Fact], &'a Lasso)>,
    /// By the address of a formula, for each run.
    values: FxHashMap<*const Ctl, Rc<Vec<Values>>>,
}

pub(super) fn explain(model: &Model, property: &Property, root: &Ctl, runs: Runs) -> Result<Counterexample, String> {
    let mut read = Vec::new();
    property.ctl_labels.iter().map(|label| &label.0).chain([root]).for_each(|formula| formula.atoms(&mut read));
    let tracer = Tracer::new(model, &property.defines, &read);
    let mut traces = vec![(tracer.replay(&runs.lasso.into(), Paths::Just)?, runs.facts, runs.lasso)];
    for witness in runs.witnesses {
        let trace = tracer.replay(&Track::from(&witness.lasso), Paths::Just);
        traces.push((trace.map_err(|fault| format!("in a witness run, {fault}"))?, &witness.facts, &witness.lasso));
    }
    let mut replay = Replay { model, property, runs: traces, values: FxHashMap::default() };
    let broken = replay.truth(root, 0)?;
    if *broken.at(0) != Truth::False {
        return Err("the formula holds on the run, as far as that goes".into());
    }
    replay.account(root, 0, 0)
}

/// The formula under any leading negations, and whether their number is odd.
fn core(formula: &Ctl) -> (&Ctl, bool) {
    let Ctl::Not(inner) = formula else { return (formula, false) };
    let (core, negated) = core(inner);
    (core, !negated)
}

impl<'a> Replay<'a> {
    fn truth(&mut self, formula: &'a Ctl, run: usize) -> Result<Track<Truth>, String> {
        let (core, negated) = core(formula);
        Ok(self.values(core)?[run].told.map(|&truth| if negated { !truth } else { truth }))
    }

    fn alternatives(&mut self, agent: AgentId, body: &'a Ctl) -> Result<Alternatives<'_>, String> {
        let falsity = (0..self.runs.len()).map(|run| Ok(self.truth(body, run)?.map(|&truth| truth == Truth::False)));
        let falsity = falsity.collect::<Result<_, String>>()?;
        Ok(Alternatives { model: self.model, agent, runs: self.runs.iter().map(|run| &run.0).collect(), falsity })
    }

    fn values(&mut self, formula: &'a Ctl) -> Result<Rc<Vec<Values>>, String> {
        if let Some(known) = self.values.get(&std::ptr::from_ref(formula)) {
            return Ok(known.clone());
        }
        let shown: Vec<Track<Truth>> = match formula {
            Ctl::Knows(agent, body) => {
                let doubted = self.alternatives(*agent, body)?.doubted_on_all();
                doubted.iter().map(|run| run.map(|&doubted| if doubted { Truth::False } else { Truth::Open })).collect()
            }
            _ => (0..self.runs.len()).map(|run| self.shown(formula, run)).collect::<Result<_, _>>()?,
        };
        let values = shown.into_iter().enumerate().map(|(run, shown)| self.told(formula, run, shown));
        let values = Rc::new(values.collect::<Result<Vec<_>, _>>()?);
        self.values.insert(formula, values.clone());
        Ok(values)
    }

    /// An existential formula is true where it is true along the run, and false only where its operands are.
    fn shown(&mut self, formula: &'a Ctl, run: usize) -> Result<Track<Truth>, String> {
        let always = Track::repeat(Truth::True, FOREVER);
        let either = |along: &Track<Truth>, here: &Track<Truth>| along.zip(here, |&a, &h| a.max(h.min(Truth::Open)));
        Ok(match formula {
            Ctl::Atom(lit) => self.runs[run].0.truth(*lit).map(|&value| value.into()).pad(FOREVER, Truth::Open),
            Ctl::And(all) => all
                .iter()
                .try_fold(always, |both, f| self.truth(f, run).map(|truth| both.zip(&truth, |&f, &g| f.min(g))))?,
            Ctl::Xor(f, g) => self.truth(f, run)?.zip(&self.truth(g, run)?, |&f, &g| f.max(g).min(!f.min(g))),
            Ctl::Ex(f) => either(&self.truth(f, run)?.slice(1, FOREVER), &always),
            Ctl::Eu(f, g) => {
                let (hold, goal) = (self.truth(f, run)?, self.truth(g, run)?);
                either(&Direction::Future.reach(&hold, &goal, None), &hold)
            }
            Ctl::Eg(f) => {
                let hold = self.truth(f, run)?;
                either(&Direction::Future.reach(&always, &hold.map(|&f| !f), None).map(|&broken| !broken), &hold)
            }
            Ctl::Not(_) | Ctl::Knows(..) => unreachable!("the callers take these"),
        })
    }

    /// Adds the facts. One without a K depends on the position alone, so it counts wherever that recurs. One
    /// with a K recurs with the engine's cycle, which also brings back what the agents remember.
    fn told(&self, formula: &Ctl, run: usize, shown: Track<Truth>) -> Result<Values, String> {
        let ((trace, facts, lasso), mut told) = (&self.runs[run], shown.clone());
        let cycle_start: Index = lasso.prefix.iter().map(|s| s.positions.len() as Index * Index::from(s.times)).sum();
        budget::spend(facts.len() as u64);
        for (at, fact) in facts.iter().filter(|fact| core(&fact.1).0 == formula) {
            let (at, value) = (Index::from(*at), Truth::from(!core(fact).1));
            if at >= trace.len() || *told.at(at) == !value {
                return Err(format!("the run belies a fact about step {}", at + 1));
            }
            let places = match formula.agents().is_empty() {
                true => trace.positions.map(|position| position == trace.positions.at(at)).pad(FOREVER, false),
                false if at < cycle_start => Track::only(at),
                false => {
                    let round = (0..lasso.cycle.len()).map(|phase| phase == 0).collect();
                    Track::repeat(false, at).then(&Track::lasso(Vec::new(), round))
                }
            };
            told = told.zip(&places, |&truth, &here| if here { value } else { truth });
        }
        Ok(Values { shown, told })
    }

    /// The source text of a formula without leading negations, and whether it is that of its negation.
    fn label(&self, formula: &Ctl) -> Option<(&'a str, bool)> {
        let mut labels = self.property.ctl_labels.iter().map(|(label, text)| (core(label), text));
        labels.rfind(|label| label.0.0 == formula).map(|((_, negated), text)| (text.as_str(), negated))
    }

    fn text(&self, formula: &Ctl) -> String {
        let (core, negated) = core(formula);
        match self.label(core) {
            Some((text, turned)) if turned != negated => format!("!({text})"),
            label => label.map_or("...", |label| label.0).to_owned(),
        }
    }

    /// Descends from a formula that has a value at `at` to what gives it that value. `around` is the note to make if
    /// that is a fact without a text of its own. Positions of a cycle that must be kept to are `endless`.
    fn blame(
        &mut self,
        formula: &'a Ctl,
        (run, at): (usize, Index),
        around: &Note,
        endless: bool,
        found: &mut Findings<'a>,
    ) -> Result<(), String> {
        let formula = core(formula).0;
        let values = self.values(formula)?;
        let value = *values[run].told.at(at) == Truth::True;
        let own = self.label(formula).map(|(text, negated)| Note::Unshown(text.to_owned(), value != negated, at));
        let around = own.as_ref().unwrap_or(around);
        found.horizon = found.horizon.max(at + 1);
        found.breaks_at = found.breaks_at.max(if endless { 0 } else { at });
        if *values[run].shown.at(at) == Truth::Open {
            let same = |note: &Note| matches!((note, around), (Note::Unshown(a, ..), Note::Unshown(b, ..)) if a == b);
            if !found.notes.iter().any(same) && found.notes.len() < tuning::causes_explained() {
                found.notes.push(around.clone());
            }
            return Ok(());
        }
        let (mut here, mut along) = (Vec::new(), None);
        match formula {
            Ctl::And(all) if value => here.extend(all.iter().map(|f| (f, at))),
            Ctl::And(all) => {
                let mut falsified = all.iter().filter(|f| self.truth(f, run).is_ok_and(|f| *f.at(at) == Truth::False));
                here.extend(falsified.next().map(|f| (f, at)));
            }
            Ctl::Ex(f) => here.push((f, at + 1)),
            Ctl::Eu(f, g) if value => {
                let met = self.truth(g, run)?.find(at, |&goal| goal == Truth::True).unwrap_or(at);
                along = Some((f, met));
                here.push((g, met));
            }
            Ctl::Xor(f, g) | Ctl::Eu(f, g) => here.extend([(&**f, at), (g, at)]),
            Ctl::Eg(f) if value => {
                found.horizon = FOREVER;
                along = Some((f, at + self.runs[run].0.extent()));
            }
            Ctl::Eg(f) => here.push((f, at)),
            Ctl::Knows(agent, body) if found.doubts.iter().all(|doubt| doubt.0 != formula) => {
                found.doubts.push((formula, *agent, body, at));
            }
            Ctl::Atom(_) | Ctl::Not(_) | Ctl::Knows(..) => {}
        }
        if let Some((hold, end)) = along.filter(|along| !matches!(core(along.0).0, Ctl::Atom(_))) {
            let count = if endless { 1 } else { tuning::positions_blamed() };
            (at..end).take(count).try_for_each(|at| self.blame(hold, (run, at), around, true, found))?;
        }
        here.into_iter().try_for_each(|(f, at)| self.blame(f, (run, at), around, endless, found))
    }

    /// Explains why `root` is false at position `at` of a run.
    fn account(&mut self, root: &'a Ctl, run: usize, at: Index) -> Result<Counterexample, String> {
        let mut found = Findings::default();
        let whole = Note::Unshown(
            Some(self.text(root)).filter(|text| text != "...").unwrap_or(self.property.text.clone()),
            false,
            at,
        );
        self.blame(root, (run, at), &whole, false, &mut found)?;
        let Findings { breaks_at, horizon, notes, doubts } = found;
        let mut subformulas: Vec<Subformula> = Vec::new();
        for (label, text) in self.property.ctl_labels.iter().filter(|label| !matches!(label.0, Ctl::Atom(_))) {
            let truth = self.truth(label, run)?.pad(horizon, Truth::Open);
            if truth.values().any(|&truth| truth != Truth::Open) && subformulas.iter().all(|known| known.text != *text)
            {
                subformulas.push(Subformula { text: text.clone(), truth, interest: 1 });
            }
        }
        // A lone `AG p` says no more than the mark in the table does.
        subformulas.truncate(if subformulas.len() == 1 { 0 } else { usize::MAX });
        let explained = doubts.into_iter().take(tuning::causes_explained());
        let causes = explained.map(|(knows, agent, body, at)| self.cause(knows, agent, body, run, at));
        let causes = causes.collect::<Result<_, _>>()?;
        let mut read = Vec::new();
        root.atoms(&mut read);
        let run = self.runs[run].0.run(self.model, &read, horizon).focused(self.model, breaks_at, &read);
        Ok(Counterexample { run, breaks_at, horizon, subformulas, causes, notes })
    }

    fn cause(&mut self, knows: &Ctl, id: AgentId, body: &'a Ctl, run: usize, at: Index) -> Result<Cause, String> {
        let (model, blamed) = (self.model, Track::only(at));
        let alternatives = self.alternatives(id, body)?;
        let untrue = *alternatives.falsity[run].at(at);
        let evidence = match alternatives.doubt(run, &blamed).ok_or("there is no companion run")? {
            Doubt::Companion(other, pairing) => {
                let refutation = self.account(body, other, pairing.false_at.first().unwrap_or(0))?;
                Evidence::Companion(Box::new(Companion::new(refutation, pairing)))
            }
            Doubt::Chain(hops) => {
                let mut links = Vec::new();
                for (number, hop) in hops.iter().enumerate() {
                    let trace = self.runs[hop.run].0.clone();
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
            ..Cause::new(model.agent(id), &self.runs[run].0, texts, false, blamed)
        })
    }
}
