//! Evaluates K's without BDDs, over a pool of checked runs: the failing run and the engine's alternatives.
//!
//! A K is false where some run of the pool looks the same and falsifies its body, and true where a SAT solver finds
//! that no run of the model does. Elsewhere it stays open, so every value that is given is right.

use rustc_hash::FxHashMap;

use super::checked_run::{CheckedRun, RunChecker};
use super::counterexample::Coverage;
use super::leak::KnowledgeProver;
use super::likeness::{PossibleRuns, pair};
use super::nearest::nearest;
use super::oracle::{Doubt, Oracle, Pairing, Suspect, Truths};
use super::runs::Alternative;
use super::track::{FOREVER, Index, Track};
use super::truth::{Future, Truth, Valuation};
use crate::input::Problem;
use crate::logic::{Formula, Node};
use crate::model::{AgentId, Position, Recall};
use crate::product::Paths;

/// More positions than any formula without K can count, since each of its bounds is at most 2^62.
const COUNTLESS: Index = 1 << 90;

/// A word, or a run on an unfair cycle that can be left for a word at any round.
struct Member {
    run: CheckedRun,
    /// If the cycle is unfair: the positions from the start of its last round on.
    exit: Option<Track<Position>>,
}

impl Member {
    /// A word that follows this run for at least `len` positions, and the position at which it takes the exit.
    fn word(&self, len: Index) -> (Track<Position>, Index) {
        let positions = &self.run.positions;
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
    prover: Option<KnowledgeProver<'a>>,
}

impl<'a> Pool<'a> {
    /// Checks `possible_runs`, and pools them with the word `run`.
    pub fn new(
        problem: &'a Problem,
        checker: &'a RunChecker,
        run: &CheckedRun,
        alternatives: &[Alternative],
    ) -> Result<Self, String> {
        let admit = |given: &Alternative| {
            let paths = if given.exit.is_some() { Paths::Any } else { Paths::Fair };
            let mut member = Member { run: checker.replay(&Track::from(&given.lasso), paths)?, exit: None };
            let cycle = member.run.positions.cycle().ok_or("the run has no cycle")?;
            if let Some(exit) = given.exit.as_ref().map(Track::from) {
                let start = cycle.pattern.iter().position(|position| exit.len() == FOREVER && position == exit.at(0));
                let start = start.ok_or("the exit is no lasso from the cycle")?;
                member.exit = Some(Track::lasso(cycle.pattern[..start].to_vec(), Vec::new()).then(&exit));
                checker.word(&member.word(0).0)?;
            }
            Ok(member)
        };
        let members = [Ok(Member { run: run.clone(), exit: None })].into_iter().chain(alternatives.iter().map(admit));
        let members = members.collect::<Result<_, String>>().map_err(|fault| format!("in a witness run, {fault}"))?;
        Ok(Pool { problem, checker, members, falsity: FxHashMap::default(), prover: None })
    }

    /// From now on, looks also for proofs that K's are true, at the first `depth` positions of each run.
    pub fn prove_up_to(&mut self, depth: usize) {
        self.prover = Some(KnowledgeProver::new(self.problem, depth));
        self.falsity.clear();
    }

    fn valuation(&mut self, run: &CheckedRun, nodes: &[Formula], future: Future, horizon: Index) -> Valuation {
        let formulas = &self.problem.formulas;
        Valuation::new(formulas, nodes, future, |leaf, known| match formulas.node(leaf) {
            Node::Atom(lit) => run.truth(lit).map(|&value| value.into()),
            Node::Knows(agent, body) => {
                self.find_falsity(body);
                let doubted = self.possible_runs(agent, body, run, known.holds(!body)).doubted(self.members.len());
                let mut truth = doubted.map(|&doubted| if doubted { Truth::False } else { Truth::Open });
                if let Some(prover) = &mut self.prover {
                    let proved = prover.known(leaf, run, &doubted, horizon);
                    truth = truth.zip(&proved, |&truth, &proved| if proved { Truth::True } else { truth });
                }
                truth
            }
            _ => unreachable!("the leaves are atoms and K's"),
        })
    }

