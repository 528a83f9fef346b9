//! The engines. Each decides cases on its own, and none knows a file format or another engine.

mod ctl;
mod decision;
pub(crate) mod explicit;
mod info;
pub(crate) mod sat;
pub(crate) mod symbolic;

pub use decision::Delay;
pub(crate) use decision::{ConeRuns, Decision};
pub use info::Info;

use crate::logic::{Property, Response};

/// An engine at work on one [`Problem`](crate::Problem). It keeps what later cases can use, and stays fit for them
/// when the budget unwinds.
pub(crate) trait Decide {
    /// Decides a case that is not skipped, or says why this engine cannot. After an unwinding, a second call may go
    /// on where the first one stopped. A failure comes `with_witnesses` if asked, as far as the engine has them.
    fn decide(&mut self, case: &Property, with_witnesses: bool) -> Result<Decision, String>;

    /// The least deadline that `response` meets. `case` is that response without a deadline, and is known to hold.
    fn least_delay(&mut self, case: &Property, response: Response) -> Result<Delay, String>;

    /// Drops what only the cases so far can use. The next case belongs to another property.
    fn forget_cases(&mut self) {}
}
