//! Turns errors and panics into the exceptions of `_errors.py`.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::prelude::*;
use treeplex::{Error, bindings};

/// Runs work without the GIL.
pub(crate) fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> treeplex::Result<T> + Send) -> PyResult<T> {
    settle(py, py.detach(|| catch_unwind(AssertUnwindSafe(work))))
}

/// Runs work that is too short to give the GIL up for.
pub(crate) fn guarded<T>(py: Python<'_>, work: impl FnOnce() -> treeplex::Result<T>) -> PyResult<T> {
    settle(py, catch_unwind(AssertUnwindSafe(work)))
}

pub(crate) fn settle<T>(py: Python<'_>, outcome: std::thread::Result<treeplex::Result<T>>) -> PyResult<T> {
    outcome.map_err(|panic| from_panic(py, &*panic))?.map_err(|error| from_error(py, &error))
}

fn from_error(py: Python<'_>, error: &Error) -> PyErr {
    let texts = [bindings::message(error), bindings::cause(error)];
    exception(py, error.kind().name(), texts, (error.line(), error.column()), error.options().collect())
}

fn from_panic(py: Python<'_>, panic: &(dyn Any + Send)) -> PyErr {
    let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    let message = format!("this is a bug in treeplex: {}", cause.unwrap_or("it has panicked"));
    exception(py, "internal", [message.clone(), message], (None, None), Vec::new())
}

fn exception(
    py: Python<'_>,
    kind: &str,
    [message, cause]: [String; 2],
    place: (Option<u64>, Option<u64>),
    options: Vec<&str>,
) -> PyErr {
    let made = py
        .import("treeplex._errors")
        .and_then(|errors| errors.call_method1("of_kind", (kind, message, cause, place, options)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
