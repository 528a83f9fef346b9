//! Diagnosability and codiagnosability.

use super::within;
use crate::error::Error;
use crate::input::{Problem, spell};
use crate::logic::{Claim, Property, Response};

impl Problem {
    /// Replaces the properties by one: after `fault`, some agent comes to know that a fault has
    /// occurred, within `delay` steps if that is given. Its outcome has the least delay.
    ///
    /// The formula is `G (fault -> F (K[a] O fault | K[b] O fault | ...))`.
    ///
    /// # Errors
    /// If `fault` is not a condition on one position, there is no agent, or `delay` is above 2^62.
    pub fn diagnosis(self, fault: &str, delay: Option<u64>) -> Result<Problem, Error> {
        self.diagnoses([fault], delay)
    }

    /// The same for each of `faults`, in order. Several properties get numbers: `diagnosable_1`, `diagnosable_2`.
    ///
    /// # Errors
    /// As [`Problem::diagnosis`].
    pub fn diagnoses<S: AsRef<str>>(
        mut self,
        faults: impl IntoIterator<Item = S>,
        delay: Option<u64>,
    ) -> Result<Problem, Error> {
        let agents: Vec<String> = self.agents().map(str::to_owned).collect();
        let name = if agents.len() == 1 { "diagnosable" } else { "codiagnosable" };
        let diagnosable = |fault: S| self.diagnosable(name, &agents, fault.as_ref(), delay);
        let mut properties: Vec<Property> = faults.into_iter().map(diagnosable).collect::<Result<_, _>>()?;
        if properties.len() > 1 {
            properties.iter_mut().zip(1..).for_each(|(property, number)| property.name += &format!("_{number}"));
        }
        self.properties = properties;
        Ok(self)
    }

    /// The property that one of `agents` comes to know of `fault`.
    pub(super) fn diagnosable(
        &mut self,
        name: &str,
        agents: &[String],
        fault: &str,
        delay: Option<u64>,
    ) -> Result<Property, Error> {
        let condition = self.read_condition("fault", fault)?;
        let fault = &condition.text;
        let alarms: Vec<_> = agents.iter().map(|agent| format!("K[{}] O {fault}", spell(agent))).collect();
        let alarm = if let [alarm] = &alarms[..] { alarm.clone() } else { format!("({})", alarms.join(" | ")) };
        let formula = format!("G ({fault} -> F{} {alarm})", within("delay", delay)?);
        let mut property = self.parse_property(name, "diagnosis", &formula)?;
        let Claim::Kmtl(goal) = self.parse_property(name, "diagnosis", &alarm)?.claim else {
            return Err(Error::Internal("the alarm is not a KMTL formula".into()));
        };
        property.least_delay = Some(Response { trigger: self.formulas.atom(condition.lit), goal });
        property.premises = vec![self.premise(&condition, true)];
        Ok(property)
    }
}
