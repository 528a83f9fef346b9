//! Follows a true formula downwards, and extends a run for each existential operator that is true on the way
//! (Clarke, Grumberg, McMillan and Zhao, "Efficient generation of counterexamples and witnesses in symbolic model
//! checking", 1995). A subformula that the run cannot show to be true is listed as a *fact*.

use rustc_hash::FxHashSet;

use super::LabelledGraph;
use super::alternatives::alternatives;
use super::linear::showable;
use crate::engine::ConeRuns;
use crate::evidence::Alternative;
use crate::logic::{Ctl, CtlNode};
use crate::model::{Lasso, Model};
use crate::product::Cone;
use crate::tuning;

/// A run through an engine's graph. Each of its sets has one node.
struct NodeRun<S> {
    prefix: Vec<S>,
    cycle: Vec<S>,
    /// Subformulas that are true at these positions, and that the run does not show.
    facts: Vec<(usize, Ctl)>,
}

/// The run that refutes a formula, then the alternatives that show `K`s to be false.
pub(in crate::engine) struct FailingRuns<S>(Vec<NodeRun<S>>);

/// The runs that show `violation`, which is true in all of `ends`. Each of those nodes can follow the path `before`.
pub(in crate::engine) fn failing_runs<T: LabelledGraph>(
    model: &Model,
    graph: &mut T,
    before: Vec<T::Set>,
    ends: T::Set,
    violation: &Ctl,
) -> FailingRuns<T::Set> {
    let showable = showable(violation);
    let mut builder =
        RunBuilder { model, graph, showable, alternatives: Vec::new(), knows_left: tuning::ctl_alternatives() };
    let run = builder.run(before, ends, violation.clone());
    builder.alternatives.insert(0, run);
    FailingRuns(builder.alternatives)
}

/// Whether a failure rests on a temporal subformula that its run does not show.
pub(in crate::engine) fn is_partial(failure: &ConeRuns) -> bool {
    failure.runs[0].facts.iter().any(|(_, fact)| !matches!(fact.node(), CtlNode::Knows(..)))
}

impl<S> FailingRuns<S> {
    /// A finite run, perhaps with a fact about its last position.
    pub fn finite(path: Vec<S>, fact: Option<Ctl>) -> Self {
        let facts = fact.map(|fact| (path.len() - 1, fact)).into_iter().collect();
        FailingRuns(vec![NodeRun { facts, prefix: path, cycle: Vec::new() }])
    }

    /// The runs on `cone`, given a way to `spell` a prefix and a cycle out as positions.
    pub fn on(self, cone: &Cone, spell: impl Fn(&[S], &[S]) -> Lasso) -> ConeRuns {
        let spelt = |run: NodeRun<S>| Alternative {
            facts: run.facts.into_iter().map(|(at, fact)| (at as u64, fact)).collect(),
            ..Alternative::from(spell(&run.prefix, &run.cycle))
        };
        ConeRuns { cone: cone.clone(), runs: self.0.into_iter().map(spelt).collect() }
    }
}

impl<S> NodeRun<S> {
    fn finite(prefix: Vec<S>) -> Self {
        NodeRun { prefix, cycle: Vec::new(), facts: Vec::new() }
    }
}

struct RunBuilder<'a, T: LabelledGraph> {
    model: &'a Model,
    graph: &'a mut T,
    /// The subformulas that one run can show. The run follows those where it has a choice.
    showable: FxHashSet<Ctl>,
    alternatives: Vec<NodeRun<T::Set>>,
    /// How many more false `K`s get alternatives.
    knows_left: usize,
}

