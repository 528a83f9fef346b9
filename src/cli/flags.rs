//! The command line, and its translation into the library's types.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum, ValueHint};
use kmtl::{BddPackage, Engine, Loader, Memoryless, Notion, Observer, Options, Recall};
use log::LevelFilter;

use super::{export, help, monitor, sensors, signals, terminal, units};

const ENGINES: &[(&str, Engine)] =
    &[("auto", Engine::Auto), ("symbolic", Engine::Symbolic), ("sat", Engine::Sat), ("explicit", Engine::Explicit)];
const OBSERVERS: &[(&str, Observer)] =
    &[("auto", Observer::Auto), ("bits", Observer::Bits), ("index", Observer::Index)];
const PACKAGES: &[(&str, BddPackage)] = &[("native", BddPackage::Native), ("biodivine", BddPackage::Biodivine)];

/// A model checker for knowledge: LTL with past, metric bounds and perfect recall
#[derive(Parser)]
#[command(name = "kmtl", version, after_help = format!("{}\n\n{}\n\n{}", help::OVERVIEW, help::OPERATORS, help::EXIT_STATUS))]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check the properties in the files, or the formulas given
    #[command(after_help = format!("{}\n\n{}", help::CHECK, help::OPERATORS))]
    Check {
        /// Check this formula instead of the properties in the files (repeatable)
        #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
        formula: Vec<String>,
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        common: Common,
    },
    /// Decide whether some agent comes to know of every fault, and find the least delay
    #[command(after_help = help::DIAGNOSE)]
    Diagnose {
        /// The condition or event that is a fault; each has a result of its own (repeatable)
        #[arg(long, required = true, value_name = "EXPR", allow_hyphen_values = true)]
        fault: Vec<String>,
        /// Demand that the fault is known within this many steps
        #[arg(long, value_name = "D")]
        delay: Option<u64>,
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        common: Common,
    },
    /// Decide, for each agent, whether a secret stays hidden from it
    #[command(after_help = help::OPACITY)]
    Opacity {
        /// The condition or event to hide
        #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
        secret: String,
        #[command(flatten)]
        notion: NotionFlags,
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        common: Common,
    },
    /// Find the cheapest sensors to fit, or the things to hide
    Sensors(sensors::Arguments),
    /// Follow a log and say what an agent knows, or write the monitor that does so
    Monitor(monitor::Arguments),
    /// Write a question as an AIGER circuit, for a hardware checker
    Export(export::Arguments),
    /// Count the model's variables, reachable states and dead ends
    #[command(after_help = help::INFO)]
    Info {
        /// List the names and types of the variables instead
        #[arg(long, conflicts_with = "html")]
        variables: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Print a completion script for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// What to do with the properties.
#[derive(Args)]
pub struct Selection {
    /// Check only the property of this name (repeatable)
    #[arg(long, value_name = "NAME")]
    pub property: Vec<String>,
    /// Print the names of the properties, and check nothing
    #[arg(long, conflicts_with = "html")]
    pub list: bool,
    /// Exit with status 3 if a property is skipped, or holds vacuously
    #[arg(long)]
    pub strict: bool,
}

/// What to load.
#[derive(Args)]
pub struct ModelFlags {
    /// One .smv, .hoa or .ispl file, or any number of .fsm and .gen files; and any .kmtl files
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// An agent and what it observes; with an empty list, only the clock (repeatable)
    #[arg(long, value_name = "NAME=EXPR,...", help_heading = "Model")]
    agent: Vec<String>,
    /// What agents remember [default: async for .fsm and .gen, observational for .ispl, else sync]
    #[arg(long, help_heading = "Model")]
    recall: Option<RecallFlag>,
    /// Replace the model's initial condition
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, help_heading = "Model")]
    initial: Option<String>,
    /// The variable order, in NuSMV's format
    #[arg(long, value_name = "FILE.ord", help_heading = "Model")]
    order: Option<PathBuf>,
}

/// How to decide.
#[derive(Args)]
pub struct EngineFlags {
    /// The algorithm; with auto, the other three compete
    #[arg(long, default_value = "auto", value_parser = one_of(ENGINES), help_heading = "Engine")]
    engine: Engine,
    /// How the symbolic engine evaluates K
    #[arg(long, default_value = "auto", value_parser = one_of(OBSERVERS), help_heading = "Engine")]
    observer: Observer,
    /// The BDD package under the symbolic engine
    #[arg(long, default_value = "native", value_parser = one_of(PACKAGES), help_heading = "Engine")]
    bdd: BddPackage,
    /// The time for each property
    #[arg(long, value_name = "SECONDS", value_parser = units::seconds, help_heading = "Engine")]
    timeout: Option<Duration>,
    /// The memory for the whole process, such as 4G [default: four fifths of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = units::bytes, help_heading = "Engine")]
    memory_limit: Option<u64>,
    /// The most threads at work at once [default: the number of cores]
    #[arg(long, value_name = "N", help_heading = "Engine")]
    jobs: Option<NonZeroUsize>,
    /// Set a row of src/tuning/table.rs, for experiments (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = tune, hide = true)]
    tune: Vec<()>,
}

