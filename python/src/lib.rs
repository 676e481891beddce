//! `treeplex._core`: plain numbers and text in and out. The package's Python files make an interface of it, and
//! `_core.pyi` lists what is here.

#![forbid(unsafe_code)]

mod arrays;
mod errors;
mod game;
mod policies;
mod public;
mod recorded;
mod solving;
mod strategy;
mod study;
mod table;
mod waiting;

#[pyo3::pymodule(name = "_core")]
mod core {
    use std::ffi::OsString;

    use numpy::PyReadonlyArray2;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::arrays::Arrays;
    #[pymodule_export]
    use crate::game::Form;
    #[pymodule_export]
    use crate::policies::{Answers, BoardTensors};
    #[pymodule_export]
    use crate::solving::{Stepper, solve};
    #[pymodule_export]
    use crate::strategy::Play;
    #[pymodule_export]
    use crate::study::{Listening, Studying, solve_boards};

    /// Runs the `treeplex` command, and returns its exit status.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        crate::errors::released(py, || Ok(treeplex::run_command_with(arguments)))
    }

    #[pyfunction]
    fn check_tree_fits(py: Python<'_>, nodes: usize, size: usize) -> PyResult<()> {
        crate::errors::released(py, || treeplex::bindings::check_tree_fits(nodes, size))
    }

    #[pyfunction]
    fn constant_sum(py: Python<'_>, one: PyReadonlyArray2<'_, f64>, two: PyReadonlyArray2<'_, f64>) -> PyResult<f64> {
        crate::errors::guarded(py, || treeplex::bindings::constant_sum([one.as_array(), two.as_array()]))
    }

    #[pyfunction]
    fn version() -> &'static str {
        env!("CARGO_PKG_VERSION")
    }
}
