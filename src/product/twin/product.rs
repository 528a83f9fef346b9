//! The real run and its witnesses, side by side in one netlist.
//!
//! A witness is a free run of the model. A monitor says whether it has *followed*, that is, looked like its parent at
//! every step so far. Since that constrains nothing, plans of one shape can share their runs.
//!
//! A witness for a synchronous agent
//! moves when its parent does. One for an asynchronous agent moves when it likes, and follows as long as the two show
//! the same at each step, where a pause shows what a silent position does: nothing.

use super::{RunSystem, TwinPlan, TwinRun};
use crate::budget;
use crate::logic::{Formula, Formulas};
use crate::model::{Circuit, Gate, Lit, Model};
use crate::product::netlist::Netlist;

pub(crate) struct TwinProduct {
    /// It has no fairness, since that differs between the queries.
    pub netlist: Netlist,
    /// The real run first.
    pub runs: Vec<TwinRun>,
    /// One for each plan.
    pub queries: Vec<Query>,
    /// A bit that nothing reads.
    pub choice: Lit,
    /// Candidate invariants: a latch of a witness equals its parent's while it follows. Most of a twin mirrors the real run.
    pub likenesses: Vec<Lit>,
}

/// A plan in gates of the product.
pub(crate) struct Query {
    pub plan: TwinPlan,
    /// The trigger and the wait of the violation. They count at the steps where the real run moves.
    pub trigger: Lit,
    pub wait: Lit,
    /// Conditions that must hold at every step.
    pub always: Vec<Lit>,
    /// Conditions that the wait needs at its end, and that stay false once they are. So they may be assumed all along.
    pub needed: Vec<Lit>,
    /// The condition that no obligation is left.
    pub kept: Lit,
    /// A finite run shows the violation once it has `kept` its promises, if all its runs are then live.
    pub finite: bool,
    /// Conditions that must hold again and again, even on a loop that will be left.
    pub progress: Vec<Lit>,
    /// Conditions that must hold again and again on a word. Witnesses that follow for ever are exempt.
    pub fairness: Vec<Lit>,
    /// The same without that exemption.
    pub strict_fairness: Vec<Lit>,
}

/// How a witness compares with its parent.
struct Link {
    /// For each bit of the observation, that the two show the same at this step.
    agree: Vec<Lit>,
    followed: Lit,
}

/// Adds a latch, and gives the value that it will have next. `next` makes that from the present one.
fn monitor(netlist: &mut Netlist, reset: bool, next: impl FnOnce(&mut Circuit, Lit) -> Lit) -> Lit {
    let bit = netlist.add_bit();
    let now = netlist.circuit.now(bit);
    let next = next(&mut netlist.circuit, now);
    netlist.define(bit, Some(reset), next);
    next
}

fn free_bit(netlist: &mut Netlist) -> Lit {
    let bit = netlist.add_bit();
    netlist.circuit.now(bit)
}

/// The value of `lit` at the last position that `run` has taken, this step included; `before` if there is none.
fn latest(netlist: &mut Netlist, run: &mut TwinRun, lit: Lit, before: bool) -> Lit {
    let (value, moves) = (run.copy(netlist, lit), run.moves);
    if moves == Lit::TRUE || value == Lit::constant(before) {
        return value;
    }
    monitor(netlist, before, |circuit, held| circuit.ite(moves, value, held))
}

