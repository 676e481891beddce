//! One player's strategy.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use treeplex::{Strategy, bindings};

use crate::errors::{guarded, released};

/// A [`Strategy`].
#[pyclass(frozen, module = "treeplex._core")]
pub(crate) struct Play(pub Strategy);

pub(crate) fn pair(both: &[Py<Play>; 2]) -> [Strategy; 2] {
    both.each_ref().map(|play| play.get().0.clone())
}

#[pymethods]
impl Play {
    fn player(&self) -> usize {
        self.0.player() as usize
    }

    fn plan<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(released(py, || Ok(self.0.plan()))?.into_pyarray(py))
    }

    fn behaviour<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(released(py, || Ok(bindings::behaviour(&self.0)))?.into_pyarray(py))
    }

    fn probabilities(&self, py: Python<'_>, infoset: usize) -> PyResult<Vec<f64>> {
        guarded(py, || Ok(bindings::probabilities(&self.0, infoset)))
    }

    fn fractions(&self, py: Python<'_>, infoset: usize) -> PyResult<Option<Vec<String>>> {
        guarded(py, || Ok(self.0.fractions(infoset).map(|all| all.iter().map(ToString::to_string).collect())))
    }

    fn equals(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        released(py, || Ok(self.0 == other.0))
    }
}
