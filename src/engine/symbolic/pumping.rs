//! Failures that wait out a huge bound: runs for small bounds are [pumped], and the replay says which guess is right.

use super::Session;
use super::decide::Miniature;
use crate::engine::Decision;
use crate::evidence::{self, Alternative};
use crate::logic::Property;
use crate::model::Lasso;
use crate::product::temporal::pumped;

impl Session<'_> {
    /// A failure of the property in hand. Where the runs alone do not show it, `refutes` is asked about the real one.
    pub(super) fn pump(
        &mut self,
        property: &Property,
        miniatures: &[Miniature],
        refutes: impl Fn(&mut Self, &Lasso) -> bool,
    ) -> Option<Decision> {
        let cone = self.focused_cone().clone();
        let failure = |lasso, witnesses| {
            let method = "symbolic: a run for small bounds, pumped".to_owned();
            Some(Decision { method, lasso: Some(lasso), witnesses, ..Decision::default() })
        };
        let mut unsettled = Vec::new();
        for Miniature { runs, gaps } in miniatures {
            let runs: Vec<Lasso> = runs.iter().map(|run| self.lasso(run.clone())).collect();
            // With its witnesses, and then alone: it may be its own witness, and theirs may have no loop in common.
            for count in [runs.len()].into_iter().chain((runs.len() > 1).then_some(1)) {
                for guess in pumped(&runs[..count], gaps) {
                    let mut words = guess.into_iter().map(|run| self.encoding.complete(&cone, run));
                    let Some(lasso) = words.next().flatten() else { continue };
                    let witnesses: Vec<Alternative> = words.flatten().map(Alternative::from).collect();
                    if evidence::confirms(self.problem, property, &lasso, &witnesses) {
                        return failure(lasso, witnesses);
                    }
                    unsettled.extend((count == 1).then_some(lasso));
                }
            }
        }
        failure(unsettled.into_iter().find(|lasso| refutes(self, lasso))?, Vec::new())
    }
}
