//! Keeps the outputs of a command away from its inputs, and from each other.

use std::path::{Path, PathBuf};

use same_file::Handle;

use super::status::Failure;
use super::terminal::harmless;

/// The file that a flag asks to write.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    pub flag: &'static str,
    pub path: &'a Path,
}

/// Refuses to go on if `output` or standard output is one of `inputs`, or if `output` is where a stream goes.
pub fn protect(inputs: &[PathBuf], output: Option<Output<'_>>) -> Result<(), Failure> {
    let (stdout, target) = (regular(Handle::stdout()), output.and_then(|output| open(output.path)));
    let name = output.map(|Output { flag, path }| format!("{flag} {}", shown(path))).unwrap_or_default();
    let refuse = |writer: &str, victim: &str| Err(Failure::Usage(format!("{writer} would overwrite {victim}")));
    for (path, input) in inputs.iter().map(|path| (path, open(path))).filter(|(_, input)| input.is_some()) {
        if input == target || input == stdout {
            let writer = if input == target { &name } else { "standard output" };
            return refuse(writer, &format!("the input {}", shown(path)));
        }
    }
    for (stream, victim) in [(stdout, "standard output"), (regular(Handle::stderr()), "standard error")] {
        if stream.is_some() && stream == target {
            return refuse(&name, victim);
        }
    }
    Ok(())
}

/// Refuses to append answers to the log on standard input.
pub fn protect_stdin() -> Result<(), Failure> {
    match regular(Handle::stdin()) {
        log @ Some(_) if log == regular(Handle::stdout()) => {
            Err(Failure::Usage("standard output would overwrite the log on standard input".into()))
        }
        _ => Ok(()),
    }
}

pub fn unwritable(path: &Path) -> impl FnOnce(std::io::Error) -> Failure {
    move |cause| Failure::Write { target: shown(path), cause }
}

pub fn shown(path: &Path) -> String {
    harmless(&path.to_string_lossy())
}

/// The identity of a regular file, by whatever link it is reached. A pipe is never opened, since that may block.
fn open(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// A terminal, a pipe or `/dev/null` has no content to lose.
fn regular(stream: std::io::Result<Handle>) -> Option<Handle> {
    stream.ok().filter(|stream| stream.as_file().metadata().is_ok_and(|metadata| metadata.is_file()))
}
