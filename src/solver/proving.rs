//! Ends a solve with a proof in fractions, or with the reason why there is none.

use std::time::Instant;

use super::stopping::Stopping;
use super::{Note, Solution, Status};
use crate::SequenceForm;
use crate::error::{ErrorKind, Result};
use crate::exact::find_equilibrium;
use crate::form::{ActionPool, Allowance};
use crate::{Evaluation, Rational};

/// A walked game comes with its double oracle's pools.
pub(super) fn add_proof(
    solution: &mut Solution,
    (game, pools): (&SequenceForm, Option<&[ActionPool; 2]>),
    stopping: &Stopping,
    threads: usize,
) -> Result<()> {
    let (started, must_stop) = (Instant::now(), || stopping.limit_reached(0).is_some());
    let is_interrupted = solution.status == Status::Interrupted;
    let must_stop = || is_interrupted || must_stop();
    let allowance = Allowance::new(threads, &must_stop);
    let found = allowance.check(0).and_then(|()| find_equilibrium(game, (&solution.strategies, pools), allowance));
    solution.solve_time += started.elapsed();
    let cause = match found {
        Ok(Some((strategies, exact))) => {
            let [value, _] = exact.value_bounds;
            (solution.status, solution.strategies, solution.evaluation) =
                (Status::Solved, strategies, evaluation(&value, game.total));
            solution.notes.extend(exact.note.map(Note::TakenAsFraction));
            solution.exact_value = Some(value);
            return Ok(());
        }
        Ok(None) => "the strategies could not be rounded to an exact equilibrium".to_owned(),
        Err(error) if error.kind() == ErrorKind::Callback && must_stop() => {
            solution.status = stopping.limit_reached(0).filter(|_| !is_interrupted).unwrap_or(solution.status);
            "the run was stopped first".to_owned()
        }
        Err(error) if matches!(error.kind(), ErrorKind::TooLarge | ErrorKind::Ambiguous) => error.to_string(),
        Err(error) => return Err(error),
    };
    solution.notes.push(Note::NoExactValue(cause));
    Ok(())
}

/// That of an exact equilibrium.
fn evaluation(exact: &Rational, total: f64) -> Evaluation {
    let value = exact.to_f64();
    let (value_bounds, payoffs) = ([value.next_down(), value.next_up()], [value, total - value]);
    Evaluation { value, gap: 0.0, gains: [0.0; 2], value_bounds, payoffs }
}
