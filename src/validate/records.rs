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
        let mut records = Records::new("Findings", COLUMNS.iter().chain(&BASELINE_COLUMNS), rows);
        let counts = self.counts();
        records.summarise("Verdict", self.verdict());
        records.summarise(
            "Checked",
            format!(
                "{} in {}",
                counted(counts.nodes, "node"),
                counted(self.studies, "study")
            ),
        );
        for of_file in self.checked.chunk_by(|a, b| a.file == b.file) {
            records.summarise("File", &of_file[0].file);
        }
        for reason in &self.unchecked {
            records.summarise("Not checked", reason);
        }
        records.summarise("Violations", counts.violations);
        records.summarise("Warnings", counts.warnings);
        if let Some(counts) = self.baseline {
            records.summarise("Against the baseline", counts);
        }
        records.summarise("Rules", self.rule_totals());
        let mut by_rule = BTreeMap::<_, usize>::new();
        for finding in &self.findings {
            *by_rule
                .entry((finding.severity, &finding.rule))
                .or_default() += 1;
        }
        for ((severity, rule), count) in by_rule {
            records.summarise(rule, counted(count, &severity.to_string()));
        }
        records.with_type("line", ColumnType::Integer)
    }
}
