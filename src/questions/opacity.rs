//! The notions of opacity.

use super::within;
use crate::error::Error;
use crate::input::{Problem, spell};

/// What an agent must never know about a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notion {
    /// That the secret has held: `G !K[a] O secret`.
    Past {
        /// Counts only the secrets of at most this many positions ago.
        window: Option<u64>,
    },
    /// Whether the secret has held: `G !(K[a] O secret | K[a] !O secret)`.
    TwoSided {
        /// Counts only the secrets of at most this many positions ago.
        window: Option<u64>,
    },
    /// That the secret holds now: `G !K[a] secret`.
    CurrentState,
    /// That the secret held at the first position.
    InitialState,
    /// That the secret held all the time from one given observation until the next, as long as at
    /// most `steps` observations have followed the first of the two.
    KStep {
        /// With 0 this is current-state opacity.
        steps: u64,
    },
    /// As [`Notion::KStep`], however many observations have followed.
    InfiniteStep,
}

impl Problem {
    /// Replaces the properties by one for each agent, named after it: `secret` is opaque to that agent.
    ///
    /// # Errors
    /// If `secret` is not a condition on one position, there is no agent, or a bound is above 2^62.
    pub fn opacity(mut self, secret: &str, notion: Notion) -> Result<Problem, Error> {
        let condition = self.read_condition("secret", secret)?;
        let (premise, secret) = (self.premise(&condition, notion != Notion::InitialState), condition.text);
        for agent in self.model.agents.clone().into_iter().filter(|agent| !agent.synthetic) {
            let knows = format!("K[{}]", spell(&agent.name));
            let formula = match notion {
                Notion::Past { window } => format!("G !{knows} O{} {secret}", within("window", window)?),
                Notion::TwoSided { window } => {
                    let once = format!("O{} {secret}", within("window", window)?);
                    format!("G !({knows} {once} | {knows} !{once})")
                }
                Notion::CurrentState => format!("G !{knows} {secret}"),
                Notion::InitialState => format!("G !{knows} O ({secret} & !Y TRUE)"),
                Notion::KStep { steps } => self.hidden_at_marker(&agent, &secret, Some(steps))?,
                Notion::InfiniteStep => self.hidden_at_marker(&agent, &secret, None)?,
            };
            let mut property = self.parse_property(&agent.name, "opacity", &formula)?;
            property.premises = vec![premise.clone()];
            self.properties.push(property);
        }
        Ok(self)
    }
}
