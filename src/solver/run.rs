//! A run in progress: an engine, and the state that steers it. Nothing here depends on the clock.

use super::checkpoint::Identity;
use super::finish::{Attempt, Outcome};
use super::method::ANCHOR_PERIOD;
use super::setup::Setup;
use super::state::{State, gap_of};
use super::step_size::PROBES;
use super::{Iterate, Method, Note, Options, StepSize};
use crate::backend::{Analysis, Engine, Field, Placement, Rule, Step};
use crate::error::Result;
use crate::limits::cores;
use crate::{Backend, Player, Precision, SequenceForm, Strategy};

const STEPS_PER_REQUEST: u64 = 1 << 12;

pub(crate) struct Run<'g> {
    pub(super) game: &'g SequenceForm,
    pub method: Method,
    pub(super) setup: Setup,
    pub placement: Placement,
    pub engine: Box<dyn Engine + 'g>,
    pub(super) state: State,
    pub(super) notes: Vec<Note>,
    /// Present if the run reads or writes checkpoints.
    identity: Option<Identity>,
    analysis: Option<Analysis>,
}

impl<'g> Run<'g> {
    pub(crate) fn new(game: &'g SequenceForm, options: &Options) -> Result<Self> {
        Self::with_threads(game, options, options.threads.map_or_else(cores, usize::from))
    }

    pub(crate) fn with_threads(game: &'g SequenceForm, options: &Options, threads: usize) -> Result<Self> {
        let method = Method::new(options)?;
        Self::placed(game, options, Placement::choose(game, method.rule, options.backend, options.precision, threads)?)
    }

    pub(crate) fn placed(game: &'g SequenceForm, options: &Options, mut placement: Placement) -> Result<Self> {
        let (method, init) = (Method::new(options)?, options.init.as_ref());
        init.map(|strategies| Player::try_both(|player| strategies[player].check_fits(game, player))).transpose()?;
        let setup = Setup::new(game, &method)?;
        let mut identity =
            options.checkpoint.as_ref().or(options.resume.as_ref()).map(|_| Identity::new(game, &method, init));
        let saved =
            options.resume.as_ref().zip(identity.as_mut()).map(|(path, identity)| identity.open(path)).transpose()?;

        let mut notes = Vec::new();
        if let Some(saved) =
            saved.as_ref().filter(|saved| options.precision.is_none() && saved.precision == Precision::F64)
        {
            let before = placement.backend();
            placement = placement.in_f64();
            notes.extend(
                (placement.backend() != before)
                    .then_some(Note::MovedToF64 { iteration: saved.state.iteration, backend: Backend::Cpu }),
            );
        }
        let mut engine = match placement.engine(game, &setup.scheme) {
            Err(error) if options.backend == Backend::Auto && placement.backend() == Backend::Gpu => {
                notes.push(Note::GpuUnusable(error.to_string()));
                placement = Placement { precision: options.precision.unwrap_or(Precision::F64), ..placement.on_cpu() };
                placement.engine(game, &setup.scheme)
            }
            engine => engine,
        }?;
        notes.extend(
            (matches!(method.rule, Rule::Vanilla(_)) && placement.backend() == Backend::Gpu)
                .then_some(Note::ProjectionsOnCpu),
        );

        let state = match saved.zip(identity.as_ref()) {
            Some((mut saved, identity)) => identity.restore(&mut saved, &mut *engine).map(|()| saved.state)?,
            None => setup.start(game, &mut *engine, init).map(|()| State::new(game, &method, setup.eta))?,
        };
        let mut run = Self { game, method, setup, placement, engine, state, notes, identity, analysis: None };
        if run.is_at_check() {
            run.check()?;
        }
        Ok(run)
    }

    /// The next iteration after which the run must look at its iterate.
    pub(super) fn next_look(&self) -> u64 {
        let probes = if self.method.eta.is_some() { PROBES } else { 1 };
        (self.state.next_check + 1).saturating_sub(probes).max(self.state.iteration + 1)
    }

    /// Runs up to `iteration`, without looking at the iterates.
    pub(crate) fn iterate_to(&mut self, iteration: u64) -> Result<()> {
        let (first_averaged, eta) = (self.state.restart.iteration, self.state.watch.eta);
        let period = if self.method.restarts() { ANCHOR_PERIOD } else { STEPS_PER_REQUEST };
        while self.state.iteration < iteration {
            let end = iteration.min((self.state.iteration + 1).next_multiple_of(period));
            let steps =
                (self.state.iteration + 1..=end).filter_map(|t| self.method.step(t, t + 1 - first_averaged, eta));
            self.engine.advance(&steps.collect::<Vec<Step>>())?;
            self.state.iteration = end;
            if self.method.restarts() && end.is_multiple_of(period) {
                Player::try_both(|player| self.engine.copy(player, Field::Behaviour, Field::Anchor))?;
            }
        }
        Ok(())
    }

    /// Runs up to `iteration`, which is at most the next look, and does what is due there. Returns whether
    /// that was a check.
    pub(super) fn advance_to(&mut self, iteration: u64) -> Result<bool> {
        let looks = iteration == self.next_look();
        self.iterate_to(iteration)?;
        if looks && self.method.eta.is_some() {
            self.state.watch.probe(&mut *self.engine)?;
        }
        let checks = self.is_at_check();
        if checks {
            self.check()?;
        }
        Ok(checks)
    }

    fn is_at_check(&self) -> bool {
        self.state.iteration == self.state.next_check
    }

