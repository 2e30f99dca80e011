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
mod releases;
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
mod xml;

pub use baseline::Baseline;
pub use catalog::{Check, Rule, RuleStatus};
pub(crate) use locate::Locator;
pub use render::ReportFormat;
pub use report::{BaselineCounts, Counts, Finding, Report};
pub(crate) use structure::{node_count, structure_counts};
pub use validator::Validator;

use crate::base::Severity;
