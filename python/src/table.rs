//! `Table`, and `map`, which gives a table of terms.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyCapsule, PyDict, PyIterator, PyList, PyString};
use trialgraph::{ColumnType, Mappings, Records, Scalar, Sources, Store, options};

use crate::arguments::{self, Paths, Terms, absolute, paths, sources};
use crate::job;

/// How many rows a notebook and a terminal show.
pub(crate) const SHOWN_ROWS: usize = 50;
const SHOWN_WIDTH: u16 = 120;
/// Python's number for 1970-01-01.
const ORDINAL_OF_1970: i32 = 719_163;

/// Rows with typed columns. Each row is a dict, in which a missing value is None.
///
/// >>> table = tg.open("examples").query("SELECT (COUNT(*) AS ?arms) { [] a usdm:StudyArm }")
/// >>> table.columns, len(table), list(table)
/// (['arms'], 1, [{'arms': 2}])
#[pyclass(frozen, sequence, module = "trialgraph")]
pub(crate) struct Table {
    records: Arc<Records>,
    sources: Sources,
    /// The answer to an ASK, whose table has a row even when the answer is no.
    pub(crate) answer: Option<bool>,
}

impl Table {
    pub(crate) fn new(records: Records, sources: &Sources) -> Self {
        Self {
            records: Arc::new(records),
            sources: sources.clone(),
            answer: None,
        }
    }

    fn keys<'py>(&self, py: Python<'py>) -> Vec<Bound<'py, PyString>> {
        self.columns()
            .iter()
            .map(|name| PyString::new(py, name))
            .collect()
    }

    fn row<'py>(
        &self,
        py: Python<'py>,
        keys: &[Bound<'py, PyString>],
        row: usize,
    ) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(py);
        for (column, key) in keys.iter().enumerate() {
            dict.set_item(key, self.value(py, row, column)?)?;
        }
        Ok(dict)
    }

    fn value<'py>(
        &self,
        py: Python<'py>,
        row: usize,
        column: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let from_datetime = |name| py.import("datetime")?.getattr(name);
        match self.records.value(row, column) {
            Some(Scalar::Text(text)) => text.into_bound_py_any(py),
            Some(Scalar::Integer(number)) => number.into_bound_py_any(py),
            Some(Scalar::Decimal(number)) => number.into_bound_py_any(py),
            Some(Scalar::Boolean(value)) => value.into_bound_py_any(py),
            Some(Scalar::Date(days)) => {
                from_datetime("date")?.call_method1("fromordinal", (ORDINAL_OF_1970 + days,))
            }
            Some(Scalar::DateTime(microseconds)) => {
                let mut zone = None;
                if self.records.columns()[column].1 == ColumnType::UtcDateTime {
                    zone = Some(from_datetime("timezone")?.getattr("utc")?);
                }
                let start = from_datetime("datetime")?.call1((1970, 1, 1, 0, 0, 0, 0, zone))?;
                start.add(from_datetime("timedelta")?.call1((0, 0, microseconds))?)
            }
            _ => Ok(py.None().into_bound(py)),
        }
    }
}

/// The type of pandas that holds a column's values, and missing values too.
fn pandas_type(column_type: ColumnType) -> &'static str {
    match column_type {
        ColumnType::Integer => "Int64",
        ColumnType::Decimal => "float64",
        ColumnType::Boolean => "boolean",
        ColumnType::Date => "datetime64[s]",
        ColumnType::DateTime => "datetime64[us]",
        ColumnType::UtcDateTime => "datetime64[us, UTC]",
        _ => "string",
    }
}

#[pymethods]
impl Table {
    /// The names of the columns.
    #[getter]
    fn columns(&self) -> Vec<&str> {
        self.records
            .columns()
            .iter()
            .map(|(name, _)| name.as_str())
            .collect()
    }

    fn __len__(&self) -> usize {
        self.records.row_count()
    }

    fn __bool__(&self) -> bool {
        self.answer.unwrap_or(self.records.row_count() > 0)
    }

