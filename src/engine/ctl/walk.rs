//! Follows a false formula downwards, and extends a run for each existential operator that is true on the way
//! (Clarke, Grumberg, McMillan and Zhao, "Efficient generation of counterexamples and witnesses in symbolic model
//! checking", 1995). What the run cannot show is listed as *facts*.

use super::linear::shows;
use super::look_alike::look_alikes;
use super::{Labelled, without_negations};
use crate::engine::Decision;
use crate::evidence::Witness;
use crate::logic::Ctl;
use crate::model::{Lasso, Model};
use crate::tuning;

/// A subformula and its value.
type Claim<'f> = (&'f Ctl, bool);

struct Run<'f, S> {
    prefix: Vec<S>,
    cycle: Vec<S>,
    facts: Vec<(usize, Claim<'f>)>,
}

/// The run that refutes a formula, then the runs that an agent cannot tell from it or from each other.
pub(in crate::engine) struct Refutation<'f, S>(Vec<Run<'f, S>>);

/// Explains why `formula` has this `value` in all nodes of `tip`, which are the ways to end a path that begins
/// with `before`.
pub(in crate::engine) fn refute<'f, T: Labelled<'f>>(
    model: &Model,
    tree: &mut T,
    before: Vec<T::Set>,
    tip: T::Set,
    (formula, value): Claim<'f>,
) -> Refutation<'f, T::Set> {
    let mut walk = Walk { model, tree, others: Vec::new(), look_alikes_left: tuning::ctl_look_alikes() };
    let run = walk.run(before, tip, (formula, value));
    walk.others.insert(0, run);
    Refutation(walk.others)
}

/// Whether the run of a failure leaves more to be taken on trust than what agents know.
pub(in crate::engine) fn is_partial(failure: &Decision) -> bool {
    failure.facts.iter().any(|fact| !matches!(without_negations(&fact.1).0, Ctl::Knows(..)))
}

impl<'f, S> Refutation<'f, S> {
    /// A finite run, perhaps with a fact about its last position.
    pub fn finite(path: Vec<S>, claim: Option<Claim<'f>>) -> Self {
        let facts = claim.map(|claim| (path.len() - 1, claim)).into_iter().collect();
        Refutation(vec![Run { facts, prefix: path, cycle: Vec::new() }])
    }

    /// The failure, given a way to `spell` a prefix and a cycle out as a run of the whole model.
    pub fn decision(self, mut spell: impl FnMut(&[S], &[S]) -> Option<Lasso>) -> Decision {
        let mut runs = self.0.into_iter().map(|run| {
            let lasso = spell(&run.prefix, &run.cycle)?;
            Some(Witness { facts: run.facts_on(&lasso), ..Witness::from(lasso) })
        });
        let Some(real) = runs.next().flatten() else { return Decision::default() };
        let witnesses = runs.flatten().collect();
        Decision { lasso: Some(real.lasso), facts: real.facts, witnesses, ..Decision::default() }
    }
}

impl<S> Run<'_, S> {
    /// `lasso` may go round the cycle several times before it repeats. A fact is true each time.
    fn facts_on(&self, lasso: &Lasso) -> Vec<(u64, Ctl)> {
        let stretches = lasso.prefix.iter().map(|stretch| stretch.positions.len() * stretch.times as usize);
        let length = stretches.sum::<usize>() + lasso.cycle.len();
        let mut facts = Vec::new();
        for &(at, (formula, value)) in &self.facts {
            let fact = if value { formula.clone() } else { Ctl::Not(formula.clone().into()) };
            let period = if at < self.prefix.len() { length } else { self.cycle.len() };
            facts.extend((at..length).step_by(period).map(|at| (at as u64, fact.clone())));
        }
        facts
    }
}

struct Walk<'a, 'f, T: Labelled<'f>> {
    model: &'a Model,
    tree: &'a mut T,
    others: Vec<Run<'f, T::Set>>,
    look_alikes_left: usize,
}

