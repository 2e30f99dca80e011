//! `Studies`, with `open` and `diff`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBool, PyBytes, PyDict};
use trialgraph::{
    Baseline, Change, Counts, Diagnostic, Error, ErrorKind, Exporter, Format, MappingMode, Profile,
    ProjectionFormat, Query, Result, Severity, Sources, Store, Target, Validator, options,
};

use crate::arguments::{Paths, Texts, absolute, paths, sources, texts};
use crate::job::{self, Job};
use crate::report::Report;
use crate::table::Table;

/// A set of studies, which `open` gives. The studies stay loaded between queries.
///
/// >>> tg.open("examples").names
/// ['AUR-201-MDV.1-odm2', 'AUR-201-v2-usdm-4']
#[pyclass(frozen, module = "trialgraph")]
pub(crate) struct Studies {
    studies: Current,
    sources: Sources,
}

/// Each call sees a store as it is when the call starts.
#[derive(Clone)]
struct Current(Arc<Mutex<trialgraph::Studies>>);

impl Current {
    fn get(&self, job: &Job) -> Result<trialgraph::Studies> {
        let mut studies = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        studies.refresh()?;
        Ok(job.on(&studies))
    }
}

/// Opens files and folders, which are read at once, or else the studies of a store.
///
/// The keywords are the command's flags: `study` chooses among stored studies, `pair` is
/// "PROTOCOL=DEFINITION", and `class_` is `--class`. `study`, `pair` and `mapping_set` may be lists.
/// `keep_private` keeps staff's contact details, Developer Notes and hidden columns in every result.
/// `latest` leaves out each study that has a later version.
///
/// >>> tg.open("examples/protocol.json", name="draft")
/// <trialgraph.Studies: draft>
#[pyfunction]
#[pyo3(signature = (*paths, store = None, study = None, pair = None, mapping_set = None, model = None, class_ = None, name = None, base = None, keep_private = false, latest = false))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub(crate) fn open(
    py: Python<'_>,
    paths: Vec<Paths>,
    store: Option<PathBuf>,
    study: Option<Texts>,
    pair: Option<Texts>,
    mapping_set: Option<Paths>,
    model: Option<PathBuf>,
    class_: Option<String>,
    name: Option<String>,
    base: Option<String>,
    keep_private: bool,
    latest: bool,
) -> PyResult<Studies> {
    job::run(py, move |job| {
        let (files, sets) = (self::paths(paths), self::paths(mapping_set));
        let reads_files = model.is_some() || class_.is_some() || name.is_some();
        let studies = match (&store, files.is_empty()) {
            (Some(store), true) if !reads_files => {
                trialgraph::Studies::selected(&Store::open(absolute(store))?, &texts(study))?
            }
            (None, false) if study.is_none() => {
                let converter = options::converter(
                    model.as_deref(),
                    class_.as_deref(),
                    name.as_deref(),
                    job.note(),
                )?;
                trialgraph::Studies::open_with(&files, converter)?
            }
            _ => {
                return Err(Error::new(
                    ErrorKind::Usage,
                    "give either files, with any model, class_ and name, or a store, with any study",
                ));
            }
        };
        let mut studies = job.on(&studies);
        if let Some(base) = base {
            studies = studies.with_base(base);
        }
        if keep_private {
            studies = studies.with_private();
        }
        for pair in texts(pair) {
            studies = studies.with_pair(pair.parse()?);
        }
        if !sets.is_empty() {
            let mappings = options::with_sets(studies.mappings()?, &sets, job.note())?;
            studies = studies.with_mappings(mappings);
        }
        studies = studies.kept_in_memory()?;
        if latest {
            studies = studies.only_latest()?;
        }
        Ok(Studies {
            studies: Current(Arc::new(Mutex::new(studies))),
            sources: sources(
                &[files, sets, Vec::from_iter(model)].concat(),
                store.as_deref(),
            ),
        })
    })
}

impl Studies {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(trialgraph::Studies, Sources, &Job) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (studies, sources) = (self.studies.clone(), self.sources.clone());
        job::run(py, move |job| work(studies.get(job)?, sources, job))
    }

    fn nquads<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = self.run(py, |studies, _, job| {
            let mut bytes = Vec::new();
            note_findings(
                studies.export(&Exporter::new(Format::NQuads), &mut bytes)?,
                job,
            );
            Ok(bytes)
        })?;
        Ok(PyBytes::new(py, &bytes))
    }
}

fn note_findings(faulty: Vec<(String, Counts)>, job: &Job) {
    for (file, counts) in faulty {
        let message = format!("{file}: {counts}; `validate` names these findings of structure");
        job.note()(&Diagnostic::new(Severity::Warning, "findings", message));
    }
}

/// The value of a query's parameter.
enum Parameter {
    Text(String),
    /// A number or a truth value, as SPARQL writes it.
    Literal(String),
}

