//! Every method against a search of all states, on tiny random netlists with dead ends.

use fastrand::Rng;

use super::{Answer, Goal, GoalSearch, Method, Prover, Target};
use crate::budget;
use crate::crosscheck::seeds;
use crate::model::{Bit, Lit};
use crate::product::netlist::Netlist;
use crate::schedule::{Attempt, Turn};

struct Maker {
    rng: Rng,
    netlist: Netlist,
}

impl Maker {
    fn leaf(&mut self, later: bool) -> Lit {
        let bit = Bit(self.rng.u32(..self.netlist.bits as u32));
        let lit = if later { self.netlist.circuit.next(bit) } else { self.netlist.circuit.now(bit) };
        lit.negate_if(self.rng.bool())
    }

    /// Reads the next position only if `stepping`.
    fn gate(&mut self, depth: usize, stepping: bool) -> Lit {
        if depth == 0 || self.rng.u8(..5) == 0 {
            let later = stepping && self.rng.u8(..3) == 0;
            return self.leaf(later);
        }
        let [a, b, c] = [(); 3].map(|()| self.gate(depth - 1, stepping));
        match self.rng.u8(..4) {
            0 => self.netlist.circuit.and(a, b),
            1 => self.netlist.circuit.or(a, b),
            2 => self.netlist.circuit.xor(a, b),
            _ => self.netlist.circuit.ite(a, b, c),
        }
    }

    /// Assignments under conjunctions, implications, cases and choices.
    fn command(&mut self, depth: usize) -> Lit {
        let stepping = self.rng.u8(..4) == 0;
        let (own, guard) = (self.leaf(true), self.gate(1, stepping));
        if depth == 0 {
            return if self.rng.u8(..4) == 0 { own } else { self.netlist.circuit.iff(own, guard) };
        }
        let [a, b] = [(); 2].map(|()| self.command(depth - 1));
        let circuit = &mut self.netlist.circuit;
        match self.rng.u8(..6) {
            0 => circuit.implies(guard, a),
            1 => circuit.ite(guard, a, b),
            2 => circuit.and(a, b),
            3 => circuit.and(guard, a),
            _ => circuit.or(a, b),
        }
    }

    fn new(seed: u64) -> Maker {
        let mut rng = Rng::with_seed(seed);
        let mut maker = Maker { netlist: Netlist { bits: rng.usize(2..=6), ..Netlist::default() }, rng };
        let (functional, mut last) = (maker.rng.u8(..=4), Lit::FALSE);
        for bit in (0..maker.netlist.bits as u32).map(Bit) {
            let reset = (maker.rng.u8(..6) > 0).then(|| maker.rng.u8(..4) == 0);
            if maker.rng.u8(..4) < functional {
                last = if maker.rng.u8(..6) == 0 { last } else { maker.gate(2, false) };
                maker.netlist.define(bit, reset, last);
            } else if let Some(reset) = reset {
                maker.netlist.init.push(maker.netlist.circuit.now(bit).negate_if(!reset));
            }
        }
        for _ in 0..maker.rng.u8(..=4 - functional) {
            let depth = maker.rng.usize(..4);
            let command = maker.command(depth);
            maker.netlist.trans.push(command);
        }
        for _ in 0..maker.rng.u8(..4) {
            let (own, value, rule) = (maker.leaf(false), maker.gate(1, false), maker.gate(2, false));
            let Netlist { circuit, init, invar, trans, fairness, .. } = &mut maker.netlist;
            match maker.rng.u8(..6) {
                0 => init.push(rule),
                1 => invar.push(circuit.or(rule, own)),
                2 => trans.push(circuit.or(rule, own)),
                3 => fairness.push(rule),
                _ => invar.push(circuit.iff(own, value)),
            }
        }
        maker
    }

    fn goal(&mut self) -> Goal {
        let conditions: Vec<Lit> = (0..self.rng.u8(..4)).map(|_| self.gate(1, false)).collect();
        let goal =
            if self.rng.bool() { Goal::reach(self.netlist.circuit.all(conditions)) } else { Goal::lasso(conditions) };
        goal.assuming((0..self.rng.u8(..5).saturating_sub(2)).map(|_| self.gate(2, false)).collect::<Vec<_>>())
    }
}

