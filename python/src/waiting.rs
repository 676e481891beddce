//! Runs long work on a thread of its own, so that the caller's can take Ctrl-C and call back into Python.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors::settle;

/// How often signals are looked for.
const TICK: Duration = Duration::from_millis(50);

/// An iteration, the seconds so far, its gap, the least gap so far, and a walked game's bounds and supports.
pub(crate) type GapCheck = (u64, f64, f64, f64, Option<(f64, f64)>, Option<(usize, usize)>);

/// What Python has asked to be told.
#[derive(Clone, Copy, Default)]
pub(crate) struct Listeners<'a, 'py> {
    /// Gets every check while the run waits, and stops it by returning something true.
    pub callback: Option<&'a Bound<'py, PyAny>>,
    /// Gets the latest check at every tick.
    pub display: Option<&'a Bound<'py, PyAny>>,
}

/// The worker's end.
pub(crate) struct Reporter<'a> {
    latest: &'a Mutex<Option<GapCheck>>,
    /// Dropping this tells the caller's thread that the work has ended.
    checks: Sender<GapCheck>,
    answers: Option<Receiver<ControlFlow<()>>>,
}

impl Reporter<'_> {
    pub(crate) fn report(&self, check: GapCheck) -> ControlFlow<()> {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(check);
        let Some(answers) = &self.answers else { return ControlFlow::Continue(()) };
        self.checks.send(check).ok().and_then(|()| answers.recv().ok()).unwrap_or(ControlFlow::Break(()))
    }
}

/// An exception sets `interrupt`, and comes back beside the result, so that a run can save its work first.
pub(crate) fn wait_for<T: Send>(
    py: Python<'_>,
    interrupt: &AtomicBool,
    listeners: Listeners<'_, '_>,
    work: impl FnOnce(Reporter<'_>) -> treeplex::Result<T> + Send,
) -> PyResult<(T, Option<PyErr>)> {
    let (latest, (checks, mut inbox), (answer, answers)) = (Mutex::new(None), mpsc::channel(), mpsc::channel());
    let reporter = Reporter { latest: &latest, checks, answers: listeners.callback.map(|_| answers) };
    std::thread::scope(|scope| {
        let (worker, mut raised) = (std::thread::Builder::new().spawn_scoped(scope, || work(reporter))?, None);
        loop {
            let inbox = &mut inbox;
            let check = match py.detach(move || inbox.recv_timeout(TICK)) {
                Err(RecvTimeoutError::Disconnected) => break,
                received => received.ok(),
            };
            let latest = *latest.lock().unwrap_or_else(PoisonError::into_inner);
            let told = raised.take().map_or_else(|| listeners.tell(py, check, latest), Err);
            let flow = told.unwrap_or_else(|exception| {
                raised = Some(exception);
                interrupt.store(true, Ordering::Relaxed);
                ControlFlow::Break(())
            });
            // A worker that has gone needs no answer.
            let _ = check.map(|_| answer.send(flow));
        }
        match settle(py, py.detach(|| worker.join())) {
            Ok(result) => Ok((result, raised)),
            Err(failure) => Err(raised.unwrap_or(failure)),
        }
    })
}

/// For work that has nothing to save. After Ctrl-C its walks end at their next look, and its result is dropped.
pub(crate) fn wait_or_abandon<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> treeplex::Result<T> + Send + 'static,
) -> PyResult<T> {
    wait_ticking(py, None, work)
}

/// The same, and calls `tick` while it waits.
pub(crate) fn wait_ticking<T: Send + 'static>(
    py: Python<'_>,
    tick: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce() -> treeplex::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (alive, mut ended) = mpsc::channel::<()>();
    let worker = std::thread::Builder::new().spawn(move || {
        let _alive = alive;
        work()
    })?;
    loop {
        let ended = &mut ended;
        if py.detach(move || ended.recv_timeout(TICK)) == Err(RecvTimeoutError::Disconnected) {
            return settle(py, py.detach(|| worker.join()));
        }
        let goes_on = py.check_signals().and_then(|()| tick.map(|tick| tick.call0()).transpose());
        goes_on.inspect_err(|_| treeplex::bindings::abandon(worker.thread().id()))?;
    }
}

impl Listeners<'_, '_> {
    fn tell(self, py: Python<'_>, check: Option<GapCheck>, latest: Option<GapCheck>) -> PyResult<ControlFlow<()>> {
        py.check_signals()?;
        self.display.zip(latest).map(|(display, latest)| display.call1(latest)).transpose()?;
        let stops = self.callback.zip(check).map(|(callback, check)| callback.call1(check)?.is_truthy()).transpose()?;
        Ok(if stops == Some(true) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}
