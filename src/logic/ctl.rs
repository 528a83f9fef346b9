//! Fair CTL with knowledge, in its existential core, as a DAG.
//!
//! Rewriting `A [f U g]` or "everybody knows `g`" into the core names `g` several times. All these share one node, so
//! work on a formula must visit each node once: see [`Ctl::subformulas`].

use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::discriminant;
use std::ops::Not;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::model::{AgentId, Lit};

/// A node, or its negation. Cloning and hashing take constant time. Formulas of the same structure are equal.
#[derive(Clone, Debug)]
pub(crate) struct Ctl {
    shared: Arc<SharedNode>,
    negated: bool,
}

#[derive(Debug, Hash)]
pub(crate) enum CtlNode {
    /// It reads no input.
    Atom(Lit),
    And(Vec<Ctl>),
    Xor([Ctl; 2]),
    Ex(Ctl),
    Eu([Ctl; 2]),
    Eg(Ctl),
    /// On the tree of fair runs.
    Knows(AgentId, Ctl),
}

#[derive(Debug)]
struct SharedNode {
    node: CtlNode,
    hash: u64,
    depth: usize,
    local: bool,
    epistemic: bool,
}

impl CtlNode {
    pub fn operands(&self) -> &[Ctl] {
        match self {
            CtlNode::Atom(_) => &[],
            CtlNode::And(all) => all,
            CtlNode::Xor(both) | CtlNode::Eu(both) => both,
            CtlNode::Ex(f) | CtlNode::Eg(f) | CtlNode::Knows(_, f) => std::slice::from_ref(f),
        }
    }

    /// Whether the two are equal but for their operands.
    fn has_operator_of(&self, other: &CtlNode) -> bool {
        match (self, other) {
            (CtlNode::Atom(a), CtlNode::Atom(b)) => a == b,
            (CtlNode::Knows(a, _), CtlNode::Knows(b, _)) => a == b,
            _ => discriminant(self) == discriminant(other) && self.operands().len() == other.operands().len(),
        }
    }
}

impl Ctl {
    pub fn new(node: CtlNode) -> Ctl {
        let operands = node.operands();
        let boolean = matches!(node, CtlNode::Atom(_) | CtlNode::And(_) | CtlNode::Xor(_));
        let shared = SharedNode {
            hash: FxBuildHasher.hash_one(&node),
            depth: 1 + operands.iter().map(Ctl::depth).max().unwrap_or(0),
            local: boolean && operands.iter().all(Ctl::is_local),
            epistemic: matches!(node, CtlNode::Knows(..)) || operands.iter().any(Ctl::is_epistemic),
            node,
        };
        Ctl { shared: Arc::new(shared), negated: false }
    }

    pub fn atom(lit: Lit) -> Ctl {
        Ctl::new(CtlNode::Atom(lit))
    }

    pub fn all(parts: impl IntoIterator<Item = Ctl>) -> Ctl {
        let mut parts: Vec<Ctl> = parts.into_iter().filter(|f| f.as_atom() != Some(Lit::TRUE)).collect();
        if parts.len() > 1 { Ctl::new(CtlNode::And(parts)) } else { parts.pop().unwrap_or(Ctl::atom(Lit::TRUE)) }
    }

    pub fn any(parts: impl IntoIterator<Item = Ctl>) -> Ctl {
        !Ctl::all(parts.into_iter().map(Ctl::not))
    }

    /// The node under the negation, if there is one.
    pub fn node(&self) -> &CtlNode {
        &self.shared.node
    }

    pub fn is_negated(&self) -> bool {
        self.negated
    }

    pub fn positive(&self) -> Ctl {
        self.negate_if(self.negated)
    }

    pub fn negate_if(&self, negate: bool) -> Ctl {
        Ctl { shared: self.shared.clone(), negated: self.negated != negate }
    }

    pub fn as_atom(&self) -> Option<Lit> {
        if let CtlNode::Atom(lit) = self.node() { Some(lit.negate_if(self.negated)) } else { None }
    }

    /// The most nodes on a way down to an atom.
    pub fn depth(&self) -> usize {
        self.shared.depth
    }

    /// Whether it has no path quantifier and no `K`.
    pub fn is_local(&self) -> bool {
        self.shared.local
    }

    /// Whether it has a `K`.
    pub fn is_epistemic(&self) -> bool {
        self.shared.epistemic
    }

    /// Its nodes without their negations, each once and after its operands.
    pub fn subformulas(&self) -> Vec<Ctl> {
        self.subformulas_through(|_| true)
    }

    /// The same, but it looks only below those that are `open`.
    pub fn subformulas_through(&self, open: impl Fn(&Ctl) -> bool) -> Vec<Ctl> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut todo = vec![(self.positive(), false)];
        while let Some((formula, operands_done)) = todo.pop() {
            if operands_done {
                found.push(formula);
            } else if seen.insert(formula.clone()) {
                let operands = if open(&formula) { formula.node().operands() } else { &[] };
                todo.push((formula.clone(), true));
                todo.extend(operands.iter().rev().map(|operand| (operand.positive(), false)));
            }
        }
        found
    }

    pub fn atoms(&self) -> Vec<Lit> {
        self.subformulas().iter().filter_map(Ctl::as_atom).collect()
    }

    /// The agents of its `K`s, each once.
    pub fn agents(&self) -> Vec<AgentId> {
        let agent = |f: &Ctl| if let CtlNode::Knows(agent, _) = f.node() { Some(*agent) } else { None };
        let mut agents: Vec<AgentId> = self.subformulas_through(Ctl::is_epistemic).iter().filter_map(agent).collect();
        agents.sort_unstable();
        agents.dedup();
        agents
    }
}

impl Not for Ctl {
    type Output = Ctl;

    fn not(self) -> Ctl {
        Ctl { negated: !self.negated, ..self }
    }
}

impl Hash for Ctl {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.shared.hash, self.negated).hash(state);
    }
}

impl Eq for Ctl {}

impl PartialEq for Ctl {
    /// Compares each pair of nodes once.
    fn eq(&self, other: &Ctl) -> bool {
        let (mut todo, mut compared) = (Vec::new(), FxHashSet::default());
        let mut pair = Some((self, other));
        while let Some((f, g)) = pair {
            if f.negated != g.negated || f.shared.hash != g.shared.hash || !f.node().has_operator_of(g.node()) {
                return false;
            }
            if !Arc::ptr_eq(&f.shared, &g.shared) && compared.insert([f, g].map(|side| Arc::as_ptr(&side.shared))) {
                todo.extend(f.node().operands().iter().zip(g.node().operands()));
            }
            pair = todo.pop();
        }
        true
    }
}

impl Drop for SharedNode {
    /// A deep formula may be dropped on the caller's small stack, so this does not recurse.
    fn drop(&mut self) {
        let detach = |node: &mut CtlNode| std::mem::replace(node, CtlNode::Atom(Lit::TRUE)).operands().to_vec();
        let mut todo = detach(&mut self.node);
        while let Some(operand) = todo.pop() {
            todo.extend(Arc::into_inner(operand.shared).into_iter().flat_map(|mut last| detach(&mut last.node)));
        }
    }
}
