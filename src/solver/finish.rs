//! When `auto` hands over to Newton's method.
//!
//! Nobody knows how many more iterations a gap will take, but the cost of Newton's method can be found in advance.
//! From time to time the run looks at that cost, counted in iterations, and weighs it against the way still to go.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::newton::{Analysis, Attempt, Means, Reduction, Support};
use crate::{Player, SequenceForm};

/// No support is worth much before this iteration, and no attempt costs less than that many.
const FIRST_LOOK: f64 = 40.0;
const LEAST_COST: f64 = 100.0;
/// The iteration of the next look, as a multiple of the present one: in general, and after an attempt or a refusal.
const NEXT_LOOK: f64 = 1.4;
const NEXT_ATTEMPT: u64 = 4;
const EXPECTED_STEPS: f64 = 12.0;
/// Where the supports have to grow, an attempt costs this many times what was expected.
const OVERRUN: f64 = 2.0;
/// Iterations shrink the supports and warm the start, so they get at least this share of an attempt's cost.
const HEAD_START: f64 = 0.5;
/// Waiting would throw a finished analysis away, so then only this share of the cost counts.
const ANALYSED_SHARE: f64 = 0.5;
/// The gap at iteration t is predicted to fall as 1/t^3 until the run has spent what an attempt could cost, and as
/// 1/t^2 from then on. The first is optimistic, so that a young run is given time.
const SLOWEST_FALL: f64 = 2.0;
const FASTEST_FALL: f64 = 3.0;
/// Supports shrink as the gap does, and the cost of an attempt with about this power of it.
const COST_FALL: f64 = 0.25;
/// From one refusal to the next, plain DCFR cuts the gap about tenfold. Restarts must cut it to this share,
/// once they have had so many iterations.
const RESTARTS_PAY: f64 = 0.05;
const FAIR_TRIAL: u64 = 100;
/// The work that each level adds to an iteration, past the levels that the constants above already allow for.
const LEVEL_WORK: usize = 1000;
const USUAL_LEVELS: usize = 64;
/// The further work for each sequence of a player whose one infoset leaves the SIMD lanes empty.
const LONE_SEQUENCE_WORK: usize = 100;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Finish {
    /// The iteration of the next look, if there is to be one.
    due: Option<u64>,
    /// Newton steps taken so far.
    pub steps: u64,
    /// The cost that the last look found, in iterations, over its gap to the power [`COST_FALL`].
    #[serde(default)]
    cost_at_unit_gap: f64,
    /// The least that an attempt costs in this game, in iterations.
    #[serde(default)]
    least_cost: f64,
    /// Present if Newton's method could not be used at the last look.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refusal: Option<Refusal>,
    #[serde(default)]
    pub iterations: Iterations,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Refusal {
    pub cause: String,
    iteration: u64,
    gap: f64,
}

/// How `auto` iterates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Iterations {
    #[default]
    Restarted,
    /// Restarts have not paid in this game, and Newton's method is not there to make up for it.
    PlainDcfr,
}

/// Where a run stands at a look. Gaps are on G.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub iteration: u64,
    pub gap: f64,
    pub target: f64,
}

/// The plans that supports are read from. An attempt starts from the best.
pub(super) struct Candidates {
    pub best: [Vec<f64>; 2],
    pub last: [Vec<f64>; 2],
    pub average: [Vec<f64>; 2],
}

impl Outlook {
    /// Whether an attempt of this cost beats iterating: surely, or probably once iterating has had as much.
    fn favours(self, cost: f64) -> bool {
        let (spent, at_worst) = (self.iteration as f64, OVERRUN * cost);
        let fall = if spent < at_worst { FASTEST_FALL } else { SLOWEST_FALL };
        let way_to_go = spent * ((self.gap / self.target).powf(1.0 / fall) - 1.0);
        spent >= HEAD_START * cost && way_to_go >= at_worst
    }
}

impl Finish {
    pub(super) const NEVER: Self = Self {
        due: None,
        steps: 0,
        cost_at_unit_gap: 0.0,
        least_cost: 0.0,
        refusal: None,
        iterations: Iterations::Restarted,
    };

    pub(super) fn planned(game: &SequenceForm) -> Self {
        let shallowness = 1.0 - level_work(game) as f64 / iteration_work(game);
        Self { due: Some((FIRST_LOOK * shallowness) as u64), least_cost: LEAST_COST * shallowness, ..Self::NEVER }
    }

