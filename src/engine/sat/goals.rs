//! The goal that the provers get for each shape of run, and the latches that monitor it.

use rustc_hash::FxHashMap;

use super::prover::{Goal, Prover};
use crate::model::Lit;
use crate::product::netlist::Netlist;
use crate::product::twin::{Query, TwinProduct};

/// The shape of a run of the product that is being looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RunShape {
    /// A finite run that has waited for this many steps since a trigger.
    Wait(u64),
    /// A lasso that waits for ever, fairly or not. If its loop is live, a word can wait as long as it likes.
    EndlessWait,
    /// A lasso that shows the whole violation. With `strict`, a witness is fair even if it follows for ever.
    Word { strict: bool },
}

impl RunShape {
    /// Whether such runs end with the wait or wait for ever. They then meet all that the wait needs, at every step.
    pub fn is_confined(self, query: &Query) -> bool {
        let span = query.plan.violation.span;
        !matches!(self, RunShape::Word { .. }) || span.is_none() || query.needed.is_empty()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Monitor {
    Yesterday(Lit),
    Earlier(Lit),
}

/// A prover for a product, with the monitors that goals have added to it.
pub(super) struct MonitoredProver {
    pub prover: Prover,
    /// Conditions that the netlist has at every step, so that no goal has to assume them.
    built_in: Vec<Lit>,
    /// A finite run counts only at a position where this holds.
    settled: Lit,
    /// The real run takes a position at this step.
    moves: Lit,
    /// A free bit, by which a run picks the trigger after which it waits.
    choice: Lit,
    monitors: FxHashMap<Monitor, Lit>,
}

impl MonitoredProver {
    /// The product is simplified with the conditions that are `built_in`.
    pub fn new(product: &TwinProduct, built_in: Vec<Lit>) -> MonitoredProver {
        MonitoredProver::on(product.netlist.clone(), product, built_in, Lit::TRUE)
    }

    /// The same for a `netlist` that extends the product's, in which a finite run counts only once it is `settled`.
    pub fn on(mut netlist: Netlist, product: &TwinProduct, mut built_in: Vec<Lit>, settled: Lit) -> MonitoredProver {
        built_in.sort_unstable();
        netlist.invar.extend(&built_in);
        let mut prover = Prover::new(netlist);
        prover.suggest(product.likenesses.iter().copied());
        MonitoredProver {
            prover,
            built_in,
            settled,
            moves: product.runs[0].moves,
            choice: product.choice,
            monitors: FxHashMap::default(),
        }
    }

    /// The goal for the runs of this `shape` that enter none of the `dead` cubes.
    pub fn goal(&mut self, query: &Query, shape: RunShape, dead: &[Vec<Lit>]) -> Goal {
        let goal = match (shape, query.plan.violation.span) {
            (RunShape::Wait(steps), _) => {
                let waited = self.waited(query, steps);
                let kept = if query.finite { self.prover.circuit().and(query.kept, self.settled) } else { Lit::TRUE };
                let waited = if kept == Lit::TRUE { waited } else { self.once(waited) };
                Goal::reach(self.prover.circuit().and(waited, kept))
            }
            (RunShape::EndlessWait, _) => self.endless_wait(query, &[]),
            (RunShape::Word { strict }, span) => {
                let fairness = if strict { &query.strict_fairness } else { &query.fairness };
                match span {
                    None => self.endless_wait(query, fairness),
                    Some(steps) => {
                        let waited = self.waited(query, steps);
                        Goal::lasso([&[self.once(waited)], &fairness[..], &query.progress].concat())
                    }
                }
            }
        };
        let needed = if shape.is_confined(query) { &query.needed[..] } else { &[] };
        let assumed = query.always.iter().chain(needed).filter(|lit| self.built_in.binary_search(lit).is_err());
        let goal = goal.assuming(assumed.copied());
        goal.assuming(dead.iter().map(|cube| !self.prover.circuit().all(cube.iter().copied())))
    }

    /// The goal for a lasso that picks one trigger, and waits for ever from then on.
    fn endless_wait(&mut self, query: &Query, fairness: &[Lit]) -> Goal {
        let triggered = self.waited(query, 0);
        let chosen = self.prover.circuit().and(triggered, self.choice);
        let committed = self.once(chosen);
        let circuit = self.prover.circuit();
        let bound = circuit.and(committed, self.moves);
        let waits = circuit.implies(bound, query.wait);
        Goal::lasso([&[committed], fairness, &query.progress].concat()).assuming([waits])
    }

    /// The condition that the real run is `steps` after a trigger, and has waited all that time. It is a shift register
    /// rather than a counter, so that lemmas about one delay also serve the next.
    fn waited(&mut self, query: &Query, steps: u64) -> Lit {
        let waits = self.prover.circuit().and(self.moves, query.wait);
        let mut waited = self.prover.circuit().and(waits, query.trigger);
        for _ in 0..steps {
            let before = self.latch(Monitor::Yesterday(waited));
            waited = self.prover.circuit().and(waits, before);
        }
        waited
    }

    fn once(&mut self, lit: Lit) -> Lit {
        let earlier = self.latch(Monitor::Earlier(lit));
        self.prover.circuit().or(lit, earlier)
    }

    fn latch(&mut self, monitor: Monitor) -> Lit {
        let MonitoredProver { prover, moves, monitors, .. } = self;
        *monitors.entry(monitor).or_insert_with(|| {
            prover.add_latch(false, |circuit, held| match monitor {
                Monitor::Yesterday(lit) => circuit.ite(*moves, lit, held),
                Monitor::Earlier(lit) => circuit.or(lit, held),
            })
        })
    }
}
