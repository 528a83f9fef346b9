//! Finds assignments that depend on themselves.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::input::lower::Lowering;
use crate::input::syntax::{ExprId, Moment};
use crate::model::{Gate, Lit, Model, VarId};

/// An assignment, and the functions that its value is made of.
pub(super) struct Dependency {
    pub variable: VarId,
    pub moment: Moment,
    pub process: usize,
    pub at: ExprId,
    pub reads: Vec<Lit>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    /// A variable at the position that is being chosen.
    Variable(VarId),
    /// With whether that position is the gate's next one.
    Gate(Lit, bool),
}

/// Refuses the circles that NuSMV refuses, and says whether there is no other.
///
/// NuSMV allows a circle that goes through several processes, or through both `next(x) :=` and `y :=`.
pub(super) fn check(lowering: &Lowering<'_>, all: &[Dependency]) -> Result<bool, Error> {
    let refuse = |group: Vec<&Dependency>| match find(lowering.model, &group) {
        Some(found) => {
            let name = &lowering.model.variable(found.variable).name;
            lowering.refuse(found.at, format!("circular assignment: `{name}` depends on itself"))
        }
        None => Ok(()),
    };
    let except = |moment| all.iter().filter(|assignment| assignment.moment != moment).collect::<Vec<_>>();
    refuse(except(Moment::Next))?;
    if find(lowering.model, &except(Moment::Initial)).is_none() {
        return Ok(true);
    }
    let mut by_process: BTreeMap<usize, Vec<&Dependency>> = BTreeMap::new();
    for assignment in all.iter().filter(|assignment| assignment.moment == Moment::Next) {
        by_process.entry(assignment.process).or_default().push(assignment);
    }
    by_process.into_values().try_for_each(refuse).map(|()| false)
}

/// One of `group` that lies on a circle, by a depth-first search through variables and gates.
fn find<'a>(model: &Model, group: &[&'a Dependency]) -> Option<&'a Dependency> {
    let mut assignments: FxHashMap<VarId, Vec<&Dependency>> = FxHashMap::default();
    group.iter().for_each(|&assignment| assignments.entry(assignment.variable).or_default().push(assignment));
    let mut finished: FxHashMap<Vertex, bool> = FxHashMap::default();
    // Each vertex comes up twice: to be entered, and once all below it are finished.
    let mut todo: Vec<_> =
        group.iter().rev().map(|assignment| (Vertex::Variable(assignment.variable), false)).collect();
    while let Some((vertex, leaving)) = todo.pop() {
        match finished.insert(vertex, leaving || finished.get(&vertex) == Some(&true)) {
            Some(false) if !leaving => {
                // Gates alone form no circle, so the last variable that was entered lies on this one.
                return todo.iter().rev().find_map(|entry| match entry {
                    (Vertex::Variable(variable), true) => Some(assignments[variable][0]),
                    _ => None,
                });
            }
            Some(_) => continue,
            None => todo.push((vertex, true)),
        }
        match vertex {
            Vertex::Variable(variable) => {
                for assignment in assignments.get(&variable).into_iter().flatten() {
                    let next = assignment.moment == Moment::Next;
                    todo.extend(assignment.reads.iter().map(|lit| (Vertex::Gate(lit.positive(), next), false)));
                }
            }
            Vertex::Gate(lit, next) => match (model.circuit.gate(lit), next) {
                (Gate::Now(bit), false) | (Gate::Next(bit), true) => {
                    todo.push((Vertex::Variable(model.owners[bit.index()]), false));
                }
                (gate, _) => todo.extend(gate.operands().map(|lit| (Vertex::Gate(lit.positive(), next), false))),
            },
        }
    }
    None
}
