//! Seeded random problems, as source text, on which all ways to decide must agree.
//!
//! `KMTL_SEEDS=1000..5000 cargo test crosscheck` runs other seeds than the usual few.

mod automata;
mod copies;
mod epistemic;
mod events;
mod exports;
mod faults;
mod followers;
mod formula;
mod interruption;
mod lassos;
mod methods;
mod monitor;
mod planner;
mod sat;
mod satisfaction;
mod sensors;
mod smv;
mod tests;
mod unchanged;
mod wide;

use std::fmt;
use std::ops::Range;

use fastrand::Rng;

use crate::budget;
use crate::tuning::Tuning;
use crate::{Delay, Engine, Loader, Notion, Observer, Options, Problem, Verdict};
use formula::{Expr, Vocabulary};

/// A model with the agents `a` and `b`.
#[derive(Clone)]
pub(crate) struct System {
    /// Names and texts.
    files: Vec<(String, String)>,
    vocabulary: Vocabulary,
    /// CTL sees dead ends as it does in ISPL.
    finite_paths: bool,
}

/// The agents without perfect recall.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Forgetful {
    Clock,
    Observational,
}

impl System {
    /// The last of the `files` declares the agents.
    fn new(files: Vec<(String, String)>, vocabulary: Vocabulary) -> System {
        System { files, vocabulary, finite_paths: false }
    }

    /// The same, but each agent that has a kind here is of that kind.
    pub fn forgetting(mut self, kinds: [Option<Forgetful>; 2]) -> System {
        let declare = |(line, kind): (&str, Option<Forgetful>)| {
            let mut words: Vec<&str> = line.splitn(4, ' ').collect();
            words[2] = kind.map_or(words[2], |kind| if kind == Forgetful::Clock { "CLOCK" } else { "OBSERVATIONAL" });
            words.join(" ") + "\n"
        };
        let agents = &mut self.files.last_mut().expect("a file declares the agents").1;
        *agents = agents.lines().zip(kinds).map(declare).collect();
        self
    }

    /// The operators that may be applied to both agents together.
    pub fn group_operators(&self) -> Vec<&'static str> {
        let agents = self.files.last().expect("a file declares the agents").1.lines();
        let kinds: Vec<&str> = agents.filter_map(|line| line.split(' ').nth(2)).collect();
        let common = kinds.iter().all(|kind| !kind.ends_with("SYNC"));
        let allowed = [("EK", true), ("DK", kinds[0] == kinds[1]), ("CK", common), ("CK", common)];
        allowed.into_iter().filter(|operator| operator.1).map(|operator| operator.0).collect()
    }
}

/// For each of two agents: a kind, or that it keeps its perfect recall.
pub(crate) fn memories(rng: &mut Rng) -> [Option<Forgetful>; 2] {
    [(); 2].map(|()| pick(rng, &[None, Some(Forgetful::Clock), Some(Forgetful::Observational)]))
}

/// Ways to make a [`System`].
pub(crate) const SYSTEMS: [fn(&mut Rng) -> System; 4] =
    [|rng| lassos::Lassos::random(rng).system(), automata::system, smv::system, events::system];

#[derive(Clone)]
pub(crate) enum Question {
    Formula(Expr),
    /// A line such as `CTLSPEC AG p`.
    Spec(String),
    Diagnosis {
        fault: Expr,
        delay: Option<u64>,
    },
    Opacity {
        secret: Expr,
        notion: Notion,
    },
}

/// One question about one system. It is displayed with all that is needed to repeat it by hand.
#[derive(Clone)]
pub(crate) struct Case {
    system: System,
    question: Question,
}

/// For each property, whether it holds and its least delay.
pub(crate) type Answers = Vec<(bool, Option<Delay>)>;

impl Case {
    /// A question with knowledge in it, more often than not.
    pub fn random(rng: &mut Rng, system: System) -> Case {
        let words = &system.vocabulary;
        let present = Vocabulary { atoms: words.atoms.iter().filter(|atom| !atom.contains("next")).cloned().collect() };
        let bound = rng.bool().then(|| rng.u64(0..4));
        let question = match rng.u8(0..10) {
            0 => Question::Diagnosis { fault: present.atom(rng), delay: bound },
            1 => {
                let notions = [
                    Notion::Past { window: bound },
                    Notion::TwoSided { window: bound },
                    Notion::CurrentState,
                    Notion::InitialState,
                    Notion::KStep { steps: rng.u64(0..4) },
                    Notion::InfiniteStep,
                ];
                Question::Opacity { secret: present.atom(rng), notion: pick(rng, &notions) }
            }
            _ => Question::Formula(words.property(rng)),
        };
        Case { system, question }
    }

