//! One round of the double oracle in the sequence form (Bosansky, Kiekintveld, Lisy and Pechoucek, 2014):
//!
//! 1. Store the game in which each player keeps to their pool of actions, and solve it from the last strategies.
//! 2. Find both best responses in the whole game. They prove bounds, and their actions join the pools.
//! 3. Drop the actions that nothing has wanted for a while.
//!
//! It cannot cycle, since actions are dropped only when the best gap has fallen by a fixed share. So either the gap
//! goes to zero, or the pools only grow until they hold every best response.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use crate::error::Result;
use crate::form::{ActionPool, Allowance, Restriction, SparseStrategy, Walked};
use crate::limits::machine_memory;
use crate::solver::main_loop::MainLoop;
use crate::solver::stopping::Stopping;
use crate::solver::{Options, Run, TracePoint};
use crate::{Backend, Player, Strategy};

/// A restricted game is solved to this share of the best gap. Solving it closer is wasted while actions are missing.
const RESTRICTED_SHARE: f64 = 0.1;
/// The same once the whole game's gap is within `CLOSE` times the restricted one's, so that none seem to be.
const CLOSED_SHARE: f64 = 0.01;
const CLOSE: f64 = 2.0;
/// An action may be dropped when it has not been wanted for so many rounds.
const KEPT_ROUNDS: u32 = 10;
/// A gap counts as progress when it is below this share of the last one that did.
const PROGRESS: f64 = 0.95;
/// A run has stalled after so many rounds with neither progress nor a new action.
const PATIENCE: u32 = 8;
/// A share of the payoff range that rounding hides. New actions then mean nothing.
const NOISE: f64 = 1e-14;
/// The share of the memory that a restricted game may take, and of what is then free that its Newton steps may.
const MEMORY_SHARE: f64 = 0.4;
const NEWTON_SHARE: f64 = 0.3;

/// All that decides the next round.
#[derive(Clone)]
pub(super) struct OracleState {
    pub round: u32,
    pub pools: [ActionPool; 2],
    /// Each player's strategy with the best guarantee so far, and player 1's payoff when it meets a best response.
    pub best: [Arc<SparseStrategy>; 2],
    pub guarantees: [f64; 2],
    pub pace: Pace,
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(super) struct Pace {
    /// That of the latest strategies in the whole game, and the one to which the next restricted game is solved.
    pub gap: f64,
    restricted_target: f64,
    progress_gap: f64,
    idle_rounds: u32,
    pub newton_steps: u64,
    pub seconds: f64,
    pub trace: Vec<TracePoint>,
}

impl OracleState {
    /// Before any best response, a strategy is sure only of the least payoff.
    pub(super) fn new(game: &Walked, start: [&SparseStrategy; 2]) -> Self {
        let (pools, range) = (start.map(ActionPool::of), game.bounds[1] - game.bounds[0]);
        let pace = Pace {
            gap: range,
            restricted_target: range,
            progress_gap: range,
            idle_rounds: 0,
            newton_steps: 0,
            seconds: 0.0,
            trace: Vec::new(),
        };
        let best = pools.each_ref().map(|pool| Arc::new(pool.strategy.clone()));
        Self { round: 0, pools, best, guarantees: game.bounds, pace }
    }

    pub(super) fn best_gap(&self) -> f64 {
        (self.guarantees[Player::Two] - self.guarantees[Player::One]).max(0.0)
    }

    pub(super) fn has_stalled(&self) -> bool {
        self.pace.idle_rounds >= PATIENCE
    }

    /// The state after one more round. A limit of `stopping` ends it with an error.
    pub(super) fn next(&self, game: &Walked, stopping: &Stopping, threads: usize) -> Result<Self> {
        let must_stop = || stopping.limit_reached(0).is_some();
        let (mut next, allowance) =
            (Self { round: self.round + 1, ..self.clone() }, Allowance::new(threads, &must_stop));
        let restricted_gap = if self.round > 0 { next.solve_restricted(game, stopping, allowance)? } else { 0.0 };

        let strategies = Player::try_both(|player| next.pools[player].strategy.reached().map(Arc::new))?;
        let (mut added, mut payoffs) = (0, [0.0; 2]);
        for player in Player::BOTH {
            let response = game.respond(player, [&strategies[player], &strategies[player.opponent()]], allowance)?;
            next.pools[player].want_played(next.round);
            added += next.pools[player].add(&response.choices, next.round)?;
            payoffs[player] = response.payoff;
        }
        for (owner, strategy) in Player::BOTH.into_iter().zip(strategies) {
            let guarantee = payoffs[owner.opponent()];
            if owner.sign() * (guarantee - next.guarantees[owner]) >= 0.0 {
                (next.best[owner], next.guarantees[owner]) = (strategy, guarantee);
            }
        }

        let gap = (payoffs[Player::One] - payoffs[Player::Two]).max(0.0);
        let has_progressed = next.best_gap() < PROGRESS * self.pace.progress_gap;
        let has_grown = added > 0 && gap > NOISE * (game.bounds[1] - game.bounds[0]);
        next.pace.idle_rounds = if has_progressed || has_grown { 0 } else { self.pace.idle_rounds + 1 };
        let share = if gap <= CLOSE * restricted_gap { CLOSED_SHARE } else { RESTRICTED_SHARE };
        (next.pace.gap, next.pace.restricted_target) = (gap, share * next.best_gap());
        if has_progressed {
            next.pace.progress_gap = next.best_gap();
            let oldest = next.round.saturating_sub(KEPT_ROUNDS).max(1);
            next.pools.iter_mut().try_for_each(|pool| pool.drop_before(oldest))?;
        }
        Ok(next)
    }

    /// Improves the pools' strategies, and returns their gap in the restricted game.
    fn solve_restricted(&mut self, game: &Walked, stopping: &Stopping, allowance: Allowance<'_>) -> Result<f64> {
        let storing = Allowance { bytes: MEMORY_SHARE * machine_memory(), ..allowance };
        let (restricted, sources) = Restriction::new(game, self.pools.each_ref()).store(storing)?;
        let start = Player::BOTH.map(|player| {
            let weights = sources[player].iter().map(|&source| self.pools[player].strategy.probabilities[source]);
            Strategy::from_weights(&restricted, player, weights.collect())
        });
        let options = Options {
            gap: Some(self.pace.restricted_target),
            init: Some(start),
            backend: Backend::Cpu,
            ..Options::default()
        };
        let mut solver =
            MainLoop::new(Run::with_threads(&restricted, &options, allowance.threads)?, &options, Instant::now());
        (solver.stopping.deadline, solver.stopping.interrupt) = (stopping.deadline, stopping.interrupt.clone());
        solver.run.memory_share = NEWTON_SHARE;
        solver.run_until(u64::MAX, &mut |_| ControlFlow::Continue(()))?;
        allowance.check(0)?;
        let solution = solver.conclude()?;
        for player in Player::BOTH {
            for (&source, &probability) in sources[player].iter().zip(solution.strategies[player].behaviour()) {
                self.pools[player].strategy.probabilities[source] = probability;
            }
        }
        self.pace.newton_steps += solution.newton_steps;
        Ok(solution.evaluation.gap)
    }
}
