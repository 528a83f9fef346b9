//! Gates as clauses, one copy for each time frame (Tseitin, 1968).
//!
//! A gate is encoded when it is first asked for. Constants are folded, a wide conjunction or a small
//! [`Cut`] becomes one variable, and those with the same operands share theirs, also across frames.

use rustc_hash::FxHashMap;

use super::cut::{self, ARGUMENTS, Covers, Cut, Table};
use super::{Literal, Solver};
use crate::budget;
use crate::model::{Bit, Circuit, Gate, Lit, Position};
use crate::product::netlist::Machine;
use crate::tuning;

/// What can be unrolled. It may grow between calls, but not change.
pub(crate) trait Source {
    fn circuit(&self) -> &Circuit;

    /// The gate whose value this bit has one frame later.
    fn next(&self, _: Bit) -> Option<Lit> {
        None
    }

    /// The value of this bit at the start of a run.
    fn reset(&self, _: Bit) -> Option<bool> {
        None
    }
}

impl Source for Circuit {
    fn circuit(&self) -> &Circuit {
        self
    }
}

impl Source for Machine {
    fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    fn next(&self, bit: Bit) -> Option<Lit> {
        self.latch(bit).map(|latch| latch.next)
    }

    fn reset(&self, bit: Bit) -> Option<bool> {
        self.latch(bit)?.reset
    }
}

#[derive(Default)]
struct Frame {
    gates: Vec<Option<Literal>>,
    bits: Vec<Option<Literal>>,
}

/// A solver, and which of its literals stands for which gate in which frame. In frame `t`, `Now` reads the bits of
/// `t` and `Next` those of `t + 1`. All calls must be given the same source.
#[derive(Default)]
pub(crate) struct Unroller {
    pub solver: Solver,
    /// Frame 0 is the start of a run.
    anchored: bool,
    /// The solver decides on bits only, and gates follow by propagation.
    decides_bits: bool,
    frames: Vec<Frame>,
    conjunctions: FxHashMap<Box<[Literal]>, Literal>,
    functions: FxHashMap<(Table, [Literal; 6]), Literal>,
    covers: Covers,
}

impl Unroller {
    /// One whose latches have their reset values in frame 0.
    pub fn anchored() -> Unroller {
        Unroller { anchored: true, ..Unroller::default() }
    }

    /// One for many easy calls on a frame or two. Those are mostly spent on the order of decisions, which is cheaper
    /// to keep without the gates. Deep searches need to branch on them.
    pub fn shallow(anchored: bool) -> Unroller {
        Unroller { anchored, decides_bits: true, ..Unroller::default() }
    }

    fn frame(&mut self, frame: usize) -> &mut Frame {
        if frame >= self.frames.len() {
            self.frames.resize_with(frame + 1, Frame::default);
        }
        &mut self.frames[frame]
    }

    /// Makes a bit that nothing has read yet stand for `literal`, such as a constant.
    pub fn bind(&mut self, frame: usize, bit: Bit, literal: Literal) {
        let bits = &mut self.frame(frame).bits;
        if bit.index() >= bits.len() {
            bits.resize(bit.index() + 1, None);
        }
        debug_assert!(bits[bit.index()].is_none(), "the bit has been read");
        bits[bit.index()] = Some(literal);
    }

    /// The literal of a bit, if anything has read it.
    pub fn encoded(&self, frame: usize, bit: Bit) -> Option<Literal> {
        *self.frames.get(frame)?.bits.get(bit.index())?
    }

    /// The value of a bit in the solver's model. One that nothing has read is false.
    pub fn value(&self, frame: usize, bit: Bit) -> bool {
        self.encoded(frame, bit).is_some_and(|literal| self.solver.value(literal))
    }

    /// The values of the first `bits` bits.
    pub fn position(&self, frame: usize, bits: usize) -> Position {
        let mut position = Position::with_capacity(bits);
        position.extend((0..bits).filter(|&index| self.value(frame, Bit(index as u32))));
        position
    }

    pub fn bit(&mut self, source: &impl Source, frame: usize, bit: Bit) -> Literal {
        self.encoded(frame, bit).unwrap_or_else(|| {
            let literal = match (frame, source.next(bit), source.reset(bit)) {
                (1.., Some(next), _) => self.literal(source, frame - 1, next),
                (0, _, Some(reset)) if self.anchored => Literal::constant(reset),
                _ => self.solver.fresh(),
            };
            self.bind(frame, bit, literal);
            literal
        })
    }

    /// A literal that is true exactly when `lit` is in this frame.
    pub fn literal(&mut self, source: &impl Source, frame: usize, lit: Lit) -> Literal {
        let circuit = source.circuit();
        let gates = &mut self.frame(frame).gates;
        if lit.index() >= gates.len() {
            budget::reserve(circuit.size() * size_of::<Option<Literal>>());
            gates.resize(circuit.size(), None);
        }
        if let Some(literal) = gates[lit.index()] {
            return literal.negate_if(lit.is_negated());
        }
        budget::spend(2);
        let literal = match circuit.gate(lit) {
            Gate::False => Literal::FALSE,
            Gate::Now(bit) => self.bit(source, frame, bit),
            Gate::Next(bit) => self.bit(source, frame + 1, bit),
            Gate::And(..) if leaves(circuit, lit).nth(tuning::cut_leaves()).is_some() => {
                self.operands(source, frame, lit).map_or(Literal::FALSE, |operands| self.all(operands))
            }
            _ => {
                let Cut { leaves, mut table } = Cut::of(circuit, lit, &mut self.covers);
                let mut arguments = [Literal::FALSE; 6];
                // A leaf that the constants so far make irrelevant is not encoded.
                for (at, &leaf) in leaves.iter().enumerate() {
                    if cut::depends(table, at) {
                        arguments[at] = self.literal(source, frame, leaf);
                        table = self.solver.fixed(arguments[at]).map_or(table, |value| cut::cofactor(table, at, value));
                    }
                }
                self.function(table, &arguments[..leaves.len()])
            }
        };
        self.frames[frame].gates[lit.index()] = Some(literal);
        literal.negate_if(lit.is_negated())
    }

