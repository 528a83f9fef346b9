//! Proves with a SAT solver that an agent knows: no run with its observations can have the body false.
//!
//! The model is unrolled as in bounded model checking (Biere, Cimatti, Clarke and Zhu, "Symbolic model checking without
//! BDDs", 1999). Every word starts with such a path, so if no path will do, no word will. The converse fails, since a
//! path may be dead, and the body is evaluated only as far as the path goes.

use rustc_hash::FxHashMap;

use super::checked_run::{CheckedRun, Sight};
use super::track::{FOREVER, Index, Track};
use crate::input::Problem;
use crate::logic::{Formula, Interval, Node};
use crate::model::{Kind, Memory, Model, Recall};
use crate::sat::{Literal, Unroller};
use crate::tuning;

/// A dual-rail value: by position, a literal that implies that a formula is true, and one that implies that it is
/// false.
type Rails = [Vec<Literal>; 2];

pub(super) struct KnowledgeProver<'a> {
    problem: &'a Problem,
    depth: usize,
    unroller: Unroller,
    /// The number of positions that have been unrolled.
    frames: usize,
    /// By K and history: whether the K is proved there.
    answers: FxHashMap<(Formula, Vec<Sight>), bool>,
}

impl<'a> KnowledgeProver<'a> {
    /// A prover for the first `depth` positions of any run.
    pub fn new(problem: &'a Problem, depth: usize) -> Self {
        KnowledgeProver { problem, depth, unroller: Unroller::default(), frames: 0, answers: FxHashMap::default() }
    }

    /// The positions of `run` before `horizon` at which `knows` is proved. Nothing is tried where it is `doubted`
    /// (known to be false), nor for an agent that may confuse positions with different numbers.
    pub fn known(&mut self, knows: Formula, run: &CheckedRun, doubted: &Track<bool>, horizon: Index) -> Track<bool> {
        let model = &self.problem.model;
        let Node::Knows(agent, body) = self.problem.formulas.node(knows) else { unreachable!("only a K is known") };
        let agent = model.agent(agent);
        let clocked = agent.recall == Recall::Sync && matches!(agent.memory, Memory::Perfect | Memory::Clock);
        let len = if clocked { horizon.min(self.depth as Index) as usize } else { 0 };
        let (sights, observation) = (run.sights(agent), agent.observation());
        let (mut history, mut known, mut sure) = (Vec::new(), Vec::new(), None);
        for position in 0..len {
            history.extend(sights.at(position as Index).clone());
            let key = (knows, history.clone());
            if !doubted.at(position as Index) && !self.answers.contains_key(&key) {
                let mut assumed = vec![!sure.get_or_insert_with(|| self.surely(body, len))[position]];
                let remembered = if agent.memory == Memory::Perfect { 0 } else { position };
                for (frame, sight) in history.iter().enumerate().skip(remembered) {
                    let seen = observation.iter().zip(sight.iter()).map(|(lit, &value)| lit.negate_if(!value));
                    assumed.extend(seen.map(|lit| self.unroller.literal(&model.circuit, frame, lit)));
                }
                self.answers.insert(key.clone(), !self.unroller.solver.solve(&assumed));
            }
            known.push(self.answers.get(&key) == Some(&true));
        }
        Track::lasso(known, Vec::new()).pad(FOREVER, false)
    }

