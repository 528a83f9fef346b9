//! The transition system of one run of a product: the model, with the testers of that run's own formulas.

use rustc_hash::FxHashMap;

use super::TwinPlan;
use crate::logic::{Formula, Formulas, Node};
use crate::model::{AgentId, Bit, Circuit, Lit, Model};
use crate::product::netlist::{Machine, Netlist};
use crate::product::temporal::{Meanings, Scope, Tableau, TableauCircuit};

/// All conditions here are gates of `machine`. Runs are infinite, so a position counts only if a step can leave it.
pub(crate) struct RunSystem {
    pub machine: Machine,
    pub fairness: Vec<Lit>,
    /// The condition that no obligation is left.
    pub kept: Lit,
    /// Every promise is kept in the end and nothing else is guessed, so a finite run can show the formulas true.
    pub finite: bool,
    /// What the agents of this run and of its witnesses observe.
    pub observations: FxHashMap<AgentId, Vec<Lit>>,
    /// One for each plan.
    pub duties: Vec<Duty>,
}

/// What one plan asks of one run.
pub(crate) struct Duty {
    /// What the run has to make true: the trigger if it is the real run, and the negated body if it is a witness.
    pub shows: Lit,
    pub wait: Lit,
    pub always: Vec<Lit>,
    pub recurring: Vec<Lit>,
    /// The number of each witness of this run, with a free bit that stands for its `!K body`.
    pub doubts: Vec<(usize, Lit)>,
    pub claims: Vec<ClaimedK>,
    /// All that the plan reads of a position: two that agree on these and on the latches serve it equally well.
    pub reads: Vec<Lit>,
}

/// A K that the real run may need true.
#[derive(Clone, Copy)]
pub(crate) struct ClaimedK {
    pub agent: AgentId,
    /// A free bit that stands for the K.
    pub made: Lit,
    pub body: Lit,
}

impl TableauCircuit for Netlist {
    fn circuit(&mut self) -> &mut Circuit {
        &mut self.circuit
    }

    fn fresh_bit(&mut self) -> Bit {
        self.add_bit()
    }
}

impl RunSystem {
    /// The system of one `run` of some plans of the same shape. `netlist` is a cone of the model.
    pub fn new(mut netlist: Netlist, model: &Model, formulas: &Formulas, plans: &[TwinPlan], run: usize) -> RunSystem {
        let mut tableau = Tableau::default();
        let mut duties: Vec<Duty> =
            plans.iter().map(|plan| Duty::new(&mut netlist, &mut tableau, formulas, plan, run)).collect();
        let kept = tableau.kept(&mut netlist.circuit);
        let Tableau { mut testers, obligations, endless, .. } = tableau;
        let finite = !testers.guesses && !endless;
        testers.append(obligations);
        let guessed = testers.bits.iter().filter(|_| testers.guesses);
        let guessed: Vec<Lit> = guessed.map(|&bit| netlist.circuit.now(bit)).collect();
        netlist.init.extend(testers.init);
        netlist.invar.extend(testers.valid);
        netlist.trans.extend(testers.trans);
        netlist.fairness.extend(testers.fairness);

        let mut machine = Machine::of(&netlist);
        let steps = std::mem::take(&mut machine.step);
        machine.invar.extend(steps);
        let mut gate = |lit: Lit| machine.translate(&netlist, lit);
        let own = run.checked_sub(1).map(|index| &plans[0].witnesses[index]);
        let agents = plans[0].children(run).map(|child| child.1).chain(own).map(|witness| witness.agent);
        let agents = agents.chain(duties.iter().flat_map(|duty| &duty.claims).map(|claim| claim.agent));
        let observations: FxHashMap<AgentId, Vec<Lit>> =
            agents.map(|id| (id, model.agent(id).observation().into_iter().map(&mut gate).collect())).collect();
        for Duty { shows, wait, always, recurring, doubts, claims, reads } in &mut duties {
            reads.extend(&guessed);
            let lists = [always, recurring, reads].into_iter().flatten();
            let claims = claims.iter_mut().flat_map(|claim| [&mut claim.made, &mut claim.body]);
            for lit in lists.chain(claims).chain([shows, wait]).chain(doubts.iter_mut().map(|doubt| &mut doubt.1)) {
                *lit = gate(*lit);
            }
        }
        duties.iter_mut().for_each(|duty| duty.reads.extend(observations.values().flatten()));
        let (fairness, kept) = (netlist.fairness.iter().map(|&lit| gate(lit)).collect(), gate(kept));
        machine.images.truncate(model.bit_count());
        RunSystem { machine, fairness, kept, finite, observations, duties }
    }

    /// The latches of [`RunSystem::state`] as a netlist of their own, with the constraints and the fairness.
    pub fn netlist(&self) -> Netlist {
        let Machine { circuit, latches, invar, .. } = &self.machine;
        let (circuit, invar, fairness) = (circuit.clone(), invar.clone(), self.fairness.clone());
        let mut netlist = Netlist { circuit, bits: latches.len(), invar, fairness, ..Netlist::default() };
        for bit in self.state() {
            netlist.define(bit, None, self.machine.latch(bit).expect("it is a latch").next);
        }
        netlist
    }

    /// The latches on which it depends whether a position is live, or what the plans read of it.
    pub fn state(&self) -> Vec<Bit> {
        let read = self.duties.iter().flat_map(|duty| [&duty.always, &duty.recurring, &duty.reads]).flatten();
        let cone = self.machine.cone(self.fairness.iter().chain(read).copied());
        cone.into_iter().filter(|&bit| self.machine.latch(bit).is_some()).collect()
    }
}

impl Duty {
    /// The duty in gates of `netlist`, to which `tableau` adds the testers.
    fn new(netlist: &mut Netlist, tableau: &mut Tableau, formulas: &Formulas, plan: &TwinPlan, run: usize) -> Duty {
        let (mut doubts, mut meanings) = (Vec::new(), Meanings::<Lit>::default());
        for (child, witness) in plan.children(run) {
            let bit = netlist.add_bit();
            let doubt = netlist.circuit.now(bit);
            let meaning = meanings.entry(!witness.knows).or_insert(Lit::FALSE);
            *meaning = netlist.circuit.or(*meaning, doubt);
            doubts.push((child, doubt));
        }
        let (mut reads, mut claims) = (Vec::new(), Vec::new());
        for &knows in plan.claims.iter().filter(|_| run == 0) {
            let Node::Knows(agent, body) = formulas.node(knows) else { unreachable!("only a K is claimed") };
            let body = Scope::new(formulas, body, Meanings::default()).test(formulas, body, &mut tableau.on(netlist));
            let bit = netlist.add_bit();
            let made = netlist.circuit.now(bit);
            meanings.insert(knows, made);
            reads.extend([made, body]);
            claims.push(ClaimedK { agent, made, body });
        }
        let mut promise = |root: Formula| {
            let atom = |f: &Formula| if let Node::Atom(lit) = formulas.node(*f) { Some(lit) } else { None };
            reads.extend(formulas.occurrences(root).keys().filter_map(atom));
            Scope::new(formulas, root, meanings.clone()).promise(formulas, root, &mut tableau.on(netlist))
        };
        let violation = &plan.violation;
        let (shows, wait, [always, recurring]) = match run.checked_sub(1) {
            Some(index) => (promise(!plan.witnesses[index].body), Lit::TRUE, Default::default()),
            None => (
                promise(violation.trigger),
                promise(violation.wait),
                [&violation.always, &violation.recurring].map(|all| all.iter().map(|&f| promise(f)).collect()),
            ),
        };
        Duty { shows, wait, always, recurring, doubts, claims, reads }
    }
}
