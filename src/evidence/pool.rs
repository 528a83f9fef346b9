//! Evaluates K's without BDDs, over a pool of checked runs.
//!
//! A K is false where some run of the pool looks the same and falsifies its body, and true where a SAT solver finds
//! that no run of the model does. Elsewhere it stays open, so whatever comes out is right.

use rustc_hash::FxHashMap;

use super::checked_run::{CheckedRun, RunChecker};
use super::counterexample::Coverage;
use super::leak::Unrolling;
use super::likeness::{PossibleRuns, pair};
use super::nearest::nearest;
use super::oracle::{Doubt, Oracle, Pairing, Suspect};
use super::runs::Alternative;
use super::track::{FOREVER, Index, Track};
use super::truth::{Future, Truth, Valuation};
use crate::input::Problem;
use crate::logic::{Formula, Node};
use crate::model::{AgentId, Position, Recall};
use crate::product::Paths;

/// More rounds than any formula without K can count, since its bounds are at most 2^62 each.
const COUNTLESS: Index = 1 << 90;

/// A word, or a run on an unfair cycle that can be left for a word at any round.
struct Member {
    trace: CheckedRun,
    /// The positions from the start of a round on, if it is the last.
    exit: Option<Track<Position>>,
}

impl Member {
    /// The run as a word that stays with it for `len` positions at least, and the position at which it leaves.
    fn word(&self, len: Index) -> (Track<Position>, Index) {
        let positions = &self.trace.positions;
        let (Some(exit), Some(cycle)) = (&self.exit, positions.cycle()) else { return (positions.clone(), FOREVER) };
        let end = cycle.start + len.saturating_sub(cycle.start).div_ceil(cycle.period()) * cycle.period();
        (positions.slice(0, end).then(exit), end)
    }
}

pub(super) struct Pool<'a> {
    problem: &'a Problem,
    checker: &'a RunChecker<'a>,
    members: Vec<Member>,
    /// For a body, the positions of each member at which it is false.
    falsity: FxHashMap<Formula, Vec<Track<bool>>>,
    unrolling: Option<Unrolling<'a>>,
}

impl<'a> Pool<'a> {
    /// Checks `witnesses`, and pools them with the word `run`.
    pub fn new(
        problem: &'a Problem,
        checker: &'a RunChecker,
        run: &CheckedRun,
        witnesses: &[Alternative],
    ) -> Result<Self, String> {
        let admit = |witness: &Alternative| {
            let paths = if witness.exit.is_some() { Paths::Any } else { Paths::Fair };
            let mut member = Member { trace: checker.replay(&Track::from(&witness.lasso), paths)?, exit: None };
            let cycle = member.trace.positions.cycle().ok_or("the run has no cycle")?;
            if let Some(exit) = witness.exit.as_ref().map(Track::from) {
                let start = cycle.pattern.iter().position(|position| exit.len() == FOREVER && position == exit.at(0));
                let start = start.ok_or("the exit is no lasso from the cycle")?;
                member.exit = Some(Track::lasso(cycle.pattern[..start].to_vec(), Vec::new()).then(&exit));
                checker.replay(&member.word(0).0, Paths::Fair)?;
            }
            Ok(member)
        };
        let members = [Ok(Member { trace: run.clone(), exit: None })].into_iter().chain(witnesses.iter().map(admit));
        let members = members.collect::<Result<_, String>>().map_err(|fault| format!("in a witness run, {fault}"))?;
        Ok(Pool { problem, checker, members, falsity: FxHashMap::default(), unrolling: None })
    }

    /// From now on, looks also for proofs that K's are true, at the first `depth` positions of each run.
    pub fn prove_up_to(&mut self, depth: usize) {
        self.unrolling = Some(Unrolling::new(self.problem, depth));
        self.falsity.clear();
    }

    fn valuation(&mut self, trace: &CheckedRun, nodes: &[Formula], future: Future, horizon: Index) -> Valuation {
        let formulas = &self.problem.formulas;
        Valuation::new(formulas, nodes, future, |leaf, known| match formulas.node(leaf) {
            Node::Atom(lit) => trace.truth(lit).map(|&value| value.into()),
            Node::Knows(agent, body) => {
                self.learn(body);
                let alternatives = self.alternatives(agent, body, trace, known.holds(!body));
                let doubted = alternatives.doubted(self.members.len());
                let mut truth = doubted.map(|&doubted| if doubted { Truth::False } else { Truth::Open });
                if let Some(unrolling) = &mut self.unrolling {
                    let proved = unrolling.known(leaf, trace, &doubted, horizon);
                    truth = truth.zip(&proved, |&truth, &proved| if proved { Truth::True } else { truth });
                }
                truth
            }
            _ => unreachable!("the leaves are atoms and K's"),
        })
    }

