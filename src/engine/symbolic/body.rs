//! What the replay of a counterexample is told about a K: the system of its body, and where that is true.

use std::rc::Rc;

use super::Session;
use crate::bdd::Bdd;
use crate::evidence::{Bodies, Body};
use crate::input::Problem;
use crate::logic::{Claim, Formula, Property};

impl Bodies for Session<'_> {
    fn is_ready(&self) -> bool {
        true
    }

    fn body(&mut self, property: &Property, knows: Formula) -> Body {
        let (Problem { model, formulas, .. }, alone) = (self.problem, Property::unnamed(Claim::Kmtl(knows)));
        // If the K occurs in the property, what was built to decide that serves again.
        let case = if property.nodes(formulas).contains(&formulas.node(knows)) { property } else { &alone };
        let session = self.for_case(case);
        let (cone, body) = session.body_system(case, knows);
        let (system, live) = (body.system.clone(), body.live.clone());
        let observation = model.agent(body.agent).observation();
        Body {
            key: Rc::as_ptr(&system).addr(),
            slots: system.graph.slots.iter().map(|slot| (slot.now, slot.next)).collect(),
            bits: cone.bits(model).map(|bit| (bit, session.encoding.slot(bit).now)).collect(),
            cone,
            init: system.graph.init.clone(),
            relation: system.graph.parts(None),
            fairness: system.fairness.clone(),
            live: live.clone(),
            truth: body.truth.clone(),
            observed: observation.into_iter().zip(body.observation.functions.iter().cloned()).collect(),
            continuation: Box::new(move |state: &Bdd| {
                let trace = system.lasso(state, &live).expect("a live state starts a fair lasso");
                (trace.prefix, trace.cycle)
            }),
        }
    }
}
