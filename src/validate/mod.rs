//! From a graph to findings, through SHACL shapes.

mod catalog;
mod coded;
mod conformance;
mod describe;
mod findings;
mod locate;
mod render;
mod report;
mod run;
mod sarif;
mod structure;
mod tally;
mod user_shapes;
mod validator;

pub use catalog::{Check, Rule, RuleStatus};
pub(crate) use locate::Locator;
pub use render::ReportFormat;
pub use report::{Counts, Finding, Report};
pub(crate) use tally::tally;
pub use validator::Validator;

use crate::{Result, Severity, Study};

impl Study {
    /// Runs all three checks. A [`Validator`] gives the choice.
    pub fn validate(&self) -> Result<Report> {
        Validator::new().validate(self)
    }

    /// How many nodes there are and how many faults of structure, in a fraction of the time that naming them takes.
    pub fn structure_counts(&self) -> Counts {
        tally(&self.model.0, &self.graph)
    }
}
