//! The Python module. Each function converts its arguments, calls the library, and converts the result.

mod arguments;
mod arrow;
mod job;
mod messages;
mod report;
mod studies;
mod table;

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the `trialgraph` command, and gives its exit status.
#[pyfunction]
fn _run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    // The command, unlike the module, says where it panicked.
    drop(std::panic::take_hook());
    py.detach(|| trialgraph::cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // A panic becomes an exception, and nothing is printed.
    std::panic::set_hook(Box::new(|_| {}));
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<messages::Error>())?;
    module.add("Note", module.py().get_type::<messages::Note>())?;
    module.add_class::<report::Report>()?;
    module.add_class::<studies::Studies>()?;
    module.add_class::<table::Table>()?;
    module.add_function(wrap_pyfunction!(studies::open, module)?)?;
    module.add_function(wrap_pyfunction!(studies::diff, module)?)?;
    module.add_function(wrap_pyfunction!(table::map, module)?)?;
    module.add_function(wrap_pyfunction!(_run_command, module)?)
}
