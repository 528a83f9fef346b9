//! The choice of the agent that a question is about.

use crate::error::{Error, suggestion};
use crate::input::Problem;
use crate::model::AgentId;

impl Problem {
    /// The names of the agents.
    pub fn agents(&self) -> impl Iterator<Item = &str> {
        self.model.declared_agents().map(|(_, agent)| agent.name.as_str())
    }

    pub(super) fn require_agent(&self) -> Result<(), Error> {
        match self.agents().next() {
            Some(_) => Ok(()),
            None => Err(Error::usage("there is no agent: give one with --agent NAME=EXPR,... or declare an AGENT")),
        }
    }

    /// The agent called `name`. Without a name it is the only agent, or else the only one that is `concerned`.
    pub(super) fn chosen_agent(
        &self,
        name: Option<&str>,
        concerned: impl Fn(AgentId) -> bool,
    ) -> Result<AgentId, Error> {
        self.require_agent()?;
        let mut agents: Vec<_> = self.model.declared_agents().collect();
        match name {
            Some(name) => agents.retain(|(_, agent)| agent.name == name),
            None if agents.len() > 1 => agents.retain(|&(id, _)| concerned(id)),
            None => {}
        }
        match (&agents[..], name) {
            ([(id, _)], _) => Ok(*id),
            (_, Some(name)) => {
                Err(Error::usage(format!("no agent is called `{name}`{}", suggestion(name, self.agents()))))
            }
            (_, None) => {
                let names = self.agents().collect::<Vec<_>>().join(", ");
                Err(Error::usage(format!("there are several agents ({names}): pick one with --for")))
            }
        }
    }
}
