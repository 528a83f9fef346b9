//! Simplifies a netlist by its own constraints. With the invariant `x = a & b`, the bit `x` is replaced by that gate,
//! and a gate that a constraint demands is replaced by true wherever else it is read.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::substitution::Resolve;
use super::{Netlist, Substitution};
use crate::budget;
use crate::model::{Bit, Circuit, Gate, Lit};
use crate::tuning;

/// Rewrites `netlist` so that through `images`, which are rewritten too, it has the same runs. Every constraint that
/// is left is a single conjunct.
pub(super) fn inline(netlist: &mut Netlist, images: &mut [Lit]) {
    for rules in [&mut netlist.init, &mut netlist.invar, &mut netlist.trans] {
        *rules = conjuncts(&netlist.circuit, rules);
    }
    for _ in 0..tuning::inlining_rounds() {
        let before = [&netlist.init, &netlist.invar, &netlist.trans].map(Vec::clone);
        inline_invariants(netlist, images);
        for rules in [&mut netlist.init, &mut netlist.trans] {
            *rules = Inliner::new(&mut netlist.circuit, rules).restate(rules, true);
        }
        if before.each_ref() == [&netlist.init, &netlist.invar, &netlist.trans] {
            break;
        }
    }
}

/// The conjuncts of all `rules`, each once, in the order of their gates.
pub(super) fn conjuncts(circuit: &Circuit, rules: &[Lit]) -> Vec<Lit> {
    let mut seen = FxHashSet::default();
    let (mut todo, mut found) = (rules.to_vec(), Vec::new());
    while let Some(lit) = todo.pop() {
        match circuit.gate(lit) {
            _ if lit == Lit::TRUE || !seen.insert(lit) => {}
            _ if lit == Lit::FALSE || seen.contains(&!lit) => return vec![Lit::FALSE],
            Gate::And(a, b) if !lit.is_negated() => todo.extend([a, b]),
            _ => found.push(lit),
        }
    }
    budget::spend(seen.len() as u64);
    found.sort_unstable();
    found
}

fn inline_invariants(netlist: &mut Netlist, images: &mut [Lit]) {
    let Netlist { circuit, init, invar, trans, .. } = netlist;
    let read_later = next_bits(circuit, trans);
    let mut inliner = Inliner::new(circuit, invar);
    inliner.find_definitions(invar);
    let mut rules = inliner.restate(invar, false);
    // A defined bit that `trans` reads at the next position stays, beside its definition: else all that defines it
    // would have to be copied for that position.
    let mut kept: FxHashMap<Lit, Lit> = FxHashMap::default();
    let mut staying = FxHashSet::default();
    for bit in read_later {
        let (now, later) = (inliner.circuit.now(bit), inliner.circuit.next(bit));
        let image = inliner.image(now);
        let replacement = match inliner.circuit.gate(image) {
            Gate::False => Lit::FALSE,
            Gate::Now(other) => inliner.circuit.next(other),
            _ => *kept.entry(image.positive()).or_insert_with(|| {
                rules.push(inliner.circuit.iff(now, image));
                staying.insert(now);
                later.negate_if(image.is_negated())
            }),
        };
        inliner.images.set(later, replacement.negate_if(image.is_negated()));
    }
    let init_rules = init.iter_mut().filter(|rule| !staying.contains(&rule.positive()));
    init_rules.chain(trans.iter_mut()).chain(images).for_each(|lit| *lit = inliner.image(*lit));
    [*init, *invar, *trans] = [&*init, &rules, &*trans].map(|rules| conjuncts(circuit, rules));
}

/// The bits that `roots` read at the next position.
fn next_bits(circuit: &Circuit, roots: &[Lit]) -> Vec<Bit> {
    let mut seen = FixedBitSet::with_capacity(circuit.size());
    let (mut todo, mut bits) = (roots.to_vec(), Vec::new());
    while let Some(lit) = todo.pop() {
        match circuit.gate(lit) {
            _ if seen.put(lit.index()) => {}
            Gate::Next(bit) => bits.push(bit),
            gate => todo.extend(gate.operands()),
        }
    }
    bits.sort_unstable();
    bits
}

/// Replaces the gates that some rules demand by constants, and defined bits by their definitions. Where the rules hold,
/// every gate has the value of its image. By induction on the gates, so it has where the restated rules hold.
struct Inliner<'c> {
    circuit: &'c mut Circuit,
    images: Substitution,
    /// The definition of each `Now` gate that has one. It is taken out when it is first used, which breaks circles.
    definitions: FxHashMap<Lit, Option<Lit>>,
}

impl<'c> Inliner<'c> {
    fn new(circuit: &'c mut Circuit, rules: &[Lit]) -> Inliner<'c> {
        let mut images = Substitution::default();
        rules.iter().filter(|&&rule| rule != Lit::FALSE).for_each(|&rule| images.set(rule, Lit::TRUE));
        Inliner { circuit, images, definitions: FxHashMap::default() }
    }

    /// Equations between two bits come first, since they merge copies of a circuit. The later bit is the defined one.
    fn find_definitions(&mut self, rules: &[Lit]) {
        let bit = |lit| if let Gate::Now(bit) = self.circuit.gate(lit) { Some(bit) } else { None };
        for between_bits in [true, false] {
            for &rule in rules {
                let Gate::Xor(a, b) = self.circuit.gate(rule) else { continue };
                if between_bits != (bit(a).is_some() && bit(b).is_some()) {
                    continue;
                }
                let sides = if bit(a) > bit(b) { [(a, b), (b, a)] } else { [(b, a), (a, b)] };
                let open = |&(own, _): &(Lit, Lit)| bit(own).is_some() && !self.definitions.contains_key(&own);
                if let Some((own, value)) = sides.into_iter().find(open) {
                    self.definitions.insert(own, Some(value.negate_if(!rule.is_negated())));
                }
            }
        }
    }

    /// Restates the rules on the images of their operands. A rule that fixes a bit is kept only if the bit `stays`.
    fn restate(&mut self, rules: &[Lit], stays: bool) -> Vec<Lit> {
        let restated = |&rule: &Lit| match self.circuit.gate(rule) {
            Gate::Now(_) | Gate::Next(_) => stays.then_some(rule),
            _ => Some(self.resolve_gate(rule).expect("no definition is open")),
        };
        let rules: Vec<Lit> = rules.iter().filter_map(restated).collect();
        conjuncts(self.circuit, &rules)
    }
}

impl Resolve for Inliner<'_> {
    fn parts(&mut self) -> (&mut Circuit, &mut Substitution) {
        (self.circuit, &mut self.images)
    }

    fn leaf(&mut self, lit: Lit, _: Gate) -> Option<Lit> {
        let Some(definition) = self.definitions.get_mut(&lit) else { return Some(lit) };
        let definition = definition.take()?;
        Some(self.resolve(definition).unwrap_or(lit))
    }
}