    fn __getitem__<'py>(&self, py: Python<'py>, index: isize) -> PyResult<Bound<'py, PyDict>> {
        let count = self.records.row_count();
        match usize::try_from(index)
            .ok()
            .or(count.checked_add_signed(index))
        {
            Some(row) if row < count => self.row(py, &self.keys(py), row),
            _ => Err(PyIndexError::new_err("the table has no such row")),
        }
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        let (keys, rows) = (self.keys(py), PyList::empty(py));
        for row in 0..self.records.row_count() {
            py.check_signals()?;
            rows.append(self.row(py, &keys, row)?)?;
        }
        rows.try_iter()
    }

    /// The rows for any library that takes Arrow's PyCapsule interface.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The interface lets a producer keep its own schema.
        drop(requested_schema);
        let stream = py.detach(|| crate::arrow::stream(&self.records));
        let stream = stream.map_err(|error| PyValueError::new_err(error.to_string()))?;
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }

    /// A pandas data frame. Whole numbers and booleans keep their type even where a value is missing.
    ///
    /// >>> tg.open("examples").query("arms").to_pandas()["arm"].tolist()
    /// ['Aurelixin 10 mg', 'Placebo']
    fn to_pandas<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (pandas, frame) = (py.import("pandas")?, PyDict::new(py));
        for (column, (name, column_type)) in self.records.columns().iter().enumerate() {
            let values = PyList::empty(py);
            for row in 0..self.records.row_count() {
                values.append(self.value(py, row, column)?)?;
            }
            let options = [("dtype", pandas_type(*column_type))].into_py_dict(py)?;
            frame.set_item(
                name,
                pandas.call_method("Series", (values,), Some(&options))?,
            )?;
        }
        pandas.call_method1("DataFrame", (frame,))
    }

    /// A Polars data frame.
    ///
    /// >>> tg.open("examples").query("arms").to_polars()["arm"].to_list()
    /// ['Aurelixin 10 mg', 'Placebo']
    fn to_polars<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        this.py()
            .import("polars")?
            .call_method1("DataFrame", (this,))
    }

    /// Writes the table as `xlsx` or `html`. Without `format`, the extension chooses.
    ///
    /// >>> tg.open("examples").query("schedule").write("schedule.xlsx")
    #[pyo3(signature = (path, *, format = None))]
    fn write(&self, py: Python<'_>, path: PathBuf, format: Option<String>) -> PyResult<()> {
        let (records, sources) = (Arc::clone(&self.records), self.sources.clone());
        job::run(py, move |job| {
            let format = options::records_formats().for_file(format.as_deref(), &path)?;
            let notes = job
                .output(&path, &sources)?
                .write_records(&records, format)?;
            notes.iter().for_each(job.note());
            Ok(())
        })
    }

    fn _repr_html_(&self) -> String {
        self.records.to_html(SHOWN_ROWS)
    }

    fn __repr__(&self) -> String {
        self.records.to_text(SHOWN_ROWS, SHOWN_WIDTH)
    }
}

/// Looks up codes, names or words, with a row for each term and the columns of `trialgraph map --file`.
///
/// A missing value among the terms gets a row too, so the table lines up with a data frame's column.
/// `to` keeps only the mappings into one vocabulary, and `codelist` looks in one code list only. With
/// `store`, the store's mapping sets count too, and the table names the stored studies that use each term.
///
/// `context` is the form or the dataset that the terms are from; it or `context_column` may be a column with
/// one for each term. `kind` keeps to one kind of term, such as `"test"` or `"variable"`. With `top`, each term
/// gets up to that many rows, and a column `rank`. `from_athena` is the folder of a download from Athena, which
/// is read for this one call.
///
/// >>> [(row["typed"], row["code"]) for row in tg.map(["SYSBP", "heart rate"])]
/// [('SYSBP', 'C25298'), ('heart rate', 'C49677')]
#[pyfunction]
#[pyo3(signature = (terms, *, to = None, codelist = None, mapping_set = None, store = None, context = None, context_column = None, kind = None, top = None, from_athena = None))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub(crate) fn map(
    py: Python<'_>,
    terms: Terms,
    to: Option<String>,
    codelist: Option<String>,
    mapping_set: Option<Paths>,
    store: Option<PathBuf>,
    context: Option<Terms>,
    context_column: Option<Terms>,
    kind: Option<String>,
    top: Option<NonZeroUsize>,
    from_athena: Option<PathBuf>,
) -> PyResult<Table> {
    let texts = arguments::terms(terms);
    let contexts = match (context, context_column) {
        (None, None) => vec![String::new(); texts.len()],
        (Some(Terms::One(text)), None) => vec![text; texts.len()],
        (Some(column), None) | (None, Some(column @ Terms::Several(_))) => arguments::terms(column),
        _ => {
            return Err(PyValueError::new_err(
                "give either context, or as context_column a column such as frame[\"form\"]",
            ));
        }
    };
    if contexts.len() != texts.len() {
        return Err(PyValueError::new_err(format!(
            "there are {} terms, but {} contexts",
            texts.len(),
            contexts.len()
        )));
    }
    job::run(py, move |job| {
        let sets = paths(mapping_set);
        let sources = sources(&sets, store.as_deref());
        let store = store
            .map(|folder| Store::open(absolute(&folder)))
            .transpose()?;
        let mut mappings = match &store {
            Some(store) => store.mappings()?,
            None => Mappings::new(),
        };
        mappings = options::with_sets(mappings, &sets, job.note())?
            .with_cancellation_token(job.stop.clone());
        if let Some(name) = codelist {
            mappings = mappings.with_code_list(&name)?;
        }
        if let Some(name) = kind {
            mappings = mappings.with_kind(options::term_kinds().parse(&name)?);
        }
        if let Some(count) = top {
            mappings = mappings.with_top(count);
        }
        if let Some(folder) = from_athena {
            let set = mappings.set_from_athena(folder)?;
            mappings = mappings.with_set_from_reader("athena", set.as_bytes())?;
        }
        let pairs = Vec::from_iter(texts.iter().zip(&contexts).map(<[_; 2]>::from));
        let mut found = mappings.search_each_in_context(&pairs)?;
        if let Some(prefix) = to {
            found = found.to(&prefix)?;
        }
        if let Some(store) = store {
            store.add_uses(&mut found)?;
        }
        Ok(Table::new(found.records(), &sources))
    })
}
