//! Says why a formula is false on a run: the K's that are to blame, each with its evidence.

use rustc_hash::FxHashSet;

use super::blame::{Blame, breaking_point};
use super::checked_run::CheckedRun;
use super::counterexample::{Cause, Counterexample, Evidence, ExplainedAlternative, Link, Note, Subformula};
use super::likeness::alike;
use super::oracle::{Doubt, Suspect};
use super::replay::{Refutation, Replayer};
use super::track::{FOREVER, Track};
use crate::budget;
use crate::logic::{Formula, Node};
use crate::model::Position;
use crate::tuning;

pub(super) struct Explainer<'a> {
    pub replayer: Replayer<'a>,
    pub labels: &'a [(Formula, String)],
}

impl Explainer<'_> {
    /// Replays a run on which `root` is said to be false, and explains it.
    pub fn explain(&mut self, positions: &Track<Position>, root: Formula) -> Result<Counterexample, String> {
        let (before, start) = (budget::spent(), Track::only(0));
        let refutation = self.replayer.refute(positions, root, &start)?;
        let allowance = 2 * (budget::spent() - before);
        let refutation = self.replayer.shorten(refutation, root, tuning::evidence_effort() / 100 + allowance);
        self.explain_at(&refutation, root, &start, tuning::evidence_effort() + allowance)
    }

    /// Explains why `root` is false at the positions `at`.
    fn explain_at(
        &mut self,
        refutation: &Refutation,
        root: Formula,
        at: &Track<bool>,
        effort: u64,
    ) -> Result<Counterexample, String> {
        let (problem, Refutation { run, valuation, horizon }) = (self.replayer.problem, refutation);
        let blame = Blame::new(&problem.formulas, valuation, root, at);
        let mut suspects = Vec::new();
        for (&formula, blamed) in &blame.positions {
            let Node::Knows(agent, body) = problem.formulas.node(formula) else { continue };
            for knows in [true, false] {
                let at = blamed.and(&valuation.holds(formula.negate_if(!knows)));
                suspects.extend(at.first().map(|_| Suspect { formula, agent, body, knows, at }));
            }
        }
        suspects.sort_by_key(|suspect| (suspect.at.first(), suspect.formula));
        let more = suspects.split_off(tuning::causes_explained().min(suspects.len())).len();

        let mut notes = self.idling_notes(refutation, &suspects);
        for suspect in suspects.iter().filter(|suspect| suspect.knows) {
            let (agent, first) = (problem.model.agent(suspect.agent), suspect.at.first().unwrap_or(0));
            let check = || self.replayer.oracle.rests_on_liveness(run, suspect);
            let note = Note::NoWord(agent.name.clone(), first);
            if !notes.contains(&note) && budget::attempt(effort / 10, check) == Some(true) {
                notes.push(note);
            }
        }
        notes.extend((more > 0).then_some(Note::MoreCauses(more)));
        let mut seen = FxHashSet::default();
        let labels = self.labels.iter().filter(|label| valuation.has(label.0) && seen.insert(label.0));
        let subformula = |(formula, text): &(Formula, String)| {
            let node = formula.positive();
            let explained = suspects.iter().any(|suspect| suspect.formula == node || suspect.body.positive() == node);
            let interest = 2 * u8::from(explained) + u8::from(blame.positions.contains_key(&node));
            Subformula { text: text.clone(), truth: valuation.of(*formula), interest }
        };
        let breaks_at = breaking_point(&problem.formulas, valuation, root, at.first().unwrap_or(0));
        let blamed = blame.positions.keys().filter(|&&node| matches!(problem.formulas.node(node), Node::Atom(_)));
        let bodies = suspects.iter().filter(|suspect| suspect.knows).map(|suspect| &suspect.body);
        let decisive: Vec<_> = blamed.chain(bodies).flat_map(|&formula| problem.formulas.atoms(formula)).collect();
        Ok(Counterexample {
            run: run.decode(&problem.model, &problem.formulas.atoms(root), FOREVER).focused(
                &problem.model,
                breaks_at,
                &decisive,
            ),
            breaks_at,
            horizon: *horizon,
            subformulas: labels.map(subformula).collect(),
            causes: suspects
                .into_iter()
                .map(|suspect| self.cause(refutation, suspect, effort))
                .collect::<Result<_, _>>()?,
            notes,
        })
    }

    /// Notes on a failure that needs the idling at a dead end, or a whole cycle that an agent does not notice.
    fn idling_notes(&self, refutation: &Refutation, suspects: &[Suspect]) -> Vec<Note> {
        let (model, run) = (&self.replayer.problem.model, &refutation.run);
        let active = model.stutters.map_or(FOREVER, |stutters| run.truth(!stutters).end().max(1));
        if active != FOREVER {
            return Vec::from_iter((refutation.horizon > active).then_some(Note::DeadEnd(active - 1)));
        }
        let mut notes = Vec::new();
        for suspect in suspects.iter().filter(|suspect| !suspect.knows && suspect.at.end() >= run.extent()) {
            let agent = model.agent(suspect.agent);
            let noticed = run.sights(agent).end_of(Option::is_some);
            let note = Note::SilentLoop(agent.name.clone(), noticed);
            if noticed != FOREVER && !notes.contains(&note) {
                notes.push(note);
            }
        }
        notes
    }

    fn text(&self, formula: Formula) -> Option<String> {
        let label = |formula| self.labels.iter().find(|label| label.0 == formula).map(|label| label.1.clone());
        label(formula).or_else(|| label(!formula).map(|text| format!("!({text})")))
    }

    fn cause(&mut self, refutation: &Refutation, suspect: Suspect, effort: u64) -> Result<Cause, String> {
        let (problem, run) = (self.replayer.problem, &refutation.run);
        let agent = problem.model.agent(suspect.agent);
        budget::phase("explaining the counterexample");
        let evidence = budget::attempt(effort, || match suspect.knows {
            true => Ok(self.replayer.oracle.estimate_history(run, &suspect).map(Evidence::Estimates)),
            false => self.doubt(run, &suspect, effort / 2).map(Some),
        });
        let body = self.text(suspect.body).unwrap_or_else(|| "...".into());
        let formula = self.text(suspect.formula).unwrap_or_else(|| match agent.synthetic {
            true => format!("{} ({body})", agent.name),
            false => format!("K[{}] ({body})", agent.name),
        });
        Ok(Cause {
            untrue: suspect.at.minus(&refutation.valuation.holds(!suspect.body)).first().is_none(),
            evidence: evidence.transpose()?.flatten(),
            ..Cause::new(agent, run, (formula, body), suspect.knows, suspect.at)
        })
    }

    /// Checks and explains the runs that the oracle offers to show that a K is false.
    fn doubt(&mut self, run: &CheckedRun, suspect: &Suspect, effort: u64) -> Result<Evidence, String> {
        let model = &self.replayer.problem.model;
        let hops = match self.replayer.oracle.doubt(run, suspect, effort / 2).ok_or("there is no companion run")? {
            Doubt::Chain(hops) => hops,
            Doubt::Alternative(positions, pairing) => {
                let refutation = self.replayer.check_alternative(run, suspect.formula, &positions, &pairing)?;
                let refutation = self.explain_at(&refutation, suspect.body, &pairing.false_at, effort / 2)?;
                return Ok(Evidence::Alternative(Box::new(ExplainedAlternative::new(refutation, pairing))));
            }
        };
        let (mut links, mut before) = (Vec::new(), (run.clone(), Track::only(suspect.at.first().unwrap_or(0))));
        for (number, hop) in hops.iter().enumerate() {
            let in_link = |fault| format!("in a companion run, {fault}");
            let (other, at) = (self.replayer.checker.word(&hop.run).map_err(in_link)?, Track::only(hop.at));
            if !alike(model.agent(hop.agent), &before.0, &before.1, &other).at(hop.at) {
                return Err("a companion run has other observations".into());
            }
            let mut last = None;
            if number + 1 == hops.len() {
                let refutation = self.replayer.refute(&hop.run, suspect.body, &at).map_err(in_link)?;
                last = Some(self.explain_at(&refutation, suspect.body, &at, effort / 2)?);
            }
            links.push(Link::new(model, hop.agent, &other, hop.at, last));
            before = (other, at);
        }
        Ok(Evidence::Chain(links))
    }
}
