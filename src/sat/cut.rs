//! Several gates as one function of a few others, which needs one variable and often fewer clauses (Eén, Mishchenko
//! and Sörensson, "Applying logic synthesis for speeding up SAT", 2007).

use rustc_hash::FxHashMap;

use crate::model::{Circuit, Gate, Lit};
use crate::tuning;

/// A function of up to six arguments. Bit `row` is its value when argument `i` is bit `i` of `row`.
pub(super) type Table = u64;

pub(super) const ARGUMENTS: [Table; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

pub(super) fn negate_if(table: Table, negate: bool) -> Table {
    if negate { !table } else { table }
}

pub(super) fn cofactor(table: Table, argument: usize, value: bool) -> Table {
    let half = table & negate_if(ARGUMENTS[argument], !value);
    half | if value { half >> (1 << argument) } else { half << (1 << argument) }
}

pub(super) fn depends(table: Table, argument: usize) -> bool {
    cofactor(table, argument, false) != table
}

/// `table` applied to other functions.
pub(super) fn compose(table: Table, arguments: &[Table]) -> Table {
    match arguments.split_last() {
        Some((&last, rest)) if table != 0 && table != !0 => {
            let [low, high] = [false, true].map(|value| compose(cofactor(table, rest.len(), value), rest));
            last & high | !last & low
        }
        _ => table,
    }
}

/// A conjunction: the arguments that are false in it, and those that are true, as bits.
pub(super) type Term = [u8; 2];

/// Irredundant sums of products (Minato, "Fast generation of prime-irredundant covers from binary decision diagrams",
/// 1993), remembered: a circuit has few different functions.
#[derive(Default)]
pub(super) struct Covers(FxHashMap<Table, [Vec<Term>; 2]>);

impl Covers {
    /// The terms where `table` is false, and those where it is true.
    pub fn of(&mut self, table: Table) -> &[Vec<Term>; 2] {
        self.0.entry(table).or_insert_with(|| {
            [!table, table].map(|table| {
                let mut terms = Vec::new();
                cover(table, table, ARGUMENTS.len(), [0, 0], &mut terms);
                terms
            })
        })
    }
}

/// Adds terms within `prefix` for a function between `lower` and `upper`, and gives that function.
fn cover(lower: Table, upper: Table, arguments: usize, prefix: Term, terms: &mut Vec<Term>) -> Table {
    if lower == 0 {
        return 0;
    }
    if upper == !0 {
        terms.push(prefix);
        return !0;
    }
    let top = (0..arguments).rfind(|&at| depends(lower, at) || depends(upper, at)).expect("neither is constant");
    let [lower, upper] = [lower, upper].map(|table| [false, true].map(|value| cofactor(table, top, value)));
    let [low, high] = [0, 1].map(|side| {
        let mut prefix = prefix;
        prefix[side] |= 1 << top;
        cover(lower[side] & !upper[1 - side], upper[side], top, prefix, terms)
    });
    let both = cover(lower[0] & !low | lower[1] & !high, upper[0] & upper[1], top, prefix, terms);
    low & !ARGUMENTS[top] | high & ARGUMENTS[top] | both
}

/// A gate as a function of some gates below it.
pub(super) struct Cut {
    pub leaves: Vec<Lit>,
    pub table: Table,
}

impl Cut {
    /// Takes in the gates that nothing else reads, as long as that adds no clauses.
    pub fn of(circuit: &Circuit, root: Lit, covers: &mut Covers) -> Cut {
        let mut cut = Cut { leaves: vec![root.positive()], table: ARGUMENTS[0] }.open(circuit, 0);
        let mut clauses = |cut: &Cut| covers.of(cut.table).iter().map(Vec::len).sum::<usize>();
        let mut at = 0;
        while let Some(&leaf) = cut.leaves.get(at) {
            let gate = circuit.gate(leaf);
            let added = gate.operands().filter(|operand| !cut.leaves.contains(&operand.positive())).count();
            if gate.operands().next().is_some()
                && !circuit.is_shared(leaf)
                && cut.leaves.len() + added <= tuning::cut_leaves() + 1
            {
                let (wider, own) = (cut.open(circuit, at), if let Gate::And(..) = gate { 3 } else { 4 });
                if clauses(&wider) <= clauses(&cut) + own {
                    cut = wider;
                    continue;
                }
            }
            at += 1;
        }
        cut
    }

    /// The cut with the operands of one leaf in its place.
    fn open(&self, circuit: &Circuit, at: usize) -> Cut {
        let (gate, mut leaves) = (circuit.gate(self.leaves[at]), self.leaves[..at].to_vec());
        for lit in gate.operands().chain(self.leaves[at + 1..].iter().copied()) {
            if !leaves.contains(&lit.positive()) {
                leaves.push(lit.positive());
            }
        }
        let of = |lit: Lit| {
            let argument = leaves.iter().position(|&leaf| leaf == lit.positive()).expect("it is a leaf");
            negate_if(ARGUMENTS[argument], lit.is_negated())
        };
        let mut arguments = [0; 6];
        for (index, &leaf) in self.leaves.iter().enumerate() {
            arguments[index] = match gate {
                _ if index != at => of(leaf),
                Gate::And(a, b) => of(a) & of(b),
                Gate::Xor(a, b) => of(a) ^ of(b),
                Gate::Ite(a, b, c) => of(a) & of(b) | !of(a) & of(c),
                Gate::False | Gate::Now(_) | Gate::Next(_) => unreachable!("the leaf has operands"),
            };
        }
        Cut { table: compose(self.table, &arguments[..self.leaves.len()]), leaves }
    }
}
