//! The library's diagnostics as Python's exceptions and warnings.

use pyo3::exceptions::{PyException, PyUserWarning};
use pyo3::prelude::*;
use pyo3::{PyTypeInfo, create_exception};
use trialgraph::Diagnostic;

create_exception!(
    trialgraph,
    Error,
    PyException,
    "A job could not be done. The attributes are `kind`, `message`, `file`, `line`, `column` and `hint`.

>>> try:
...     tg.open('examples').query('SELECT ?x { ?x a }')
... except tg.Error as error:
...     print(error.kind, error.line)
syntax 1"
);

create_exception!(
    trialgraph,
    Note,
    PyUserWarning,
    "A note, a warning or a hint about a job that was done. It has the attributes that `Error` has."
);

fn instance<'py, Class: PyTypeInfo>(
    py: Python<'py>,
    diagnostic: &Diagnostic,
) -> PyResult<Bound<'py, PyAny>> {
    let (mut text, mut hint) = (diagnostic.to_string(), None);
    if !diagnostic.advice().is_empty() {
        let advice = diagnostic.advice().join("; ");
        text += &format!("\nhint: {advice}");
        hint = Some(advice);
    }
    let instance = py.get_type::<Class>().call1((text,))?;
    instance.setattr("kind", diagnostic.kind)?;
    instance.setattr("message", &diagnostic.message)?;
    instance.setattr("file", &diagnostic.file)?;
    instance.setattr("line", diagnostic.line)?;
    instance.setattr("column", diagnostic.column)?;
    instance.setattr("hint", hint)?;
    Ok(instance)
}

pub(crate) fn raised(py: Python<'_>, error: &trialgraph::Error) -> PyErr {
    instance::<Error>(py, error.diagnostic()).map_or_else(|failure| failure, PyErr::from_value)
}

pub(crate) fn warn(py: Python<'_>, diagnostic: &Diagnostic) -> PyResult<()> {
    let note = instance::<Note>(py, diagnostic)?;
    py.import("warnings")?
        .call_method1("warn", (note,))
        .map(drop)
}
