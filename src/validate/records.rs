//! A report as rows, for a workbook, a page or a data frame.

use std::collections::BTreeMap;

use super::{Finding, Report};
use crate::base::text::counted;
use crate::records::{ColumnType, Records};

/// The columns that a report has in every format for tables.
pub(super) const COLUMNS: [&str; 11] = [
    "severity", "rule", "kind", "message", "file", "line", "path", "class", "id", "node", "hint",
];
/// A reviewer fills in the last of these.
pub(super) const BASELINE_COLUMNS: [&str; 3] = ["fingerprint", "status", "Explanation"];

/// Whether the cells of a row are those of a summary that [`Report::records`] gives.
pub(super) fn is_summary_row(cells: &[&str]) -> bool {
    let labels = [
        "what",
        "Verdict",
        "Checked",
        "File",
        "Not checked",
        "Violations",
        "Warnings",
        "Against the baseline",
        "Rules",
    ];
    let [label, value] = cells else { return false };
    let is_count = value.starts_with(|c: char| c.is_ascii_digit()) && value.split(' ').count() == 2;
    labels.contains(label) || is_count
}

impl Finding {
    /// The values for `COLUMNS`, and then for `BASELINE_COLUMNS`.
    pub(super) fn cells(&self) -> Vec<Option<String>> {
        let own = |text: &str| Some(text.to_owned());
        vec![
            Some(self.severity.to_string()),
            own(&self.rule),
            own(self.kind),
            own(&self.message),
            own(&self.file),
            self.line.map(|line| line.to_string()),
            self.path.clone(),
            self.class.clone(),
            self.id.clone(),
            own(&self.node),
            self.hint.clone(),
            own(&self.fingerprint),
            self.status().map(str::to_owned),
            self.explanation.clone(),
        ]
    }
}

impl Report {
    /// A row for each finding, with a summary: the verdict, and the count for each rule that is broken.
    pub fn records(&self) -> Records {
        let rows = self.findings.iter().map(Finding::cells).collect();
        let (counts, mut by_rule) = (self.counts(), BTreeMap::<_, usize>::new());
        let checked = format!(
            "{} in {}",
            counted(counts.nodes, "node"),
            counted(self.studies, "study")
        );
        let mut summary = vec![("Verdict", self.verdict().to_owned()), ("Checked", checked)];
        let mut files = Vec::from_iter(
            self.checked
                .iter()
                .map(|study| ("File", study.file.clone())),
        );
        files.dedup();
        summary.extend(files);
        summary.extend(
            self.unchecked
                .iter()
                .map(|reason| ("Not checked", reason.to_string())),
        );
        summary.extend(
            [
                ("Violations", counts.violations),
                ("Warnings", counts.warnings),
            ]
            .map(|(label, count)| (label, count.to_string())),
        );
        summary.extend(
            self.baseline
                .map(|counts| ("Against the baseline", counts.to_string())),
        );
        summary.push(("Rules", self.rule_totals()));
        for finding in &self.findings {
            *by_rule
                .entry((finding.severity, finding.rule.as_str()))
                .or_default() += 1;
        }
        summary.extend(
            by_rule
                .into_iter()
                .map(|((severity, rule), count)| (rule, counted(count, &severity.to_string()))),
        );
        let records = Records::new(
            "Findings",
            COLUMNS.into_iter().chain(BASELINE_COLUMNS),
            rows,
        );
        let records = records.with_type("line", ColumnType::Integer);
        (summary.into_iter()).fold(records, |records, (label, value)| {
            records.with_summary(label, value)
        })
    }
}
