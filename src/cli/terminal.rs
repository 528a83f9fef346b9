//! Standard output, and the messages and the progress line that share standard error.

use std::fmt;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};
use kmtl::{Options, TextStyle};
use log::{Level, LevelFilter};

use super::flags::Common;
use super::status::Failure;

/// Work that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(700);
const REDRAW_EVERY: Duration = Duration::from_millis(100);
const LOG_EVERY: Duration = Duration::from_secs(5);
const ERASE_LINE: &str = "\r\x1b[K";
/// A line that wrapped could not be erased.
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";

static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);

/// Writes to standard output. A reader that has gone away is no error.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = AutoStream::always(io::stdout().lock());
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(Failure::Stdout(cause)),
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
pub fn say(line: fmt::Arguments<'_>) {
    emit(&format!("{}{line}\n", take_progress()));
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
}

/// `text` with its control characters spelt out.
pub fn harmless(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// The default style, with colour if standard output takes it.
pub fn plain_style() -> TextStyle {
    let mut style = TextStyle::default();
    style.colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
    style
}

pub fn style(common: &Common) -> TextStyle {
    let mut style = plain_style();
    style.verbose = common.verbose > 0;
    style.quiet = common.quiet;
    style
}

pub fn start_logging(level: LevelFilter) {
    env_logger::Builder::new()
        .filter_module("kmtl", level)
        .format(|out, record| {
            let label = if record.level() <= Level::Warn { "warning" } else { "note" };
            writeln!(out, "{}{label}: {}", take_progress(), harmless(&record.args().to_string()))
        })
        .init();
}

/// Says what long work is doing: on a terminal in one line that is kept up to date, elsewhere in the log.
pub fn show_progress(options: &mut Options) {
    let live = takes_escapes(&io::stderr());
    if !live && !log::log_enabled!(Level::Debug) {
        return;
    }
    let start = Instant::now();
    let due = Mutex::new(start + PATIENCE);
    options.on_progress(move |progress| {
        let now = Instant::now();
        if let Some(mut due) = due.try_lock().ok().filter(|due| now >= **due) {
            *due = now + if live { REDRAW_EVERY } else { LOG_EVERY };
            let name = if progress.property.is_empty() { "the model".into() } else { harmless(&progress.property) };
            if live {
                PROGRESS_SHOWN.store(true, Ordering::Relaxed);
                emit(&format!("{ERASE_LINE}{WRAP_OFF}[{} s] {name}: {progress}{WRAP_ON}", (now - start).as_secs()));
            } else {
                log::debug!("working on {name}: {progress}");
            }
        }
    });
}

pub fn erase_progress() {
    emit(take_progress());
}

/// What has to be written to remove the progress line, if there is one.
fn take_progress() -> &'static str {
    if PROGRESS_SHOWN.swap(false, Ordering::Relaxed) { ERASE_LINE } else { "" }
}

fn takes_escapes(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn emit(text: &str) {
    // If standard error is gone, there is nowhere to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}
