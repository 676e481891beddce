//! What a policy is asked, and what it answers.

use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use treeplex::Player;
use treeplex::bindings::{self, BoardBatch};

use crate::errors::{guarded, released};
use crate::game::{Form, NumpyVector};
use crate::strategy::Play;

/// A [`bindings::BoardTensors`].
#[pyclass(frozen, module = "treeplex._core")]
pub(crate) struct BoardTensors(bindings::BoardTensors);

#[pymethods]
impl BoardTensors {
    #[new]
    fn new(py: Python<'_>, form: &Form, player: usize, marks: Vec<[usize; 3]>, size: usize) -> PyResult<Self> {
        released(py, || Ok(Self(bindings::BoardTensors::new(&form.0, Player::BOTH[player], marks, size))))
    }

    /// The tensors, the masks and the legal actions, each end to end.
    fn batch<'py>(
        &self,
        py: Python<'py>,
        start: usize,
        stop: usize,
    ) -> PyResult<(NumpyVector<'py, f32>, NumpyVector<'py, bool>, NumpyVector<'py, u32>)> {
        let BoardBatch { numbers, is_legal, actions } = released(py, || Ok(self.0.batch(start..stop)))?;
        Ok((numbers.into_pyarray(py), is_legal.into_pyarray(py), actions.into_pyarray(py)))
    }
}

/// A [`bindings::Answers`].
#[pyclass(module = "treeplex._core")]
pub(crate) struct Answers(bindings::Answers);

#[derive(FromPyObject)]
enum Probabilities<'py> {
    Single(PyReadonlyArray2<'py, f32>),
    Double(PyReadonlyArray2<'py, f64>),
}

#[pymethods]
impl Answers {
    #[new]
    fn new(form: &Form, player: usize) -> Self {
        Self(bindings::Answers::new(&form.0, Player::BOTH[player]))
    }

    fn may_reach<'py>(&self, py: Python<'py>, infosets: usize) -> PyResult<NumpyVector<'py, bool>> {
        Ok(guarded(py, || Ok(self.0.may_reach(infosets)))?.into_pyarray(py))
    }

    fn add(
        &mut self,
        py: Python<'_>,
        probabilities: Probabilities<'_>,
        actions: PyReadonlyArray1<'_, u32>,
    ) -> PyResult<()> {
        let actions = actions.as_slice()?;
        guarded(py, || match probabilities {
            Probabilities::Single(rows) => self.0.add(rows.as_array(), actions),
            Probabilities::Double(rows) => self.0.add(rows.as_array(), actions),
        })
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Play> {
        guarded(py, || Ok(Play(self.0.finish())))
    }
}
