//! The twin of a model with permanent faults, searched one *mode* after another.
//!
//! A mode is a value for each sticky bit. A run changes its mode only a few times, and stays in its last one for ever.
//! `plant` is the model with its modes, and `twin` its product with a copy, which all faults of a check share. `stages`
//! searches either.

mod plant;
mod sequence;
mod stages;
mod twin;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub(crate) use plant::Plant;
pub(crate) use twin::{ModeTwin, TwinKey};

/// The twin that was last asked for. It outlives the property, so that the next fault goes on from its search.
#[derive(Clone, Default)]
pub(crate) struct LastTwin {
    twin: Rc<RefCell<Option<Rc<ModeTwin>>>>,
    dearest_answer: Rc<Cell<Option<u64>>>,
}

impl LastTwin {
    pub fn get(&self, key: &TwinKey) -> Option<Rc<ModeTwin>> {
        self.twin.borrow().clone().filter(|twin| twin.key == *key)
    }

    pub fn set(&self, twin: &Rc<ModeTwin>) {
        self.twin.replace(Some(twin.clone()));
    }

    /// The most effort that a question has taken to which such a twin gave the answer.
    pub fn dearest_answer(&self) -> Option<u64> {
        self.dearest_answer.get()
    }

    pub fn note_answer(&self, effort: u64) {
        self.dearest_answer.set(self.dearest_answer.get().max(Some(effort)));
    }
}
