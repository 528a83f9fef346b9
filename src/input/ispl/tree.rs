//! An ISPL file as it is written. Names are slices of its text, and so know their places.

use std::sync::Arc;

use pest::iterators::Pair;

use super::postfix::{Logic, Postfix, postfix};
use crate::error::{Error, Source};
use crate::input::parse::{Language, take};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/ispl.pest"]
struct Grammar;

#[derive(Default)]
pub(super) struct File<'s> {
    pub single_assignment: bool,
    pub agents: Vec<Agent<'s>>,
    pub propositions: Vec<(&'s str, Postfix<'s>)>,
    pub initial: Postfix<'s>,
    pub groups: Vec<(&'s str, Vec<&'s str>)>,
    pub fairness: Vec<Postfix<'s>>,
    pub formulas: Vec<Formula<'s>>,
}

#[derive(Default)]
pub(super) struct Agent<'s> {
    pub name: &'s str,
    /// `Obsvars`, then `Vars`.
    pub variables: Vec<Variable<'s>>,
    /// `Lobsvars`.
    pub visible: Vec<&'s str>,
    pub red: Option<Postfix<'s>>,
    pub actions: Vec<&'s str>,
    /// Conditions with the actions that they enable. `Other` has none, and is last.
    pub protocol: Vec<(Option<Postfix<'s>>, Vec<&'s str>)>,
    /// Assignments with their conditions.
    pub evolution: Vec<(Postfix<'s>, Postfix<'s>)>,
}

pub(super) struct Variable<'s> {
    pub name: &'s str,
    pub values: Values<'s>,
    /// Declared in `Obsvars`.
    pub public: bool,
}

pub(super) enum Values<'s> {
    Boolean,
    Range(i64, i64),
    Enumeration(Vec<&'s str>),
}

pub(super) struct Formula<'s> {
    pub logic: Logic,
    /// With its `LTL` or `CTL*`.
    pub text: &'s str,
    pub body: Postfix<'s>,
}

pub(super) const ENVIRONMENT: &str = "Environment";

pub(super) fn parse(source: &Arc<Source>) -> Result<File<'_>, Error> {
    let mut file = File::default();
    for section in take(&mut Grammar::read(Rule::file, source)?).into_inner() {
        match section.as_rule() {
            Rule::single => file.single_assignment = true,
            Rule::agent => file.agents.push(agent(source, section, file.agents.is_empty())?),
            Rule::evaluation => {
                for proposition in parts(&section, Rule::proposition) {
                    file.propositions.push((text(&proposition, Rule::name), condition(source, &proposition)?));
                }
            }
            Rule::initial => file.initial = condition(source, &section)?,
            Rule::groups => {
                let group =
                    |group| (text(&group, Rule::name), parts(&group, Rule::agent_name).map(|a| a.as_str()).collect());
                file.groups = parts(&section, Rule::group).map(group).collect();
            }
            Rule::fairness => {
                let lines = parts(&section, Rule::formula).map(|line| postfix(source, line, Logic::Ctl));
                file.fairness = lines.collect::<Result<_, _>>()?;
            }
            Rule::formulae => {
                for property in parts(&section, Rule::property) {
                    let logic = match take(&mut property.clone().into_inner()).as_rule() {
                        Rule::ltl => Logic::Ltl,
                        Rule::ctl_star => Logic::CtlStar,
                        _ => Logic::Ctl,
                    };
                    let body = postfix(source, take(&mut parts(&property, Rule::formula)), logic)?;
                    file.formulas.push(Formula { logic, text: property.as_str().trim_end_matches(';'), body });
                }
            }
            _ => {}
        }
    }
    Ok(file)
}

fn agent<'s>(source: &Arc<Source>, pair: Pair<'s, Rule>, is_first: bool) -> Result<Agent<'s>, Error> {
    let mut agent = Agent { name: text(&pair, Rule::agent_name), ..Agent::default() };
    let is_environment = agent.name == ENVIRONMENT;
    if is_environment && !is_first {
        return source.refuse(agent.name, "the `Environment` must be the first agent");
    }
    for section in pair.into_inner() {
        let refuse = |message| source.refuse(section.as_str(), message);
        match section.as_rule() {
            Rule::public if !is_environment => return refuse("only the `Environment` has `Obsvars`"),
            Rule::visible if is_environment => return refuse("the `Environment` cannot have `Lobsvars`"),
            rule @ (Rule::public | Rule::private) => {
                for variable in parts(&section, Rule::variable) {
                    let (name, values) = (text(&variable, Rule::name), values(source, &variable)?);
                    agent.variables.push(Variable { name, values, public: rule == Rule::public });
                }
            }
            Rule::visible => agent.visible = names(&section),
            Rule::red if parts(&section, Rule::condition).next().is_some() => {
                agent.red = Some(condition(source, &section)?);
            }
            Rule::actions => agent.actions = names(&section),
            Rule::protocol => {
                for choice in parts(&section, Rule::choice).chain(parts(&section, Rule::otherwise)) {
                    let when = (choice.as_rule() == Rule::choice).then(|| condition(source, &choice)).transpose()?;
                    let actions = names(&choice);
                    if actions.is_empty() {
                        return source.refuse(text(&choice, Rule::names), "a protocol line needs an action");
                    }
                    agent.protocol.push((when, actions));
                }
                if agent.protocol.is_empty() && !is_environment {
                    return refuse("only the `Environment` may have an empty protocol");
                }
            }
            Rule::evolution => {
                for line in parts(&section, Rule::line) {
                    let mut sides = parts(&line, Rule::condition);
                    let mut side = || postfix(source, take(&mut sides), Logic::Condition);
                    agent.evolution.push((side()?, side()?));
                }
            }
            _ => {}
        }
    }
    Ok(agent)
}

