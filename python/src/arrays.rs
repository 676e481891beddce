//! Operations on whole vectors. They are brief, so they keep the GIL and borrow their arguments.

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use treeplex::Player;
use treeplex::bindings::{self, Dilated};

use crate::errors::{guarded, released};
use crate::game::{Form, NumpyVector};

/// Python has made each one contiguous.
type Given<'py> = PyReadonlyArray1<'py, f64>;
type Answer<'py> = PyResult<NumpyVector<'py, f64>>;

#[pyclass(frozen, module = "treeplex._core")]
pub(crate) struct Arrays(bindings::Arrays);

fn answer<'py, const N: usize>(
    given: [&Given<'py>; N],
    work: impl FnOnce([&[f64]; N]) -> treeplex::Result<Vec<f64>>,
) -> Answer<'py> {
    let (py, mut slices) = (given[0].py(), [&[][..]; N]);
    for (slice, array) in slices.iter_mut().zip(given) {
        *slice = array.as_slice()?;
    }
    Ok(guarded(py, || work(slices))?.into_pyarray(py))
}

#[pymethods]
impl Arrays {
    #[new]
    fn new(py: Python<'_>, form: &Form) -> PyResult<Self> {
        released(py, || bindings::Arrays::new(&form.0).map(Self))
    }

    fn plan<'py>(&self, player: usize, behaviour: Given<'py>) -> Answer<'py> {
        answer([&behaviour], |[behaviour]| self.0.plan(Player::BOTH[player], behaviour))
    }

    fn normalise<'py>(&self, player: usize, weights: Given<'py>) -> Answer<'py> {
        answer([&weights], |[weights]| self.0.normalise(Player::BOTH[player], weights))
    }

    fn sums<'py>(&self, player: usize, vector: Given<'py>) -> Answer<'py> {
        answer([&vector], |[vector]| self.0.sums(Player::BOTH[player], vector))
    }

    fn values<'py>(&self, player: usize, behaviour: Given<'py>, payoffs: Given<'py>) -> Answer<'py> {
        answer([&behaviour, &payoffs], |[behaviour, payoffs]| self.0.values(Player::BOTH[player], behaviour, payoffs))
    }

    fn regrets<'py>(&self, player: usize, behaviour: Given<'py>, payoffs: Given<'py>) -> Answer<'py> {
        answer([&behaviour, &payoffs], |[behaviour, payoffs]| self.0.regrets(Player::BOTH[player], behaviour, payoffs))
    }

    fn payoffs<'py>(&self, player: usize, opponent_plan: Given<'py>) -> Answer<'py> {
        answer([&opponent_plan], |[plan]| self.0.payoffs(Player::BOTH[player], plan))
    }

    fn prox<'py>(
        &self,
        player: usize,
        name: &str,
        centre: Given<'py>,
        payoffs: Given<'py>,
        weights: Option<Given<'py>>,
    ) -> Answer<'py> {
        let regulariser = if name == "entropy" { Dilated::Entropy } else { Dilated::Euclidean };
        let weights = weights.as_ref().map(|weights| weights.as_slice()).transpose()?;
        answer([&centre, &payoffs], |both| self.0.prox(Player::BOTH[player], regulariser, both, weights))
    }
}
