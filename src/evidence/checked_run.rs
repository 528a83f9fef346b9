//! Checks, gate by gate, that a sequence of positions is a fair run of the model.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::counterexample::{Row, Run};
use super::salience::read_signals;
use super::track::{FOREVER, Index, Track};
use crate::model::{Agent, Constraint, Kind, Lasso, Lit, Model, Position, Recall, Signal, Simulation, Stretch};
use crate::product::Paths;

/// What an agent sees at one position: the value of each literal of its observation.
pub(super) type Sight = Rc<Vec<bool>>;

impl From<&Lasso> for Track<Position> {
    fn from(lasso: &Lasso) -> Self {
        let mut positions = Track::default();
        for stretch in &lasso.prefix {
            let len = stretch.positions.len() as Index * Index::from(stretch.times);
            positions.push(stretch.positions.clone(), len);
        }
        positions.push(lasso.cycle.clone(), FOREVER);
        positions
    }
}

impl From<&Track<Position>> for Lasso {
    fn from(positions: &Track<Position>) -> Lasso {
        let mut prefix = Vec::new();
        for piece in positions.pieces().iter().filter(|piece| piece.end != FOREVER) {
            let mut rounds = piece.len() / piece.period();
            while rounds > 0 {
                let times = u64::try_from(rounds).unwrap_or(u64::MAX);
                prefix.push(Stretch { positions: piece.pattern.clone(), times });
                rounds -= Index::from(times);
            }
            let rest = piece.pattern[..piece.phase(piece.end)].to_vec();
            prefix.extend((!rest.is_empty()).then_some(Stretch { positions: rest, times: 1 }));
        }
        Lasso { prefix, cycle: positions.cycle().map_or_else(Vec::new, |cycle| cycle.pattern.clone()) }
    }
}

/// The gates whose values a [`CheckedRun`] records.
struct Recorded {
    /// Each gate's place in a position's readings.
    places: FxHashMap<Lit, usize>,
    /// The property's DEFINEs.
    defines: Vec<Signal>,
}

/// The values of the recorded gates at a position, or what is wrong with that position.
type Readings = Result<Rc<FixedBitSet>, &'static str>;

/// Checks the runs for one property. A step is simulated once, however many runs take it.
pub(super) struct RunChecker<'a> {
    model: &'a Model,
    recorded: Rc<Recorded>,
    checked: RefCell<FxHashMap<(Position, Option<Position>), Readings>>,
}

impl<'a> RunChecker<'a> {
    /// A checker that records the model's signals, the agents' observations, `defines` and `conditions`.
    pub fn new(model: &'a Model, defines: &[Signal], conditions: &[Lit]) -> RunChecker<'a> {
        let fresh = |define: &&Signal| model.signals.iter().all(|signal| signal.name != define.name);
        let defines: Vec<Signal> = defines.iter().filter(fresh).cloned().collect();
        let observed = model.agents.iter().flat_map(|agent| &agent.observes);
        let signals = model.signals.iter().chain(observed).chain(&defines).flat_map(|signal| signal.term.lits());
        let others = model.fairness.iter().map(|fairness| fairness.holds).chain(model.stutters);
        let mut places = FxHashMap::default();
        for lit in signals.chain(others).chain(conditions.iter().copied()) {
            let place = places.len();
            places.entry(lit.positive()).or_insert(place);
        }
        RunChecker { model, recorded: Rc::new(Recorded { places, defines }), checked: RefCell::default() }
    }

    /// Checks a finite run, or a lasso that must be as fair as `paths` demands. The error says what is wrong.
    pub fn replay(&self, positions: &Track<Position>, paths: Paths) -> Result<CheckedRun, String> {
        let model = self.model;
        if positions.len() == 0 || positions.values().any(|position| position.len() < model.bit_count()) {
            return Err("the run lacks positions or bits".into());
        }
        if !meets(&model.simulate(positions.at(0), positions.at(0)), &model.init) {
            return Err("step 1 is not initial".into());
        }
        let successors = positions.slice(1, FOREVER).map(|next| Some(next.clone())).pad(FOREVER, None);
        let steps = positions.zip(&successors, |now, next| {
            let mut checked = self.checked.borrow_mut();
            checked.entry((now.clone(), next.clone())).or_insert_with(|| self.step(now, next.as_ref())).clone()
        });
        if let Some(index) = steps.find(0, Result::is_err) {
            return Err(format!("step {} {}", index + 1, steps.at(index).clone().err().unwrap_or_default()));
        }
        let readings = steps.flat_map(|readings| readings.clone().ok());
        let run = CheckedRun { positions: positions.clone(), recorded: self.recorded.clone(), readings };
        match paths.fairness(model).position(|condition| run.truth(condition).end() != FOREVER) {
            Some(number) if run.len() == FOREVER => Err(format!("the cycle misses fairness condition {}", number + 1)),
            _ => Ok(run),
        }
    }

    /// Checks that `positions` is a word: an infinite, fair run.
    pub fn word(&self, positions: &Track<Position>) -> Result<CheckedRun, String> {
        let run = self.replay(positions, Paths::Fair)?;
        if run.len() == FOREVER { Ok(run) } else { Err("the run has no cycle".into()) }
    }

    fn step(&self, now: &Position, next: Option<&Position>) -> Readings {
        let gates = self.model.simulate(now, next.unwrap_or(now));
        let mut readings = FixedBitSet::with_capacity(self.recorded.places.len());
        self.recorded.places.iter().for_each(|(&lit, &place)| readings.set(place, gates.of(lit)));
        fault(self.model, &gates, now, next).map_or(Ok(Rc::new(readings)), Err)
    }
}

/// A run of the model, with the values of the recorded gates at each position.
#[derive(Clone)]
pub(super) struct CheckedRun {
    pub positions: Track<Position>,
    recorded: Rc<Recorded>,
    readings: Track<Rc<FixedBitSet>>,
}

impl CheckedRun {
    pub fn len(&self) -> Index {
        self.readings.len()
    }