impl TwinProduct {
    /// `base` is a cone of the model. The plans have one shape, and if there are several all are shareable.
    pub fn new(base: &Netlist, model: &Model, formulas: &Formulas, plans: Vec<TwinPlan>) -> TwinProduct {
        debug_assert!(plans.iter().all(|plan| plan.shape() == plans[0].shape()));
        debug_assert!(plans.len() == 1 || plans.iter().all(|plan| plan.is_shareable(formulas)));
        budget::phase("building the product");
        let mut netlist = Netlist::default();
        let system = |run| RunSystem::new(base.clone(), model, formulas, &plans, run);
        let pauses = plans[0].witnesses.iter().any(|witness| witness.asynchronous);
        let mut runs = vec![TwinRun::new(system(0), if pauses { free_bit(&mut netlist) } else { Lit::TRUE })];
        let (mut links, mut likenesses) = (Vec::new(), Vec::new());
        for witness in &plans[0].witnesses {
            let moves = if witness.asynchronous { free_bit(&mut netlist) } else { runs[witness.parent].moves };
            let mut run = TwinRun::new(system(runs.len()), moves);
            let [theirs, own] = [&mut runs[witness.parent], &mut run].map(|run| {
                let observation = run.system.observations[&witness.agent].clone();
                let shown = |lit| {
                    let lit = run.copy(&mut netlist, lit);
                    netlist.circuit.and(run.moves, lit)
                };
                observation.into_iter().map(shown).collect::<Vec<Lit>>()
            });
            let agree: Vec<Lit> = theirs.iter().zip(&own).map(|(&a, &b)| netlist.circuit.iff(a, b)).collect();
            let now = netlist.circuit.all(agree.iter().copied());
            links.push(Link {
                agree,
                followed: monitor(&mut netlist, true, |circuit, before| circuit.and(before, now)),
            });
            runs.push(run);
        }
        let someone_moves = netlist.circuit.any(runs.iter().map(|run| run.moves));
        netlist.invar.push(someone_moves);

        let pose = |(index, plan)| Query::new(&mut netlist, &mut runs, &links, formulas, plan, index);
        let queries: Vec<Query> = plans.into_iter().enumerate().map(pose).collect();
        runs.iter_mut().for_each(|run| run.finish(&mut netlist));
        for ((run, witness), link) in runs[1..].iter().zip(&queries[0].plan.witnesses).zip(&links) {
            let pairs = (0..model.bit_count()).filter(|_| !witness.asynchronous).filter_map(|bit| {
                let latch = |run: &TwinRun| {
                    let (machine, image) = (&run.system.machine, run.system.machine.images[bit]);
                    let is_latch =
                        matches!(machine.circuit.gate(image), Gate::Now(bit) if machine.latch(bit).is_some());
                    run.gate(image).filter(|_| is_latch)
                };
                latch(run).zip(latch(&runs[witness.parent]))
            });
            for (own, theirs) in pairs {
                let same = netlist.circuit.iff(own, theirs);
                likenesses.push(netlist.circuit.implies(link.followed, same));
            }
        }
        likenesses.sort_unstable();
        likenesses.dedup();
        TwinProduct { choice: free_bit(&mut netlist), netlist, runs, queries, likenesses }
    }
}

impl Query {
    /// All that holds at every step of a run that ends with its wait.
    pub fn confines(&self) -> Vec<Lit> {
        [&self.always[..], &self.needed].concat()
    }

