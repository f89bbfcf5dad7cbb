//! `flowspan._core`: converts arrays, releases the GIL, decides nothing.

#![forbid(unsafe_code)]

mod evaluate;
mod fields;
mod ga;
mod host;
mod replan;
mod search;
mod shop;
mod stopwatch;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    flowspan,
    InputError,
    PyValueError,
    "Input that flowspan refuses. The message names the place, the value and the remedy."
);

pyo3::create_exception!(
    flowspan._core,
    OperationError,
    InputError,
    "The cause, job and stage of a fault, and whether it is proved, for the Python layer to word with their names."
);

fn refused(error: impl Into<flowspan_core::InputError>) -> PyErr {
    let flowspan_core::InputError { cause, operation, is_proved } = error.into();
    match operation {
        Some((job, stage)) => OperationError::new_err((cause, job, stage, is_proved)),
        None => InputError::new_err(cause),
    }
}

/// The cores that this process may use.
#[pyfunction]
fn available_threads() -> usize {
    flowspan_core::threads::available()
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("InputError", module.py().get_type::<InputError>())?;
    module.add("OperationError", module.py().get_type::<OperationError>())?;
    module.add_class::<shop::Shop>()?;
    module.add_class::<shop::Objective>()?;
    module.add_class::<stopwatch::Stopwatch>()?;
    module.add_class::<host::Report>()?;
    module.add_class::<ga::Evolution>()?;
    module.add_function(wrap_pyfunction!(available_threads, module)?)?;
    module.add_function(wrap_pyfunction!(shop::timetable, module)?)?;
    module.add_function(wrap_pyfunction!(host::lower_bound, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate::vector_level, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate::evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate::decode, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate::evaluate_orders, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate::decode_order, module)?)?;
    module.add_function(wrap_pyfunction!(search::search, module)?)?;
    module.add_function(wrap_pyfunction!(shop::timetable_from, module)?)?;
    module.add_function(wrap_pyfunction!(replan::replan, module)?)?;
    module.add_function(wrap_pyfunction!(replan::simulate, module)?)?;
    Ok(())
}