/// Whether the goal has a run. A set of states is a `u64`.
fn possible(netlist: &Netlist, goal: &Goal) -> bool {
    let states = || 0..1usize << netlist.bits;
    let meets = |now: usize, next: usize, lits: &[Lit]| {
        let step = netlist.circuit.simulate(|bit| now >> bit.0 & 1 == 1, |bit| next >> bit.0 & 1 == 1);
        lits.iter().all(|&lit| step.of(lit))
    };
    let set =
        |member: &dyn Fn(usize) -> bool| states().fold(0u64, |set, state| set | u64::from(member(state)) << state);
    let meeting = |lits: &[Lit]| set(&|state| meets(state, 0, lits));
    let allowed = meeting(&netlist.invar) & meeting(&goal.assuming);
    let mut after: Vec<u64> = states().map(|now| allowed & set(&|next| meets(now, next, &netlist.trans))).collect();
    for via in states() {
        after = after.iter().map(|&set| if set >> via & 1 == 1 { set | after[via] } else { set }).collect();
    }
    let start = allowed & meeting(&netlist.init);
    let reached = states().filter(|state| start >> state & 1 == 1).fold(start, |all, state| all | after[state]);
    match &goal.target {
        &Target::Reach(bad) => reached & meeting(&[bad]) != 0,
        Target::Lasso(fair) => states().filter(|state| (reached & after[*state]) >> state & 1 == 1).any(|state| {
            let component = after[state] & set(&|other| after[other] >> state & 1 == 1);
            fair.iter().chain(&netlist.fairness).all(|&condition| component & meeting(&[condition]) != 0)
        }),
    }
}

fn check(netlist: &Netlist, goal: &Goal, expected: bool, answer: &Answer, seed: u64) {
    let context = format!("seed {seed}, {}", answer.method);
    assert_eq!(answer.trace.is_some(), expected, "{context}");
    let Some(trace) = &answer.trace else {
        assert!(answer.core.iter().all(|lit| goal.assuming.contains(lit)), "{context}");
        let narrowed = Goal { assuming: answer.core.clone(), ..goal.clone() };
        return assert!(narrowed == *goal || !possible(netlist, &narrowed), "{context}");
    };
    let length = trace.positions.len();
    assert!(trace.is_run_of(netlist), "{context}");
    assert!(goal.assuming.iter().all(|&lit| (0..length).all(|at| trace.value(netlist, at, lit))), "{context}");
    let met = match &goal.target {
        &Target::Reach(bad) => trace.loop_start.is_none() && trace.value(netlist, length - 1, bad),
        Target::Lasso(fair) => trace.loop_start.is_some_and(|start| {
            fair.iter().chain(&netlist.fairness).all(|&lit| (start..length).any(|at| trace.value(netlist, at, lit)))
        }),
    };
    assert!(met, "{context}");
}

/// Goals share one prover, and turns are so short that the budget unwinds everywhere.
#[test]
fn every_method_agrees_with_a_search_of_all_states() {
    let methods = [Method::Bmc, Method::Induction, Method::Ic3, Method::KLiveness];
    let mut answers = [[0; 2]; 4];
    for seed in seeds(150) {
        let mut maker = Maker::new(seed);
        let goals = [(); 3].map(|()| maker.goal());
        let candidates = [(); 6].map(|()| maker.gate(1, false));
        let mut prover = Prover::new(maker.netlist.clone());
        prover.suggest(candidates);
        (0..20)
            .find_map(|turn| budget::attempt(50 << turn, || prover.houdini.run(&prover.machine, &mut prover.lemmas)));
        for goal in goals {
            let expected = possible(&maker.netlist, &goal);
            for (method, answers) in methods.into_iter().zip(&mut answers) {
                let mut search = GoalSearch::with(goal.clone(), &[method]);
                let complete = match (method, &goal.target) {
                    (Method::Ic3, Target::Reach(_)) => true,
                    (Method::Ic3 | Method::KLiveness, Target::Lasso(_)) => !expected,
                    _ => method == Method::Bmc && expected,
                };
                let efforts = std::iter::successors(Some(50 + seed % 50), |effort| Some(effort + effort / 2));
                let turn = efforts
                    .take_while(|&effort| complete || effort < 10_000)
                    .find_map(|effort| budget::attempt(effort, || search.resume(&mut prover)));
                if let Some(Turn::Answer(answer)) = turn {
                    check(&maker.netlist, &goal, expected, &answer, seed);
                    answers[usize::from(expected)] += 1;
                } else {
                    assert!(!complete, "seed {seed}: {method} withdraws");
                }
            }
        }
    }
    assert!(answers.iter().all(|answers| answers[0] > 0) && answers[2][1] > 0, "{answers:?}");
}

#[test]
fn a_latch_can_be_added_between_goals() {
    for seed in seeds(150).step_by(4) {
        let mut maker = Maker::new(seed);
        let (first, trigger, bad) = (maker.goal(), maker.gate(2, false), maker.gate(2, false));
        if maker.netlist.bits < 6 {
            let mut prover = Prover::new(maker.netlist);
            prover.solve(first);
            let earlier = prover.add_latch(false, |circuit, earlier| circuit.or(earlier, trigger));
            let goal = Goal::reach(prover.circuit().and(earlier, bad));
            let answer = prover.solve(goal.clone());
            check(prover.netlist(), &goal, possible(prover.netlist(), &goal), &answer, seed);
        }
    }
}
