//! An incremental solver with assumptions (Eén and Sörensson, "An extensible SAT-solver", 2003), under the budget.

use std::ops::Not;

use batsat::{Callbacks, SolverInterface, Theory, TheoryArg, lbool};

use crate::budget;
use crate::tuning;

/// A variable of a [`Solver`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

impl Literal {
    pub const FALSE: Literal = Literal(0);
    pub const TRUE: Literal = Literal(1);

    pub fn constant(value: bool) -> Literal {
        Literal(u32::from(value))
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negate_if(self, negate: bool) -> Literal {
        Literal(self.0 ^ u32::from(negate))
    }

    fn native(self) -> batsat::Lit {
        batsat::Lit::new(batsat::Var::unsafe_from_idx(self.0 >> 1), !self.is_negated())
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

/// The library's own callbacks are not `Send`.
#[derive(Default)]
struct NoCallbacks;

impl Callbacks for NoCallbacks {}

/// Only solving calls [`budget::spend`], and the solver stays usable, with all it has learnt, if that unwinds.
pub(crate) struct Solver {
    inner: batsat::Solver<NoCallbacks>,
    meter: Meter,
    /// Switches on the clause of the last [`Solver::solve_with`].
    temporary: Option<Literal>,
    buffer: Vec<batsat::Lit>,
}

impl Default for Solver {
    fn default() -> Solver {
        let inner = batsat::Solver::default();
        let mut solver = Solver { inner, meter: Meter::default(), temporary: None, buffer: Vec::new() };
        let constant = solver.fresh();
        debug_assert_eq!(constant, Literal::FALSE);
        solver.add([Literal::TRUE]);
        solver
    }
}

impl Solver {
    pub fn fresh(&mut self) -> Literal {
        Literal(self.inner.new_var_default().idx() << 1)
    }

    /// A variable that is never decided on. Its clauses must force its value once the earlier ones have theirs.
    pub fn implied(&mut self) -> Literal {
        Literal(self.inner.new_var(lbool::UNDEF, false).idx() << 1)
    }

    pub fn variables(&self) -> usize {
        self.inner.num_vars() as usize
    }

    /// Adds a clause for good. The last model and core can still be read.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.inner.pop_model(&mut self.meter);
        self.buffer.clear();
        self.buffer.extend(clause.into_iter().map(Literal::native));
        self.meter.owed += tuning::clause_effort();
        self.inner.add_clause_reuse(&mut self.buffer);
    }

    /// Whether the clauses can be met with all of `assumptions` true.
    pub fn solve(&mut self, assumptions: &[Literal]) -> bool {
        self.retire();
        self.search(assumptions)
    }

    /// The same, with one more clause for this call only.
    pub fn solve_with(&mut self, assumptions: &[Literal], clause: impl IntoIterator<Item = Literal>) -> bool {
        self.retire();
        let switch = self.fresh();
        self.add(clause.into_iter().chain([!switch]));
        self.temporary = Some(switch);
        self.search(assumptions)
    }

    fn retire(&mut self) {
        if let Some(switch) = self.temporary.take() {
            self.add([!switch]);
        }
    }

    fn search(&mut self, assumptions: &[Literal]) -> bool {
        // An unwound search has left its decisions behind.
        self.inner.pop_model(&mut self.meter);
        let due = self.inner.num_propagations() * tuning::propagation_effort()
            + self.inner.num_conflicts() * tuning::conflict_effort();
        let unpaid = due.saturating_sub(self.meter.paid);
        self.meter.paid += unpaid;
        budget::spend(tuning::solve_effort() + unpaid + std::mem::take(&mut self.meter.owed));
        self.buffer.clear();
        self.buffer.extend(self.temporary.iter().chain(assumptions).map(|literal| literal.native()));
        let answer = self.inner.solve_limited_th(&mut self.meter, &self.buffer);
        debug_assert!(answer != lbool::UNDEF, "only unwinding stops a search");
        answer == lbool::TRUE
    }

    /// After a call that gave `true`: the value in its model. A variable made since then is false.
    pub fn value(&self, literal: Literal) -> bool {
        (self.inner.value_var(literal.native().var()) == lbool::TRUE) != literal.is_negated()
    }

    /// After a call that gave `false`: whether this assumption is in the core, which is enough for that answer.
    pub fn needed(&self, assumption: Literal) -> bool {
        self.inner.unsat_core_contains_lit((!assumption).native())
    }

    /// The value that the clauses are already known to force.
    pub fn fixed(&self, literal: Literal) -> Option<bool> {
        let value = self.inner.value_lvl_0(literal.native());
        (value != lbool::UNDEF).then(|| value == lbool::TRUE)
    }
}

/// Pays for a search while it runs. The solver consults its theory before each decision, when its state is
/// consistent, so that is where the thread may be parked or unwound. The solver's own counts cannot be read from
/// there: the meter goes by the growth of the trail, and the next call pays the difference.
#[derive(Default)]
struct Meter {
    /// The length of the trail where each decision level starts.
    levels: Vec<usize>,
    trail: usize,
    /// Effort that has been spent on searching.
    paid: u64,
    /// Effort for clauses, not yet spent.
    owed: u64,
    backjumped: bool,
}

impl Theory for Meter {
    fn partial_check(&mut self, search: &mut TheoryArg) {
        let grown = search.model().len().saturating_sub(self.trail) as u64;
        let effort = grown * tuning::propagation_effort() + u64::from(self.backjumped) * tuning::conflict_effort();
        (self.trail, self.backjumped) = (search.model().len(), false);
        self.paid += effort;
        budget::spend(effort);
    }

    fn final_check(&mut self, _: &mut TheoryArg) {}

    fn create_level(&mut self) {
        self.levels.push(self.trail);
    }

    fn pop_levels(&mut self, count: usize) {
        let kept = self.levels.len() - count;
        (self.trail, self.backjumped) = (self.levels[kept], kept > 0);
        self.levels.truncate(kept);
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, _: batsat::Lit) -> &[batsat::Lit] {
        unreachable!("the meter propagates nothing")
    }
}
