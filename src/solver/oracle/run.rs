//! The double oracle's loop: when it stops, what it shows on the way, and what it returns.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::checkpoint::OracleTie;
use super::rounds::OracleState;
use crate::error::{ErrorKind, Result};
use crate::form::{ActionPool, Allowance, Walked};
use crate::output::OnFailure;
use crate::solver::policy::{Case, Goal};
use crate::solver::progress::{Observer, Ongoing, Standing};
use crate::solver::saving::Saving;
use crate::solver::stopping::Stopping;
use crate::solver::{Note, Options, Progress, Solution, Status, TracePoint, TraceSpacing};
use crate::{Backend, Evaluation, Player, Precision, SequenceForm, Strategy};

pub(in crate::solver) struct OracleLoop {
    pub run: OracleRun,
    pub stopping: Stopping,
    pub status: Status,
    pub trace: Option<TraceSpacing>,
    saving: Saving,
    setup_time: Duration,
}

pub(in crate::solver) struct OracleRun {
    pub game: SequenceForm,
    walked: Walked,
    threads: usize,
    state: OracleState,
    tie: OracleTie,
    notes: Vec<Note>,
}

impl OracleLoop {
    pub(in crate::solver) fn new(
        game: &SequenceForm,
        walked: &Walked,
        options: &Options,
        threads: usize,
    ) -> Result<Self> {
        let (started, goal) = (Instant::now(), Case::new(game, options)?.plain_goal());
        let init = options.init.as_ref().map(|strategies| Strategy::both_listed_in(strategies, game)).transpose()?;
        let mut tie = OracleTie::new(walked, init.as_ref());
        let state = match (&options.resume, &init) {
            (Some(path), _) => tie.open(walked, path).map_err(|error| error.in_file(path))?,
            (None, Some(init)) => OracleState::new(walked, init.each_ref().map(|own| &**own.sparse())),
            (None, None) => OracleState::new(walked, walked.locks()?.each_ref()),
        };
        Ok(Self {
            run: OracleRun { game: game.clone(), walked: walked.clone(), threads, state, tie, notes: Vec::new() },
            stopping: Stopping::new(goal, options, started),
            status: Status::IterationLimit,
            trace: options.trace,
            saving: Saving::new(options),
            setup_time: started.elapsed(),
        })
    }

    /// Runs rounds, and pauses after round `pause` unless the run stops before. A round that is cut short is forgotten.
    pub(in crate::solver) fn run_until(&mut self, pause: u64, observer: Observer<'_>) -> Result<Status> {
        self.status = loop {
            if let Some(status) = self.reason_to_stop(pause) {
                break status;
            }
            let (run, start) = (&mut self.run, Instant::now());
            let next = run.state.next(&run.walked, &self.stopping, run.threads).map(|next| run.state = next);
            run.state.pace.seconds += start.elapsed().as_secs_f64();
            match (next, self.stopping.limit_reached(0)) {
                (Ok(()), _) => {}
                (Err(error), Some(status)) if error.kind() == ErrorKind::Callback => break status,
                (Err(error), _) if error.kind() == ErrorKind::TooLarge => {
                    run.notes.push(Note::OutOfMemory(error.to_string()));
                    break Status::Stalled;
                }
                (Err(error), _) => return Err(error),
            }
            let round = run.round();
            if self.trace.is_some_and(|spacing| spacing.next_after(round - 1) == round) {
                let point = run.trace_point(run.evaluation()?);
                run.state.pace.trace.push(point);
            }
            let standing = run.standing(self.stopping.goal);
            if observer(&mut Progress::new(run, standing)).is_break() {
                break Status::Interrupted;
            }
            self.saving.save_if_due(run)?;
        };
        Ok(self.status)
    }

    fn reason_to_stop(&self, pause: u64) -> Option<Status> {
        let (state, round) = (&self.run.state, self.run.round());
        if self.stopping.goal.gap(None).is_some_and(|target| state.best_gap() <= target) {
            return Some(Status::Solved);
        }
        (self.stopping.limit_reached(round))
            .or((round >= pause).then_some(Status::IterationLimit))
            .or(state.has_stalled().then_some(Status::Stalled))
    }

    pub(in crate::solver) fn save_at_the_end(&mut self) -> Result<()> {
        self.saving.save_at_the_end(&mut self.run)
    }

    pub(in crate::solver) fn conclude(&mut self) -> Result<Solution> {
        let (run, evaluation) = (&self.run, self.run.evaluation()?);
        let mut trace = run.state.pace.trace.clone();
        trace.pop_if(|last| last.iteration == run.round());
        trace.extend(self.trace.map(|_| run.trace_point(evaluation)));
        Ok(Solution {
            status: self.status,
            strategies: run.best(),
            evaluation,
            plain: None,
            regularised_value_bounds: None,
            exact_value: None,
            iterations: run.round(),
            newton_steps: run.state.pace.newton_steps,
            eta: None,
            backend: Backend::Cpu,
            precision: Precision::F64,
            regrets: crate::Regrets::Full,
            adapter: None,
            transferred_bytes: 0,
            device_bytes: 0,
            setup_time: self.setup_time,
            solve_time: Duration::from_secs_f64(run.state.pace.seconds),
            trace,
            notes: run.notes.clone(),
        })
    }
}

impl OracleRun {
    pub(in crate::solver) fn round(&self) -> u64 {
        self.state.round.into()
    }

    pub(in crate::solver) fn best_gap(&self) -> f64 {
        self.state.best_gap()
    }

    pub(in crate::solver) fn pools(&self) -> &[ActionPool; 2] {
        &self.state.pools
    }

    fn best(&self) -> [Strategy; 2] {
        Player::BOTH.map(|player| Strategy::from_sparse(&self.walked, player, self.state.best[player].clone()))
    }

    /// The best strategies have met their best responses already, so only their value takes a walk.
    fn evaluation(&self) -> Result<Evaluation> {
        let value = self.walked.value(self.state.best.each_ref().map(|best| &**best), Allowance::unhurried(1))?;
        let [lowest, highest] = self.state.guarantees;
        Ok(self.walked.evaluation(value, [highest, lowest]))
    }

    fn trace_point(&self, Evaluation { gap, value, .. }: Evaluation) -> TracePoint {
        TracePoint { iteration: self.round(), seconds: self.state.pace.seconds, gap, value }
    }

    fn standing(&self, goal: Goal) -> Standing {
        let OracleState { guarantees, best, pace, .. } = &self.state;
        let played =
            |player: Player| best[player].played_sequences().into_iter().filter(|&is_played| is_played).count();
        Standing {
            iteration: self.round(),
            seconds: pace.seconds,
            gap: pace.gap,
            best_gap: self.best_gap(),
            target: goal.gap(None),
            value_bounds: Some(Player::BOTH.map(|owner| self.walked.proven(owner.opponent(), guarantees[owner]))),
            supports: Some(Player::BOTH.map(played)),
        }
    }
}

impl Ongoing for OracleRun {
    fn current(&mut self) -> Result<[Strategy; 2]> {
        Player::try_both(|player| {
            Ok(Strategy::from_sparse(&self.walked, player, Arc::new(self.state.pools[player].strategy.reached()?)))
        })
    }

    fn notes(&mut self) -> &mut Vec<Note> {
        &mut self.notes
    }

    fn save(&mut self, path: &Path, on_failure: OnFailure) -> Result<()> {
        let aside = self.tie.save((path, on_failure), &self.state)?;
        self.notes.extend(aside.map(Note::CheckpointSetAside));
        Ok(())
    }
}
