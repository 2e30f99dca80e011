//! What validation finds.

use std::fmt;

use oxigraph::model::NamedNodeRef;
use serde::{Deserialize, Serialize};
use shacl_rust::sh;

use super::engine::Outcome;
use crate::text::counted;

/// How much a finding weighs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The study breaks the standard.
    Violation,
    /// The study conforms, but someone should look.
    Warning,
}

impl Severity {
    pub(crate) fn iri(self) -> NamedNodeRef<'static> {
        match self {
            Self::Violation => sh::VIOLATION,
            Self::Warning => sh::WARNING,
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Violation => "violation",
            Self::Warning => "warning",
        })
    }
}

/// One fault in a study.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// How much it weighs.
    pub severity: Severity,
    /// The rule that is broken, such as `dangling-reference`.
    pub rule: String,
    /// The object's class and id, what was expected, and what was found.
    pub message: String,
    /// The source file, as it was given.
    pub file: String,
    /// The line in that file, from 1.
    pub line: Option<usize>,
    /// The JSONPath of the value at fault, or of the object that lacks one.
    pub path: Option<String>,
    /// The IRI of the node.
    pub node: String,
    /// The node's class.
    pub class: Option<String>,
    /// The node's id in the source.
    pub id: Option<String>,
    /// What may have been meant.
    pub hint: Option<String>,
    #[serde(skip)]
    pub(crate) excerpt: Option<String>,
    #[serde(skip)]
    pub(crate) outcome: Outcome,
}

/// How much was checked, and how much was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// Nodes that have a class of the model.
    pub nodes: usize,
    /// Findings that are violations.
    pub violations: usize,
    /// Findings that are warnings.
    pub warnings: usize,
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {}, {}",
            counted(self.nodes, "node"),
            counted(self.violations, "violation"),
            counted(self.warnings, "warning")
        )
    }
}

/// The findings for one study or more, in the order of the source. Reports collect into one.
///
/// ```
/// let origin = trialgraph::Converter::new().with_class("Origin").convert_bytes("origin.yaml", b"type: Derivd")?;
/// let report = origin.validate()?;
/// let finding = &report.findings()[0];
/// assert_eq!((finding.rule.as_str(), finding.path.as_deref()), ("enumeration", Some("$.type")));
/// assert_eq!(finding.hint.as_deref(), Some(r#"did you mean "Derived"?"#));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Report {
    pub(super) findings: Vec<Finding>,
    pub(super) nodes: usize,
    pub(super) studies: usize,
}

impl Report {
    /// Whether there is no violation. Warnings are allowed.
    pub fn conforms(&self) -> bool {
        self.counts().violations == 0
    }

    /// Every finding.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// How many nodes were checked, and how many findings there are.
    pub fn counts(&self) -> Counts {
        let violations = self.findings.iter().filter(|finding| finding.severity == Severity::Violation).count();
        Counts { nodes: self.nodes, violations, warnings: self.findings.len() - violations }
    }
}

impl FromIterator<Report> for Report {
    fn from_iter<I: IntoIterator<Item = Report>>(reports: I) -> Self {
        reports.into_iter().fold(Self::default(), |mut all, report| {
            all.findings.extend(report.findings);
            all.nodes += report.nodes;
            all.studies += report.studies;
            all
        })
    }
}