    pub(super) fn is_due(&self, iteration: u64) -> bool {
        self.due.is_some_and(|due| iteration >= due)
    }

    /// Whether a look could end in an attempt, going by the last one.
    pub(super) fn is_worth_a_look(&self, outlook: Outlook) -> bool {
        outlook.favours((self.cost_at_unit_gap * outlook.gap.powf(COST_FALL)).max(self.least_cost))
    }

    /// An attempt, if one now pays and fits. Otherwise this plans the next look.
    ///
    /// An attempt changes nothing here until it ends, so a run that is resumed from its midst makes it again.
    pub(super) fn look(
        &mut self,
        game: &SequenceForm,
        outlook: Outlook,
        plans: Candidates,
        means: Means,
    ) -> Option<Attempt> {
        self.try_look(game, outlook, plans, means).unwrap_or_else(|error| {
            self.refuse(error.cause().as_str(), outlook.iteration, outlook.gap);
            None
        })
    }

    pub(super) fn refuse(&mut self, cause: &str, iteration: u64, gap: f64) {
        if self.refusal.as_ref().is_some_and(|last| last.iteration >= FAIR_TRIAL && gap > RESTARTS_PAY * last.gap) {
            self.iterations = Iterations::PlainDcfr;
        }
        self.refusal = Some(Refusal { cause: cause.to_owned(), iteration, gap });
        self.due = Some(iteration.max(1).saturating_mul(NEXT_ATTEMPT));
    }

    /// Forgets a refusal, since the run has gone on to f64, and looks again at the next check.
    pub(super) fn reconsider(&mut self, iteration: u64) {
        if self.refusal.take().is_some() {
            (self.due, self.iterations) = (Some(iteration), Iterations::Restarted);
        }
    }

    fn try_look(
        &mut self,
        game: &SequenceForm,
        outlook: Outlook,
        plans: Candidates,
        means: Means,
    ) -> Result<Option<Attempt>> {
        let Candidates { best, last, average } = plans;
        // An action can be out by about the root of the gap, and still belong to an equilibrium.
        let margin = (outlook.gap / game.exposure(&best)).sqrt();
        let supports = Player::BOTH.map(|player| {
            let mut support = Support::of(game.treeplex(player), &[&best[player], &last[player], &average[player]]);
            support.widen(game, player, &best[player.opponent()], margin);
            support
        });
        let (reduction, problem) = Reduction::new(game, supports.each_ref(), &best, means.room)?;
        let least_cost = Analysis::least_work(&problem, EXPECTED_STEPS) / iteration_work(game);
        if !outlook.favours(least_cost) {
            self.postpone(outlook, least_cost);
            return Ok(None);
        }
        let analysis = Analysis::new(problem)?;
        let cost = EXPECTED_STEPS * analysis.step_work() / iteration_work(game);
        if !outlook.favours(ANALYSED_SHARE * cost) {
            self.postpone(outlook, cost);
            return Ok(None);
        }
        Attempt::new(game, supports, (reduction, analysis), best, outlook.target, means).map(Some)
    }

    fn postpone(&mut self, outlook: Outlook, cost: f64) {
        self.due = Some(((NEXT_LOOK * outlook.iteration as f64) as u64).max(outlook.iteration + 1));
        self.cost_at_unit_gap = cost / outlook.gap.max(f64::MIN_POSITIVE).powf(COST_FALL);
    }

    pub(super) fn after(&mut self, attempt: &Attempt, iteration: u64, gap: f64) {
        self.due = Some(iteration.max(1).saturating_mul(NEXT_ATTEMPT));
        self.steps += attempt.steps;
        match &attempt.refusal {
            Some(error) => self.refuse(error.cause().as_str(), iteration, gap),
            None => self.refusal = None,
        }
    }
}

fn iteration_work(game: &SequenceForm) -> f64 {
    let lone = game.treeplexes.iter().filter(|treeplex| treeplex.infosets() == 1).map(|treeplex| treeplex.sequences());
    (game.work() + LONE_SEQUENCE_WORK * lone.sum::<usize>() + level_work(game)) as f64
}

/// A very deep game's iterations go mostly into stepping from level to level, which Newton's method is spared.
fn level_work(game: &SequenceForm) -> usize {
    let levels: usize = game.treeplexes.iter().map(|treeplex| treeplex.depth()).sum();
    LEVEL_WORK * levels.saturating_sub(USUAL_LEVELS)
}