    /// The [`leaves`] of a conjunction, or `None` if one of them is false.
    fn operands(&mut self, source: &impl Source, frame: usize, conjunction: Lit) -> Option<Vec<Literal>> {
        let operand = |lit| Some(self.literal(source, frame, lit)).filter(|&it| self.solver.fixed(it) != Some(false));
        leaves(source.circuit(), conjunction).map(operand).collect()
    }

    /// Makes `lit` true in this frame, for good.
    pub fn require(&mut self, source: &impl Source, frame: usize, lit: Lit) {
        self.require_if(source, frame, lit, Literal::TRUE);
    }

    /// Makes `lit` true in this frame whenever `switch` is.
    pub fn require_if(&mut self, source: &impl Source, frame: usize, lit: Lit, switch: Literal) {
        let circuit = source.circuit();
        for conjunct in circuit.conjuncts(lit) {
            let negations = match circuit.gate(conjunct) {
                Gate::And(..) if !circuit.is_shared(conjunct) => self.operands(source, frame, conjunct),
                _ => Some(vec![!self.literal(source, frame, conjunct)]),
            };
            if let Some(mut negations) = negations {
                if negations.len() > tuning::widest_gate() {
                    negations = vec![self.all(negations)];
                }
                self.solver.add(negations.into_iter().chain([switch]).map(|literal| !literal));
            }
        }
    }

    /// A literal for the conjunction.
    pub fn all(&mut self, mut operands: Vec<Literal>) -> Literal {
        operands.retain(|&operand| self.solver.fixed(operand) != Some(true));
        operands.sort_unstable();
        operands.dedup();
        let contradictory = operands.windows(2).any(|pair| pair[0] == !pair[1]);
        if contradictory || operands.iter().any(|&operand| self.solver.fixed(operand) == Some(false)) {
            return Literal::FALSE;
        }
        if operands.len() < 2 {
            return operands.pop().unwrap_or(Literal::TRUE);
        }
        if operands.len() > tuning::widest_gate() {
            let groups = operands.chunks(tuning::widest_gate()).map(|group| self.all(group.to_vec())).collect();
            return self.all(groups);
        }
        *self.conjunctions.entry(operands.into()).or_insert_with_key(|operands| {
            let all = if self.decides_bits { self.solver.implied() } else { self.solver.fresh() };
            operands.iter().for_each(|&operand| self.solver.add([!all, operand]));
            self.solver.add(operands.iter().map(|&operand| !operand).chain([all]));
            all
        })
    }

    pub fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        self.function(ARGUMENTS[0] ^ ARGUMENTS[1], &[a, b])
    }

    /// A literal for a function of literals.
    fn function(&mut self, table: Table, arguments: &[Literal]) -> Literal {
        // The normal form is on distinct, positive variables in their order, and false where all of those are.
        let positive = |literal: Literal| literal.negate_if(literal.is_negated());
        let (mut variables, mut count) = ([Literal::FALSE; 6], 0);
        for (at, &argument) in arguments.iter().enumerate() {
            let open = cut::depends(table, at) && self.solver.fixed(argument).is_none();
            if open && !variables.contains(&positive(argument)) {
                (variables[count], count) = (positive(argument), count + 1);
            }
        }
        variables[..count].sort_unstable();
        let mut images = [0; 6];
        for (image, &argument) in images.iter_mut().zip(arguments) {
            *image = match variables[..count].binary_search(&positive(argument)) {
                Ok(at) => cut::negate_if(ARGUMENTS[at], argument.is_negated()),
                Err(_) => cut::negate_if(0, self.solver.fixed(argument) == Some(true)),
            };
        }
        let table = cut::compose(table, &images[..arguments.len()]);
        let negated = table & 1 == 1;
        let table = cut::negate_if(table, negated);
        let literal = match ARGUMENTS.iter().position(|&argument| argument == table) {
            _ if table == 0 => Literal::FALSE,
            Some(at) => variables[at],
            None => *self.functions.entry((table, variables)).or_insert_with(|| {
                let result = if self.decides_bits { self.solver.implied() } else { self.solver.fresh() };
                for (terms, implied) in self.covers.of(table).iter().zip([!result, result]) {
                    for &[low, high] in terms {
                        let used = (0..count).filter(|at| (low | high) >> at & 1 == 1);
                        self.solver.add(used.map(|at| variables[at].negate_if(high >> at & 1 == 1)).chain([implied]));
                    }
                }
                result
            }),
        };
        literal.negate_if(negated)
    }
}

/// The leaves of the tree of conjunctions that only this one reads.
fn leaves(circuit: &Circuit, conjunction: Lit) -> impl Iterator<Item = Lit> {
    let mut todo: Vec<Lit> = circuit.gate(conjunction).operands().collect();
    std::iter::from_fn(move || {
        loop {
            let lit = todo.pop()?;
            match circuit.gate(lit) {
                Gate::And(a, b) if !lit.is_negated() && !circuit.is_shared(lit) => todo.extend([b, a]),
                _ => return Some(lit),
            }
        }
    })
}