    fn check(&mut self) -> Result<()> {
        self.state.gap = self.offer(self.method.outcome())?;
        if self.method.restarts() && self.state.iteration > 0 {
            let last_gap = self.offer(Field::Plan)?;
            self.state.restart.consider(
                self.game,
                &mut *self.engine,
                self.state.iteration,
                self.state.gap,
                last_gap,
            )?;
        }
        let motion = self.state.watch.judge(self.placement.precision);
        if self.method.eta == Some(StepSize::Auto) {
            self.state.watch.adapt(motion);
        }
        self.state.close_check(self.method.rule);
        Ok(())
    }

    /// Keeps the plans in a field where they beat the best so far, and returns their gap.
    fn offer(&mut self, plans: Field) -> Result<f64> {
        let least = self.engine.least_losses(plans)?;
        for player in self.improved_by(least) {
            self.engine.copy(player.opponent(), plans, Field::Best)?;
            self.state.best[player] = least[player];
        }
        Ok(gap_of(least))
    }

    /// The players whose opponent's best plan is beaten. What a plan guarantees does not depend on its partner,
    /// so each is judged alone, except by methods that promise an iterate of their own.
    fn improved_by(&self, least: [f64; 2]) -> Vec<Player> {
        let (best, paired) = (self.state.best, self.method.iterate.is_some());
        let improves = |&player: &Player| {
            if paired { least[0] + least[1] > best[0] + best[1] } else { least[player] > best[player] }
        };
        Player::BOTH.into_iter().filter(improves).collect()
    }

    /// Tries Newton's method. A stopped attempt is returned, and leaves no mark on the run.
    pub(super) fn try_finish(&mut self, stop: &dyn Fn(f64) -> bool) -> Result<Option<Attempt>> {
        let (game, iteration) = (self.game, self.state.iteration);
        match self.state.finish.attempt(game, &mut self.analysis, &mut *self.engine, iteration, stop)? {
            Outcome::NotYet => Ok(None),
            Outcome::Stopped(attempt) => Ok(Some(attempt)),
            Outcome::Complete(attempt) => {
                let improved = self.improved_by(attempt.least);
                for &player in &improved {
                    self.engine.write(player.opponent(), Field::Best, &attempt.plans[player.opponent()])?;
                    self.state.best[player] = attempt.least[player];
                }
                if !improved.is_empty() {
                    let gap = self.state.best_gap();
                    self.state.restart.restart_from(game, &mut *self.engine, Field::Best, iteration, gap)?;
                    self.state.note_progress();
                }
                Ok(None)
            }
        }
    }

    /// Carries on from the same point in f64: on the device if it can, otherwise on the CPU.
    pub(super) fn move_to_f64(&mut self) -> Result<()> {
        let mut placement = self.placement.in_f64();
        let mut engine = placement.engine(self.game, &self.setup.scheme).or_else(|_| {
            placement = placement.on_cpu();
            placement.engine(self.game, &self.setup.scheme)
        })?;
        for &field in &self.setup.scheme.fields {
            for player in Player::BOTH {
                let (treeplex, values) = (self.game.treeplex(player), self.engine.read(player, field)?);
                // Plans that met their constraints to f32's rounding must now meet them to f64's.
                let values = match field {
                    Field::Memory => values,
                    Field::Behaviour | Field::Anchor => treeplex.behaviour(values),
                    Field::Plan | Field::Average | Field::Best => treeplex.plan_from_weights(values),
                };
                engine.write(player, field, &values)?;
            }
        }
        self.notes.push(Note::MovedToF64 { iteration: self.state.iteration, backend: placement.backend() });
        (self.placement, self.engine) = (placement, engine);
        self.state.best = self.engine.least_losses(Field::Best)?;
        self.state.note_progress();
        Ok(())
    }

    pub(crate) fn strategies(&mut self, field: Field) -> Result<[Strategy; 2]> {
        Player::try_both(|player| Ok(Strategy::from_weights(self.game, player, self.engine.read(player, field)?)))
    }

    /// The iterate or the average, as it stands.
    pub(crate) fn current(&mut self) -> Result<[Strategy; 2]> {
        // Behaviour says more than the plan: it has the play at infosets that are never reached.
        self.strategies(if self.method.iterate == Some(Iterate::Last) {
            Field::Behaviour
        } else {
            self.method.outcome()
        })
    }

    /// The best of all that has been checked, of the current outcome and of a stopped attempt.
    pub(super) fn best(&mut self, attempt: Option<&Attempt>) -> Result<[Strategy; 2]> {
        let least = self.engine.least_losses(self.method.outcome())?;
        let improved = self.improved_by(least);
        Player::try_both(|owner| {
            let judge = owner.opponent();
            let plan = match attempt.filter(|attempt| attempt.least[judge] > self.state.best[judge].max(least[judge])) {
                Some(attempt) => attempt.plans[owner].clone(),
                None => self
                    .engine
                    .read(owner, if improved.contains(&judge) { self.method.outcome() } else { Field::Best })?,
            };
            Ok(Strategy::from_weights(self.game, owner, plan))
        })
    }

    pub(super) fn save(&mut self, path: &std::path::Path) -> Result<()> {
        let identity = self.identity.as_ref().expect("a run with a checkpoint path has an identity");
        identity.save(path, &self.state, self.placement.precision, &mut *self.engine)
    }

    /// A step to suggest, if the fixed one given is too large.
    pub(super) fn divergence(&self) -> Option<Note> {
        let (state, eta) = (&self.state, self.state.watch.eta);
        let suspect = matches!(self.method.eta, Some(StepSize::Fixed(_))) && eta > 0.5 * self.setup.natural_eta;
        let unstable = state.watch.is_unstable() || state.is_adrift();
        let suggested_eta = (eta / 4.0).min(self.setup.natural_eta) / self.setup.eta_unit;
        (suspect && unstable && state.gap > 1e3 * self.placement.precision.epsilon())
            .then_some(Note::Diverging { suggested_eta })
    }
}