#[derive(Args)]
pub struct Common {
    #[command(flatten)]
    pub model: ModelFlags,
    #[command(flatten)]
    pub engine: EngineFlags,

    /// Print one JSON document instead of text
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Also write the results as a self-contained web page
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub html: Option<PathBuf>,
    /// Add methods, sizes and times; twice, also a log of the work
    #[arg(short, long, action = ArgAction::Count, help_heading = "Output")]
    pub verbose: u8,
    /// Print only verdicts and warnings
    #[arg(short, long, conflicts_with = "verbose", help_heading = "Output")]
    pub quiet: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum RecallFlag {
    /// Perfect recall, with a clock
    Sync,
    /// Perfect recall of events, without a clock
    Async,
    /// Only the present observation and the time
    Clock,
    /// Only the present observation
    Observational,
}

/// Reads one of these words as the library's value for it.
pub fn one_of<T: Copy + Send + Sync>(words: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    let value = |given: String| words.iter().find(|word| word.0 == given).expect("clap has checked the word").1;
    PossibleValuesParser::new(words.iter().map(|word| word.0)).map(value)
}

/// Takes effect as the flag is read, so that it reaches the readers too.
fn tune(setting: &str) -> Result<(), String> {
    let (name, value) = setting.split_once('=').ok_or("expected NAME=VALUE")?;
    kmtl::tune(name, value)
}

impl ModelFlags {
    pub fn loader(&self, formulas: &[String]) -> Loader {
        let mut loader = self.files.iter().fold(Loader::new(), Loader::file);
        loader = formulas.iter().fold(loader, Loader::formula);
        loader = self.agent.iter().fold(loader, Loader::agent);
        loader = self.initial.iter().fold(loader, Loader::initial);
        loader = self.order.iter().fold(loader, Loader::order);
        match self.recall {
            Some(RecallFlag::Sync) => loader.recall(Recall::Sync),
            Some(RecallFlag::Async) => loader.recall(Recall::Async),
            Some(RecallFlag::Clock) => loader.memory(Memoryless::Clock),
            Some(RecallFlag::Observational) => loader.memory(Memoryless::Observational),
            None => loader,
        }
    }
}

impl EngineFlags {
    /// A signal cancels the work of these options. Its progress is shown unless the command is `quiet`.
    pub fn options(&self, quiet: bool) -> Options {
        let mut options = Options::default();
        options.engine = self.engine;
        options.observer = self.observer;
        options.bdd = self.bdd;
        options.timeout = self.timeout;
        options.memory_limit = self.memory_limit;
        options.limit_whole_process();
        options.jobs = self.jobs.map(NonZeroUsize::get);
        options.cancel = signals::cancel();
        if !quiet {
            terminal::show_progress(&mut options);
        }
        options
    }
}

impl Common {
    pub fn log_level(&self) -> LevelFilter {
        match self.verbose {
            0 => LevelFilter::Warn,
            1 => LevelFilter::Info,
            2 => LevelFilter::Debug,
            _ => LevelFilter::Trace,
        }
    }
}

#[derive(Args)]
pub struct NotionFlags {
    /// What the agent must never know
    #[arg(long, default_value = "past")]
    notion: NotionName,
    /// For k-step: how many observations back the secret must stay hidden
    #[arg(long, value_name = "K")]
    steps: Option<u64>,
    /// For past and two-sided: look only this many positions back
    #[arg(long, value_name = "D")]
    window: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum NotionName {
    Past,
    TwoSided,
    CurrentState,
    InitialState,
    KStep,
    InfiniteStep,
}

impl NotionFlags {
    pub fn resolve(&self) -> Result<Notion, &'static str> {
        match (self.notion, self.steps, self.window) {
            (NotionName::Past, None, window) => Ok(Notion::Past { window }),
            (NotionName::TwoSided, None, window) => Ok(Notion::TwoSided { window }),
            (NotionName::CurrentState, None, None) => Ok(Notion::CurrentState),
            (NotionName::InitialState, None, None) => Ok(Notion::InitialState),
            (NotionName::InfiniteStep, None, None) => Ok(Notion::InfiniteStep),
            (NotionName::KStep, Some(steps), None) => Ok(Notion::KStep { steps }),
            (NotionName::KStep, None, _) => Err("--notion k-step needs --steps"),
            (NotionName::KStep, _, Some(_)) | (_, None, Some(_)) => {
                Err("--window goes only with --notion past or two-sided")
            }
            (_, Some(_), _) => Err("--steps goes only with --notion k-step"),
        }
    }
}