impl<T: LabelledGraph> RunBuilder<'_, T> {
    /// The inputs of the last position are not chosen until the run goes on from there, so that position is a
    /// set of siblings, the `ends`.
    fn run(&mut self, before: Vec<T::Set>, mut ends: T::Set, mut formula: Ctl) -> NodeRun<T::Set> {
        let (mut run, mut false_reasons) = (NodeRun::finite(before), Vec::new());
        loop {
            let (here, mut reasons) = (run.prefix.len(), self.reasons(&mut ends, &formula));
            let existential = |reason: &Ctl| !reason.is_negated() && !matches!(reason.node(), CtlNode::Knows(..));
            let whole = reasons.iter().position(|reason| existential(reason) && self.showable.contains(reason));
            let followed = whole.or(reasons.iter().position(existential)).map(|index| reasons.remove(index));
            false_reasons.extend(reasons.iter().filter(|f| f.is_negated()).map(|f| (here, f.clone())));
            run.facts.extend(reasons.into_iter().map(|reason| (here, reason)));
            let (path, goal) = match followed.as_ref().map(|followed| (followed, followed.node())) {
                Some((_, CtlNode::Ex(goal))) => (self.step(&ends, goal), goal),
                Some((_, CtlNode::Eu([hold, goal]))) => {
                    let path = self.until(&ends, hold, goal);
                    run.facts.extend(self.facts_along(&path[..path.len() - 1], here, hold));
                    (path, goal)
                }
                Some((globally, CtlNode::Eg(hold))) => {
                    let nodes = self.graph.nodes();
                    let within = self.graph.select(&nodes, globally);
                    let (prefix, cycle) = self.graph.lasso(&ends, &within);
                    run.facts.extend(self.facts_along(&[&prefix[..], &cycle[..]].concat(), here, hold));
                    run.prefix.extend(prefix);
                    run.cycle = cycle;
                    break;
                }
                _ => {
                    run.prefix.push(self.graph.pick(&ends));
                    break;
                }
            };
            run.prefix.extend(path);
            let end = run.prefix.pop().expect("a path has a node");
            (ends, formula) = (self.graph.siblings(&end), goal.clone());
        }
        let path = [&run.prefix[..], &run.cycle[..]].concat();
        false_reasons.into_iter().for_each(|(at, formula)| self.add_alternatives(&path[..=at], &formula));
        run
    }

    /// Temporal operators and `K`s, negated or not, that with the atoms make `formula` true in all of `nodes`.
    /// Where it has to choose among operands, it narrows `nodes` to those that suit its choice.
    fn reasons(&mut self, nodes: &mut T::Set, formula: &Ctl) -> Vec<Ctl> {
        let (mut todo, mut seen, mut found) = (vec![formula.clone()], FxHashSet::default(), Vec::new());
        while let Some(formula) = todo.pop() {
            let negated = formula.is_negated();
            match formula.node() {
                _ if !seen.insert(formula.clone()) => {}
                CtlNode::Atom(_) => {}
                CtlNode::And(all) if !negated => todo.extend(all.iter().rev().cloned()),
                CtlNode::And(all) => {
                    let mut cases: Vec<Ctl> = all.iter().map(|f| !f.clone()).collect();
                    cases.sort_by_cached_key(|f| (f.as_atom().is_none(), !self.showable.contains(f)));
                    todo.push(cases.into_iter().find(|f| self.narrow(nodes, f)).expect("a conjunct is false"));
                }
                CtlNode::Xor([f, g]) => {
                    // The formula is true if `f` and `g` now agree.
                    let g = g.negate_if(!negated);
                    let both_true = self.showable.contains(f) && self.showable.contains(&g);
                    let both_false = both_true != self.narrow(nodes, &f.negate_if(!both_true));
                    todo.extend([g.negate_if(both_false), f.negate_if(both_false)]);
                }
                CtlNode::Ex(_) | CtlNode::Eu(_) | CtlNode::Eg(_) | CtlNode::Knows(..) => found.push(formula),
            }
        }
        found
    }

    /// Keeps the `nodes` in which `formula` is true, if there are any.
    fn narrow(&mut self, nodes: &mut T::Set, formula: &Ctl) -> bool {
        let suited = self.graph.select(nodes, formula);
        let any = !T::is_empty(&suited);
        if any {
            *nodes = suited;
        }
        any
    }

    /// The facts that make `formula` true along `path`, which starts at position `first`.
    fn facts_along(&mut self, path: &[T::Set], first: usize, formula: &Ctl) -> Vec<(usize, Ctl)> {
        let mut facts = Vec::new();
        for (at, node) in (first..).zip(path) {
            facts.extend(self.reasons(&mut node.clone(), formula).into_iter().map(|reason| (at, reason)));
        }
        facts
    }

    fn step(&mut self, start: &T::Set, goal: &Ctl) -> Vec<T::Set> {
        let next = self.graph.after(start);
        let next = self.graph.select(&next, goal);
        let next = self.graph.pick(&next);
        let now = self.graph.before(start, &next);
        vec![self.graph.pick(&now), next]
    }

    fn until(&mut self, start: &T::Set, hold: &Ctl, goal: &Ctl) -> Vec<T::Set> {
        let nodes = self.graph.nodes();
        let (hold, goal) = (self.graph.select(&nodes, hold), self.graph.select(&nodes, goal));
        let mut path = self.graph.connect(start, &goal, &T::union(&hold, &goal));
        path.truncate(path.iter().position(|node| T::meets(node, &goal)).expect("it ends in the goal") + 1);
        path
    }

    /// If `formula` denies a `K` at the end of `path`, adds the runs that show it.
    fn add_alternatives(&mut self, path: &[T::Set], formula: &Ctl) {
        let CtlNode::Knows(agent, body) = formula.node() else { return };
        let Some(left) = self.knows_left.checked_sub(1) else { return };
        self.knows_left = left;
        let goal = !body.clone();
        let mut chain = alternatives(self.model, self.graph, *agent, &goal, path);
        let mut last = chain.pop().expect("a chain has a link");
        self.alternatives.extend(chain.into_iter().map(NodeRun::finite));
        let ends = self.graph.siblings(&last.pop().expect("a path has a node"));
        let run = self.run(last, ends, goal);
        self.alternatives.push(run);
    }
}
