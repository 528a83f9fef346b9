//! The limits on inputs. `docs/limits.md` states them.

use std::sync::LazyLock;

use crate::budget::stack_bytes;
pub(super) use crate::model::MAX_BITS;

pub(super) const MAX_FILE_BYTES: u64 = 256 << 20;
/// What is parsed in one piece: an SMV or `.kmtl` file, a state of an automaton.
pub(super) const MAX_PART_BYTES: usize = 32 << 20;
/// Brackets, `case`s and temporal operators inside each other.
pub(super) const MAX_NESTING: usize = 20_000;
/// Operators inside each other, counted through DEFINEs and parameters.
const MAX_DEPTH: usize = 120_000;
pub(super) const MAX_MODULE_NESTING: usize = 1_000;
/// Declarations and constraints, once all modules are instantiated; also the cells of an array and the members of a set.
pub(super) const MAX_ITEMS: usize = 2_000_000;
pub(super) const MAX_DIMENSIONS: usize = 100;
pub(super) const MAX_GATES: usize = 30_000_000;
/// Subexpressions evaluated, once all modules are instantiated.
pub(super) const MAX_EVALUATIONS: usize = 200_000_000;
/// The width of words that are multiplied or divided.
pub(super) const MAX_PRODUCT_WIDTH: usize = 512;
/// The values of an integer expression that is an alternative to a symbolic one.
pub(super) const MAX_MIXED_VALUES: i64 = 1 << 16;
/// The steps of `X` or `Y` that one operator unfolds into.
pub(super) const MAX_STEPS: u64 = 10_000;
/// The same, for all operators of a formula.
pub(super) const MAX_FORMULA_STEPS: u64 = 100_000;
/// The steps of `EX` that the bounds of one CTL formula unfold into.
pub(super) const MAX_CTL_STEPS: u64 = 1_000_000;
/// The states of one automaton.
pub(super) const MAX_STATES: u64 = 5_000_000;
/// The sets that a HOA acceptance condition mentions.
pub(super) const MAX_ACCEPTANCE_SETS: usize = 4_000;
/// The text of a subformula is cut off at about this many bytes.
pub(super) const MAX_LABEL: usize = 200;
/// The subformulas of a CTL property whose text is kept.
pub(super) const MAX_CTL_LABELS: usize = 20_000;
/// The implications of one property that are checked for vacuity.
pub(super) const MAX_PREMISES: usize = 64;
/// Files that include each other, and macros inside each other.
pub(super) const MAX_INCLUSION: usize = 200;
/// The bytes that the macros of all files make.
pub(super) const MAX_EXPANSION: usize = 8 << 20;
/// The tokens in the arguments of macros inside each other, counted at each level.
pub(super) const MAX_ARGUMENT_TOKENS: usize = 1_000_000;

/// The share of `limit` that this process has stack for: the limits on depth are those for 1 GiB.
fn on_stack(limit: usize) -> usize {
    static STACK: LazyLock<u64> = LazyLock::new(|| stack_bytes() as u64);
    ((limit as u64 * *STACK) >> 30) as usize
}

pub(super) fn max_nesting() -> usize {
    on_stack(MAX_NESTING)
}

pub(super) fn max_depth() -> usize {
    on_stack(MAX_DEPTH)
}