    /// Fills `falsity` for `body`.
    fn find_falsity(&mut self, body: Formula) {
        if self.falsity.contains_key(&body) {
            return;
        }
        let formulas = &self.problem.formulas;
        let nodes = formulas.subformulas(body);
        let nested = nodes.iter().any(|&node| matches!(formulas.node(node), Node::Knows(..)));
        let mut falsity = Vec::new();
        for number in 0..self.members.len() {
            let member = &self.members[number];
            let (run, (word, end)) = (member.run.clone(), member.word(COUNTLESS));
            let future = if member.exit.is_some() { Future::Unfair } else { Future::Whole };
            let mut found = self.valuation(&run, &nodes, future, FOREVER).holds(!body);
            // The body may be false because of what follows the exit. Without a K it cannot count the earlier rounds,
            // so its values in the last of very many rounds hold in any later round that is the last.
            if let Some(cycle) = run.positions.cycle().filter(|_| end != FOREVER && !nested)
                && let Ok(word) = self.checker.word(&word)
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

    /// The members and, as the last run, `run`, on which `body` is false at the positions `own`.
    fn possible_runs<'s>(
        &'s self,
        agent: AgentId,
        body: Formula,
        run: &'s CheckedRun,
        own: Track<bool>,
    ) -> PossibleRuns<'s> {
        let runs = self.members.iter().map(|member| &member.run).chain([run]).collect();
        let falsity = self.falsity[&body].iter().cloned().chain([own]).collect();
        PossibleRuns { model: &self.problem.model, agent, runs, falsity }
    }

    fn false_on(&mut self, run: &CheckedRun, body: Formula) -> Track<bool> {
        self.valuation(run, &self.problem.formulas.subformulas(body), Future::Whole, FOREVER).holds(!body)
    }

    /// Turns a member with an unfair cycle into a word that serves as an alternative. It stays on the cycle as far as
    /// the blamed positions go or, if they never end, once round the cycle of `run`. `all`: the member serves them all.
    fn take_exit(
        &mut self,
        member: usize,
        run: &CheckedRun,
        suspect: &Suspect,
        all: bool,
    ) -> Option<Doubt<Track<Position>>> {
        let agent = self.problem.model.agent(suspect.agent);
        let end = Some(suspect.at.end()).filter(|&end| end != FOREVER);
        let blamed = suspect.at.pad(end.unwrap_or(run.extent().max(suspect.at.extent())), false);
        let needed = pair(agent, run, &blamed, &self.members[member].run, &self.falsity[&suspect.body][member])?;
        // What makes the body false may lie further round the cycle, or after the exit.
        let lengths = [needed.false_at.end(), needed.false_at.end() + self.members[member].run.extent(), COUNTLESS];
        let mut answers = lengths.into_iter().filter_map(|len| {
            let word = self.checker.word(&self.members[member].word(len).0).ok()?;
            let falsity = self.false_on(&word, suspect.body);
            Some((pair(agent, run, &blamed, &word, &falsity)?, word.positions))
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
    fn knowledge(&mut self, run: &CheckedRun, nodes: &[Formula], horizon: Index) -> Result<Truths, String> {
        let formulas = &self.problem.formulas;
        let knows: Vec<Formula> =
            nodes.iter().copied().filter(|&f| matches!(formulas.node(f), Node::Knows(..))).collect();
        let Some(last) = knows.last() else { return Ok(FxHashMap::default()) };
        let valuation = self.valuation(run, &nodes[..nodes.partition_point(|f| f <= last)], Future::Whole, horizon);
        Ok(knows.into_iter().map(|node| (node, valuation.of(node))).collect())
    }

    fn doubt(&mut self, run: &CheckedRun, suspect: &Suspect, _: u64) -> Option<Doubt<Track<Position>>> {
        self.find_falsity(suspect.body);
        let own = self.false_on(run, suspect.body);
        let doubt = self.possible_runs(suspect.agent, suspect.body, run, own).doubt(self.members.len(), &suspect.at)?;
        let word = |number: usize, len| self.members.get(number).map_or(run.positions.clone(), |m| m.word(len).0);
        let mut doubt = match doubt {
            Doubt::Alternative(number, pairing) if self.members.get(number).is_some_and(|m| m.exit.is_some()) => {
                self.take_exit(number, run, suspect, pairing.coverage == Coverage::All)?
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
            if let Some(nearer) = nearest(model, [&run.positions, other], end, &agent.observation(), &kept) {
                *other = nearer;
            }
        }
        Some(doubt)
    }
}