    /// The length of the prefix and one round of the cycle.
    pub fn extent(&self) -> Index {
        self.readings.extent()
    }

    fn read(&self, readings: &FixedBitSet, lit: Lit) -> bool {
        readings[self.recorded.places[&lit.positive()]] != lit.is_negated()
    }

    pub fn truth(&self, lit: Lit) -> Track<bool> {
        self.readings.map(|readings| self.read(readings, lit))
    }

    pub fn rows(&self, signals: &[Signal]) -> Track<Row> {
        let row =
            |readings: &FixedBitSet| signals.iter().map(|s| s.term.value(|lit| self.read(readings, lit))).collect();
        self.readings.map(|readings| Arc::new(row(readings)))
    }

    /// The first `len` positions in the model's names. DEFINEs, and variables that `conditions` read, are marked as
    /// read.
    pub fn decode(&self, model: &Model, conditions: &[Lit], len: Index) -> Run {
        let signals: Vec<Signal> = model.signals.iter().chain(&self.recorded.defines).cloned().collect();
        let mut read = read_signals(model, model.circuit.support(conditions.iter().copied()));
        read.resize(signals.len(), true);
        Run {
            rows: self.rows(&signals).slice(0, len),
            names: signals.into_iter().map(|signal| signal.name).collect(),
            defines: self.recorded.defines.len(),
            positions: self.positions.slice(0, len),
            decisive: vec![false; read.len()],
            read,
        }
    }

    /// What `agent` sees at each position; `None` at a silent one, which an asynchronous agent does not notice.
    pub fn sights(&self, agent: &Agent) -> Track<Option<Sight>> {
        let observation = agent.observation();
        self.readings.map(|readings| {
            let sight: Vec<bool> = observation.iter().map(|&lit| self.read(readings, lit)).collect();
            (agent.recall == Recall::Sync || sight.contains(&true)).then(|| Rc::new(sight))
        })
    }
}

fn meets(gates: &Simulation, constraints: &[Constraint]) -> bool {
    constraints.iter().all(|constraint| gates.of(constraint.holds))
}

/// What is wrong with a position, or with the step that leaves it.
fn fault(model: &Model, gates: &Simulation, now: &Position, next: Option<&Position>) -> Option<&'static str> {
    let frozen = model.variables.iter().filter(|variable| variable.kind == Kind::Frozen);
    let mut frozen = frozen.flat_map(|variable| &variable.bits).map(|bit| bit.index());
    if !model.variables.iter().all(|variable| gates.of(variable.valid)) {
        Some("has a value outside its type")
    } else if !meets(gates, &model.invar) {
        Some("breaks an invariant of the model")
    } else if next.is_some() && !meets(gates, &model.trans) {
        Some("has no transition to the next")
    } else {
        next.filter(|next| frozen.any(|bit| now[bit] != next[bit])).map(|_| "changes a frozen variable")
    }
}
