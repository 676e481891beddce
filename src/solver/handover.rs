//! How a run changes hands: to Newton's method and back, from lean to full, and from f32 to f64.
//!
//! Targets here are in the game's units.

use super::finish::Outlook;
use super::memory::room_for_an_attempt;
use super::policy::wants_more_than_f32;
use super::restart::Iterations;
use super::setup::Setup;
use super::{Note, Options, Run, Schedule};
use crate::backend::{Field, Placement};
use crate::error::Result;
use crate::form::Symmetry;
use crate::newton::Attempt;
use crate::{Player, Precision};

impl Run {
    fn outlook(&self, target: Option<f64>) -> Outlook {
        let target = target.unwrap_or(0.0) / self.game.scale.unit;
        Outlook { iteration: self.state.iteration, gap: self.state.best_gap(), target }
    }

    /// Whether a look at Newton's method is due, and could lead somewhere.
    pub(super) fn wants_a_look(&self, target: Option<f64>) -> bool {
        let outlook = self.outlook(target);
        // f32 and lean runs are chosen to save memory, which a coarse gap is no reason to give up.
        let is_frugal = self.placement.precision == Precision::F32 || self.schedule.is_lean();
        let is_under_way =
            || target.is_none() && self.game.size().own_target.is_some_and(|own| self.estimated_gap(None) > own);
        self.state.was_just_checked(&self.schedule)
            && self.state.finish.wants_a_look(outlook)
            && (!is_frugal || (wants_more_than_f32(&self.game, target) && !is_under_way()))
    }

    /// Goes on without Newton's method for now, for this cause.
    pub(super) fn forgo_newton(&mut self, cause: &str, target: Option<f64>) -> Result<()> {
        let (before, outlook) = (self.state.finish.iterations, self.outlook(target));
        self.state.finish.refuse(cause, outlook);
        match self.state.finish.iterations {
            now if now == before || !self.schedule.restarts() => Ok(()),
            Iterations::PlainDcfr => self.state.restart.start_afresh(&self.game, &mut *self.engine, outlook.iteration),
            Iterations::Restarted => self.restart_from_best(),
        }
    }

    /// Hands the best plans to Newton's method, if that pays and fits.
    pub(super) fn begin_newton(&mut self, target: Option<f64>) -> Result<Option<Attempt>> {
        let outlook = self.outlook(target);
        let attempt = match room_for_an_attempt(&self.game, &self.placement, self.memory_share) {
            Ok(room) => {
                let best = Player::try_both(|player| self.engine.read(player, self.schedule.best()))?;
                self.state.finish.look(&self.game, outlook, best, (room, self.placement.threads))
            }
            Err(error) => Err(error),
        };
        attempt.or_else(|error| self.forgo_newton(error.cause().as_str(), target).map(|()| None))
    }

    /// Takes over what an attempt has found, and restarts from there if the run makes restarts.
    pub(super) fn end_newton(&mut self, attempt: &Attempt, target: Option<f64>) -> Result<()> {
        let improved = Vec::from_iter(Player::BOTH.into_iter().filter(|&p| attempt.least[p] > self.state.best[p]));
        if self.schedule.is_lean() && !improved.is_empty() {
            self.become_full()?;
        }
        self.state.exposure = Some(self.game.exposure(&attempt.plans));
        for &player in &improved {
            self.engine.write(player.opponent(), Field::Best, &attempt.plans[player.opponent()])?;
            self.state.best[player] = attempt.least[player];
        }
        if !improved.is_empty() {
            if self.schedule.restarts() {
                self.state.finish.iterations = Iterations::Restarted;
                self.restart_from_best()?;
            }
            self.state.note_progress();
        }
        self.state.finish.after(attempt.steps, self.outlook(target));
        attempt.refusal.as_ref().map_or(Ok(()), |error| self.forgo_newton(error.cause().as_str(), target))
    }

    fn restart_from_best(&mut self) -> Result<()> {
        let (iteration, gap) = (self.state.iteration, self.state.best_gap());
        self.state.restart.restart_from(&self.game, &mut *self.engine, Field::Best, iteration, gap)
    }

    /// A lean run has nowhere to keep what Newton steps find, so it goes on as a full one from its average.
    fn become_full(&mut self) -> Result<()> {
        let average = self.strategies(Field::Average)?;
        self.schedule = Schedule::new(&Options::default())?;
        self.setup = Setup::new(&self.game, &self.schedule, Symmetry::default())?;
        self.identity.iter_mut().for_each(|identity| identity.schedule = self.schedule);
        self.state.finish.iterations = Iterations::Restarted;
        self.replace_engine(self.placement.clone())?;
        self.setup.start(&self.game, &self.schedule, &mut *self.engine, Some(&average))
    }

    /// The old engine goes first, so that a device never holds two. If the device cannot, the CPU takes over.
    fn replace_engine(&mut self, mut placement: Placement) -> Result<()> {
        self.earlier_gpu_bytes = self.gpu_bytes();
        self.engine.release();
        let engine = self.setup.engine(&self.game, &placement).or_else(|_| {
            placement = placement.on_cpu();
            self.setup.engine(&self.game, &placement)
        })?;
        (self.placement, self.engine) = (placement, engine);
        Ok(())
    }

    /// Carries on from the same point in f64: on the device if it can, otherwise on the CPU.
    pub(super) fn move_to_f64(&mut self) -> Result<()> {
        let fields = self.schedule.fields();
        let waiting = fields.iter().map(|&field| Player::try_both(|player| self.engine.read(player, field)));
        let waiting = waiting.collect::<Result<Vec<_>>>()?;
        self.replace_engine(self.placement.in_f64())?;
        for (field, both) in fields.into_iter().zip(waiting) {
            for (player, values) in Player::BOTH.into_iter().zip(both) {
                self.engine.write(player, field, &field.refine(self.game.treeplex(player), values))?;
            }
        }
        self.notes.push(Note::MovedToF64 { iteration: self.state.iteration, backend: self.placement.backend() });
        self.state.enter_f64(self.engine.least_losses_in(&self.game, self.schedule.best())?);
        Ok(())
    }
}