    /// `index` is the place of `plan` among the duties of each system.
    fn new(
        netlist: &mut Netlist,
        runs: &mut [TwinRun],
        links: &[Link],
        formulas: &Formulas,
        plan: TwinPlan,
        index: usize,
    ) -> Query {
        let (mut kept, mut progress) = (Vec::new(), vec![runs[0].moves]);
        // Inner witnesses come first, since a witness's body reads the `!K`s that they stand for.
        for (number, witness) in plan.witnesses.iter().enumerate().rev() {
            let (earlier, later) = runs.split_at_mut(number + 1);
            let (parent, run) = (&mut earlier[witness.parent], &mut later[0]);
            let shows = run.system.duties[index].shows;
            let shows =
                if witness.asynchronous { latest(netlist, run, shows, false) } else { run.copy(netlist, shows) };
            let granted = netlist.circuit.and(links[number].followed, shows);
            let doubt = parent.system.duties[index].doubts.iter().find(|doubt| doubt.0 == number + 1);
            let doubt = doubt.expect("every witness has a doubt").1;
            if witness.stable || !witness.asynchronous {
                parent.grant(netlist, doubt, granted);
                continue;
            }
            // The body may become false only some silent steps after the last observation. So the parent may take
            // `!K` as true at once. That is a debt, and the parent pauses until the witness has falsified the body.
            let (doubt, moves) = (parent.copy(netlist, doubt), parent.moves);
            let mut debt = Lit::FALSE;
            let unpaid = monitor(netlist, false, |circuit, before| {
                debt = before;
                let owed = circuit.ite(moves, doubt, before);
                circuit.and(owed, !granted)
            });
            netlist.invar.push(!netlist.circuit.and(debt, moves));
            kept.push(!unpaid);
            progress.push(!debt);
        }

        // Each position may continue a witness in another way, so one that follows for ever need not be fair.
        let mut exempt = vec![Lit::FALSE];
        for (witness, link) in plan.witnesses.iter().zip(links) {
            let either = netlist.circuit.or(link.followed, exempt[witness.parent]);
            exempt.push(if witness.endless { either } else { Lit::FALSE });
        }
        let (mut fairness, mut strict_fairness, mut always) = (Vec::new(), Vec::new(), Vec::new());
        for (run, exempt) in runs.iter_mut().zip(exempt) {
            let RunSystem { fairness: own, duties, kept: settled, .. } = &run.system;
            let (duty, settled) = (&duties[index], *settled);
            let conditions = [&[Lit::TRUE][..], own, &duty.recurring].concat();
            let (invariants, reads) = (duty.always.clone(), duty.reads.clone());
            for condition in conditions {
                let condition = run.copy(netlist, condition);
                let met = netlist.circuit.and(run.moves, condition);
                fairness.push(netlist.circuit.or(met, exempt));
                strict_fairness.push(met);
            }
            for invariant in invariants {
                let invariant = run.copy(netlist, invariant);
                always.push(netlist.circuit.implies(run.moves, invariant));
            }
            reads.into_iter().for_each(|lit| _ = run.copy(netlist, lit));
            kept.push(latest(netlist, run, settled, true));
        }
        for conditions in [&mut fairness, &mut strict_fairness, &mut progress] {
            conditions.retain(|&lit| lit != Lit::TRUE);
        }

        let duty = &runs[0].system.duties[index];
        let [trigger, wait] = [duty.shows, duty.wait].map(|lit| runs[0].copy(netlist, lit));
        let (kept, finite) = (netlist.circuit.all(kept), runs.iter().all(|run| run.system.finite));
        let mut query = Query {
            plan,
            trigger,
            wait,
            always,
            needed: Vec::new(),
            kept,
            finite,
            progress,
            fairness,
            strict_fairness,
        };
        if finite && kept == Lit::TRUE && query.plan.claims.is_empty() {
            let violation = &query.plan.violation;
            let last = if violation.span == Some(0) { violation.trigger } else { violation.wait };
            query.need(netlist, runs, links, formulas, index, (0, last));
        }
        query
    }

    /// Fills in `needed`, given that `run` has to make `formula` true at the last step. Each witness that it cannot do
    /// without has then followed all along, and has falsified its body all along if that is stable.
    fn need(
        &mut self,
        netlist: &mut Netlist,
        runs: &mut [TwinRun],
        links: &[Link],
        formulas: &Formulas,
        index: usize,
        (run, formula): (usize, Formula),
    ) {
        for conjunct in formulas.conjuncts(formula) {
            let serving: Vec<_> = self.plan.children(run).filter(|child| !child.1.knows == conjunct).collect();
            let [(child, witness)] = serving[..] else { continue };
            self.needed.extend(&links[child - 1].agree);
            if witness.stable {
                let shows = runs[child].system.duties[index].shows;
                let shows = runs[child].copy(netlist, shows);
                self.needed.push(netlist.circuit.implies(runs[child].moves, shows));
            }
            let falsified = !witness.body;
            self.need(netlist, runs, links, formulas, index, (child, falsified));
        }
    }
}