#[pymethods]
impl Studies {
    /// The studies' names.
    #[getter]
    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.run(py, |studies, _, _| studies.names())
    }

    /// Answers a named query, or SPARQL. Other keywords than `infer` and `timeout`, in seconds, are the query's parameters.
    /// A `str` is text, and also matches the IRI that it may spell.
    ///
    /// A graph has a row for each triple, and an ASK has one row with the column `answer`, which is also
    /// the truth value of its table.
    ///
    /// >>> [row["variable"] for row in tg.open("examples").query("variables", dataset="DM")]
    /// ['USUBJID', 'SEX']
    #[pyo3(signature = (query, /, *, infer = false, timeout = None, **parameters))]
    fn query(
        &self,
        py: Python<'_>,
        query: String,
        infer: bool,
        timeout: Option<f64>,
        parameters: Option<Bound<'_, PyDict>>,
    ) -> PyResult<Table> {
        let mut values = Vec::new();
        for (name, value) in parameters.iter().flatten() {
            let value = match value.extract() {
                Ok(text) => Parameter::Text(text),
                Err(_) if value.is_instance_of::<PyBool>() => {
                    Parameter::Literal(value.is_truthy()?.to_string())
                }
                Err(error) => {
                    Parameter::Literal(value.extract::<i64>().map_err(|_| error)?.to_string())
                }
            };
            values.push((name.extract::<String>()?, value));
        }
        self.run(py, move |studies, sources, _| {
            let is_name = query
                .chars()
                .all(|c| c.is_alphanumeric() || "-_".contains(c));
            let mut query = if is_name {
                Query::named(&query)?
            } else {
                Query::parse(&query)?
            };
            for (name, value) in values {
                query = match value {
                    Parameter::Text(text) => query.with_text_parameter(&name, &text)?,
                    Parameter::Literal(text) => query.with_parameter(&name, &text)?,
                };
            }
            if let Some(seconds) = timeout {
                let refusal = |_| {
                    Error::new(
                        ErrorKind::Usage,
                        "timeout must be a number of seconds above 0",
                    )
                };
                query = query.with_timeout(Duration::try_from_secs_f64(seconds).map_err(refusal)?);
            }
            if infer {
                query = query.with_inference();
            }
            let answer = studies.query(&query)?;
            answer.check_room_for_copy()?;
            let mut table = Table::new(answer.records(), &sources);
            table.answer = answer.boolean();
            Ok(table)
        })
    }

    /// The classes in use, or the properties of one class.
    ///
    /// >>> tg.open("examples").describe().columns
    /// ['class', 'nodes', 'studies']
    #[pyo3(signature = (class_ = None, /))]
    fn describe(&self, py: Python<'_>, class_: Option<String>) -> PyResult<Table> {
        self.run(py, move |studies, sources, _| {
            Ok(Table::new(
                studies.describe(class_.as_deref())?.records(),
                &sources,
            ))
        })
    }

    /// Checks the studies. `checks` are among structure, terminology, rules and guide; the first three run by default.
    ///
    /// `shapes` and `guide` are your own files, `terminology` is the date of a release or NCI's files, `skip` names rules,
    /// and `baseline` is an earlier report.
    ///
    /// >>> tg.open("draft.json").validate(checks="terminology").conforms
    /// True
    #[pyo3(signature = (*, checks = None, shapes = None, terminology = None, guide = None, skip = None, baseline = None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn validate(
        &self,
        py: Python<'_>,
        checks: Option<Texts>,
        shapes: Option<Paths>,
        terminology: Option<Paths>,
        guide: Option<Paths>,
        skip: Option<Texts>,
        baseline: Option<PathBuf>,
    ) -> PyResult<Report> {
        self.run(py, move |studies, mut sources, job| {
            let (shapes, terminology, guides) = (paths(shapes), paths(terminology), paths(guide));
            let mut validator = options::with_guides(Validator::new(), &guides, job.note())?;
            if checks.is_some() {
                let checks = texts(checks)
                    .into_iter()
                    .map(|name| options::checks().parse(&name));
                validator = validator.with_checks(checks.collect::<Result<Vec<_>>>()?);
            }
            let validator =
                options::validator(validator, &shapes, &terminology, &texts(skip), job.note())?;
            let known = baseline.as_ref().map(Baseline::from_file).transpose()?;
            let mut report = studies.validate(&validator)?;
            if let Some(known) = known {
                report = report.with_baseline(&known);
            }
            if let (0, [reason, ..]) = (report.study_count(), report.unchecked()) {
                return Err(reason.clone());
            }
            report
                .unchecked()
                .iter()
                .map(Error::diagnostic)
                .for_each(job.note());
            // A report may replace the workbook that was its baseline.
            let baseline = baseline.filter(|file| {
                !file
                    .extension()
                    .unwrap_or_default()
                    .eq_ignore_ascii_case("xlsx")
            });
            let read = shapes
                .iter()
                .chain(&terminology)
                .chain(&guides)
                .chain(&baseline);
            sources.files.extend(read.map(|path| absolute(path)));
            Ok(Report {
                report: Arc::new(report),
                sources,
            })
        })
    }

    /// Writes the studies as RDF, or a single study as JSON or XML. Without `format`, the extension chooses.
    ///
    /// `to` projects the studies into fhir, sdtm, cube, define or workbook; for sdtm, `path` is a folder. The
    /// result is the projection's account of what it carried and left.
    ///
    /// >>> tg.open("examples").write("studies.ttl")
    /// []
    /// >>> "2 StudyArm" in tg.open("examples/protocol.json").write("trial-design", to="sdtm")[0]
    /// True
    #[pyo3(signature = (path, *, to = None, format = None))]
    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        to: Option<String>,
        format: Option<String>,
    ) -> PyResult<Vec<String>> {
        self.run(py, move |studies, sources, job| {
            let target = to.map(|name| options::targets().parse(&name)).transpose()?;
            let format = match (target, format.as_deref()) {
                // A folder's name says nothing of the format.
                (Some(Target::Sdtm), None) => ProjectionFormat::Csv,
                (_, name) => options::study_formats().for_file(name, &path)?,
            };
            let output = job.output(&path, &sources)?;
            let Some(target) = target else {
                note_findings(
                    studies.write(&output, format, Profile::Full, MappingMode::Links)?,
                    job,
                );
                return Ok(Vec::new());
            };
            let projections = studies.project(target, format)?;
            let mut notes = projections.write(&output)?;
            // A projection leaves things out by nature, which a caller who ignores the result must learn too.
            notes.push(Diagnostic::new(
                Severity::Info,
                "account",
                projections.account.join("\n"),
            ));
            notes.iter().for_each(job.note());
            Ok(projections.account)
        })
    }

    /// A pyoxigraph store in memory, with a named graph for each study.
    ///
    /// >>> store = tg.open("examples").to_pyoxigraph()
    /// >>> bool(store.query("ASK { GRAPH ?study { [] a <https://cdisc.org/usdm/StudyArm> } }"))
    /// True
    fn to_pyoxigraph<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let module = py.import("pyoxigraph")?;
        let (store, format) = (
            module.call_method0("Store")?,
            module.getattr("RdfFormat")?.getattr("N_QUADS")?,
        );
        store.call_method1("bulk_load", (self.nquads(py)?, format))?;
        Ok(store)
    }

    /// An rdflib dataset with a named graph for each study. Its default graph is their union.
    ///
    /// >>> len(tg.open("examples").to_rdflib().query("SELECT ?arm { ?arm a <https://cdisc.org/usdm/StudyArm> }"))
    /// 2
    fn to_rdflib<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let dataset = py.import("rdflib")?.call_method(
            "Dataset",
            (),
            Some(&[("default_union", true)].into_py_dict(py)?),
        )?;
        let options = [("format", "nquads")].into_py_dict(py)?;
        options.set_item("data", self.nquads(py)?)?;
        dataset.call_method("parse", (), Some(&options))?;
        Ok(dataset)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let shown = match self.names(py) {
            Ok(names) if (1..=5).contains(&names.len()) => {
                names.join(", ").escape_debug().to_string()
            }
            Ok(names) => format!("{} studies", names.len()),
            Err(error) => error.value(py).to_string(),
        };
        format!("<trialgraph.Studies: {shown}>")
    }
}

