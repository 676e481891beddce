//! A run in progress: an engine, and the state that steers it. Nothing here depends on the clock.

use super::checkpoint::Identity;
use super::finish::{Candidates, Iterations, Outlook};
use super::memory::{check_fits, place, room_for_an_attempt};
use super::policy::{Case, Goal, Policy};
use super::progress::Ongoing;
use super::schedule::ANCHOR_PERIOD;
use super::setup::Setup;
use super::state::RunState;
use super::step_size::PROBES;
use super::{Iterate, Note, Options, Schedule, StepSize};
use crate::backend::{Coefficients, Engine, Field, Placement, Rule};
use crate::error::Result;
use crate::form::gap_of;
use crate::layout::Symmetry;
use crate::newton::{Attempt, Means, Room};
use crate::output::OnFailure;
use crate::{Backend, Player, Precision, SequenceForm, Strategy};

const ITERATIONS_PER_REQUEST: u64 = 1 << 12;

pub(crate) struct Run {
    pub(super) game: SequenceForm,
    pub schedule: Schedule,
    pub(super) goal: Goal,
    pub(super) setup: Setup,
    pub placement: Placement,
    pub engine: Box<dyn Engine>,
    pub(super) state: RunState,
    pub(super) notes: Vec<Note>,
    /// What Newton steps may take, if not what the run's estimate sets aside for them.
    pub(super) newton_room: Option<Room>,
    /// Present if the run reads or writes checkpoints.
    identity: Option<Identity>,
    /// The bytes that earlier engines have sent to a GPU and read back.
    transferred_before: u64,
}

impl Run {
    pub(crate) fn new(game: &SequenceForm, options: &Options) -> Result<Self> {
        Self::with_threads(game, options, options.threads())
    }

    pub(crate) fn with_threads(game: &SequenceForm, options: &Options, threads: usize) -> Result<Self> {
        Self::scheduled(game, options, Schedule::new(options)?, threads)
    }

    pub(super) fn scheduled(
        game: &SequenceForm,
        options: &Options,
        schedule: Schedule,
        threads: usize,
    ) -> Result<Self> {
        game.check_stored("an iteration")?;
        Self::placed(game, options, schedule, place(game, options, schedule, threads)?.1)
    }

    pub(crate) fn placed(
        game: &SequenceForm,
        options: &Options,
        asked: Schedule,
        mut placement: Placement,
    ) -> Result<Self> {
        let init = options.init.as_ref().map(|strategies| Strategy::both_played_in(strategies, game)).transpose()?;
        let (init, case) = (init.as_ref(), Case::new(game, options)?);
        let Policy { schedule, goal, supply, .. } = case.policy(asked, placement.backend());
        check_fits(game, options, &schedule, &placement)?;
        let has_checkpoints = options.checkpoint.is_some() || options.resume.is_some();
        let mut identity = has_checkpoints.then(|| Identity::new(game, options, &schedule, supply)).transpose()?;
        let saved =
            options.resume.as_ref().zip(identity.as_mut()).map(|(path, identity)| identity.open(path)).transpose()?;

        // Given strategies, locks and what Newton steps find need not be symmetric.
        let has_init = init.is_some() || identity.as_ref().is_some_and(Identity::has_init);
        let may_be_lopsided = has_init || game.has_locks() || schedule.may_finish_by_newton();
        let symmetry = if may_be_lopsided { Symmetry::Ignored } else { Symmetry::Merged };
        let setup = Setup::new(game, &schedule, symmetry)?;

        let mut notes = Vec::new();
        if let Some(saved) =
            saved.as_ref().filter(|saved| options.precision.is_none() && saved.precision == Precision::F64)
        {
            let before = placement.backend();
            placement = placement.in_f64();
            if placement.backend() != before {
                notes.push(Note::MovedToF64 { iteration: saved.state.iteration, backend: Backend::Cpu });
            }
        }
        let mut engine = match setup.engine(game, &placement) {
            Err(error) if options.asked_backend() == Backend::Auto && placement.backend() == Backend::Gpu => {
                notes.push(Note::GpuUnusable(error.cause().as_str().to_owned()));
                placement = Placement { precision: case.policy(asked, Backend::Cpu).precision, ..placement.on_cpu() };
                setup.engine(game, &placement)
            }
            engine => engine,
        }?;
        if matches!(schedule.rule, Some(Rule::Vanilla(_))) && placement.backend() == Backend::Gpu {
            notes.push(Note::ProjectionsOnCpu);
        }

        let state = match saved.zip(identity.as_ref()) {
            Some((saved, identity)) => identity.restore(saved, &schedule, placement.precision, &mut *engine)?,
            None => {
                setup.start(game, &schedule, &mut *engine, init).map(|()| RunState::new(game, &schedule, setup.eta))?
            }
        };
        let mut run = Self {
            game: game.clone(),
            schedule,
            goal,
            setup,
            placement,
            engine,
            state,
            notes,
            newton_room: None,
            identity,
            transferred_before: 0,
        };
        if run.is_at_check() {
            run.check()?;
        }
        Ok(run)
    }

