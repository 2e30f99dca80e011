//! What a rule is, and how it came out.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Severity;

/// A group of rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Check {
    /// Classes, attributes, cardinalities, datatypes and references.
    Structure,
    /// Codes and decodes against their code lists.
    Terminology,
    /// CDISC's conformance rules for USDM, and the schemas and rules of ODM and Define-XML.
    Rules,
    /// A user's own shapes. They run whenever there are any.
    Shapes,
    /// Each dataset against the implementation guide that the dataset names, or against a company's standard. This
    /// check does not run by default.
    Guide,
}

/// One rule. Where several checks each cover a part of one of CDISC's rules, the parts share its
/// id.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rule {
    /// CDISC's id, such as `DDF00010`, or a name that trialgraph gives the rule.
    pub id: String,
    /// How much a finding weighs.
    pub severity: Severity,
    /// The check that runs the rule.
    pub check: Check,
    /// `SHACL Core`, `SHACL-SPARQL`, `XML Schema` or `Rust`. For a rule that cannot be run it is
    /// `none`, and the description says why.
    pub language: &'static str,
    /// What the rule requires.
    pub description: String,
    /// The models that it is for, or the XML standards, such as `define-2.1`.
    pub models: Vec<String>,
}

pub(super) const CORE: &str = "SHACL Core";
pub(super) const SPARQL: &str = "SHACL-SPARQL";
pub(super) const RUST: &str = "Rust";
pub(super) const XML_SCHEMA: &str = "XML Schema";
/// The language of a rule that cannot be run.
pub(super) const NONE: &str = "none";

/// How a rule came out. Of two outcomes for one id, the later here stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RuleStatus {
    /// The study has nothing that the rule is about.
    NotApplicable,
    /// The rule ran and found nothing.
    Passed,
    /// It was left out, wholly or in part.
    NotRun,
    /// The rule has findings.
    Failed,
}

impl RuleStatus {
    pub(super) fn before_findings(runs: bool, applies: bool) -> Self {
        match (runs, applies) {
            (false, _) => Self::NotRun,
            (true, false) => Self::NotApplicable,
            (true, true) => Self::Passed,
        }
    }
}

impl fmt::Display for RuleStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotApplicable => "not applicable",
            Self::Passed => "passed",
            Self::NotRun => "not run",
            Self::Failed => "failed",
        })
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Rule {
    pub(super) fn new(
        id: &str,
        severity: Severity,
        check: Check,
        language: &'static str,
        description: &str,
    ) -> Self {
        Self {
            id: id.to_owned(),
            severity,
            check,
            language,
            description: description.to_owned(),
            models: Vec::new(),
        }
    }
}
