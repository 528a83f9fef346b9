//! Extends a run of a cone to the variables outside it, one step at a time.
//!
//! The constraints of those variables only define them, or else the cone is bisimilar to the model. So each step can be
//! taken whatever came before.

use rustc_hash::FxHashMap;

use super::{Literal, Unroller};
use crate::model::{Bit, Kind, Lasso, Lit, Model, Position, Stretch, VarId};
use crate::product::{Cone, Rules};
use crate::{budget, tuning};

/// Completes runs of one model. It keeps the solver for the last cone.
pub(crate) struct Completion<'m> {
    model: &'m Model,
    pub rules: Rules,
    definitions: Option<Definitions>,
}

/// The definitions of the variables outside `cone`, on the step from frame 0 to frame 1. For a localised cone, those
/// are all the model's constraints.
struct Definitions {
    cone: Cone,
    step: Unroller,
    /// Switches on the definitions of the first position.
    initial: Literal,
    /// Switches on the step. A localised run may end where there is none.
    stepping: Literal,
    /// The number of the model's bits.
    width: usize,
    kept: Vec<Bit>,
    /// A dropped input is chosen with the step that leaves its position, and any other bit with the one that arrives.
    inputs: Vec<Bit>,
    others: Vec<Bit>,
}

/// A completion under way.
struct Writer<'d> {
    definitions: &'d mut Definitions,
    /// The position to be written next. Its dropped inputs are yet to be chosen, unless `has_inputs`.
    position: Position,
    has_inputs: bool,
    written: usize,
}

/// The first rounds through a block of positions. The rounds from `repeat_from` on would then come again.
struct Rounds {
    rounds: Vec<Vec<Position>>,
    repeat_from: usize,
}

impl<'m> Completion<'m> {
    pub fn new(model: &'m Model) -> Completion<'m> {
        Completion { model, rules: Rules::of(model), definitions: None }
    }

    /// The run of the whole model that agrees with `lasso` on `cone`, unless it is too long to write out. It starts in
    /// `first`, a complete position whose inputs suit the first step, or else in an initial position.
    pub fn complete(&mut self, cone: &Cone, lasso: Lasso, first: Option<&Position>) -> Option<Lasso> {
        if cone.cut_points.is_none() && cone.bits(self.model).count() == self.model.bit_count() {
            return Some(lasso);
        }
        self.definitions.take_if(|known| known.cone != *cone);
        let definitions = self.definitions.get_or_insert_with(|| Definitions::new(self.model, &self.rules, cone));
        let firsts: Vec<&Position> = lasso.prefix.iter().map(|s| &s.positions[0]).chain(lasso.cycle.first()).collect();
        let position = first.cloned().or_else(|| Some(definitions.start(firsts.first()?)))?;
        let mut writer = Writer { definitions, position, has_inputs: first.is_some(), written: 0 };
        let (mut prefix, mut cycle) = (Vec::new(), Vec::new());
        for (index, stretch) in lasso.prefix.iter().enumerate() {
            prefix.extend(writer.stretch(stretch, firsts.get(index + 1).copied())?);
        }
        if !lasso.cycle.is_empty() {
            let Rounds { rounds, repeat_from } = writer.rounds(&lasso.cycle, u64::MAX)?;
            prefix.push(once(&rounds[..repeat_from]));
            cycle = rounds[repeat_from..].concat();
        }
        prefix.retain(|stretch| !stretch.positions.is_empty());
        Some(Lasso { prefix, cycle })
    }
}

fn once(rounds: &[Vec<Position>]) -> Stretch {
    Stretch { positions: rounds.concat(), times: 1 }
}

impl Writer<'_> {
    /// Completes a stretch that is followed by the position `after`. Once its rounds repeat they stay compressed.
    fn stretch(&mut self, Stretch { positions, times }: &Stretch, after: Option<&Position>) -> Option<Vec<Stretch>> {
        let Rounds { rounds, repeat_from } = self.rounds(positions, times - 1)?;
        let (lead, period) = rounds.split_at(repeat_from);
        let mut stretches = vec![once(lead)];
        if !period.is_empty() {
            let (left, length) = (times - 1 - repeat_from as u64, period.len() as u64);
            let (partial, rest) = period.split_at((left % length) as usize);
            stretches.extend([Stretch { positions: period.concat(), times: left / length }, once(partial)]);
            self.position = rest[0][0].clone();
        }
        stretches.push(once(&[self.round(positions, after)?]));
        Some(stretches)
    }

    /// Goes round `block` and back to its start, `most` times or until a round would repeat an earlier one.
    fn rounds(&mut self, block: &[Position], most: u64) -> Option<Rounds> {
        let (mut rounds, mut starts) = (Vec::new(), FxHashMap::default());
        while (rounds.len() as u64) < most {
            if let Some(repeat_from) = starts.insert(self.position.clone(), rounds.len()) {
                return Some(Rounds { rounds, repeat_from });
            }
            rounds.push(self.round(block, Some(&block[0]))?);
        }
        Some(Rounds { repeat_from: rounds.len(), rounds })
    }

