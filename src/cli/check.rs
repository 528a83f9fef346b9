//! What `check`, `diagnose` and `opacity` do with their properties.

use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex};

use kmtl::{Problem, Report, TextStream};
use serde_json::json;

use super::flags::{Common, Selection};
use super::status::{Failure, Status};
use super::{publish, supervise, terminal};

pub fn run(problem: Problem, selection: &Selection, common: &Common) -> Result<Status, Failure> {
    // The process is about to end, so taking large values apart would only cost time.
    let mut problem = ManuallyDrop::new(problem);
    if !selection.property.is_empty() {
        problem.select(&selection.property)?;
    }
    if selection.list {
        return list(&problem, common);
    }
    if problem.properties().len() == 0 {
        return Err(Failure::Usage("nothing to check: the files hold no property; give one with --formula".into()));
    }
    // The text so far, or why it could not be written.
    let stream = Arc::new(Mutex::new((TextStream::new(terminal::style(common)), Ok(()))));
    let report = ManuallyDrop::new(supervise(common, |options| {
        let (mut options, stream) = (options.clone(), Arc::clone(&stream));
        if !common.json {
            terminal::warn(problem.warnings());
            options.on_outcome(move |outcome| {
                let (text, written) = &mut *stream.lock().expect("nothing panics under this lock");
                terminal::erase_progress();
                *written = std::mem::replace(written, Ok(())).and_then(|()| terminal::print(&text.outcome(outcome)));
            });
        }
        problem.check(&options)
    })?);
    let (text, written) = &mut *stream.lock().expect("nothing panics under this lock");
    std::mem::replace(written, Ok(()))?;
    let rest = if common.json { report.to_json() } else { text.clone().end(&report) };
    publish(common, &rest, &report.warnings[problem.warnings().len()..], || report.to_html())?;
    Ok(Status::of(&report, selection.strict))
}

/// Prints the report of a model whose loading met a limit.
pub fn undecided(mut report: Report, selection: &Selection, common: &Common) -> Result<Status, Failure> {
    report.outcomes.retain(|outcome| selection.property.is_empty() || selection.property.contains(&outcome.name));
    let text = if common.json { report.to_json() } else { report.to_text(&terminal::style(common)) };
    publish(common, &text, &report.warnings, || report.to_html()).map(|()| Status::Unknown)
}

fn list(problem: &Problem, common: &Common) -> Result<Status, Failure> {
    let text = if common.json {
        let listed = problem.properties().map(|(name, formula)| json!({"name": name, "formula": formula}));
        format!("{:#}\n", json!({"properties": listed.collect::<Vec<_>>(), "warnings": problem.warnings()}))
    } else {
        terminal::warn(problem.warnings());
        problem.properties().map(|(name, _)| terminal::harmless(name) + "\n").collect()
    };
    terminal::print(&text)?;
    Ok(Status::Success)
}