/// A file, or a set that has one study.
#[derive(FromPyObject)]
pub(crate) enum OneStudy {
    #[pyo3(annotation = "Studies")]
    Opened(Py<Studies>),
    #[pyo3(annotation = "path")]
    File(PathBuf),
}

impl OneStudy {
    /// The study, what the summary calls it, and its files.
    fn open(&self, job: &Job) -> Result<(trialgraph::Studies, String, Vec<PathBuf>)> {
        Ok(match self {
            Self::Opened(opened) => {
                let Studies { studies, sources } = opened.get();
                let studies = studies.get(job)?;
                let names = studies.names()?.join(", ");
                (studies, names, sources.files.clone())
            }
            Self::File(path) => (
                job.on(&trialgraph::Studies::open([path])?),
                path.display().to_string(),
                vec![path.clone()],
            ),
        })
    }
}

/// What differs between two studies, whatever their ids, with a row for each change.
///
/// >>> [(row["kind"], row["attribute"]) for row in tg.diff("examples/protocol.json", "draft.json")]
/// [('changed', 'encounterId')]
#[pyfunction]
pub(crate) fn diff(py: Python<'_>, old: OneStudy, new: OneStudy) -> PyResult<Table> {
    job::run(py, move |job| {
        let ((old, old_name, old_files), (new, new_name, new_files)) =
            (old.open(job)?, new.open(job)?);
        let sources = sources(&[old_files, new_files].concat(), None);
        Ok(Table::new(
            Change::records(&old.diff(&new)?, &old_name, &new_name),
            &sources,
        ))
    })
}
