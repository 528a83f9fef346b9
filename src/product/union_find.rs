//! Disjoint sets of numbers, as a forest in which each number points towards the *leader* of its set.

/// The leader of `member`. The path to it is halved on the way.
pub(crate) fn find(leaders: &mut [usize], mut member: usize) -> usize {
    while leaders[member] != member {
        leaders[member] = leaders[leaders[member]];
        member = leaders[member];
    }
    member
}
