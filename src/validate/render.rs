//! Reports for people and for machines.

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};

use oxigraph::model::vocab::rdf;
use oxigraph::model::{BlankNode, GraphNameRef, Literal, Triple};

use super::catalog::NONE;
use super::records::{BASELINE_COLUMNS, COLUMNS};
use super::{Finding, Report, RuleStatus};
use crate::base::error::Result;
use crate::base::text::{counted, printable};
use crate::rdf::format::Format;
use crate::rdf::nested::{NestedGraph, text};
use crate::rdf::write::{Serializer, prefixable, prefixes_for};
use crate::records::{Delimited, Records};
use crate::shacl::sh;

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
                    counts: super::Counts,
                    #[serde(skip_serializing_if = "Option::is_none")]
                    baseline: Option<super::BaselineCounts>,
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
            ReportFormat::Sarif => writeln!(out, "{:#}", super::sarif::log(self))?,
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
                .entry((finding.severity, &finding.rule, finding.kind))
                .or_default()
                .push(finding);
        }
        for ((severity, rule, kind), findings) in groups {
            let kind = if rule == kind || ["rule", "shape"].contains(&kind) {
                String::new()
            } else {
                format!(" ({kind})")
            };
            writeln!(
                out,
                "{}{kind}: {}",
                printable(rule),
                counted(findings.len(), &severity.to_string())
            )?;
            for finding in findings.iter().take(shown) {
                let line = finding
                    .line
                    .map(|line| format!(":{line}"))
                    .unwrap_or_default();
                writeln!(
                    out,
                    "  {}{line}: {}",
                    printable(&finding.file),
                    printable(&finding.message)
                )?;
                let known = (finding.is_new == Some(false)).then(|| {
                    finding
                        .explanation
                        .as_deref()
                        .unwrap_or("in the baseline")
                        .to_owned()
                });
                for (label, detail) in [
                    ("at", &finding.path),
                    ("|", &finding.excerpt),
                    ("hint:", &finding.hint),
                    ("known:", &known),
                ] {
                    if let Some(detail) = detail {
                        writeln!(out, "      {label} {}", printable(detail))?;
                    }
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
        for status in STATUSES.into_iter().filter(|_| shown == usize::MAX) {
            let ids = self.rules_with(status);
            if !ids.is_empty() {
                writeln!(out, "Rules {status}: {}\n", printable(&ids.join(" ")))?;
            }
        }
        let impossible = self
            .rules()
            .filter(|(rule, _)| shown == usize::MAX && rule.language == NONE);
        for (rule, _) in impossible {
            writeln!(out, "{}: {}", rule.id, rule.description)?;
        }
        writeln!(out, "Rules: {}.", self.rule_totals())?;
        let counts = self.counts();
        self.unchecked
            .iter()
            .try_for_each(|reason| writeln!(out, "{reason}."))?;
        let verdict = self.verdict();
        let (violations, warnings) = (
            counted(counts.violations, "violation"),
            counted(counts.warnings, "warning"),
        );
        writeln!(
            out,
            "{verdict}: {} checked in {}, {violations}, {warnings}.",
            counted(counts.nodes, "node"),
            counted(self.studies, "study")
        )?;
        let mut baseline = self.baseline.iter();
        Ok(baseline.try_for_each(|counts| writeln!(out, "Against the baseline: {counts}."))?)
    }

    pub(super) fn verdict(&self) -> &'static str {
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

    pub(super) fn rule_totals(&self) -> String {
        STATUSES
            .map(|status| format!("{} {status}", self.rules_with(status).len()))
            .join(", ")
    }

    fn csv(&self) -> Result<Vec<u8>> {
        let mut headings = COLUMNS.to_vec();
        if self.baseline.is_some() {
            headings.extend(BASELINE_COLUMNS);
        }
        let mut records = Records::with_headings(headings);
        for finding in &self.findings {
            records.push(
                finding
                    .cells()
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
        for Finding {
            outcome,
            message,
            kind,
            ..
        } in &self.findings
        {
            let mut result = vec![
                (rdf::TYPE, sh::VALIDATION_RESULT.into()),
                (sh::RESULT_SEVERITY, outcome.severity.clone().into()),
                (sh::FOCUS_NODE, outcome.focus.clone()),
                (sh::SOURCE_SHAPE, outcome.shape.clone()),
                (
                    sh::SOURCE_CONSTRAINT_COMPONENT,
                    outcome.component.clone().into(),
                ),
            ];
            // The Recommendation has a user's own messages copied as they are.
            if *kind == super::user_shapes::KIND && !outcome.messages.is_empty() {
                result.extend(
                    outcome
                        .messages
                        .iter()
                        .map(|message| (sh::RESULT_MESSAGE, message.clone().into())),
                );
            } else {
                result.push((sh::RESULT_MESSAGE, text(message)));
            }
            if *kind == super::user_shapes::KIND {
                result.extend(
                    outcome
                        .constraint
                        .clone()
                        .map(|constraint| (sh::SOURCE_CONSTRAINT, constraint)),
                );
            }
            result.extend(
                outcome
                    .path
                    .as_ref()
                    .map(|path| (sh::RESULT_PATH, path.write(&mut graph))),
            );
            result.extend(outcome.value.clone().map(|value| (sh::VALUE, value)));
            report.push((sh::RESULT, graph.blank(result)));
        }
        let results = std::mem::take(&mut graph.triples);
        graph.describe(BlankNode::new_unchecked("report"), report);
        let terms = results
            .iter()
            .map(|triple| triple.object.as_ref())
            .chain([sh::RESULT.into()]);
        let prefixes = prefixes_for(Format::Turtle, terms.filter_map(prefixable), &[]);
        let mut serializer = Serializer::new(Format::Turtle, &prefixes, None, out)?;
        serializer.write_in(
            GraphNameRef::DefaultGraph,
            graph.triples.iter().chain(&results).map(Triple::as_ref),
        )?;
        serializer.finish().map(drop)
    }
}
