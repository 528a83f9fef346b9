//! Diagnosability and codiagnosability.

use super::within;
use crate::input::spell;
use crate::logic::{Claim, Response};
use crate::{Error, Problem};

impl Problem {
    /// Replaces the properties by one: after `fault`, some agent comes to know that a fault has
    /// occurred, within `delay` steps if that is given. Its outcome has the least delay.
    ///
    /// The formula is `G (fault -> F (K[a] O fault | K[b] O fault | ...))`.
    ///
    /// # Errors
    /// If `fault` is not a condition on one position, there is no agent, or `delay` is above 2^62.
    pub fn diagnosis(mut self, fault: &str, delay: Option<u64>) -> Result<Problem, Error> {
        let condition = self.pose("fault", fault)?;
        let fault = &condition.text;
        let alarms: Vec<_> =
            self.model.agents.iter().map(|agent| format!("K[{}] O {fault}", spell(&agent.name))).collect();
        let (name, alarm) = match alarms.as_slice() {
            [alarm] => ("diagnosable", alarm.clone()),
            _ => ("codiagnosable", format!("({})", alarms.join(" | "))),
        };
        let formula = format!("G ({fault} -> F{} {alarm})", within("delay", delay)?);
        let mut property = self.parse_property(name, "diagnosis", &formula)?;
        let Claim::Kmtl(goal) = self.parse_property(name, "diagnosis", &alarm)?.claim else {
            return Err(Error::Internal("the alarm is not a KMTL formula".into()));
        };
        property.least_delay = Some(Response { trigger: self.formulas.atom(condition.lit), goal });
        self.properties.push(property);
        Ok(self)
    }
}
