//! `kmtl export`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use kmtl::Options;
use kmtl::export::Format;

use super::flags::ModelFlags;
use super::outputs::{Output, unwritable};
use super::status::{Failure, Status};
use super::{read, signals, terminal};

const HELP: &str = "\
A safety question gets a bad state, and a liveness question a justice property. What each answer of the
other checker proves is printed, and is the file's comment.

Examples:
  kmtl export examples/pump.smv --fault leak --delay 5 --output leak.aig
  kmtl export examples/pump.smv --formula 'G F level = 4' --output refill.aag";

#[derive(Args)]
#[command(after_help = HELP)]
pub struct Arguments {
    /// Export this formula instead of the property in the files
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, group = "question")]
    formula: Option<String>,
    /// Export the property of this name
    #[arg(long, value_name = "NAME", group = "question")]
    property: Option<String>,
    /// Export the question whether this fault is diagnosable
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, group = "question")]
    fault: Option<String>,
    /// Demand that the fault is known within this many steps
    #[arg(long, value_name = "D", requires = "fault", conflicts_with_all = ["formula", "property"])]
    delay: Option<u64>,
    /// The file to write: .aig is binary, and .aag is text
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    #[command(flatten)]
    model: ModelFlags,
}

pub fn run(Arguments { formula, property, fault, delay, output, model }: Arguments) -> Result<Status, Failure> {
    let format = match output.extension().and_then(|extension| extension.to_str()) {
        Some("aig") => Format::Binary,
        Some("aag") => Format::Ascii,
        _ => return Err(Failure::Usage("the name of the --output file must end in .aig or .aag".into())),
    };
    let mut options = Options::default();
    options.cancel = signals::cancel();
    let mut problem =
        read(&model.loader(formula.as_slice()), &options, Some(Output { flag: "--output", path: &output }))?;
    if let Some(name) = &property {
        problem.select([name])?;
    }
    if let Some(fault) = &fault {
        problem = problem.diagnosis(fault, delay)?;
    }
    if problem.properties().len() != 1 {
        let count = problem.properties().len();
        let message = format!("the files hold {count} properties: give one with --property, --formula or --fault");
        return Err(Failure::Usage(message));
    }
    let (circuit, mut file) = (signals::expendable(|| problem.export())?, Vec::new());
    circuit.write(format, &mut file).and_then(|()| std::fs::write(&output, file)).map_err(unwritable(&output))?;
    terminal::warn(problem.warnings());
    terminal::print(&circuit.meaning().lines().map(|line| terminal::harmless(line) + "\n").collect::<String>())?;
    Ok(Status::Success)
}
