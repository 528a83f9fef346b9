//! From flags to library calls, and from results to output and an exit status.

mod check;
mod export;
mod flags;
mod heap;
mod help;
mod monitor;
mod outputs;
mod sensors;
mod signals;
mod status;
mod terminal;
mod units;

use std::mem::ManuallyDrop;
use std::time::Instant;

use clap::{CommandFactory, Parser};
use kmtl::{LoadError, Loader, Options, Problem};

use flags::{Cli, Command, Common};
use outputs::{Output, unwritable};
use status::{Failure, Status};

pub fn run() -> Status {
    heap::share_among_threads();
    let command = Cli::parse().command;
    signals::listen();
    match std::panic::catch_unwind(|| execute(command)) {
        Ok(Ok(status)) => status,
        Ok(Err(failure)) => {
            let label = if failure.status() == Status::Unknown { "unknown" } else { "error" };
            terminal::say(format_args!("{label}: {failure}"));
            failure.status()
        }
        Err(_) => {
            terminal::say(format_args!("error: internal error: the message above is about a bug in kmtl"));
            Status::Bug
        }
    }
}

fn execute(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Check { common, formula, selection } => match try_load(&common, &formula) {
            Err(Failure::Load(LoadError::Limit { report, .. })) if !(report.outcomes.is_empty() || selection.list) => {
                check::undecided(report, &selection, &common)
            }
            problem => check::run(problem.map_err(|failure| announce(failure, &common))?, &selection, &common),
        },
        Command::Diagnose { common, fault, delay, selection } => {
            check::run(load(&common, &[])?.diagnoses(&fault, delay)?, &selection, &common)
        }
        Command::Opacity { common, secret, notion, selection } => {
            let notion = notion.resolve().map_err(|message| Failure::Usage(message.into()))?;
            check::run(load(&common, &[])?.opacity(&secret, notion)?, &selection, &common)
        }
        Command::Sensors(arguments) => sensors::run(arguments),
        Command::Monitor(arguments) => monitor::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Info { common, variables: true } => {
            let problem = load(&common, &[])?;
            let text = if common.json { problem.variables_to_json() } else { problem.variables_to_text() };
            publish(&common, &text, problem.warnings(), String::new).map(|()| Status::Success)
        }
        Command::Info { common, .. } => info(load(&common, &[])?, &common),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "kmtl", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
            Ok(Status::Success)
        }
    }
}

fn load(common: &Common, formulas: &[String]) -> Result<Problem, Failure> {
    try_load(common, formulas).map_err(|failure| announce(failure, common))
}

fn try_load(common: &Common, formulas: &[String]) -> Result<Problem, Failure> {
    terminal::start_logging(common.log_level());
    let page = common.html.as_deref().map(|path| Output { flag: "--html", path });
    read(&common.model.loader(formulas), &common.engine.options(common.quiet), page)
}

/// With `--json`, prints a document that says which limit stopped the loading.
fn announce(failure: Failure, common: &Common) -> Failure {
    match &failure {
        Failure::Load(LoadError::Limit { reason, .. }) if common.json => {
            terminal::print(&format!("{:#}\n", serde_json::json!({"unknown": reason}))).err().unwrap_or(failure)
        }
        _ => failure,
    }
}

/// Loads a problem, unless `output` or standard output would replace one of its files.
fn read(loader: &Loader, options: &Options, output: Option<Output<'_>>) -> Result<Problem, Failure> {
    let start = Instant::now();
    let loaded = signals::expendable(|| loader.load_with(options));
    terminal::erase_progress();
    log::debug!("loaded in {:.3} s", start.elapsed().as_secs_f64());
    match &loaded {
        Ok(problem) => outputs::protect(problem.files(), output)?,
        Err(LoadError::Limit { files, .. }) => outputs::protect(files, output)?,
        Err(_) => {}
    }
    Ok(loaded?)
}

fn info(problem: Problem, common: &Common) -> Result<Status, Failure> {
    // The process is about to end, so taking large values apart would only cost time.
    let problem = ManuallyDrop::new(problem);
    let info = supervise(common, |options| problem.info(options))?;
    let text = if common.json { info.to_json() } else { info.to_text() };
    publish(common, &text, &info.warnings, || info.to_html())?;
    Ok(if info.unknown.is_some() { Status::Unknown } else { Status::Success })
}

/// Runs long work with live progress.
fn supervise<T>(common: &Common, work: impl FnOnce(&Options) -> Result<T, kmtl::Error>) -> Result<T, Failure> {
    if let Some(page) = &common.html {
        // A path that cannot be written should be reported before the work, not after it.
        std::fs::File::options().append(true).create(true).open(page).map_err(unwritable(page))?;
    }
    let result = work(&common.engine.options(common.quiet));
    terminal::erase_progress();
    Ok(result?)
}

fn publish(common: &Common, text: &str, warnings: &[String], html: impl FnOnce() -> String) -> Result<(), Failure> {
    if !common.json {
        terminal::warn(warnings);
    }
    terminal::print(text)?;
    common.html.as_ref().map_or(Ok(()), |page| std::fs::write(page, html()).map_err(unwritable(page)))
}
