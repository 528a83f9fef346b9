//! The first variable order, from the model's structure. Sifting improves on it later.
//!
//! Variables that nearly everything reads go on top, the others near those that share their constraints,
//! and words that flow into each other are interleaved, most significant bit first.

use std::collections::BTreeMap;

use super::placement::{Edge, arrange};
use super::zip;
use crate::model::{Bit, Constraint, Gate, Kind, Lit, Model};
use crate::product::Rules;
use crate::tuning;

/// Every bit, top first, grouped by the value (or the interleaved values) that it belongs to.
pub(super) fn derive(model: &Model, rules: &Rules) -> Vec<Vec<Bit>> {
    let width = |variable: usize| model.variables[variable].bits.len();
    let mut edges = edges(model, rules);
    let mut readers = vec![0; model.variables.len()];
    edges.iter().flat_map(|edge| &edge.defined_from).for_each(|&variable| readers[variable] += 1);
    let definitions = edges.iter().filter(|edge| !edge.defined_from.is_empty()).count();
    let mut typical = readers.clone();
    typical.sort_unstable();
    let typical = typical.get(typical.len() / 2).copied().unwrap_or(0);
    let mut selects = vec![false; model.variables.len()];
    if let [bit, ..] = model.circuit.support(model.moves.iter().copied())[..] {
        let owner = model.owners[bit.index()];
        selects[owner.index()] = model.variable(owner).kind == Kind::Input;
    }
    let is_hub = |variable: usize| {
        selects[variable] || definitions >= 8 && 2 * readers[variable] > definitions && readers[variable] > 2 * typical
    };
    let (mut order, rest): (Vec<usize>, Vec<usize>) =
        (0..readers.len()).filter(|&v| width(v) > 0).partition(|&v| is_hub(v));
    order.sort_by_key(|&variable| (!selects[variable], std::cmp::Reverse(readers[variable])));
    let parts = zip::Parts::of(model, edges.iter().map(|tie| &tie.edge));
    edges.iter_mut().for_each(|edge| edge.edge.vertices.retain(|&variable| !is_hub(variable)));
    let edges: Vec<Edge> = edges.into_iter().map(|edge| edge.edge).filter(|edge| edge.vertices.len() > 1).collect();
    order.extend(arrange(rest, readers.len(), &edges));
    let order = parts.zip(order);
    log::trace!("order: {:?}", order.iter().map(|&v| &model.variables[v].name).collect::<Vec<_>>());

    let mut families = interleave(model, &order);
    if !model.order.is_empty() {
        let mut listed = vec![false; model.bit_count()];
        families.insert(0, model.order.clone());
        families.iter_mut().for_each(|family| family.retain(|bit| !std::mem::replace(&mut listed[bit.index()], true)));
    }
    families
}

struct Tie {
    edge: Edge,
    /// For a definition, the other variables that it reads.
    defined_from: Vec<usize>,
}