fn values<'s>(source: &Arc<Source>, variable: &Pair<'s, Rule>) -> Result<Values<'s>, Error> {
    let bounds: Vec<&str> = parts(variable, Rule::integer).map(|bound| bound.as_str()).collect();
    if let [first, last] = bounds[..] {
        let (low, high) = (integer(source, first)?, integer(source, last)?);
        return if low <= high { Ok(Values::Range(low, high)) } else { source.refuse(first, "this range is empty") };
    }
    match parts(variable, Rule::names).next().map(|list| (list.as_str(), names(variable))) {
        None => Ok(Values::Boolean),
        Some((list, names)) if names.is_empty() => source.refuse(list, "an enumeration needs a value"),
        Some((_, names)) => Ok(Values::Enumeration(names)),
    }
}

pub(super) fn integer(source: &Arc<Source>, text: &str) -> Result<i64, Error> {
    let digits: String = text.chars().filter(|character| !character.is_whitespace()).collect();
    digits.parse::<i32>().map(i64::from).or_else(|_| source.refuse(text, "this number does not fit in 32 bits"))
}

fn parts<'s>(pair: &Pair<'s, Rule>, rule: Rule) -> impl Iterator<Item = Pair<'s, Rule>> + use<'s> {
    pair.clone().into_inner().filter(move |part| part.as_rule() == rule)
}

fn text<'s>(pair: &Pair<'s, Rule>, rule: Rule) -> &'s str {
    take(&mut parts(pair, rule)).as_str()
}

fn names<'s>(pair: &Pair<'s, Rule>) -> Vec<&'s str> {
    parts(&take(&mut parts(pair, Rule::names)), Rule::name).map(|name| name.as_str()).collect()
}

fn condition<'s>(source: &Arc<Source>, pair: &Pair<'s, Rule>) -> Result<Postfix<'s>, Error> {
    postfix(source, take(&mut parts(pair, Rule::condition)), Logic::Condition)
}

impl Language<Rule> for Grammar {
    fn advise(before: &str, rest: &str) -> Option<(usize, String)> {
        [("!=", "<>"), ("==", "="), ("&&", "and"), ("||", "or"), ("=>", "->")].into_iter().find_map(|(sign, ours)| {
            let back = (0..2).find(|&cut| before.ends_with(&sign[..cut]) && rest.starts_with(&sign[cut..]))?;
            Some((back, format!("unexpected `{sign}`; ISPL writes it `{ours}`")))
        })
    }

    fn describe(rule: Rule) -> &'static str {
        match rule {
            Rule::condition | Rule::choice | Rule::line | Rule::member | Rule::truth => "an expression",
            Rule::formula | Rule::property | Rule::modality => "a formula",
            Rule::name | Rule::agent_name | Rule::variable | Rule::proposition | Rule::group => "a name",
            Rule::integer => "a number",
            Rule::operator | Rule::connective => "an operator",
            Rule::single => "`SingleAssignment`",
            Rule::multiple => "`MultiAssignment`",
            Rule::open => "`(`",
            Rule::close => "`)`",
            Rule::open_brace | Rule::names => "`{`",
            Rule::close_brace => "`}`",
            Rule::colon => "`:`",
            Rule::semicolon => "`;`",
            Rule::comma => "`,`",
            Rule::equals => "`=`",
            Rule::dots => "`..`",
            Rule::boolean => "`boolean`",
            Rule::end => "`end`",
            Rule::if_keyword => "`if`",
            Rule::file | Rule::agent | Rule::agent_keyword => "`Agent`",
            Rule::obsvars_keyword => "`Obsvars`",
            Rule::lobsvars_keyword => "`Lobsvars`",
            Rule::vars_keyword => "`Vars`",
            Rule::red_keyword => "`RedStates`",
            Rule::green_keyword => "`GreenStates`",
            Rule::actions_keyword => "`Actions`",
            Rule::protocol_keyword => "`Protocol`",
            Rule::other_keyword => "`Other`",
            Rule::evolution_keyword => "`Evolution`",
            Rule::evaluation_keyword => "`Evaluation`",
            Rule::initial_keyword => "`InitStates`",
            Rule::groups_keyword => "`Groups`",
            Rule::fairness_keyword => "`Fairness`",
            Rule::formulae_keyword => "`Formulae`",
            _ => "",
        }
    }
}
