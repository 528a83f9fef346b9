//! What an engine finds out about a property.

use crate::evidence::Alternative;
use crate::model::Lasso;
use crate::product::Cone;
use crate::sat::Completion;

/// The least delay of a diagnosis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    /// Every fault is known within this many steps, and no fewer will do.
    Steps(u64),
    /// Every fault is known in the end, but there is no bound on when.
    Unbounded,
    /// Some fault is never known.
    Never,
}

/// An engine's answer, before it is replayed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decision {
    pub holds: bool,
    pub method: String,
    pub statistics: Vec<(&'static str, u64)>,
    pub delay: Option<Delay>,
    /// What shows a failure. It is missing only if it is too long to write out.
    pub runs: Option<ConeRuns>,
}

impl Decision {
    /// Takes in the methods of an `earlier` proof of another part, and its sizes where they are larger.
    pub fn add_proof(&mut self, earlier: Decision) {
        let is_known = earlier.method.split("; ").any(|method| method == self.method);
        self.method = if is_known { earlier.method } else { format!("{}; {}", earlier.method, self.method) };
        for (name, size) in earlier.statistics {
            match self.statistics.iter_mut().find(|known| known.0 == name) {
                Some(known) => known.1 = known.1.max(size),
                None => self.statistics.push((name, size)),
            }
        }
    }
}

/// Runs that have the right values on `cone`, and any values outside it.
#[derive(Clone, Debug)]
pub(crate) struct ConeRuns {
    pub cone: Cone,
    /// The run on which the case fails, then runs that agents hold possible, in any order. With enough of those the
    /// replay needs no BDDs.
    pub runs: Vec<Alternative>,
}

impl ConeRuns {
    pub fn new(cone: &Cone, lassos: impl IntoIterator<Item = Lasso>) -> ConeRuns {
        ConeRuns { cone: cone.clone(), runs: lassos.into_iter().map(Alternative::from).collect() }
    }

    /// The failing run and the others, as runs of the whole model. Those that get too long to write out are lost.
    pub fn complete(self, completion: &mut Completion) -> Option<(Alternative, Vec<Alternative>)> {
        let mut runs = self.runs.into_iter().map(|run| complete(completion, &self.cone, run));
        Some((runs.next()??, runs.flatten().collect()))
    }
}

fn complete(completion: &mut Completion, cone: &Cone, run: Alternative) -> Option<Alternative> {
    let Alternative { lasso: given, exit, facts: given_facts } = run;
    let lasso = completion.complete(cone, given.clone(), None)?;
    let exit = match exit {
        Some(exit) => Some(completion.complete(cone, exit, lasso.cycle.first())?),
        None => None,
    };
    // The complete run may go round the given cycle several times before it repeats. A fact is true each time.
    let mut facts = Vec::new();
    for (at, fact) in given_facts {
        let length = lasso.prefix_length() + lasso.cycle.len() as u64;
        let period = if at < given.prefix_length() { length as usize } else { given.cycle.len() };
        facts.extend((at..length).step_by(period).map(|at| (at, fact.clone())));
    }
    Some(Alternative { lasso: if facts.is_empty() { lasso.tightened() } else { lasso }, exit, facts })
}
