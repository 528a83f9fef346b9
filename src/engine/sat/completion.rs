//! Extends a run of a cone to the variables that were dropped, one step at a time.
//!
//! Their constraints only define them, so each step can be taken whatever came before.

use rustc_hash::FxHashMap;

use crate::budget;
use crate::model::{Bit, Kind, Lit, Model, Position, VarId};
use crate::product::netlist::Trace;
use crate::product::{Cone, Rules};
use crate::sat::{Literal, Unroller};
use crate::tuning;

pub(super) struct Completion {
    /// The definitions, on the step from frame 0 to frame 1.
    step: Unroller,
    /// Switches on those of the first position.
    initial: Literal,
    kept: Vec<Bit>,
    /// A dropped input is chosen with the step that leaves its position, and any other bit with the one that arrives.
    inputs: Vec<Bit>,
    others: Vec<Bit>,
}

impl Completion {
    pub fn new(model: &Model, rules: &Rules, cone: &Cone) -> Completion {
        let (circuit, mut step) = (&model.circuit, Unroller::default());
        let (initial, mut inputs, mut others) = (step.solver.fresh(), Vec::new(), Vec::new());
        let [init, mut invar, trans] = rules.select(|defined| !cone.keeps_rule(defined));
        for variable in (0..).map(VarId).zip(&model.variables).filter(|entry| !cone.keeps(entry.0)).map(|entry| entry.1)
        {
            invar.extend((variable.valid != Lit::TRUE).then_some(variable.valid));
            if variable.kind == Kind::Input { &mut inputs } else { &mut others }.extend(&variable.bits);
            for &bit in variable.bits.iter().filter(|_| variable.kind == Kind::Frozen) {
                let value = step.bit(circuit, 0, bit);
                step.bind(1, bit, value);
            }
        }
        init.into_iter().for_each(|rule| step.require_if(circuit, 0, rule, initial));
        invar.into_iter().for_each(|rule| (0..2).for_each(|frame| step.require(circuit, frame, rule)));
        trans.into_iter().for_each(|rule| step.require(circuit, 0, rule));
        Completion { step, initial, kept: cone.bits(model).collect(), inputs, others }
    }

    /// The run of the whole model that has the same positions as `run` on the cone, unless it is too long to write.
    /// It starts in `first`, or else in an initial position.
    pub fn complete(&mut self, run: Trace, first: Option<&Position>) -> Option<Trace> {
        if self.inputs.is_empty() && self.others.is_empty() {
            return Some(run);
        }
        let (mut positions, mut rounds, mut at) = (Vec::new(), FxHashMap::default(), Some(0));
        let mut now = first.unwrap_or(&run.positions[0]).clone();
        while let Some(index) = at {
            budget::spend(1 + now.len() as u64 / 8);
            at = run.successor(index);
            let (starts, mut next) = (positions.is_empty(), run.positions[at.unwrap_or(index)].clone());
            let chosen = match (starts, first) {
                (true, None) => [&self.inputs[..], &self.others],
                (true, Some(_)) => [&[][..], &[]],
                (false, _) => [&self.inputs[..], &[]],
            };
            let mut given = vec![self.initial.negate_if(!starts || first.is_some())];
            let mut give = |frame, bits: &[Bit], position: &Position| {
                let value = |&bit: &Bit| Some(self.step.encoded(frame, bit)?.negate_if(!position[bit.index()]));
                given.extend(bits.iter().filter_map(value));
            };
            give(0, &self.kept, &now);
            give(0, if chosen[0].is_empty() { &self.inputs } else { &[] }, &now);
            give(0, if chosen[1].is_empty() { &self.others } else { &[] }, &now);
            give(1, if at.is_some() { &self.kept } else { &[] }, &next);
            assert!(self.step.solver.solve(&given), "definitions block no step");
            chosen.into_iter().flatten().for_each(|&bit| now.set(bit.index(), self.step.value(0, bit)));
            self.others.iter().for_each(|&bit| next.set(bit.index(), self.step.value(1, bit)));
            if Some(index) == run.loop_start
                && let Some(start) = rounds.insert(now.clone(), positions.len())
            {
                return Some(Trace { positions, loop_start: Some(start) });
            }
            if positions.len() == tuning::longest_written_run() {
                return None;
            }
            positions.push(std::mem::replace(&mut now, next));
        }
        Some(Trace { positions, loop_start: None })
    }
}
