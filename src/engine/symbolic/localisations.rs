//! Chooses the session for a question: on a wide model, one whose encoding is localised to what the question reads.

use rustc_hash::FxHashMap;

use super::Session;
use super::calm::CalmRuns;
use crate::logic::{Formula, Property};
use crate::model::Lit;
use crate::product::Paths;
use crate::tuning;

/// The sessions on parts of a session's model.
#[derive(Default)]
pub(super) struct Localisations<'p> {
    /// Most recently used last.
    pub sessions: Vec<Session<'p>>,
    /// In a localised session, the searches of calm runs that have begun.
    pub calm: FxHashMap<Formula, CalmRuns<'p>>,
    /// Localisation has failed, or left too many bits. It is not tried again, since that depends mostly on the model.
    is_in_vain: bool,
}

impl<'p> Session<'p> {
    pub(super) fn for_case(&mut self, case: &Property) -> &mut Session<'p> {
        self.for_roots(case.reads(&self.problem.formulas, &self.problem.model))
    }

    /// A localised session that can encode `roots`, or else this one.
    pub(super) fn for_roots(&mut self, roots: Vec<Lit>) -> &mut Session<'p> {
        let Localisations { sessions, is_in_vain, .. } = &mut self.localisations;
        let known = sessions.iter().rposition(|session| roots.iter().all(|&root| session.encoding.has(root)));
        let session = match known {
            Some(index) => sessions.remove(index),
            None if *is_in_vain || !self.encoding.is_wide(&self.encoding.cone(roots.clone(), Paths::Fair)) => {
                return self;
            }
            None => match self.encoding.localised(&roots) {
                Some(encoding) => Session::on(self.problem, encoding),
                None => {
                    *is_in_vain = true;
                    return self;
                }
            },
        };
        let sessions = &mut self.localisations.sessions;
        sessions.drain(..(sessions.len() + 1).saturating_sub(tuning::cones_kept()));
        sessions.push(session);
        sessions.last_mut().expect("it was just added")
    }
}
