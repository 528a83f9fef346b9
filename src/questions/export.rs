//! Questions as AIGER circuits, so that a hardware checker can give a second opinion.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let model = "MODULE main VAR on : boolean; ASSIGN init(on) := FALSE; next(on) := !on; INVARSPEC !on";
//! let circuit = kmtl::Loader::new().text("blink.smv", model).load()?.export()?;
//! let mut file = Vec::new();
//! circuit.write(kmtl::export::Format::Ascii, &mut file)?;
//! assert!(circuit.is_safety() && file.starts_with(b"aag "));
//! # Ok(())
//! # }
//! ```

use std::io::{self, Write};
use std::time::Instant;

use crate::budget;
use crate::engine::sat::{Exported, Session};
use crate::error::Error;
use crate::input::Problem;
use crate::portfolio::{self, Options};

/// The two encodings of AIGER 1.9.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// An `.aag` file.
    Ascii,
    /// An `.aig` file.
    Binary,
}

/// The model with the testers and witness runs of one property. A run of it is a counterexample.
#[non_exhaustive]
pub struct Circuit {
    exported: Exported,
    /// The property's name and text, on one line.
    title: String,
}

impl Problem {
    /// The circuit that the SAT engine would check for the one property of this problem.
    ///
    /// # Errors
    /// If there is not exactly one property, if it is CTL or has a K that no witness run can refute, or if the
    /// model has an error that depends on values.
    pub fn export(&self) -> Result<Circuit, Error> {
        self.export_with(&Options::default())
    }

    /// The same, within the time and memory limits of `options`, and until it is [cancelled](Options::cancel).
    ///
    /// # Errors
    /// As for [`Problem::export`], and if a limit is reached or the work is cancelled.
    pub fn export_with(&self, options: &Options) -> Result<Circuit, Error> {
        let limits = options.for_call().limits(Instant::now());
        let [property] = &self.properties[..] else {
            let count = self.properties.len();
            return Err(Error::usage(format!("a circuit is for one property, and there are {count}")));
        };
        if let Some(limit) = self.validate(options)? {
            return Err(Error::usage(format!("the model's values could not be checked: {limit}")));
        }
        let build = || Session::new(self).export(property);
        let exported = budget::on_deep_stack(|| budget::govern(&limits, &property.name, build));
        let exported = exported.unwrap_or_else(|exhausted| Err(portfolio::reason(&exhausted, options)));
        let exported = exported.map_err(|why| Error::usage(format!("{} cannot be exported: {why}", property.name)))?;
        let title = format!("{}: {}", property.name, property.text);
        Ok(Circuit { exported, title: title.split_whitespace().collect::<Vec<_>>().join(" ") })
    }
}

impl Circuit {
    /// Whether it has a bad state. If not, it has a justice property.
    pub fn is_safety(&self) -> bool {
        self.exported.safety
    }

    /// What each answer of a checker proves, a line for each. The file ends with this as its comment.
    pub fn meaning(&self) -> String {
        let Exported { safety, proves, refutes, .. } = self.exported;
        let (none, some) = match safety {
            true => ("If no bad state is reachable", "If one is"),
            false => ("If the justice property has no witness", "If it has one"),
        };
        let holds = if proves { "the property holds" } else { "nothing follows: a K may need several witness runs" };
        let fails = match refutes {
            true => "the property fails",
            false => "the property fails provided that each run in it can be continued as the question demands",
        };
        format!("{}\n{none}, {holds}.\n{some}, {fails}.\n", self.title)
    }

    /// Writes the file.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        self.exported.circuit.write(&mut out, format == Format::Binary, &self.meaning())
    }
}