/// An edge for each variable's definitions and each other constraint; where those are wide, also for
/// their largest local parts.
fn edges(model: &Model, rules: &Rules) -> Vec<Tie> {
    let circuit = &model.circuit;
    let mut groups: BTreeMap<(Option<usize>, usize), Vec<Lit>> = BTreeMap::new();
    // A monitor of ours that reads much says nothing about which of the model's variables belong together.
    let generated = |rule: &&Constraint| rule.defines.is_some_and(|id| model.variable(id).generated);
    let telling = |rule: &&Constraint| {
        !generated(rule) || circuit.support([rule.holds]).len() <= 2 * tuning::order_local_variables()
    };
    let rules: Vec<&Constraint> = rules.all().filter(telling).collect();
    for (number, rule) in rules.iter().enumerate() {
        let key = rule.defines.map_or((None, number), |id| (Some(id.index()), 0));
        groups.entry(key).or_default().push(rule.holds);
    }
    let gates = circuit.fan_in(rules.iter().map(|rule| rule.holds));
    // Each gate's variables as a bit set would be quadratic; local supports are short lists, shared by number.
    let mut supports: Vec<Vec<usize>> = vec![Vec::new()];
    let mut local: Vec<Option<usize>> = vec![Some(0); circuit.size()];
    let mut parts: BTreeMap<Vec<usize>, f64> = BTreeMap::new();
    let mut union = Vec::new();
    for &lit in &gates {
        let gate = circuit.gate(lit);
        union.clear();
        if let Gate::Now(bit) | Gate::Next(bit) = gate {
            union.push(model.owners[bit.index()].index());
        }
        let operands = || gate.operands().map(|operand| local[operand.index()]);
        union.extend(operands().flatten().flat_map(|number| &supports[number]));
        union.sort_unstable();
        union.dedup();
        local[lit.index()] =
            if union.len() > tuning::order_local_variables() || operands().any(|number| number.is_none()) {
                for number in operands().flatten().filter(|&number| supports[number].len() > 1) {
                    parts.insert(supports[number].clone(), tuning::order_part_weight());
                }
                None
            } else {
                operands().flatten().find(|&number| supports[number].len() == union.len()).or_else(|| {
                    supports.push(union.clone());
                    Some(supports.len() - 1)
                })
            };
    }
    let plain = |(vertices, weight)| Tie { edge: Edge { vertices, weight }, defined_from: Vec::new() };
    let mut ties: Vec<Tie> = parts.into_iter().map(plain).collect();
    let mut allowance = 20 * gates.len() + tuning::order_pass_visits();
    // A wide condition that many definitions share, such as a count, ties each of them to everything. What a
    // definition reads apart from that says where it belongs.
    let mut fan_out = vec![0; circuit.size()];
    gates.iter().flat_map(|&lit| circuit.gate(lit).operands()).for_each(|operand| fan_out[operand.index()] += 1);
    for roots in groups.iter().filter(|group| group.0.0.is_some()).map(|group| group.1) {
        let (mut todo, mut vertices, mut shares) = (roots.clone(), Vec::new(), false);
        for _ in 0..tuning::order_private_gates() {
            let Some(lit) = todo.pop() else { break };
            match local[lit.index()] {
                Some(number) => vertices.extend(&supports[number]),
                None if fan_out[lit.index()] > tuning::order_local_variables() => shares = true,
                None => todo.extend(circuit.gate(lit).operands()),
            }
        }
        vertices.sort_unstable();
        vertices.dedup();
        if shares && todo.is_empty() && vertices.len() <= tuning::order_local_variables() {
            ties.push(plain((vertices, tuning::order_part_weight())));
        }
    }
    for ((defined, _), roots) in groups {
        let mut vertices: Vec<usize> = Vec::new();
        for &root in &roots {
            vertices.extend(local[root.index()].iter().flat_map(|&number| &supports[number]));
        }
        if roots.iter().any(|root| local[root.index()].is_none()) && allowance > 0 {
            let fan_in = circuit.fan_in(roots);
            allowance = allowance.saturating_sub(fan_in.len());
            vertices.extend(fan_in.iter().filter_map(|lit| local[lit.index()]).flat_map(|number| &supports[number]));
        }
        vertices.sort_unstable();
        vertices.dedup();
        let defined_from = vertices.iter().copied().filter(|&v| defined.is_some_and(|defined| defined != v)).collect();
        let weight = (tuning::order_local_variables() as f64 / vertices.len().max(1) as f64).min(1.0);
        ties.push(Tie { edge: Edge { vertices, weight }, defined_from });
    }
    ties
}

/// The bits of the variables in `order`. Related words become one family, where the last of them stood:
/// under whatever steers them.
fn interleave(model: &Model, order: &[usize]) -> Vec<Vec<Bit>> {
    let bits = |variable: usize| &model.variables[variable].bits;
    let mut neighbours = vec![Vec::new(); model.variables.len()];
    for (a, b) in model.related.iter().map(|pair| (pair.0.index(), pair.1.index())) {
        if bits(a).len().min(bits(b).len()) >= tuning::order_word_bits() {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    let mut ranks = vec![0; model.variables.len()];
    order.iter().enumerate().for_each(|(rank, &variable)| ranks[variable] = rank);
    let (mut placed, mut apart) = (vec![false; ranks.len()], vec![false; ranks.len()]);
    let mut families = Vec::new();
    for &variable in order.iter().rev() {
        if std::mem::replace(&mut placed[variable], true) {
            continue;
        }
        let mut class = vec![variable];
        let mut seen = 0;
        while seen < class.len() && !apart[variable] {
            let fresh = neighbours[class[seen]].iter().filter(|&&other| !std::mem::replace(&mut placed[other], true));
            class.extend(fresh.collect::<Vec<_>>());
            seen += 1;
        }
        let width = class.iter().map(|&member| bits(member).len()).max().unwrap_or(0);
        // Interleaving is exponential in the number of words, keeping them apart in their width.
        if class.len() > width * width {
            class.drain(1..).for_each(|member| (placed[member], apart[member]) = (false, true));
        }
        class.sort_by_key(|&member| ranks[member]);
        let slice = |weight: usize| class.iter().filter_map(move |&member| bits(member).get(weight).copied());
        families.push((0..width).rev().flat_map(slice).collect());
    }
    families.reverse();
    families
}
