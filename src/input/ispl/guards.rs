//! Cheap proofs about guards. Each may miss a fact, which costs only speed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Circuit, Gate, Lit, Model};
use crate::tuning;

/// Whether a truth table shows that `holds`, over one position, is true for all valid values.
pub(super) fn always(model: &Model, holds: Lit) -> bool {
    if let Some(value) = holds.as_constant() {
        return value;
    }
    let circuit = &model.circuit;
    let mut valid: Vec<Lit> = circuit.support([holds]).into_iter().map(|bit| model.owner(bit).valid).collect();
    valid.dedup();
    let roots = || valid.iter().copied().chain([holds]);
    let bits = circuit.support(roots());
    if bits.len() > tuning::ispl_table_bits() {
        return false;
    }
    let gates = circuit.fan_in(roots());
    let places: FxHashMap<Lit, usize> = gates.iter().copied().zip(0..).collect();
    // A word holds 64 rows, which differ in the first six bits.
    let columns: [u64; 6] = std::array::from_fn(|place| (0..64).fold(0, |word, row| word | (row >> place & 1) << row));
    let all_if = |value: bool| if value { u64::MAX } else { 0 };
    (0..1usize << bits.len().saturating_sub(6)).all(|block| {
        let mut words: Vec<u64> = Vec::with_capacity(gates.len());
        let read = |words: &[u64], lit: Lit| words[places[&lit.positive()]] ^ all_if(lit.is_negated());
        for &lit in &gates {
            let of = |operand| read(&words, operand);
            words.push(match circuit.gate(lit) {
                Gate::False => 0,
                Gate::Now(bit) => match bits.partition_point(|&other| other < bit) {
                    place @ ..6 => columns[place],
                    place => all_if(block >> (place - 6) & 1 == 1),
                },
                Gate::Next(_) => unreachable!("a guard reads one position"),
                Gate::And(a, b) => of(a) & of(b),
                Gate::Xor(a, b) => of(a) ^ of(b),
                Gate::Ite(a, b, c) => of(a) & of(b) | !of(a) & of(c),
            });
        }
        valid.iter().fold(!read(&words, holds), |rows, &valid| rows & read(&words, valid)) == 0
    })
}

/// A colour for each guard, from 0, such that two of one colour never hold together: one has the negation of a
/// conjunct of the other. Each takes the first colour that is free.
pub(super) fn colours(circuit: &Circuit, guards: &[Lit]) -> Vec<usize> {
    if guards.len() > tuning::ispl_coloured_lines() {
        return (0..guards.len()).collect();
    }
    let conjuncts: Vec<FxHashSet<Lit>> =
        guards.iter().map(|&guard| circuit.conjuncts(guard).into_iter().collect()).collect();
    let exclusive =
        |a: usize, b: usize| guards[a] == !guards[b] || conjuncts[a].iter().any(|&lit| conjuncts[b].contains(&!lit));
    let mut classes: Vec<Vec<usize>> = Vec::new();
    let colour = |line: usize| {
        let free = classes.iter().position(|class| class.iter().all(|&other| exclusive(line, other)));
        let colour = free.unwrap_or(classes.len());
        classes.resize(classes.len().max(colour + 1), Vec::new());
        classes[colour].push(line);
        colour
    };
    (0..guards.len()).map(colour).collect()
}
