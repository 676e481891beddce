//! A solution to save, show and serve, and a spot over many boards.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use treeplex::Player;
use treeplex::bindings::{self, BoardRun, BoardSource, Serving, Studied};

use crate::errors::{guarded, released};
use crate::game::Form;
use crate::solving::Request;
use crate::strategy::{Play, pair};
use crate::waiting::{Listeners, wait_for, wait_or_abandon};

/// A [`Studied`].
#[pyclass(frozen, module = "treeplex._core")]
pub(crate) struct Studying(Studied);

/// A [`Serving`], until it is closed.
#[pyclass(frozen, module = "treeplex._core")]
pub(crate) struct Listening(Mutex<Option<Serving>>);

impl Studying {
    /// A street that is solved again can take long, so Ctrl-C must get through.
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Studied) -> treeplex::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let study = self.0.clone();
        wait_or_abandon(py, move || work(&study))
    }
}

#[pymethods]
impl Studying {
    #[new]
    fn new(
        py: Python<'_>,
        name: &str,
        form: &Form,
        plays: [Py<Play>; 2],
        report: Option<&str>,
        trace: Vec<(u64, f64)>,
    ) -> PyResult<Self> {
        released(py, || Studied::new((name, &form.0), &pair(&plays), report, trace).map(Self))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        wait_or_abandon(py, move || Studied::open(&path).map(Self))
    }

    fn about(&self) -> (String, Option<String>) {
        self.0.about()
    }

    fn form(&self) -> Form {
        Form(self.0.game().clone())
    }

    fn plays(&self, py: Python<'_>) -> PyResult<[Play; 2]> {
        guarded(py, || Ok(self.0.strategies()?.map(Play)))
    }

    fn save(&self, py: Python<'_>, path: PathBuf, keep: Option<&str>) -> PyResult<Option<String>> {
        released(py, || self.0.save(&path, keep))
    }

    fn show(&self, py: Python<'_>, line: Option<String>) -> PyResult<(String, String)> {
        self.ask(py, move |study| study.show(line.as_deref()))
    }

    fn after(&self, py: Python<'_>, line: String, player: Option<usize>) -> PyResult<(String, bool)> {
        self.ask(py, move |study| study.after(&line, player.map(|player| Player::BOTH[player])))
    }

    fn html(&self, py: Python<'_>, line: Option<String>, most_bytes: Option<usize>) -> PyResult<String> {
        self.ask(py, move |study| study.html(line, most_bytes))
    }

    /// Also returns the address.
    fn serve(&self, py: Python<'_>, line: Option<String>, port: u16) -> PyResult<(Listening, String)> {
        let serving = self.ask(py, move |study| study.serve(line, port))?;
        let address = serving.address().to_owned();
        Ok((Listening(Mutex::new(Some(serving))), address))
    }
}

#[pymethods]
impl Listening {
    fn close(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

/// The fields of a [`BoardRun`], with the boards as a file or else as text.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct BoardRequest {
    file: Option<PathBuf>,
    text: String,
    locks: Vec<Vec<u8>>,
    report: String,
    keep: Option<String>,
    out_dir: PathBuf,
    jobs: Option<NonZeroUsize>,
    shard: Option<String>,
}

/// The report as JSON, and warnings. `display` is shown the jobs that have ended as its iteration, and all as its gap.
#[pyfunction]
pub(crate) fn solve_boards(
    py: Python<'_>,
    name: &str,
    form: &Form,
    boards: BoardRequest,
    request: Request,
    display: Option<&Bound<'_, PyAny>>,
) -> PyResult<(String, Vec<String>)> {
    let (BoardRequest { file, text, locks, report, keep, out_dir, jobs, shard }, interrupt) = (boards, Arc::default());
    let boards = file.map_or(BoardSource::Text(text), BoardSource::File);
    let run = BoardRun { boards, locks, report, keep, out_dir, jobs, shard };
    let options = guarded(py, || request.options(&interrupt))?;
    let (outcome, raised) = wait_for(py, &interrupt, Listeners { callback: None, display }, |reporter| {
        let reporter = Mutex::new(reporter);
        bindings::solve_boards((name, &form.0), run, &options, &|ended, all| {
            let check = (ended as u64, 0.0, all as f64, 0.0, None, None);
            let _ = reporter.lock().unwrap_or_else(PoisonError::into_inner).report(check);
        })
    })?;
    raised.map_or(Ok(outcome), Err)
}