impl<'f, T: Labelled<'f>> Walk<'_, 'f, T> {
    /// The inputs of the last position are not chosen until the run goes on from there, so its `tip` is a set.
    fn run(&mut self, before: Vec<T::Set>, mut tip: T::Set, mut claim: Claim<'f>) -> Run<'f, T::Set> {
        let mut run = Run { prefix: before, cycle: Vec::new(), facts: Vec::new() };
        let mut doubts = Vec::new();
        loop {
            let (here, mut reasons) = (run.prefix.len(), Vec::new());
            self.reasons(&mut tip, claim, &mut reasons);
            let existential = |&(formula, value): &Claim<'_>| value && !matches!(formula, Ctl::Knows(..));
            let whole = reasons.iter().position(|reason| existential(reason) && shows(reason.0, true));
            let followed = whole.or(reasons.iter().position(existential)).map(|index| reasons.remove(index).0);
            doubts.extend(reasons.iter().filter(|reason| !reason.1).map(|reason| (here, reason.0)));
            run.facts.extend(reasons.into_iter().map(|reason| (here, reason)));
            let (path, goal) = match followed {
                Some(Ctl::Ex(goal)) => (self.step(&tip, goal), goal),
                Some(Ctl::Eu(way, goal)) => {
                    let path = self.until(&tip, way, goal);
                    self.note(&path[..path.len() - 1], here, way, &mut run.facts);
                    (path, goal)
                }
                Some(formula @ Ctl::Eg(way)) => {
                    let nodes = self.tree.nodes();
                    let within = self.tree.select(&nodes, formula, true);
                    let (prefix, cycle) = self.tree.lasso(&tip, &within);
                    self.note(&[&prefix[..], &cycle[..]].concat(), here, way, &mut run.facts);
                    run.prefix.extend(prefix);
                    run.cycle = cycle;
                    break;
                }
                _ => {
                    run.prefix.push(self.tree.pick(&tip));
                    break;
                }
            };
            run.prefix.extend(path);
            let end = run.prefix.pop().expect("a path has a node");
            (tip, claim) = (self.tree.siblings(&end), (&**goal, true));
        }
        let path = [&run.prefix[..], &run.cycle[..]].concat();
        doubts.into_iter().for_each(|(at, formula)| self.doubt(&path[..=at], formula));
        run
    }

    /// Lists temporal operators and K's whose values, with those of the atoms, make `claim` true in all of `nodes`.
    /// Where it has to choose among operands, it narrows `nodes` to those that suit its choice.
    fn reasons(&mut self, nodes: &mut T::Set, (formula, value): Claim<'f>, found: &mut Vec<Claim<'f>>) {
        match formula {
            Ctl::Atom(_) => {}
            Ctl::Not(f) => self.reasons(nodes, (f, !value), found),
            Ctl::And(all) if value => all.iter().for_each(|f| self.reasons(nodes, (f, true), found)),
            Ctl::And(all) => {
                let mut cases: Vec<&Ctl> = all.iter().collect();
                cases.sort_by_cached_key(|f| (!matches!(f, Ctl::Atom(_)), !shows(f, false)));
                let case = cases.into_iter().find(|f| self.narrow(nodes, (f, false)));
                self.reasons(nodes, (case.expect("a conjunct is false"), false), found);
            }
            Ctl::Xor(f, g) => {
                let first = shows(f, true) && shows(g, !value);
                let left = if self.narrow(nodes, (f, first)) { first } else { !first };
                self.reasons(nodes, (f, left), found);
                self.reasons(nodes, (g, left != value), found);
            }
            Ctl::Ex(_) | Ctl::Eu(..) | Ctl::Eg(_) | Ctl::Knows(..) => found.push((formula, value)),
        }
    }

    /// Keeps the `nodes` in which `claim` is true, if there are any.
    fn narrow(&mut self, nodes: &mut T::Set, (formula, value): Claim<'f>) -> bool {
        let suited = self.tree.select(nodes, formula, value);
        let any = !T::is_empty(&suited);
        if any {
            *nodes = suited;
        }
        any
    }

    /// Lists the facts that make `formula` true along `path`, which starts at position `first`.
    fn note(&mut self, path: &[T::Set], first: usize, formula: &'f Ctl, facts: &mut Vec<(usize, Claim<'f>)>) {
        for (at, node) in (first..).zip(path) {
            let mut reasons = Vec::new();
            self.reasons(&mut node.clone(), (formula, true), &mut reasons);
            facts.extend(reasons.into_iter().map(|reason| (at, reason)));
        }
    }

    fn step(&mut self, start: &T::Set, goal: &'f Ctl) -> Vec<T::Set> {
        let next = self.tree.after(start);
        let next = self.tree.select(&next, goal, true);
        let next = self.tree.pick(&next);
        let now = self.tree.before(start, &next);
        vec![self.tree.pick(&now), next]
    }

    fn until(&mut self, start: &T::Set, way: &'f Ctl, goal: &'f Ctl) -> Vec<T::Set> {
        let nodes = self.tree.nodes();
        let (way, goal) = (self.tree.select(&nodes, way, true), self.tree.select(&nodes, goal, true));
        let mut path = self.tree.connect(start, &goal, &T::union(&way, &goal));
        path.truncate(path.iter().position(|node| T::meets(node, &goal)).expect("it ends in the goal") + 1);
        path
    }

    /// If `formula` is a K, which is false at the end of `path`, adds the runs that show it.
    fn doubt(&mut self, path: &[T::Set], formula: &'f Ctl) {
        let Ctl::Knows(agent, body) = formula else { return };
        let Some(left) = self.look_alikes_left.checked_sub(1) else { return };
        self.look_alikes_left = left;
        let mut chain = look_alikes(self.model, self.tree, *agent, body, path);
        let mut last = chain.pop().expect("a chain has a link");
        self.others.extend(chain.into_iter().map(|prefix| Run { prefix, cycle: Vec::new(), facts: Vec::new() }));
        let tip = self.tree.siblings(&last.pop().expect("a path has a node"));
        let run = self.run(last, tip, (body, false));
        self.others.push(run);
    }
}
