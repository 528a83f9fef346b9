//! What the search for a run needs of the labelled system.

use super::label::Labeller;
use crate::bdd::Bdd;
use crate::engine::ctl::LabelledGraph;
use crate::logic::Ctl;
use crate::model::AgentId;

impl LabelledGraph for Labeller<'_> {
    type Set = Bdd;

    fn nodes(&mut self) -> Bdd {
        if self.leaves.epistemic { self.worlds() } else { self.fair() }.and(&self.system.graph.valid_free)
    }

    fn initial(&mut self) -> Bdd {
        self.system.graph.init.and(self.fair())
    }

    fn after(&mut self, nodes: &Bdd) -> Bdd {
        self.system.graph.post(nodes).and(self.fair())
    }

    fn before(&mut self, among: &Bdd, nodes: &Bdd) -> Bdd {
        self.system.graph.pre(nodes).and(among)
    }

    fn siblings(&mut self, node: &Bdd) -> Bdd {
        self.leaves.forget_inputs(node).and(&self.system.graph.valid_free)
    }

    fn select(&mut self, among: &Bdd, formula: &Ctl) -> Bdd {
        self.states_among(formula, among).and(among)
    }

    fn alike(&mut self, agent: AgentId, among: &Bdd, nodes: &Bdd) -> Bdd {
        self.leaves.memoryless.alike(agent, &self.system.graph, nodes).and(among)
    }

    fn silent(&mut self, agent: AgentId, among: &Bdd) -> Bdd {
        self.leaves.memoryless.silent(agent).and(among)
    }

    fn connect(&mut self, start: &Bdd, goal: &Bdd, within: &Bdd) -> Vec<Bdd> {
        self.system.graph.connect(start, goal, within).expect("there is a path")
    }

    /// Each state `within` starts a fair path that stays there, but only for some of its inputs. The others are cut off.
    fn lasso(&mut self, start: &Bdd, within: &Bdd) -> (Vec<Bdd>, Vec<Bdd>) {
        let trace = self.system.lasso(start, &self.system.graph.pre(within).and(within)).expect("there is a fair path");
        debug_assert!(trace.prefix.iter().all(|block| block.1 == 1));
        (trace.prefix.into_iter().flat_map(|block| block.0).collect(), trace.cycle)
    }

    fn is_empty(nodes: &Bdd) -> bool {
        nodes.is_false()
    }

    fn union(left: &Bdd, right: &Bdd) -> Bdd {
        left.or(right)
    }

    fn minus(left: &Bdd, right: &Bdd) -> Bdd {
        left.minus(right)
    }

    fn meets(left: &Bdd, right: &Bdd) -> bool {
        left.meets(right)
    }

    fn pick(&mut self, nodes: &Bdd) -> Bdd {
        self.system.graph.pick(nodes)
    }
}
