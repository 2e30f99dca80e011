//! `Report`.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use trialgraph::{ReportFormat, Severity, Sources, options};

use crate::job;
use crate::table::{SHOWN_ROWS, Table};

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
        let own = self.report.counts();
        let mut counts = vec![
            ("nodes", own.nodes),
            ("violations", own.violations),
            ("warnings", own.warnings),
        ];
        if let Some(compared) = self.report.baseline_counts() {
            counts.extend([
                ("new", compared.new),
                ("known", compared.known),
                ("fixed", compared.fixed),
            ]);
        }
        counts.into_py_dict(py)
    }

    /// Writes the report as `xlsx`, `html`, `json`, `csv`, `sarif`, `turtle` or `text`. Without `format`, the
    /// extension chooses. A workbook keeps the explanations of the workbook that it replaces.
    ///
    /// >>> tg.open("draft.json").validate().write("findings.html")
    #[pyo3(signature = (path, *, format = None))]
    fn write(&self, py: Python<'_>, path: PathBuf, format: Option<String>) -> PyResult<()> {
        let (report, sources) = (Arc::clone(&self.report), self.sources.clone());
        job::run(py, move |job| {
            let format = match options::report_formats().for_file(format.as_deref(), &path)? {
                ReportFormat::Text => ReportFormat::FullText,
                format => format,
            };
            let notes = job.output(&path, &sources)?.write_report(&report, format)?;
            notes.iter().for_each(job.note());
            Ok(())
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
