//! Reports for people and for machines.

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};

use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Literal, Triple};

use super::catalog::NONE;
use super::report::status;
use super::{BaselineCounts, Counts, Finding, Report, RuleStatus, sarif, user_shapes};
use crate::base::{Result, counted, printable};
use crate::rdf::nested::text;
use crate::rdf::{Format, NestedGraph};
use crate::records::{ColumnType, Delimited, Records};
use crate::shacl::sh;

/// The columns of a report. CSV has the last three only with a baseline. A reviewer fills in the last.
pub(super) const COLUMNS: [&str; 14] = [
    "severity",
    "rule",
    "kind",
    "message",
    "file",
    "line",
    "path",
    "class",
    "id",
    "node",
    "hint",
    "fingerprint",
    "status",
    "Explanation",
];
/// How many findings of each rule the short text shows.
const FIRST_FEW: usize = 5;
const STATUSES: [RuleStatus; 4] = [
    RuleStatus::Failed,
    RuleStatus::Passed,
    RuleStatus::NotApplicable,
    RuleStatus::NotRun,
];

/// A way to write a [`Report`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum ReportFormat {
    /// For people: grouped by rule, with the first few findings of each.
    #[default]
    Text,
    /// For people, with every finding.
    FullText,
    /// `{"conforms": …, "findings": […]}`.
    Json,
    /// One row for each finding. Text that would run as a formula gets a leading apostrophe.
    Csv,
    /// SARIF 2.1.0.
    Sarif,
    /// The W3C SHACL validation report, in Turtle.
    Turtle,
    /// One page that needs no network, in which a reader can filter the findings.
    Html,
    /// An Excel workbook, as [`Records::write_xlsx`](crate::Records::write_xlsx) writes it.
    Xlsx,
}

