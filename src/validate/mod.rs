//! From a graph to findings, through SHACL shapes.

mod catalog;
mod coded;
mod conformance;
mod describe;
mod engine;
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
mod xhtml;

pub use catalog::{Check, Rule, RuleStatus};
pub(crate) use locate::Locator;
pub use render::ReportFormat;
pub use report::{Counts, Finding, Report, Severity};
pub(crate) use structure::{ShapeCache, rule_id};
pub(crate) use tally::tally;
pub use validator::Validator;
