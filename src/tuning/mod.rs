//! The switches and numbers that steer speed and no verdict. Each is read by a function of its own name.
//!
//! The values belong to a thread, and the threads that it starts through [`budget`](crate::budget) inherit them.

use std::cell::RefCell;
use std::fmt::Debug;
use std::ops::RangeBounds;
use std::str::FromStr;

/// Declares rows of the form `name: type = default, allowed range;`. The range is optional.
macro_rules! table {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $default:expr $(, $range:expr)?;)*) => {
        /// A value for each row of the table.
        #[derive(Clone, Debug)]
        pub(crate) struct Tuning {
            $(pub $name: $type,)*
        }

        impl Tuning {
            pub const DEFAULT: Tuning = Tuning { $($name: $default,)* };

            /// Sets one row from text, or says what is wrong with the text.
            pub fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
                match name {
                    $(stringify!($name) => {
                        let value = $crate::tuning::parse(text)?;
                        $($crate::tuning::check_range(&value, $range)?;)?
                        self.$name = value;
                    })*
                    _ => return Err(format!("no row is called `{name}`")),
                }
                Ok(())
            }
        }

        $($(#[$doc])* #[inline] pub(crate) fn $name() -> $type {
            $crate::tuning::CURRENT.with_borrow(|tuning| tuning.$name)
        })*
    };
}

mod table;

pub(crate) use table::*;

thread_local! {
    static CURRENT: RefCell<Tuning> = const { RefCell::new(Tuning::DEFAULT) };
}

/// Sets a row of `src/tuning/table.rs` for the calling thread and the work that it starts. This serves experiments:
/// the rows are no part of the stable interface.
///
/// # Errors
///
/// If there is no such row, if the value does not fit it, or if it would leave an engine without a complete method.
#[doc(hidden)]
pub fn tune(name: &str, value: &str) -> Result<(), String> {
    let mut tuning = Tuning::current();
    tuning.set(name, value)?;
    if !(tuning.use_index || tuning.use_bits) || !(tuning.use_bmc || tuning.use_ic3 && tuning.use_k_liveness) {
        return Err("one observer must stay on, and bounded search or else both IC3 and k-liveness".to_owned());
    }
    tuning.adopt();
    Ok(())
}

impl Tuning {
    pub fn current() -> Tuning {
        CURRENT.with_borrow(Tuning::clone)
    }

    /// Makes these the values of the calling thread.
    pub fn adopt(self) {
        CURRENT.set(self);
    }

    /// The same without the planner's shortcuts: each property goes to the engines as it is written.
    #[cfg(test)]
    pub fn unplanned(self) -> Tuning {
        Tuning { use_splitting: false, use_cut_bounds: false, use_pumping: false, use_pinning: false, ..self }
    }

    /// The same with the paper's construction alone in the symbolic engine: one `index` observer for each K, and a
    /// counter for each bound.
    pub fn plain(self) -> Tuning {
        Tuning {
            use_cut_bounds: false,
            use_pumping: false,
            use_longest_wait: false,
            use_witness: false,
            use_modes: false,
            use_conjunct_proofs: false,
            use_chains: false,
            use_bracket: false,
            use_antichains: false,
            use_games: false,
            use_calm_runs: false,
            use_localisation: false,
            use_subsumption: false,
            use_index: true,
            use_bits: false,
            use_relation: false,
            use_local: false,
            use_relevance: false,
            use_groups: false,
            use_guidance: false,
            use_claims: false,
            use_samples: false,
            use_recurrence: false,
            use_bystanders: false,
            use_recollection: false,
            use_early_stop: false,
            use_method_turns: false,
            ..self
        }
    }
}

/// Reads `on`, `off`, or a number that is not negative.
fn parse<T: FromStr>(text: &str) -> Result<T, String> {
    let spelt = match text {
        "on" => "true",
        "off" => "false",
        _ if text.starts_with(|first: char| first.is_ascii_digit()) => text,
        _ => "",
    };
    spelt.parse().map_err(|_| format!("`{text}` does not fit a row of type {}", std::any::type_name::<T>()))
}

fn check_range<T: PartialOrd>(value: &T, range: impl RangeBounds<T> + Debug) -> Result<(), String> {
    if range.contains(value) { Ok(()) } else { Err(format!("the value must lie in {range:?}")) }
}
