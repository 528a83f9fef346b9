//! `kmtl sensors`.

use clap::{ArgGroup, Args};
use kmtl::sensors::{Goal, Question};

use super::flags::{Common, NotionFlags};
use super::status::{Failure, Status};
use super::{load, publish, read, supervise, terminal};

const HELP: &str = "\
For a fault, a set is the candidates to add; for a secret, those to hide. For a formula it is the first if the
formula asks the agent to know, and the second if it asks it not to. Without --candidate, the choice is among
what the agent observes. --timeout is for the whole search.

Exit status: 0 a set exists, 1 none does, 3 a limit was reached.

Examples:
  kmtl sensors examples/press.fsm --fault crack --candidate burr@2 --candidate rattle@5
  kmtl sensors examples/office.fsm --secret 'office = vault' --all
  kmtl sensors examples/pump.smv --property detected --agent plc= --candidate level@3 --candidate pump@2";

#[derive(Args)]
#[command(after_help = HELP, group(ArgGroup::new("goal").required(true)))]
pub struct Arguments {
    /// Something that the agent could observe, and its cost [default: 1] (repeatable)
    #[arg(long, value_name = "EXPR[@COST]", allow_hyphen_values = true)]
    candidate: Vec<String>,
    /// Make this condition or event diagnosable (repeatable)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, group = "goal", conflicts_with = "NotionFlags")]
    fault: Vec<String>,
    /// Demand that each fault is known within this many steps
    #[arg(long, value_name = "D", conflicts_with_all = ["secret", "formula", "property"])]
    delay: Option<u64>,
    /// Make this condition or event opaque
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, group = "goal")]
    secret: Option<String>,
    #[command(flatten)]
    notion: NotionFlags,
    /// Make this formula hold (repeatable)
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, group = "goal", conflicts_with = "NotionFlags")]
    formula: Vec<String>,
    /// Make the property of this name in the files hold (repeatable)
    #[arg(long, value_name = "NAME", group = "goal", conflicts_with = "NotionFlags")]
    property: Vec<String>,
    /// The agent, if there are several
    #[arg(long = "for", value_name = "AGENT")]
    agent_name: Option<String>,
    /// Give every minimal set, cheapest first
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: Arguments) -> Result<Status, Failure> {
    let Arguments { candidate, fault, delay, secret, notion, formula, property, agent_name, all, common } = arguments;
    let mut problem = load(&common, &formula)?;
    if problem.agents().next().is_none() && !candidate.is_empty() && formula.is_empty() {
        let loader = common.model.loader(&[]).agent(format!("{}=", agent_name.as_deref().unwrap_or("observer")));
        problem = read(&loader, &common.engine.options(common.quiet), None)?;
    }
    if !property.is_empty() {
        problem.select(&property)?;
    }
    let mut question = Question::new(match secret {
        Some(secret) => Goal::Opacity { secret, notion: notion.resolve().map_err(|why| Failure::Usage(why.into()))? },
        None if fault.is_empty() => Goal::Properties,
        None => Goal::Diagnosis { faults: fault, delay },
    });
    (question.candidates, question.agent, question.all) = (candidate, agent_name, all);
    let answer = supervise(&common, |options| problem.sensors(&question, options))?;
    let text = if common.json { answer.to_json() } else { answer.to_text(&terminal::style(&common)) };
    publish(&common, &text, &answer.warnings, || answer.to_html())?;
    Ok(match answer.unknown {
        Some(_) => Status::Unknown,
        None if answer.sets.is_empty() => Status::Fails,
        None => Status::Success,
    })
}