    /// Completes `block` once, and moves on to the position `after` it.
    fn round(&mut self, block: &[Position], after: Option<&Position>) -> Option<Vec<Position>> {
        self.written += block.len();
        if self.written > tuning::longest_written_run() {
            return None;
        }
        let write = |next| {
            let next = self.definitions.step(&mut self.position, std::mem::take(&mut self.has_inputs), next);
            std::mem::replace(&mut self.position, next)
        };
        Some(block[1..].iter().map(Some).chain([after]).map(write).collect())
    }
}

impl Definitions {
    fn new(model: &Model, rules: &Rules, cone: &Cone) -> Definitions {
        let circuit = cone.cut_points.as_ref().map_or(&model.circuit, |cut_points| &cut_points.circuit);
        let mut step = Unroller::default();
        let stepping = if cone.cut_points.is_some() { step.solver.fresh() } else { Literal::TRUE };
        let (initial, mut inputs, mut others) = (step.solver.fresh(), Vec::new(), Vec::new());
        let [init, mut invar, trans] = rules.select(|defined| cone.cut_points.is_some() || !cone.keeps_rule(defined));
        let dropped = (0..).map(VarId).zip(&model.variables).filter(|(id, _)| !cone.keeps(*id));
        for (_, variable) in dropped {
            invar.extend((variable.valid != Lit::TRUE).then_some(variable.valid));
            if variable.kind == Kind::Input { &mut inputs } else { &mut others }.extend(&variable.bits);
            for &bit in variable.bits.iter().filter(|_| variable.kind == Kind::Frozen) {
                let value = step.bit(circuit, 0, bit);
                step.bind(1, bit, value);
            }
        }
        init.into_iter().for_each(|rule| step.require_if(circuit, 0, rule, initial));
        for rule in invar {
            step.require(circuit, 0, rule);
            step.require_if(circuit, 1, rule, stepping);
        }
        trans.into_iter().for_each(|rule| step.require_if(circuit, 0, rule, stepping));
        for &(bit, gate) in cone.cut_points.iter().flat_map(|cut_points| &cut_points.gates) {
            for frame in 0..2 {
                let value = step.literal(circuit, frame, gate);
                step.bind(frame, bit, value);
            }
        }
        let (width, kept) = (model.bit_count(), cone.bits(model).collect());
        Definitions { cone: cone.clone(), step, initial, stepping, width, kept, inputs, others }
    }

    /// An initial position that agrees with `first` on the cone.
    fn start(&mut self, first: &Position) -> Position {
        let given: Vec<Literal> = self.literals(0, &self.kept, first).chain([self.initial]).collect();
        assert!(self.step.solver.solve(&given), "definitions block no start");
        self.with_dropped_state(0, first)
    }

    /// Chooses the dropped inputs of `now`, unless it `has_inputs`, and gives the successor that agrees with `next`.
    fn step(&mut self, now: &mut Position, has_inputs: bool, next: Option<&Position>) -> Position {
        budget::spend(1 + now.len() as u64 / 8);
        let fixed = [&self.kept[..], &self.others, if has_inputs { &self.inputs } else { &[] }];
        let mut given: Vec<Literal> = fixed.into_iter().flat_map(|bits| self.literals(0, bits, now)).collect();
        given.extend(next.into_iter().flat_map(|next| self.literals(1, &self.kept, next)).chain([!self.initial]));
        given.extend(next.is_some().then_some(self.stepping));
        assert!(self.step.solver.solve(&given), "definitions block no step");
        for &bit in self.inputs.iter().filter(|_| !has_inputs) {
            now.set(bit.index(), self.step.value(0, bit));
        }
        self.with_dropped_state(1, next.unwrap_or(now))
    }

    /// Assumptions that give `bits` at `frame` their values in `position`, as far as the definitions read them.
    /// A complete position has no cut points, since they follow from its other bits.
    fn literals(&self, frame: usize, bits: &[Bit], position: &Position) -> impl Iterator<Item = Literal> {
        let given = bits.iter().filter(|bit| bit.index() < position.len());
        given.filter_map(move |&bit| Some(self.step.encoded(frame, bit)?.negate_if(!position[bit.index()])))
    }

    /// The model's bits of `given`, with the dropped state that the solver has chosen at `frame`, and no dropped input
    /// set.
    fn with_dropped_state(&self, frame: usize, given: &Position) -> Position {
        let mut position = Position::with_capacity(self.width);
        position.extend(given.ones().take_while(|&index| index < self.width));
        self.inputs.iter().for_each(|bit| position.remove(bit.index()));
        self.others.iter().for_each(|&bit| position.set(bit.index(), self.step.value(frame, bit)));
        position
    }
}