    pub fn problem(&self) -> Problem {
        let loader = self.system.files.iter().fold(Loader::new(), |loader, (name, text)| loader.text(name, text));
        let problem = match &self.question {
            Question::Formula(formula) => loader.formula(formula.to_string()).load(),
            Question::Spec(spec) => loader.text("spec.kmtl", spec).load(),
            Question::Diagnosis { fault, delay } => loader.load().and_then(|p| p.diagnosis(&fault.to_string(), *delay)),
            Question::Opacity { secret, notion } => loader.load().and_then(|p| p.opacity(&secret.to_string(), *notion)),
        };
        let mut problem = problem.unwrap_or_else(|error| panic!("{error}\n{self}"));
        problem.model.finite_paths = self.system.finite_paths;
        problem
    }

    /// The answers that all others are compared with: those of the explicit engine, on the question as it is written.
    pub fn reference(&self, effort: u64) -> Option<Answers> {
        let options = Options { effort: Some(effort), ..options(Engine::Explicit, Observer::Auto) };
        tuned(Tuning { use_unchanged_bits: false, ..Tuning::DEFAULT.unplanned() }, || self.answers(&options))
    }

    /// What a check with `options` finds, unless it runs out of its budget.
    pub fn answers(&self, options: &Options) -> Option<Answers> {
        let report = self.problem().check(options);
        let report =
            report.unwrap_or_else(|error| panic!("{error}\n{:?} {:?}\n{self}", options.engine, options.observer));
        let answer = |outcome: &crate::Outcome| match outcome.verdict {
            _ if outcome.delay.is_none() && matches!(self.question, Question::Diagnosis { .. }) => None,
            Verdict::Holds | Verdict::Fails => Some((outcome.verdict == Verdict::Holds, outcome.delay)),
            _ => None,
        };
        report.outcomes.iter().map(answer).collect()
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.system.files.iter().try_for_each(|(name, text)| writeln!(out, "==> {name}\n{text}"))?;
        out.write_str(if self.system.finite_paths { "(paths may be finite)\n" } else { "" })?;
        match &self.question {
            Question::Formula(formula) => write!(out, "check --formula '{formula}'"),
            Question::Spec(spec) => write!(out, "==> spec.kmtl\n{spec}"),
            Question::Diagnosis { fault, delay } => write!(out, "diagnose --fault '{fault}', delay {delay:?}"),
            Question::Opacity { secret, notion } => write!(out, "opacity --secret '{secret}', {notion:?}"),
        }
    }
}

/// Settings under which an unlucky case is left undecided before it can hold up the tests. They count effort, so a
/// busy machine decides the same cases.
pub(crate) fn options(engine: Engine, observer: Observer) -> Options {
    Options { engine, observer, effort: Some(1 << 23), jobs: Some(1), ..Options::default() }
}

/// Runs `work` with other values of the tuning table.
fn tuned<T: Send>(tuning: Tuning, work: impl FnOnce() -> T + Send) -> T {
    budget::on_deep_stack(|| {
        tuning.adopt();
        work()
    })
}

/// The first `count` seeds, or those in `KMTL_SEEDS`.
pub(crate) fn seeds(count: u64) -> Range<u64> {
    std::env::var("KMTL_SEEDS").map_or(0..count, |range| {
        let ends = range.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
        ends.expect("KMTL_SEEDS has the form FROM..TO")
    })
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

/// Each of `items` with a chance of one half.
fn some<T: Clone>(rng: &mut Rng, items: &[T]) -> Vec<T> {
    items.iter().filter(|_| rng.bool()).cloned().collect()
}

/// The `.kmtl` file that declares `a` and `b`, from whether each has a clock and what it observes.
fn agents_file(agents: [(bool, Vec<String>); 2]) -> (String, String) {
    let declare = |(name, (clock, mut observes)): (&str, (bool, Vec<String>))| {
        if observes.is_empty() {
            observes.push("FALSE".into());
        }
        format!("AGENT {name} {} OBSERVES {};\n", if clock { "SYNC" } else { "ASYNC" }, observes.join(", "))
    };
    ("agents.kmtl".into(), formula::AGENTS.into_iter().zip(agents).map(declare).collect())
}