    /// Finds where `body` is false on each member.
    fn learn(&mut self, body: Formula) {
        if self.falsity.contains_key(&body) {
            return;
        }
        let formulas = &self.problem.formulas;
        let nodes = formulas.subformulas(body);
        let nested = nodes.iter().any(|&node| matches!(formulas.node(node), Node::Knows(..)));
        let mut falsity = Vec::new();
        for number in 0..self.members.len() {
            let member = &self.members[number];
            let (trace, (word, end)) = (member.trace.clone(), member.word(COUNTLESS));
            let future = if member.exit.is_some() { Future::Unfair } else { Future::Whole };
            let mut found = self.valuation(&trace, &nodes, future, FOREVER).holds(!body);
            // The body may be false by what follows the exit. Without a K it cannot count the rounds before, so its
            // value in the last of very many is its value in any later one that is the last.
            if let Some(cycle) = trace.positions.cycle().filter(|_| end != FOREVER && !nested)
                && let Ok(word) = self.checker.replay(&word, Paths::Fair)
            {
                let leaving = self.valuation(&word, &nodes, Future::Whole, FOREVER).holds(!body);
                let mut leaving = leaving.slice(0, end);
                leaving.push((end - cycle.period()..end).map(|index| *leaving.at(index)).collect(), FOREVER);
                found = found.or(&leaving);
            }
            falsity.push(found);
        }
        self.falsity.insert(body, falsity);
    }

    /// The members, and last `trace`, on which `body` is false at `own`.
    fn alternatives<'s>(
        &'s self,
        agent: AgentId,
        body: Formula,
        trace: &'s CheckedRun,
        own: Track<bool>,
    ) -> PossibleRuns<'s> {
        let runs = self.members.iter().map(|member| &member.trace).chain([trace]).collect();
        let falsity = self.falsity[&body].iter().cloned().chain([own]).collect();
        PossibleRuns { model: &self.problem.model, agent, runs, falsity }
    }

    fn false_on(&mut self, trace: &CheckedRun, body: Formula) -> Track<bool> {
        self.valuation(trace, &self.problem.formulas.subformulas(body), Future::Whole, FOREVER).holds(!body)
    }

    /// A member on an unfair cycle as a companion, which has to be a word. It is followed as far as the blamed
    /// positions go or, if they never end, once round the cycle of `trace`.
    fn leave(
        &mut self,
        member: usize,
        trace: &CheckedRun,
        suspect: &Suspect,
        all: bool,
    ) -> Option<Doubt<Track<Position>>> {
        let agent = self.problem.model.agent(suspect.agent);
        let end = Some(suspect.at.end()).filter(|&end| end != FOREVER);
        let blamed = suspect.at.pad(end.unwrap_or(trace.extent().max(suspect.at.extent())), false);
        let needed = pair(agent, trace, &blamed, &self.members[member].trace, &self.falsity[&suspect.body][member])?;
        // What makes the body false may lie further round the cycle, or after the exit.
        let lengths = [needed.false_at.end(), needed.false_at.end() + self.members[member].trace.extent(), COUNTLESS];
        let mut answers = lengths.into_iter().filter_map(|len| {
            let word = self.checker.replay(&self.members[member].word(len).0, Paths::Fair).ok()?;
            let falsity = self.false_on(&word, suspect.body);
            Some((pair(agent, trace, &blamed, &word, &falsity)?, word.positions))
        });
        let first = answers.next()?;
        let complete = |answer: &(Pairing, _)| answer.0.coverage == needed.coverage;
        let (mut pairing, word) = if complete(&first) { first } else { answers.find(complete).unwrap_or(first) };
        if end.is_none() && pairing.coverage == Coverage::All {
            pairing.coverage = if all { Coverage::Live } else { Coverage::Part };
        }
        Some(Doubt::Alternative(word, pairing))
    }
}

impl Oracle for Pool<'_> {
    fn knowledge(
        &mut self,
        trace: &CheckedRun,
        nodes: &[Formula],
        horizon: Index,
    ) -> Result<FxHashMap<Formula, Track<Truth>>, String> {
        let formulas = &self.problem.formulas;
        let knows: Vec<Formula> =
            nodes.iter().copied().filter(|&f| matches!(formulas.node(f), Node::Knows(..))).collect();
        let Some(last) = knows.last() else { return Ok(FxHashMap::default()) };
        let valuation = self.valuation(trace, &nodes[..nodes.partition_point(|f| f <= last)], Future::Whole, horizon);
        Ok(knows.into_iter().map(|node| (node, valuation.of(node))).collect())
    }

    fn doubt(&mut self, trace: &CheckedRun, suspect: &Suspect, _: u64) -> Option<Doubt<Track<Position>>> {
        self.learn(suspect.body);
        let own = self.false_on(trace, suspect.body);
        let doubt =
            self.alternatives(suspect.agent, suspect.body, trace, own).doubt(self.members.len(), &suspect.at)?;
        let word = |number: usize, len| self.members.get(number).map_or(trace.positions.clone(), |m| m.word(len).0);
        let mut doubt = match doubt {
            Doubt::Alternative(number, pairing) if self.members.get(number).is_some_and(|m| m.exit.is_some()) => {
                self.leave(number, trace, suspect, pairing.coverage == Coverage::All)?
            }
            doubt => doubt.map(|number| word(number, COUNTLESS)),
        };
        let Problem { model, formulas, .. } = self.problem;
        let agent = model.agent(suspect.agent);
        if let Doubt::Alternative(other, pairing) = &mut doubt
            && agent.recall == Recall::Sync
        {
            // The body's value depends on its atoms, and on what the agents inside it observe.
            let reads = |node| match formulas.node(node) {
                Node::Atom(lit) => vec![lit],
                Node::Knows(inner, _) => model.agent(inner).observation(),
                _ => Vec::new(),
            };
            let kept: Vec<_> = formulas.subformulas(suspect.body).into_iter().flat_map(reads).collect();
            let end = pairing.false_at.end();
            if let Some(nearer) = nearest(model, [&trace.positions, other], end, &agent.observation(), &kept) {
                *other = nearer;
            }
        }
        Some(doubt)
    }
}
