//! `Report`.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use trialgraph::{ReportFormat, Severity};

use crate::arguments::{Choices, choice, format_name};
use crate::files::Sources;
use crate::job;
use crate::table::{SHOWN_ROWS, Table};

const FORMATS: &Choices<ReportFormat> = &[
    ("xlsx", ReportFormat::Xlsx),
    ("html htm", ReportFormat::Html),
    ("json", ReportFormat::Json),
    ("csv", ReportFormat::Csv),
    ("sarif", ReportFormat::Sarif),
    ("turtle ttl", ReportFormat::Turtle),
    ("text txt", ReportFormat::FullText),
];

/// What validation found.
///
/// >>> report = tg.open("draft.json").validate()
/// >>> report.conforms, report.findings[0]["rule"]
/// (False, 'DDF00081')
#[pyclass(frozen, module = "trialgraph")]
pub(crate) struct Report {
    pub(crate) report: Arc<trialgraph::Report>,
    pub(crate) sources: Sources,
}

#[pymethods]
impl Report {
    /// Whether every study was checked, and there is no violation, not even a violation that a baseline has.
    #[getter]
    fn conforms(&self) -> bool {
        self.report.conforms()
    }

    /// True if the command would exit with 0: every study was checked, and no violation is new.
    fn __bool__(&self) -> bool {
        let mut new = self.report.new_findings();
        self.report.unchecked().is_empty()
            && new.all(|finding| finding.severity > Severity::Violation)
    }

    /// A row for each finding.
    #[getter]
    fn findings(&self) -> Table {
        Table::new(self.report.records(), &self.sources)
    }

    /// The numbers of `nodes`, `violations` and `warnings`, and with a baseline of `new`, `known` and `fixed` findings.
    ///
    /// >>> tg.open("draft.json").validate().write("review.xlsx")
    /// >>> tg.open("draft.json").validate(baseline="review.xlsx").counts["new"]
    /// 0
    #[getter]
    fn counts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (own, baseline) = (self.report.counts(), self.report.baseline_counts());
        let compared = baseline.iter().flat_map(|counts| {
            [
                ("new", counts.new),
                ("known", counts.known),
                ("fixed", counts.fixed),
            ]
        });
        let own = [
            ("nodes", own.nodes),
            ("violations", own.violations),
            ("warnings", own.warnings),
        ];
        own.into_iter().chain(compared).into_py_dict(py)
    }

    /// Writes the report as `xlsx`, `html`, `json`, `csv`, `sarif`, `turtle` or `text`. Without `format`, the
    /// extension chooses. A workbook keeps the explanations of the workbook that it replaces.
    ///
    /// >>> tg.open("draft.json").validate().write("findings.html")
    #[pyo3(signature = (path, *, format = None))]
    fn write(&self, py: Python<'_>, path: PathBuf, format: Option<String>) -> PyResult<()> {
        let (report, sources) = (Arc::clone(&self.report), self.sources.clone());
        job::run(py, move |job| {
            match choice("format", &format_name(format, &path), FORMATS)? {
                ReportFormat::Xlsx => sources
                    .write_report(&path, &report)
                    .map(|notes| job.note(&notes)),
                format => sources.write(&path, job, |out| report.write(format, out)),
            }
        })
    }

    fn _repr_html_(&self) -> String {
        self.report.records().to_html(SHOWN_ROWS)
    }

    fn __repr__(&self) -> String {
        let mut text = Vec::new();
        // Writing to memory does not fail.
        let _ = self.report.write(ReportFormat::Text, &mut text);
        String::from_utf8_lossy(&text).trim_end().to_owned()
    }
}
