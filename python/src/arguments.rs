//! Python's arguments as the library's values.

use std::path::{Path, PathBuf};

use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use trialgraph::Sources;

/// One path, or several.
#[derive(FromPyObject)]
pub(crate) enum Paths {
    #[pyo3(annotation = "path")]
    One(PathBuf),
    #[pyo3(annotation = "list of paths")]
    Several(#[pyo3(from_py_with = column)] Vec<PathBuf>),
}

/// One text, or several.
#[derive(FromPyObject)]
pub(crate) enum Texts {
    #[pyo3(annotation = "str")]
    One(String),
    #[pyo3(annotation = "list of str")]
    Several(#[pyo3(from_py_with = column)] Vec<String>),
}

/// One term, or a column of terms.
#[derive(FromPyObject)]
pub(crate) enum Terms {
    #[pyo3(annotation = "str")]
    One(String),
    #[pyo3(annotation = "list of str")]
    Several(#[pyo3(from_py_with = column)] Vec<Cell>),
}

/// A cell of a data frame's column of text.
#[derive(FromPyObject)]
pub(crate) enum Cell {
    #[pyo3(annotation = "str")]
    Text(String),
    #[pyo3(annotation = "missing value")]
    Missing(#[pyo3(from_py_with = missing)] ()),
}

/// A data frame is a sequence too, but of its columns or their names.
fn column<'py, T: FromPyObjectOwned<'py>>(value: &Bound<'py, PyAny>) -> PyResult<Vec<T>> {
    if value.hasattr("columns")? {
        return Err(PyTypeError::new_err(
            "it is a table; give one of its columns, as in frame[\"name\"]",
        ));
    }
    value.extract()
}

/// None, and the values that do not equal themselves, such as NaN and pandas' NA.
fn missing(value: &Bound<'_, PyAny>) -> PyResult<()> {
    if value.is_none() || value.len().is_err() && !value.eq(value).unwrap_or(false) {
        return Ok(());
    }
    Err(PyTypeError::new_err(format!("{value} is not text")))
}

/// A missing value becomes an empty text, so that each cell still gets its row.
pub(crate) fn terms(given: Terms) -> Vec<String> {
    let text = |cell| match cell {
        Cell::Text(text) => text,
        Cell::Missing(()) => String::new(),
    };
    match given {
        Terms::One(text) => vec![text],
        Terms::Several(cells) => cells.into_iter().map(text).collect(),
    }
}

pub(crate) fn paths(given: impl IntoIterator<Item = Paths>) -> Vec<PathBuf> {
    let each = |paths| match paths {
        Paths::One(path) => vec![path],
        Paths::Several(paths) => paths,
    };
    given.into_iter().flat_map(each).collect()
}

/// The path as it is meant now, whatever the working directory is later.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn texts(given: Option<Texts>) -> Vec<String> {
    match given {
        Some(Texts::One(text)) => vec![text],
        Some(Texts::Several(texts)) => texts,
        None => Vec::new(),
    }
}

/// What a result is made from. Without a store, the command's default store is still kept safe.
pub(crate) fn sources(files: &[PathBuf], store: Option<&Path>) -> Sources {
    Sources {
        files: files.iter().map(|file| absolute(file)).collect(),
        model: None,
        store: store.map_or(".trialgraph".into(), absolute),
    }
}
