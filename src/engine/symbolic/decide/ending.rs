//! Ends a finite bad prefix with a fair continuation of the model.

use std::rc::Rc;

use crate::bdd::Bdd;
use crate::engine::symbolic::system::{StateLasso, System};

/// A word that starts with a path into `target`, where `path_to` finds such paths. `model` is a system whose
/// paths the rest of their product can always follow.
///
/// The live states are computed only if need be: a first try at a lasso usually shows that the path's end is live.
pub(super) fn word_through(
    model: &Rc<System>,
    target: &Bdd,
    mut path_to: impl FnMut(&Bdd) -> Option<Vec<Bdd>>,
) -> Option<StateLasso> {
    if model.known_live().is_none() {
        let path = path_to(target)?;
        let end = model.graph.pick(path.last().expect("a path has a state"));
        if let Some(lasso) = model.quick_lasso(&end) {
            return Some(lasso.after(path));
        }
    }
    let live = model.live();
    let path = path_to(&target.and(&live))?;
    Some(continuation(model, &live, path.last().expect("a path has a state")).after(path))
}

/// A fair lasso of `system` from its part of a live `state`.
pub(super) fn continuation(system: &System, live: &Bdd, state: &Bdd) -> StateLasso {
    system.lasso(&system.graph.pick(state), live).expect("a live state starts a fair lasso")
}
