//! A run in progress: an engine, and the state that steers it. Nothing here depends on the clock.

use std::sync::atomic::Ordering;

use super::checkpoint::Identity;
use super::finish::{Outlook, iteration_work};
use super::memory::{check_fits, place, symmetry};
use super::pivoting::pivoted;
use super::policy::{Case, Goal, Policy, answers_compactly, check_walked, wants_more_than_f32};
use super::posing::posed;
use super::progress::Ongoing;
use super::restart::Iterations;
use super::setup::Setup;
use super::state::RunState;
use super::step_size::{PROBES, SHARP_TURN_COSINE};
use super::{Iterate, Magnet, Note, Options, Schedule, StepSize};
use crate::backend::{Coefficients, Engine, Field, GpuBytes, HALF_EPSILON, Placement, Rule, gpu};
use crate::error::Result;
use crate::form::{Allowance, gap_of};
use crate::newton::Attempt;
use crate::output::OnFailure;
use crate::tuning::ANCHOR_PERIOD;
use crate::{Backend, Player, Precision, Regrets, SequenceForm, Strategy};

const ITERATIONS_PER_REQUEST: u64 = 1 << 12;

pub(crate) struct Run {
    pub game: SequenceForm,
    pub schedule: Schedule,
    pub(super) goal: Goal,
    pub(super) setup: Setup,
    pub placement: Placement,
    pub engine: Box<dyn Engine>,
    pub(super) state: RunState,
    pub(super) notes: Vec<Note>,
    /// The share of the free memory that Newton steps may take.
    pub(super) memory_share: f64,
    /// Present if the run reads or writes checkpoints.
    pub(super) identity: Option<Identity>,
    /// Those of the engines that have been replaced.
    pub(super) earlier_gpu_bytes: GpuBytes,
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
        check_walked(game, options)?;
        let is_interrupted = || options.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        let game = &posed(&game.factored_within(Allowance::new(threads, &is_interrupted))?, options)?;
        Self::placed(game, options, schedule, place(game, options, schedule, threads)?.1)
    }

    pub(crate) fn placed(
        game: &SequenceForm,
        options: &Options,
        asked: Schedule,
        mut placement: Placement,
    ) -> Result<Self> {
        let init = options.init.as_ref().map(|strategies| Strategy::both_starting_in(strategies, game)).transpose()?;
        let case = Case::new(game, options)?;
        let Policy { schedule, goal, supply, .. } = case.policy(asked, placement.backend());
        let has_checkpoints = options.checkpoint.is_some() || options.resume.is_some();
        let mut identity = has_checkpoints.then(|| Identity::new(game, options, &schedule, supply)).transpose()?;
        let saved =
            options.resume.as_ref().zip(identity.as_mut()).map(|(path, identity)| identity.open(path)).transpose()?;

        let symmetry = symmetry(game, &schedule, init.as_ref(), identity.as_ref().filter(|_| saved.is_some()));
        check_fits(game, options, (&schedule, &symmetry), &placement)?;
        identity.iter_mut().for_each(|identity| identity.symmetry = symmetry.clone());
        let setup = Setup::new(game, &schedule, symmetry)?;

        let mut notes = Vec::from_iter(
            (schedule.regrets == Regrets::Half && options.regrets.is_none()).then_some(Note::HalfRegrets),
        );
        if let Some(saved) = saved.as_ref().filter(|saved| {
            options.precision.is_none() && saved.precision == Precision::F64 && schedule.regrets == Regrets::Full
        }) {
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
        if let Some(adapter) = placement.adapter()
            && let Some(doubt) = gpu::doubt_of_the_adapters()
        {
            notes.push(Note::AdapterInDoubt(format!("took device {}, {}: {doubt}", adapter.device, adapter.name)));
        }
        if matches!(schedule.rule, Some(Rule::Vanilla(_))) && placement.backend() == Backend::Gpu {
            notes.push(Note::ProjectionsOnCpu);
        }

        let state = match saved.zip(identity.as_ref()) {
            Some((saved, identity)) => identity.restore(saved, placement.precision, &mut *engine)?,
            None => {
                let target = goal.gap(None).unwrap_or(0.0) / game.scale.unit;
                let affordable = |gap: f64| Outlook::at_start(gap, target).way_to_go() * iteration_work(game);
                let may_pivot =
                    schedule.may_finish_by_newton(game) && options.is_plain() && options.iterations != Some(0);
                let better = init.as_ref().filter(|_| may_pivot);
                let better = better.and_then(|init| pivoted(game, init, affordable));
                setup.start(game, &schedule, &mut *engine, better.or(init).as_ref())?;
                RunState::new(game, &schedule, setup.eta)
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
            memory_share: 1.0,
            identity,
            earlier_gpu_bytes: GpuBytes::default(),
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
        let temperature = self.setup.strength.temperature(eta);
        // What the rule is pulled towards is now and then set to where it stands.
        let (period, moved) = match self.schedule.magnet {
            Some(Magnet::Moving) => (self.setup.strength.period(eta), Some([Field::Memory, Field::Magnet])),
            _ if self.schedule.restarts() => (ANCHOR_PERIOD, Some([Field::Behaviour, Field::Anchor])),
            _ => (ITERATIONS_PER_REQUEST, None),
        };
        let (schedule, skipped) = match self.state.finish.iterations {
            Iterations::PlainDcfr if self.schedule.restarts() => (self.schedule.as_plain_dcfr(), first_averaged - 1),
            _ => (self.schedule, 0),
        };
        while self.state.iteration < iteration {
            let end = iteration.min((self.state.iteration + 1).next_multiple_of(period.min(ITERATIONS_PER_REQUEST)));
            let iterations = (self.state.iteration + 1..=end).filter_map(|t| {
                let share = schedule.average_share(t + 1 - first_averaged, &mut self.state.average_total);
                schedule.coefficients(t - skipped, eta, share).map(|own| Coefficients { temperature, ..own })
            });
            self.engine.advance(&iterations.collect::<Vec<Coefficients>>())?;
            self.state.iteration = end;
            if let Some([from, to]) = moved.filter(|_| end.is_multiple_of(period)) {
                Player::try_both(|player| self.engine.copy(player, from, to))?;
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
        let sharpest_turn = |_| self.setup.strength.sharpest_turn(self.state.watch.eta, self.schedule.updates);
        let least_cosine = self.schedule.magnet.map_or(SHARP_TURN_COSINE, sharpest_turn);
        let motion = self.state.watch.judge(self.placement.precision, least_cosine);
        if self.schedule.eta == Some(StepSize::Auto) {
            self.state.watch.adapt(motion);
        }
        self.state.close_check(&self.schedule);
        // With no Newton steps in view, a lean run's checks only say when it may stop.
        if let (Goal::Gap(target), true) = (self.goal, self.schedule.is_lean())
            && !wants_more_than_f32(&self.game, Some(target))
        {
            self.state.plan_check_for(target / self.game.scale.unit);
        }
        Ok(())
    }

    /// Keeps the plans in a field where they beat the best so far, and returns their gap.
    fn offer(&mut self, plans: Field) -> Result<f64> {
        let least = self.least_losses(plans)?;
        for player in self.improved_by(least) {
            if plans != self.schedule.best() {
                self.engine.copy(player.opponent(), plans, Field::Best)?;
            }
            self.state.best[player] = least[player];
        }
        Ok(gap_of(least))
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        // A GPU leaves the plans' own losses to the host, which may have room only for compact strategies.
        if self.placement.backend() == Backend::Gpu && !self.game.has_constant_sum() {
            let strategies = self.strategies(plans)?;
            return Ok(self.game.least_losses_of(&strategies, self.placement.threads));
        }
        self.engine.least_losses_in(&self.game, plans)
    }

    /// The players whose opponent's best plan is beaten. With a constant sum, what a plan guarantees does not depend on
    /// its partner, so each is judged alone, except by algorithms that promise an iterate of their own. A lean run has
    /// only its latest average.
    fn improved_by(&self, least: [f64; 2]) -> Vec<Player> {
        let (best, paired) = (self.state.best, self.schedule.iterate.is_some() || !self.game.has_constant_sum());
        let improves = |&player: &Player| {
            self.schedule.is_lean()
                || if paired { least[0] + least[1] > best[0] + best[1] } else { least[player] > best[player] }
        };
        Player::BOTH.into_iter().filter(improves).collect()
    }

    pub(crate) fn strategies(&mut self, field: Field) -> Result<[Strategy; 2]> {
        if field == Field::Average && answers_compactly(self.game.size(), &self.schedule, self.placement.precision) {
            return Ok(match self.engine.share_average() {
                Some(average) => average.into_strategies(),
                None => Strategy::from_compact_weights(
                    &self.game,
                    self.engine.read_compactly(field)?,
                    self.placement.threads,
                ),
            });
        }
        Player::try_both(|player| {
            let (treeplex, stored) = (self.game.treeplex(player), self.engine.read(player, field)?);
            let weights = if field == Field::Behaviour { treeplex.with_trembles(stored) } else { stored };
            Ok(Strategy::from_weights(&self.game, player, weights))
        })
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
        if self.schedule.is_lean() && attempt.is_none() {
            return self.current();
        }
        self.best_of(attempt, [f64::MIN / 2.0; 2])
    }

    /// The best of all that has been checked, and of the current outcome.
    pub(super) fn best(&mut self, attempt: Option<&Attempt>) -> Result<[Strategy; 2]> {
        if self.schedule.is_lean() {
            return self.best_checked(attempt);
        }
        let least = self.least_losses(self.schedule.outcome())?;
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
        self.state.best = self.game.least_losses_of(best, self.placement.threads);
    }

    /// The rounding error of a loss on G that the best plans meet.
    pub(super) fn rounding(&self) -> f64 {
        let epsilon =
            if self.schedule.regrets == Regrets::Half { HALF_EPSILON } else { self.placement.precision.epsilon() };
        epsilon
            * self.game.payoffs.cancellation()
            * self.state.exposure.map_or(1.0, |exposure| self.game.scale.size_in_play(exposure))
    }

    pub(super) fn gpu_bytes(&self) -> GpuBytes {
        self.earlier_gpu_bytes.then(self.engine.gpu_bytes())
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
