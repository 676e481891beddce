//! Whole solves, and stepped ones.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use treeplex::bindings::{Report, set_option};
use treeplex::{Backend, Options, Player, Proof, SequenceForm, Solution, Solver, Strategy};

use crate::errors::{guarded, released};
use crate::game::Form;
use crate::strategy::{Play, pair};
use crate::waiting::{GapCheck, Listeners, Reporter, wait_for};

const BRIEF_ITERATIONS: u64 = 1000;
const BRIEF_MULTIPLICATIONS: f64 = 4e6;

/// A point of a trace: the iteration, the seconds, the gap and the value.
type TraceTuple = (u64, f64, f64, f64);
/// The report as JSON and as text, the strategies, the trace and any warnings.
type Outcome = (String, String, [Play; 2], Vec<TraceTuple>, Vec<String>);

/// The settings as text, the checkpoints to write and to resume, and the strategies to start from.
#[derive(FromPyObject)]
pub(crate) struct Request(Vec<(String, String)>, Option<PathBuf>, Option<PathBuf>, Option<[Py<Play>; 2]>);

impl Request {
    pub(crate) fn options(self, interrupt: &Arc<AtomicBool>) -> treeplex::Result<Options> {
        let (Self(settings, checkpoint, resume, init), mut options) = (self, Options::default());
        settings.iter().try_for_each(|(name, text)| set_option(&mut options, name, text))?;
        (options.checkpoint, options.resume, options.init) = (checkpoint, resume, init.as_ref().map(pair));
        options.interrupt = Some(Arc::clone(interrupt));
        Ok(options)
    }
}

/// A run that has no trace gives the gaps of its `checks` in its place.
fn outcome(
    name: &str,
    form: &SequenceForm,
    options: &Options,
    solution: Solution,
    mut checks: Vec<TraceTuple>,
) -> treeplex::Result<Outcome> {
    let Report { json, text, warnings } = Report::new(name, form, options, &solution)?;
    checks.push((
        solution.iterations,
        solution.solve_time.as_secs_f64(),
        solution.evaluation.gap,
        solution.evaluation.value,
    ));
    let traced = solution.trace.iter().map(|point| (point.iteration, point.seconds, point.gap, point.value));
    let trace = if options.trace.is_some() { traced.collect() } else { checks };
    Ok((json, text, solution.strategies.map(Play), trace, warnings))
}

/// Also returns the exception that has stopped the run, if one has.
#[pyfunction]
pub(crate) fn solve(
    py: Python<'_>,
    name: &str,
    form: &Form,
    request: Request,
    callback: Option<&Bound<'_, PyAny>>,
    display: Option<&Bound<'_, PyAny>>,
) -> PyResult<(Outcome, Option<PyErr>)> {
    let interrupt = Arc::default();
    let options = guarded(py, || request.options(&interrupt))?;
    let solve = |report: &mut dyn FnMut(GapCheck) -> ControlFlow<()>| {
        let mut checks = Vec::new();
        let solution = treeplex::solve_with(&form.0, &options, |progress| {
            let (iteration, seconds, gap) = (progress.iteration(), progress.solve_time().as_secs_f64(), progress.gap());
            checks.push((iteration, seconds, gap, f64::NAN));
            let (bounds, supports) = (progress.value_bounds().map(Into::into), progress.supports().map(Into::into));
            report((iteration, seconds, gap, progress.best_gap(), bounds, supports))
        })?;
        outcome(name, &form.0, &options, solution, checks)
    };
    // A tiny game is solved sooner than a thread starts. One that takes longer starts again, which nobody can tell.
    let can_start_again = callback.is_none() && options.checkpoint.is_none() && options.resume.is_none();
    if can_start_again
        && options.backend != Backend::Gpu
        && options.exact != Proof::Exact
        && is_brief(&form.0, BRIEF_ITERATIONS)
    {
        let mut is_too_long = false;
        let mut watch = |(iteration, ..): GapCheck| {
            is_too_long = iteration > BRIEF_ITERATIONS;
            if is_too_long { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let outcome = released(py, || solve(&mut watch))?;
        if !is_too_long {
            return Ok((outcome, None));
        }
    }
    wait_for(py, &interrupt, Listeners { callback, display }, |reporter| solve(&mut |check| reporter.report(check)))
}

/// Whether so many iterations are over too soon for anyone to miss Ctrl-C, even if G is dense.
fn is_brief(form: &SequenceForm, iterations: u64) -> bool {
    let [rows, columns] = Player::BOTH.map(|player| form.treeplex(player).sequences() as f64);
    !form.is_walked() && iterations <= BRIEF_ITERATIONS && rows * columns * iterations as f64 <= BRIEF_MULTIPLICATIONS
}

/// A [`Solver`].
#[pyclass(frozen, module = "treeplex._core")]
pub(crate) struct Stepper {
    solver: Mutex<Solver>,
    game: SequenceForm,
    options: Options,
    interrupt: Arc<AtomicBool>,
}

impl Stepper {
    /// Never call this with the GIL, which the thread that has the lock may be waiting for.
    fn solver(&self) -> MutexGuard<'_, Solver> {
        self.solver.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(py: Python<'_>, form: &Form, request: Request) -> PyResult<Self> {
        let interrupt = Arc::default();
        let options = guarded(py, || request.options(&interrupt))?;
        let own = options.clone();
        let solver = form.judge(py, move |game| Solver::new(game, &own))?.into();
        Ok(Self { solver, game: form.0.clone(), options, interrupt })
    }

    fn advance(&self, py: Python<'_>, iterations: u64) -> PyResult<String> {
        self.interrupt.store(false, Ordering::Relaxed);
        if is_brief(&self.game, iterations) {
            return released(py, || Ok(self.solver().advance(iterations)?.to_string()));
        }
        let advance = |_reporter: Reporter<'_>| self.solver().advance(iterations);
        let (status, raised) = wait_for(py, &self.interrupt, Listeners::default(), advance)?;
        raised.map_or_else(|| Ok(status.to_string()), Err)
    }

    fn iteration(&self, py: Python<'_>) -> PyResult<u64> {
        released(py, || Ok(self.solver().iteration()))
    }

    fn gap(&self, py: Python<'_>) -> PyResult<f64> {
        released(py, || self.solver().gap())
    }

    fn iterate(&self, py: Python<'_>) -> PyResult<[Play; 2]> {
        released(py, || Ok(self.solver().iterate()?.map(Play)))
    }

    fn average(&self, py: Python<'_>) -> PyResult<Option<[Play; 2]>> {
        released(py, || Ok(self.solver().average()?.map(|both: [Strategy; 2]| both.map(Play))))
    }

    fn solution(&self, py: Python<'_>, name: &str) -> PyResult<Outcome> {
        released(py, || outcome(name, &self.game, &self.options, self.solver().solution()?, Vec::new()))
    }
}
