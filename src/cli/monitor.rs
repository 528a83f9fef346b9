//! `kmtl monitor`.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Read, StdoutLock, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{ArgAction, ArgGroup, Args, ValueHint};
use kmtl::monitor::{Automaton, Log, LogFormat, Monitor, Question, Start, Stop};
use log::LevelFilter;

use super::flags::{EngineFlags, ModelFlags, one_of};
use super::outputs::{self, Output, unwritable};
use super::signals::{self, Interruptible};
use super::status::{Failure, Status};
use super::{read, terminal};

/// The longest that an answer waits in the buffer while later entries are worked on.
const FLUSH_EVERY: Duration = Duration::from_millis(100);

const FORMATS: &[(&str, LogFormat)] =
    &[("csv", LogFormat::Csv), ("jsonl", LogFormat::JsonLines), ("events", LogFormat::Events)];

const STARTS: &[(&str, Start)] = &[("initial", Start::Initial), ("anywhere", Start::Anywhere)];

const HELP: &str = "\
A log is CSV with a header, JSON Lines, or for an asynchronous agent one event on each line. Its columns or keys
are what the agent observes; others are ignored. For an agent with a clock, an empty cell or a missing key means
that the sensor was not read. --timeout is for each entry.

--engine symbolic keeps all states that fit the log as a BDD, and --engine sat a few runs, which suits wide models.
By default the two compete.

Exit status: 0 the log fits the model, 1 some entry does not, 2 bad input, 3 a limit was reached.

Examples:
  kmtl monitor examples/pump.smv --fault leak --log examples/pump.csv
  kmtl monitor examples/pump.smv --formula 'F level = 0' --log examples/pump.csv --json
  kmtl monitor examples/pump.smv --fault leak --log examples/pump.csv --start anywhere --resync
  kmtl monitor examples/press.fsm --agent plc=load,rattle --fault crack --export crack.c";

#[derive(Args)]
#[command(after_help = HELP, group(ArgGroup::new("subject").required(true)))]
pub struct Arguments {
    /// Say whether the agent knows this formula, or its negation (repeatable)
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, group = "subject")]
    formula: Vec<String>,
    /// The same for the formula `O EXPR`: this condition or event has occurred (repeatable)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, group = "subject")]
    fault: Vec<String>,
    /// The agent, if there are several
    #[arg(long = "for", value_name = "AGENT")]
    agent_name: Option<String>,
    /// The log [default: standard input]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    log: Option<PathBuf>,
    /// How the log is written [default: its first lines tell]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(FORMATS))]
    log_format: Option<LogFormat>,
    /// Where in a run the log starts: at its first position, or at any reachable one
    #[arg(long, value_name = "WHERE", value_parser = one_of(STARTS), default_value = "initial")]
    start: Start,
    /// Report an impossible entry, and go on as if the log started anywhere after it
    #[arg(long)]
    resync: bool,
    /// Read no log, but write the minimal monitor: FILE.dot, FILE.smv or FILE.c
    #[arg(long, value_name = "FILE", conflicts_with_all = ["log", "log_format", "resync"], value_hint = ValueHint::FilePath)]
    export: Option<PathBuf>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    engine: EngineFlags,

    /// Print one line of JSON for each entry
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Log the work; twice, in detail
    #[arg(short, long, action = ArgAction::Count, help_heading = "Output")]
    verbose: u8,
    /// Print only the entries at which the answer changes
    #[arg(short, long, conflicts_with = "verbose", help_heading = "Output")]
    quiet: bool,
}

