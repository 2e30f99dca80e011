//! From a graph to findings, through SHACL shapes.

mod baseline;
mod catalog;
mod conformance;
mod describe;
mod findings;
mod fingerprint;
mod linked;
mod locate;
mod odm;
mod private;
mod render;
mod report;
mod review;
mod run;
mod sarif;
mod structure;
mod terminology;
mod usdm;
mod user_shapes;
mod validator;
pub(crate) mod xml;

pub use baseline::Baseline;
pub use catalog::{Check, Rule, RuleStatus};
pub(crate) use locate::Locator;
pub use render::ReportFormat;
pub use report::{BaselineCounts, Counts, Finding, Report};
pub(crate) use structure::{node_count, structure_counts};
pub use validator::Validator;

use crate::base::diagnostic::Severity;
use crate::base::error::Result;
use crate::study::Study;

impl Study {
    /// Runs all three checks. A [`Validator`] gives the choice.
    ///
    /// # Errors
    /// As [`Validator::validate`].
    pub fn validate(&self) -> Result<Report> {
        Validator::new().validate(self)
    }

    /// How many nodes there are and how many faults of structure, without putting those in words.
    pub fn structure_counts(&self) -> Counts {
        structure_counts(self)
    }
}
