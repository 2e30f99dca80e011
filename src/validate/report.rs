//! What validation finds.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use super::baseline::CheckedStudy;
use super::fingerprint::Identity;
use super::{Check, Rule, RuleStatus};
use crate::base::{Diagnostic, Error, Severity, counted};
use crate::shacl::Outcome;
use crate::xsd::SCHEMA;

/// One fault in a study.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// How grave the fault is.
    pub severity: Severity,
    /// The rule that is broken: CDISC's id, such as `DDF00081`, or else a name that trialgraph
    /// gives the rule.
    pub rule: String,
    /// The kind of fault, such as `dangling-reference`. One of CDISC's rules may cover several.
    pub kind: &'static str,
    /// The object's class and id, what was expected, and what was found.
    pub message: String,
    /// The source file, as it was given.
    pub file: String,
    /// The line in that file, from 1.
    pub line: Option<usize>,
    /// The JSONPath of the value at fault, or of the object that lacks a value.
    pub path: Option<String>,
    /// The IRI of the node.
    pub node: String,
    /// The node's class.
    pub class: Option<String>,
    /// The node's id in the source.
    pub id: Option<String>,
    /// What may have been meant.
    pub hint: Option<String>,
    /// Identifies the finding within its study, even after lines have moved or other objects were added.
    pub fingerprint: String,
    /// Whether the report's [`Baseline`](crate::Baseline) lacks the finding, if the report has a baseline.
    #[serde(
        rename = "status",
        serialize_with = "as_status",
        skip_serializing_if = "Option::is_none"
    )]
    pub is_new: Option<bool>,
    /// What a reviewer wrote about the finding in the baseline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<String>,
    #[serde(skip)]
    pub(super) identity: Identity,
    /// The place of its study among the report's studies.
    #[serde(skip)]
    pub(super) study: usize,
    #[serde(skip)]
    pub(crate) excerpt: Option<String>,
    #[serde(skip)]
    pub(crate) outcome: Outcome,
    /// If the finding is reported under a number of CDISC's: the rule of trialgraph that found the
    /// fault.
    #[serde(skip)]
    pub(crate) other_rule: Option<String>,
}

pub(super) fn status(is_new: bool) -> &'static str {
    if is_new { "new" } else { "known" }
}

fn as_status<S: serde::Serializer>(is_new: &Option<bool>, out: S) -> Result<S::Ok, S::Error> {
    is_new.map(status).serialize(out)
}

impl Finding {
    /// The finding in the form that errors, warnings and notes have too.
    pub fn diagnostic(&self) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(self.severity, self.kind, &self.message);
        diagnostic.line = self.line;
        diagnostic.in_file(&self.file).with_hint(self.hint.clone())
    }

    pub(super) fn rules(&self) -> impl Iterator<Item = &str> {
        [&self.rule]
            .into_iter()
            .chain(&self.other_rule)
            .map(String::as_str)
    }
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

/// How a report's findings compare with a [`Baseline`](crate::Baseline).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[non_exhaustive]
pub struct BaselineCounts {
    /// Findings that the baseline lacks.
    pub new: usize,
    /// Findings that the baseline has.
    pub known: usize,
    /// Findings of the baseline that are gone, although their study and their rule were checked.
    pub fixed: usize,
}

impl fmt::Display for BaselineCounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} new, {} known, {} fixed",
            self.new, self.known, self.fixed
        )
    }
}

/// The findings for one study or more, in the order of the source. `collect` joins several reports
/// into a single report.
///
/// ```
/// let origin = trialgraph::Converter::new().with_class("Origin").convert_reader("origin.yaml", &b"type: Derivd"[..])?;
/// let report = trialgraph::Validator::new().validate(&origin)?;
/// let finding = &report.findings()[0];
/// assert_eq!((finding.rule.as_str(), finding.path.as_deref()), ("enumeration", Some("$.type")));
/// assert_eq!(finding.hint.as_deref(), Some(r#"did you mean "Derived"?"#));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Report {
    pub(super) findings: Vec<Finding>,
    pub(super) nodes: usize,
    /// Each study that was given.
    pub(super) checked: Vec<CheckedStudy>,
    pub(super) baseline: Option<BaselineCounts>,
    pub(super) unchecked: Vec<Error>,
    /// The checks of which some rule found something to check.
    pub(super) checks: BTreeSet<Check>,
    pub(super) rules: BTreeMap<String, (Rule, RuleStatus)>,
}

impl Report {
    /// Whether every study was checked, and there is no violation. Warnings are allowed.
    pub fn conforms(&self) -> bool {
        self.study_count() > 0 && self.unchecked.is_empty() && self.counts().violations == 0
    }

    /// The number of studies in which something was checked.
    pub fn study_count(&self) -> usize {
        self.checked.len() - self.unchecked.len()
    }

    /// For each study in which no rule had anything to check, the reason.
    pub fn unchecked(&self) -> &[Error] {
        &self.unchecked
    }

    pub(crate) fn checks(&self) -> impl Iterator<Item = Check> {
        self.checks.iter().copied()
    }

    /// Every finding.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// How many nodes were checked, and how many findings there are.
    pub fn counts(&self) -> Counts {
        let count = |severity| {
            self.findings
                .iter()
                .filter(|finding| finding.severity == severity)
                .count()
        };
        Counts {
            nodes: self.nodes,
            violations: count(Severity::Violation),
            warnings: count(Severity::Warning),
        }
    }

    /// Each rule of the studies' models, once for each id, with how it came out.
    pub fn rules(&self) -> impl Iterator<Item = (&Rule, RuleStatus)> {
        self.rules.values().map(|(rule, status)| (rule, *status))
    }

    /// How the rule with this id came out, if it is one of the studies' models.
    pub fn status(&self, id: &str) -> Option<RuleStatus> {
        self.rules.get(id).map(|(_, status)| *status)
    }

    pub(super) fn record(&mut self, rule: Rule, status: RuleStatus) {
        let (_, known) = self.rules.entry(rule.id.clone()).or_insert((rule, status));
        *known = status.max(*known);
    }

    pub(super) fn add(&mut self, findings: Vec<Finding>) {
        for finding in &findings {
            let of_schema = (finding.kind == SCHEMA).then_some(SCHEMA);
            for rule in finding.rules().chain(of_schema) {
                if let Some((_, status)) = self.rules.get_mut(rule) {
                    *status = RuleStatus::Failed;
                }
            }
        }
        self.findings.extend(findings);
    }
}

impl FromIterator<Self> for Report {
    fn from_iter<I: IntoIterator<Item = Self>>(reports: I) -> Self {
        let mut all = Self::default();
        for mut report in reports {
            if report.study_count() > 0 {
                all.nodes += report.nodes;
            }
            for finding in &mut report.findings {
                finding.study += all.checked.len();
            }
            all.findings.append(&mut report.findings);
            for (rule, status) in report.rules.into_values() {
                all.record(rule, status);
            }

            all.checked.extend(report.checked);
            all.unchecked.extend(report.unchecked);
            all.checks.extend(report.checks);
        }
        all
    }
}