impl Report {
    /// Writes the report.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write(&self, format: ReportFormat, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        match format {
            ReportFormat::Text => self.text(FIRST_FEW, &mut out)?,
            ReportFormat::FullText => self.text(usize::MAX, &mut out)?,
            ReportFormat::Json => {
                #[derive(serde::Serialize)]
                struct Json<'a> {
                    conforms: bool,
                    #[serde(flatten)]
                    counts: Counts,
                    #[serde(skip_serializing_if = "Option::is_none")]
                    baseline: Option<BaselineCounts>,
                    findings: &'a [Finding],
                    rules: BTreeMap<&'a str, RuleStatus>,
                    #[serde(skip_serializing_if = "Vec::is_empty")]
                    unchecked: Vec<String>,
                }
                let rules = self
                    .rules()
                    .map(|(rule, status)| (rule.id.as_str(), status))
                    .collect();
                let unchecked = self.unchecked.iter().map(ToString::to_string).collect();
                let json = Json {
                    rules,
                    unchecked,
                    conforms: self.conforms(),
                    counts: self.counts(),
                    baseline: self.baseline,
                    findings: &self.findings,
                };
                serde_json::to_writer_pretty(&mut out, &json).map_err(std::io::Error::from)?;
                writeln!(out)?;
            }
            ReportFormat::Csv => out.write_all(&self.csv()?)?,
            ReportFormat::Sarif => writeln!(out, "{:#}", sarif::log(self))?,
            ReportFormat::Turtle => self.w3c(&mut out)?,
            ReportFormat::Html => out.write_all(self.records().to_html_page().as_bytes())?,
            ReportFormat::Xlsx => drop(self.records().write_xlsx(&mut out)?),
        }
        Ok(out.flush()?)
    }

    fn text(&self, shown: usize, out: &mut impl Write) -> Result<()> {
        let mut groups: BTreeMap<_, Vec<&Finding>> = BTreeMap::new();
        // The short text is for finding what to fix, so it leaves the known findings out.
        let is_listed = |finding: &&Finding| shown == usize::MAX || finding.is_new != Some(false);
        for finding in self.findings.iter().filter(is_listed) {
            groups
                .entry((finding.severity, finding.rule.as_str(), finding.kind))
                .or_default()
                .push(finding);
        }
        for ((severity, rule, kind), findings) in groups {
            write!(out, "{}", printable(rule))?;
            if ![rule, "rule", "shape"].contains(&kind) {
                write!(out, " ({kind})")?;
            }
            writeln!(out, ": {}", counted(findings.len(), &severity.to_string()))?;
            for finding in findings.iter().take(shown) {
                writeln!(out, "  {}", finding.diagnostic())?;
                for (label, detail) in [
                    ("at", &finding.path),
                    ("|", &finding.excerpt),
                    ("hint:", &finding.hint),
                ] {
                    if let Some(detail) = detail {
                        writeln!(out, "      {label} {}", printable(detail))?;
                    }
                }
                if finding.is_new == Some(false) {
                    let explanation = finding.explanation.as_deref().unwrap_or("in the baseline");
                    writeln!(out, "      known: {}", printable(explanation))?;
                }
            }
            if findings.len() > shown {
                writeln!(
                    out,
                    "  and {} more (--all shows them)",
                    findings.len() - shown
                )?;
            }
            writeln!(out)?;
        }
        if shown == usize::MAX {
            for status in STATUSES {
                let ids = self.rules_with(status);
                if !ids.is_empty() {
                    writeln!(out, "Rules {status}: {}\n", printable(&ids.join(" ")))?;
                }
            }
            for (rule, _) in self.rules().filter(|(rule, _)| rule.language == NONE) {
                writeln!(out, "{}: {}", rule.id, rule.description)?;
            }
        }
        writeln!(out, "Rules: {}.", self.rule_totals())?;
        for reason in &self.unchecked {
            writeln!(out, "{reason}.")?;
        }
        let counts = self.counts();
        writeln!(
            out,
            "{}: {} checked in {}, {}, {}.",
            self.verdict(),
            counted(counts.nodes, "node"),
            counted(self.study_count(), "study"),
            counted(counts.violations, "violation"),
            counted(counts.warnings, "warning")
        )?;
        if let Some(counts) = self.baseline {
            writeln!(out, "Against the baseline: {counts}.")?;
        }
        Ok(())
    }

    fn verdict(&self) -> &'static str {
        match self.counts().violations {
            0 if self.conforms() => "Conforms",
            0 => "Not everything was checked",
            _ => "Does not conform",
        }
    }

    fn rules_with(&self, status: RuleStatus) -> Vec<&str> {
        let rules = self.rules().filter(|(_, outcome)| *outcome == status);
        rules.map(|(rule, _)| rule.id.as_str()).collect()
    }

    fn rule_totals(&self) -> String {
        STATUSES
            .map(|status| format!("{} {status}", self.rules_with(status).len()))
            .join(", ")
    }

    /// A row for each finding, with a summary: the verdict, and the count for each rule that is broken.
    pub fn records(&self) -> Records {
        let mut records = Records::new(
            "Findings",
            COLUMNS,
            self.findings.iter().map(cells).collect(),
        );
        let counts = self.counts();
        records.summarise("Verdict", self.verdict());
        records.summarise(
            "Checked",
            format!(
                "{} in {}",
                counted(counts.nodes, "node"),
                counted(self.study_count(), "study")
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

    fn csv(&self) -> Result<Vec<u8>> {
        let left_out = if self.baseline.is_some() { 0 } else { 3 };
        let mut records = Records::with_headings(&COLUMNS[..COLUMNS.len() - left_out]);
        for finding in &self.findings {
            records.push(
                cells(finding)
                    .iter()
                    .map(|cell| printable(cell.as_deref().unwrap_or_default())),
            );
        }
        records.to_delimited(Delimited::Csv)
    }

    /// By the recommendation, any result, even a warning, makes `sh:conforms` false.
    fn w3c(&self, out: &mut impl Write) -> Result<()> {
        let mut graph = NestedGraph::default();
        let mut report = vec![
            (rdf::TYPE, sh::VALIDATION_REPORT.into()),
            (sh::CONFORMS, Literal::from(self.findings.is_empty()).into()),
        ];
        for finding in &self.findings {
            let outcome = finding.outcome.clone();
            let mut result = vec![
                (rdf::TYPE, sh::VALIDATION_RESULT.into()),
                (sh::RESULT_SEVERITY, outcome.severity.into()),
                (sh::FOCUS_NODE, outcome.focus),
                (sh::SOURCE_SHAPE, outcome.shape),
                (sh::SOURCE_CONSTRAINT_COMPONENT, outcome.component.into()),
            ];
            let is_users = finding.kind == user_shapes::KIND;
            if !is_users || outcome.messages.is_empty() {
                result.push((sh::RESULT_MESSAGE, text(&finding.message)));
            }
            // The Recommendation has a user's own messages copied as they are.
            if is_users {
                for message in outcome.messages {
                    result.push((sh::RESULT_MESSAGE, message.into()));
                }
                result.extend(
                    outcome
                        .constraint
                        .map(|constraint| (sh::SOURCE_CONSTRAINT, constraint)),
                );
            }
            result.extend(
                outcome
                    .path
                    .map(|path| (sh::RESULT_PATH, path.write(&mut graph))),
            );
            result.extend(outcome.value.map(|value| (sh::VALUE, value)));
            report.push((sh::RESULT, graph.blank(result)));
        }
        let results = std::mem::take(&mut graph.triples);
        graph.describe(BlankNode::new_unchecked("report"), report);
        let terms = results
            .iter()
            .map(|triple| triple.object.as_ref())
            .chain([sh::RESULT.into()]);
        let triples = graph.triples.iter().chain(&results).map(Triple::as_ref);
        Ok(out.write_all(&crate::rdf::write::document(
            Format::Turtle,
            triples,
            terms,
        )?)?)
    }
}

/// The values for `COLUMNS`.
fn cells(finding: &Finding) -> Vec<Option<String>> {
    let own = |text: &str| Some(text.to_owned());
    vec![
        Some(finding.severity.to_string()),
        own(&finding.rule),
        own(finding.kind),
        own(&finding.message),
        own(&finding.file),
        finding.line.map(|line| line.to_string()),
        finding.path.clone(),
        finding.class.clone(),
        finding.id.clone(),
        own(&finding.node),
        finding.hint.clone(),
        own(&finding.fingerprint),
        finding.is_new.map(status).and_then(own),
        finding.explanation.clone(),
    ]
}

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