    /// The next iteration after which the run must look at its iterate.
    pub(super) fn next_look(&self) -> u64 {
        let probes = if self.schedule.eta.is_some() { PROBES } else { 1 };
        (self.state.next_check + 1).saturating_sub(probes).max(self.state.iteration + 1)
    }

    /// Runs up to `iteration`, without looking at the iterates.
    pub(crate) fn iterate_to(&mut self, iteration: u64) -> Result<()> {
        let (first_averaged, eta) = (self.state.restart.iteration, self.state.watch.eta);
        let period = if self.schedule.restarts() { ANCHOR_PERIOD } else { ITERATIONS_PER_REQUEST };
        let schedule = match self.state.finish.iterations {
            Iterations::Restarted => self.schedule,
            Iterations::PlainDcfr => self.schedule.as_plain_dcfr(),
        };
        while self.state.iteration < iteration {
            let end = iteration.min((self.state.iteration + 1).next_multiple_of(period));
            let iterations = (self.state.iteration + 1..=end).filter_map(|t| {
                let share = schedule.average_share(t + 1 - first_averaged, &mut self.state.average_total);
                schedule.coefficients(t, eta, share)
            });
            self.engine.advance(&iterations.collect::<Vec<Coefficients>>())?;
            self.state.iteration = end;
            if self.schedule.restarts() && end.is_multiple_of(period) {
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
        if looks && self.schedule.eta.is_some() {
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
        self.state.gap = self.offer(self.schedule.outcome())?;
        if self.schedule.restarts() && self.state.iteration > 0 {
            let last_gap = self.offer(Field::Plan)?;
            if self.state.finish.iterations == Iterations::Restarted {
                let RunState { iteration, gap, .. } = self.state;
                self.state.restart.consider(&self.game, &mut *self.engine, iteration, gap, last_gap)?;
            }
        }
        let motion = self.state.watch.judge(self.placement.precision);
        if self.schedule.eta == Some(StepSize::Auto) {
            self.state.watch.adapt(motion);
        }
        self.state.close_check(&self.schedule);
        Ok(())
    }

    /// Keeps the plans in a field where they beat the best so far, and returns their gap.
    fn offer(&mut self, plans: Field) -> Result<f64> {
        let least = self.engine.least_losses(plans)?;
        for player in self.improved_by(least) {
            if plans != self.schedule.best() {
                self.engine.copy(player.opponent(), plans, Field::Best)?;
            }
            self.state.best[player] = least[player];
        }
        Ok(gap_of(least))
    }

    /// The players whose opponent's best plan is beaten. What a plan guarantees does not depend on its partner,
    /// so each is judged alone, except by algorithms that promise an iterate of their own. A lean run has only its
    /// latest average.
    fn improved_by(&self, least: [f64; 2]) -> Vec<Player> {
        let (best, paired) = (self.state.best, self.schedule.iterate.is_some());
        let improves = |&player: &Player| {
            self.schedule.is_lean()
                || if paired { least[0] + least[1] > best[0] + best[1] } else { least[player] > best[player] }
        };
        Player::BOTH.into_iter().filter(improves).collect()
    }

    /// Where the run stands, if a look at Newton's method is due and could lead somewhere.
    fn outlook(&self, target: Option<f64>) -> Option<Outlook> {
        let target = target.unwrap_or(0.0) / self.game.scale.unit;
        let outlook = Outlook { iteration: self.state.iteration, gap: self.state.best_gap(), target };
        (self.state.finish_is_due(&self.schedule) && self.state.finish.is_worth_a_look(outlook)).then_some(outlook)
    }

    /// For a run that must stay in f32: says so, when it would have turned to Newton's method.
    pub(super) fn forgo_newton(&mut self, target: Option<f64>) {
        if let Some(outlook) = self.outlook(target) {
            self.state.finish.refuse("it needs f64, and this run stays in f32", outlook.iteration, outlook.gap);
        }
    }

    /// Hands the best plans to Newton's method, if that is due and pays. `target` is in the game's units.
    pub(super) fn begin_newton(&mut self, target: Option<f64>) -> Result<Option<Attempt>> {
        let Some(outlook) = self.outlook(target) else { return Ok(None) };
        let means =
            match self.newton_room.map_or_else(|| room_for_an_attempt(&self.game, &self.schedule, &self.placement), Ok)
            {
                Ok(room) => Means { threads: self.placement.threads, room },
                Err(error) => {
                    self.state.finish.refuse(error.cause().as_str(), outlook.iteration, outlook.gap);
                    return Ok(None);
                }
            };
        let mut read = |field: Field| Player::try_both(|player| self.engine.read(player, field));
        let plans = Candidates { best: read(Field::Best)?, last: read(Field::Plan)?, average: read(Field::Average)? };
        Ok(self.state.finish.look(&self.game, outlook, plans, means))
    }

    /// Takes over what an attempt has found, and restarts from there.
    pub(super) fn end_newton(&mut self, attempt: &Attempt) -> Result<()> {
        let (iteration, improved) = (self.state.iteration, self.improved_by(attempt.least));
        self.state.finish.after(attempt, iteration, self.state.best_gap());
        self.state.exposure = Some(self.game.exposure(&attempt.plans));
        for &player in &improved {
            self.engine.write(player.opponent(), Field::Best, &attempt.plans[player.opponent()])?;
            self.state.best[player] = attempt.least[player];
        }
        if !improved.is_empty() {
            let gap = self.state.best_gap();
            self.state.restart.restart_from(&self.game, &mut *self.engine, Field::Best, iteration, gap)?;
            self.state.note_progress();
        }
        Ok(())
    }

    /// Carries on from the same point in f64: on the device if it can, otherwise on the CPU.
    pub(super) fn move_to_f64(&mut self) -> Result<()> {
        // The vectors wait on the host, so that the device never holds two engines.
        let fields = self.schedule.fields();
        let waiting = fields.iter().map(|&field| Player::try_both(|player| self.engine.read(player, field)));
        let waiting = waiting.collect::<Result<Vec<_>>>()?;
        self.engine.release();
        let mut placement = self.placement.in_f64();
        let mut engine = self.setup.engine(&self.game, &placement).or_else(|_| {
            placement = placement.on_cpu();
            self.setup.engine(&self.game, &placement)
        })?;
        for (field, both) in fields.into_iter().zip(waiting) {
            for (player, values) in Player::BOTH.into_iter().zip(both) {
                engine.write(player, field, &field.refine(self.game.treeplex(player), values))?;
            }
        }
        self.notes.push(Note::MovedToF64 { iteration: self.state.iteration, backend: placement.backend() });
        self.transferred_before += self.engine.transferred_bytes();
        (self.placement, self.engine) = (placement, engine);
        self.state.enter_f64(self.engine.least_losses(self.schedule.best())?);
        Ok(())
    }

    pub(crate) fn strategies(&mut self, field: Field) -> Result<[Strategy; 2]> {
        if field == Field::Average && self.schedule.is_lean() && self.placement.precision == Precision::F32 {
            return Ok(Strategy::from_compact_weights(
                &self.game,
                self.engine.read_compactly(field)?,
                self.placement.threads,
            ));
        }
        Player::try_both(|player| Ok(Strategy::from_weights(&self.game, player, self.engine.read(player, field)?)))
    }

    pub(super) fn last_iterate(&mut self) -> Result<[Strategy; 2]> {
        // Behaviour says more than the plan: it has the play at infosets that are never reached.
        self.strategies(if self.schedule.rule.is_some() { Field::Behaviour } else { Field::Plan })
    }

    /// The gap of [`best_checked`](Self::best_checked) in the game's units, as the engine has computed it.
    pub(super) fn estimated_gap(&self, attempt: Option<&Attempt>) -> f64 {
        let least =
            |player: Player| attempt.map_or(f64::MIN, |attempt| attempt.least[player]).max(self.state.best[player]);
        gap_of(Player::BOTH.map(least)) * self.game.scale.unit
    }

    /// The best of all that has been checked, in the run and in an attempt.
    pub(super) fn best_checked(&mut self, attempt: Option<&Attempt>) -> Result<[Strategy; 2]> {
        if self.schedule.is_lean() { self.current() } else { self.best_of(attempt, [f64::MIN / 2.0; 2]) }
    }

    /// The best of all that has been checked, and of the current outcome.
    pub(super) fn best(&mut self, attempt: Option<&Attempt>) -> Result<[Strategy; 2]> {
        if self.schedule.is_lean() {
            return self.current();
        }
        let least = self.engine.least_losses(self.schedule.outcome())?;
        self.best_of(attempt, least)
    }

    /// `outcome` is each player's least loss against the current outcome.
    fn best_of(&mut self, attempt: Option<&Attempt>, outcome: [f64; 2]) -> Result<[Strategy; 2]> {
        let improved = self.improved_by(outcome);
        Player::try_both(|owner| {
            let judge = owner.opponent();
            let field = if improved.contains(&judge) { self.schedule.outcome() } else { Field::Best };
            let plan = match attempt.filter(|attempt| attempt.least[judge] > self.state.best[judge].max(outcome[judge]))
            {
                Some(attempt) => attempt.plans[owner].clone(),
                None => self.engine.read(owner, field)?,
            };
            Ok(Strategy::from_weights(&self.game, owner, plan))
        })
    }

    /// Rounding has made the best plans look better than they are. Their true worth lets later ones replace them.
    pub(super) fn correct_best(&mut self, best: &[Strategy; 2]) {
        self.state.best = Player::BOTH.map(|player| self.game.least_loss_against(&best[player.opponent()]));
    }

    /// The rounding error of a loss on G that the best plans meet.
    pub(super) fn rounding(&self) -> f64 {
        self.placement.precision.epsilon()
            * self.state.exposure.map_or(1.0, |exposure| self.game.scale.size_in_play(exposure))
    }

    pub(super) fn transferred_bytes(&self) -> u64 {
        self.transferred_before + self.engine.transferred_bytes()
    }

    /// A step to suggest, if the fixed one given is too large.
    pub(super) fn divergence(&self) -> Option<Note> {
        let (state, eta) = (&self.state, self.state.watch.eta);
        let suspect = matches!(self.schedule.eta, Some(StepSize::Fixed(_))) && eta > 0.5 * self.setup.natural_eta;
        let unstable = state.watch.is_unstable() || state.is_adrift();
        let suggested_eta = (eta / 4.0).min(self.setup.natural_eta) / self.setup.eta_unit;
        (suspect && unstable && state.gap > 1e3 * self.placement.precision.epsilon())
            .then_some(Note::Diverging { suggested_eta })
    }
}

impl Ongoing for Run {
    fn current(&mut self) -> Result<[Strategy; 2]> {
        if self.schedule.iterate == Some(Iterate::Last) {
            self.last_iterate()
        } else {
            self.strategies(self.schedule.outcome())
        }
    }

    fn notes(&mut self) -> &mut Vec<Note> {
        &mut self.notes
    }

    fn save(&mut self, path: &std::path::Path, on_failure: OnFailure) -> Result<()> {
        let identity = self.identity.as_ref().expect("a run with a checkpoint path has an identity");
        let aside = identity.save(path, on_failure, &self.state, self.placement.precision, &mut *self.engine)?;
        self.notes.extend(aside.map(Note::CheckpointSetAside));
        Ok(())
    }
}