    /// For the first `len` positions at least, a literal that is true only where `body` is.
    fn surely(&mut self, body: Formula, len: usize) -> Vec<Literal> {
        let Problem { model, formulas, .. } = self.problem;
        let nodes = formulas.subformulas(body);
        let ahead = |&node: &Formula| match formulas.node(node) {
            Node::Next(_) => 1,
            Node::Until(_, _, within) => within.high.unwrap_or(u64::MAX),
            _ => 0,
        };
        let len = len + nodes.iter().map(ahead).fold(0, u64::saturating_add).min(tuning::leak_lookahead()) as usize;
        while self.frames < len + tuning::leak_survival() {
            unroll(&mut self.unroller, model, self.frames);
            self.frames += 1;
        }
        let mut rails: FxHashMap<Formula, Rails> = FxHashMap::default();
        let of = |rails: &FxHashMap<Formula, Rails>, f: Formula| {
            let [yes, no] = rails[&f.positive()].clone();
            if f.is_negated() { [no, yes] } else { [yes, no] }
        };
        for node in nodes {
            let (of, mut gates) = (|f| of(&rails, f), Gates(&mut self.unroller));
            let value = match formulas.node(node) {
                Node::Atom(lit) => {
                    [lit, !lit].map(|lit| (0..len).map(|frame| gates.0.literal(&model.circuit, frame, lit)).collect())
                }
                Node::And(f, g) => gates.and(&of(f), &of(g)),
                Node::Xor(f, g) => {
                    let (both, neither) = (gates.and(&of(f), &of(g)), gates.and(&of(!f), &of(!g)));
                    gates.and(&negated(both), &negated(neither))
                }
                Node::Next(f) => step(&of(f), false),
                Node::Yesterday(f) => reversed(step(&reversed(of(f)), true)),
                Node::Until(f, g, within) => gates.first_time(&of(f), &of(g), within, false),
                Node::Since(f, g, within) => {
                    reversed(gates.first_time(&reversed(of(f)), &reversed(of(g)), within, true))
                }
                // An inner K is never surely true, and is surely false where its body is.
                Node::Knows(_, f) => [vec![Literal::FALSE; len], of(f)[1].clone()],
            };
            rails.insert(node, value);
        }
        let [yes, _] = of(&rails, body);
        yes
    }
}

/// Adds position `frame` to the path, and the step that leads to it.
pub(super) fn unroll(unroller: &mut Unroller, model: &Model, frame: usize) {
    let circuit = &model.circuit;
    let frozen = model.variables.iter().filter(|variable| variable.kind == Kind::Frozen);
    for &bit in frozen.flat_map(|variable| &variable.bits) {
        let first = unroller.bit(circuit, 0, bit);
        if unroller.encoded(frame, bit).is_none() {
            unroller.bind(frame, bit, first);
        }
    }
    let (entry, from) = frame.checked_sub(1).map_or((&model.init, 0), |before| (&model.trans, before));
    entry.iter().for_each(|rule| unroller.require(circuit, from, rule.holds));
    let always = model.invar.iter().map(|rule| rule.holds).chain(model.variables.iter().map(|variable| variable.valid));
    always.for_each(|lit| unroller.require(circuit, frame, lit));
}

fn negated([yes, no]: Rails) -> Rails {
    [no, yes]
}

fn reversed(rails: Rails) -> Rails {
    rails.map(|rail| rail.into_iter().rev().collect())
}

/// The value one position on. Beyond the last it is false if the run `ends` there, and else open.
fn step([yes, no]: &Rails, ends: bool) -> Rails {
    [[&yes[1..], &[Literal::FALSE]].concat(), [&no[1..], &[Literal::constant(ends)]].concat()]
}

struct Gates<'u>(&'u mut Unroller);

impl Gates<'_> {
    fn and(&mut self, f: &Rails, g: &Rails) -> Rails {
        let yes = f[0].iter().zip(&g[0]).map(|(&f, &g)| self.0.all(vec![f, g])).collect();
        [yes, f[1].iter().zip(&g[1]).map(|(&f, &g)| !self.0.all(vec![!f, !g])).collect()]
    }

    /// `goal` comes within `high` steps, and `hold` lasts until then: `goal | hold & X ...`, unfolded.
    fn reach(&mut self, hold: &Rails, goal: &Rails, high: Option<u64>, ends: bool) -> Rails {
        let (len, missed) = (goal[0].len() as u64, negated(goal.clone()));
        let mut reached = goal.clone();
        for _ in 0..high.map_or(len, |high| high.min(len)) {
            let later = self.and(hold, &step(&reached, ends));
            reached = negated(self.and(&missed, &negated(later)));
        }
        reached
    }

    fn first_time(&mut self, hold: &Rails, goal: &Rails, within: Interval, ends: bool) -> Rails {
        let in_time = self.reach(hold, goal, within.high, ends);
        let Some(before) = within.low.checked_sub(1) else { return in_time };
        let anything = [Literal::TRUE, Literal::FALSE].map(|value| vec![value; goal[0].len()]);
        let early = self.reach(&anything, goal, Some(before), ends);
        self.and(&in_time, &negated(early))
    }
}