pub fn run(arguments: Arguments) -> Result<Status, Failure> {
    terminal::start_logging(
        [LevelFilter::Warn, LevelFilter::Debug, LevelFilter::Trace][arguments.verbose.min(2) as usize],
    );
    let result = match &arguments.export {
        Some(path) => export(&arguments, path),
        None => follow(&arguments),
    };
    terminal::erase_progress();
    match result {
        Err(Failure::Stdout(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(Status::Success),
        result => result,
    }
}

fn start(arguments: &Arguments) -> Result<Monitor, Failure> {
    let options = arguments.engine.options(arguments.quiet);
    let output = arguments.export.as_deref().map(|path| Output { flag: "--export", path });
    let problem = read(&arguments.model.loader(&arguments.formula), &options, output)?;
    let mut question = Question::default();
    (question.agent, question.faults) = (arguments.agent_name.clone(), arguments.fault.clone());
    (question.start, question.resync) = (arguments.start, arguments.resync);
    let monitor = Monitor::new(&problem, &question, &options)?;
    terminal::erase_progress();
    terminal::warn(monitor.warnings());
    Ok(monitor)
}

fn export(arguments: &Arguments, path: &Path) -> Result<Status, Failure> {
    let shown = outputs::shown(path);
    let write: fn(&Automaton, &str) -> String = match path.extension().map(|end| end.to_ascii_lowercase()) {
        Some(end) if end == "dot" || end == "gv" => |automaton, _| automaton.to_dot(),
        Some(end) if end == "smv" => Automaton::to_smv,
        Some(end) if end == "c" => Automaton::to_c,
        _ => return Err(Failure::Usage(format!("--export {shown}: the name must end in .dot, .smv or .c"))),
    };
    let mut monitor = start(arguments)?;
    let automaton = signals::expendable(|| monitor.automaton())?;
    terminal::erase_progress();
    let text = write(&automaton, &path.file_stem().unwrap_or_default().to_string_lossy());
    std::fs::write(path, text).map_err(unwritable(path))?;
    let states = automaton.states();
    if arguments.json {
        terminal::print(&format!("{}\n", serde_json::json!({"file": path.to_string_lossy(), "states": states})))?;
    } else if !arguments.quiet {
        terminal::print(&format!("{shown}: {states} state{}\n", if states == 1 { "" } else { "s" }))?;
    }
    Ok(Status::Success)
}

type Answers = RefCell<BufWriter<StdoutLock<'static>>>;

/// An input that may have to wait, and so first lets the answers out.
struct Flushing<'a> {
    input: Interruptible,
    output: &'a Answers,
}

impl Read for Flushing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A failure leaves the answers in the buffer, and shows when they are flushed again.
        let _ = self.output.borrow_mut().flush();
        self.input.read(buffer)
    }
}

fn follow(arguments: &Arguments) -> Result<Status, Failure> {
    let (name, input) = match arguments.log.as_ref().filter(|path| path.as_os_str() != "-") {
        Some(path) => {
            outputs::protect(std::slice::from_ref(path), None)?;
            let unreadable = |cause| Failure::Usage(format!("{}: {cause}", outputs::shown(path)));
            let file = signals::expendable(|| File::open(path)).map_err(unreadable)?;
            (path.to_string_lossy().into_owned(), Interruptible::new(file))
        }
        None => outputs::protect_stdin().map(|()| ("<stdin>".to_owned(), Interruptible::new(io::stdin())))?,
    };
    let mut monitor = start(arguments)?;
    let output = RefCell::new(BufWriter::with_capacity(64 << 10, io::stdout().lock()));
    let mut log = monitor.log(name, Flushing { input, output: &output }, arguments.log_format);
    let result = answer(arguments, &mut monitor, &mut log, &output);
    output.borrow_mut().flush()?;
    let is_whole = matches!(result, Ok(Status::Success)) || arguments.resync && result.is_ok();
    terminal::warn(&if is_whole { log.warnings() } else { log.take_line_warnings() });
    match result {
        Err(Failure::Monitor(Stop::Log(_))) if signals::received() => Err(Stop::Limit("interrupted".into()).into()),
        result => result,
    }
}

/// Prints an answer for each entry of `log`.
fn answer(
    arguments: &Arguments,
    monitor: &mut Monitor,
    log: &mut Log<Flushing<'_>>,
    output: &Answers,
) -> Result<Status, Failure> {
    let (style, mut before, mut flushed) = (terminal::plain_style(), Vec::new(), Instant::now());
    let mut status = Status::Success;
    while let Some(step) = monitor.advance(log)? {
        let mut output = output.borrow_mut();
        if !arguments.quiet || step.known() != before || step.contradiction().is_some() {
            output.write_all(if arguments.json { step.to_json() } else { step.to_text(&style) }.as_bytes())?;
            step.known().clone_into(&mut before);
        }
        if let Some(explanation) = step.explanation() {
            output.flush()?;
            if arguments.json {
                terminal::say(format_args!("{explanation}"));
            }
            if !arguments.resync {
                return Ok(Status::Fails);
            }
            (status, before) = (Status::Fails, Vec::new());
        }
        if flushed.elapsed() >= FLUSH_EVERY {
            output.flush()?;
            flushed = Instant::now();
        }
        terminal::warn(&log.take_line_warnings());
    }
    Ok(status)
}
