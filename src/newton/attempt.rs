//! One go at an exact answer: on the supports that a coarse solve has found, and failing that on the whole game.
//!
//! Plans are always judged in the whole game, so a support that lacks an action costs time and never correctness.
//! The best responses then show what to put back.

use std::ops::ControlFlow::{self, Break, Continue};

use super::path::{NOTHING_YET, Path};
use super::{Analysis, Pace, Reduction, Room, Support};
use crate::error::{Error, Result};
use crate::form::gap_of;
use crate::tuning::{COLD_STEPS, GROWTH_MARGIN, OUTGROWN};
use crate::{Player, SequenceForm};

/// Newton's method on its way, and the best plans that it has met.
pub(crate) struct Attempt {
    game: SequenceForm,
    terms: Terms,
    supports: [Support; 2],
    /// The plans that the last path began near.
    start: [Vec<f64>; 2],
    /// Nothing, once the attempt has ended.
    path: Option<Path>,
    scope: Scope,
    /// The least that a step on the whole game can cost, as far as has been found out.
    whole_step_work: f64,
    pub plans: [Vec<f64>; 2],
    /// Each player's least loss against the other's plan.
    pub least: [f64; 2],
    pub steps: u64,
    /// Present if the attempt has ended because its supports grew too large.
    pub refusal: Option<Error>,
}

/// What an attempt is after, and what it may use of the machine.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// A gap on G.
    pub target: f64,
    /// The work of the run so far, in the units of [`SequenceForm::work`].
    pub spent: f64,
    pub threads: usize,
    pub room: Room,
}

/// The part of the game that a path is in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Supports,
    WholeGame,
}

impl Attempt {
    /// `problem` is that of both `supports`.
    pub(crate) fn new(
        game: &SequenceForm,
        supports: [Support; 2],
        problem: (Reduction, Analysis),
        start: [Vec<f64>; 2],
        terms: Terms,
    ) -> Result<Self> {
        Ok(Self {
            path: Some(Path::new(problem, &start, Pace::Warm, terms.threads)?),
            scope: Scope::Supports,
            game: game.clone(),
            terms,
            supports,
            plans: start.clone(),
            start,
            whole_step_work: 0.0,
            least: NOTHING_YET,
            steps: 0,
            refusal: None,
        })
    }

    /// Takes a Newton step, and says whether another would help.
    pub(crate) fn step(&mut self) -> ControlFlow<()> {
        let Some(mut path) = self.path.take() else { return Break(()) };
        path.step();
        (self.steps, self.terms.spent) = (self.steps + 1, self.terms.spent + path.step_work);
        // Judging takes products with all of G, so it waits until it could change what comes next.
        if path.has_ended || path.gap() <= self.terms.target.max(OUTGROWN * gap_of(self.least)) {
            Player::BOTH.into_iter().for_each(|player| self.judge(&path, player));
        }
        self.path = self.next_path(path).unwrap_or_else(|error| {
            self.refusal = Some(error);
            None
        });
        if self.path.is_some() { Continue(()) } else { Break(()) }
    }

    fn judge(&mut self, path: &Path, owner: Player) {
        let plan = path.plan(&self.game, owner);
        let least = self.game.least_loss(owner.opponent(), &plan);
        if least > self.least[owner.opponent()] {
            (self.plans[owner], self.least[owner.opponent()]) = (plan, least);
        }
    }

    /// Supports that are not doing well give way to the whole game if that pays, or else grow if they can.
    fn next_path(&mut self, path: Path) -> Result<Option<Path>> {
        let gap = gap_of(self.least);
        let may_change = self.scope == Scope::Supports && gap > self.terms.target && !path.is_negligible(gap);
        let is_outgrown = may_change && path.gap() < OUTGROWN * gap;
        let has_jammed = may_change && (path.has_ended || path.steps as f64 >= COLD_STEPS);
        if (is_outgrown || has_jammed)
            && let Some(whole) = self.whole_game_if_it_beats(&path)
        {
            // The old factors make room for the new.
            drop(path);
            self.scope = Scope::WholeGame;
            return Path::new(whole, &self.plans, Pace::Cold, self.terms.threads).map(Some);
        }
        if !is_outgrown {
            return Ok((!path.has_ended).then_some(path));
        }
        let widened = Player::BOTH.map(|player| {
            let opponent = path.plan(&self.game, player.opponent());
            self.supports[player].widen(&self.game, player, &opponent, GROWTH_MARGIN)
        });
        drop(path);
        widened.contains(&true).then(|| self.start_again()).transpose()
    }

    /// Renting or buying once more: the whole game is taken on when the run has spent all that the supports could save.
    fn whole_game_if_it_beats(&mut self, path: &Path) -> Option<(Reduction, Analysis)> {
        let affordable = path.step_work + self.terms.spent / COLD_STEPS;
        (self.whole_step_work <= affordable).then_some(())?;
        // It stays at this if the whole game is refused.
        self.whole_step_work = f64::INFINITY;
        let everything = self.game.treeplexes.each_ref().map(|treeplex| Support::everything(treeplex));
        let (reduction, problem) =
            Reduction::new(&self.game, everything.each_ref(), &self.plans, self.terms.room).ok()?;
        let least_work = Analysis::least_work(&problem, COLD_STEPS).step;
        let analysis = if least_work <= affordable { Some(Analysis::new(problem).ok()?) } else { None };
        self.whole_step_work = analysis.as_ref().map_or(least_work, Analysis::step_work);
        Some((reduction, analysis.filter(|_| self.whole_step_work <= affordable)?))
    }

    /// Starts on the wider supports, between the last start and the best plans.
    fn start_again(&mut self) -> Result<Path> {
        // Some of the last start holds the new one off the boundary, as much as the gap can afford.
        let kept = (gap_of(self.least) / gap_of(self.game.least_losses(&self.start))).min(1.0);
        for (start, best) in self.start.iter_mut().zip(&self.plans) {
            start.iter_mut().zip(best).for_each(|(reach, best)| *reach = kept * *reach + (1.0 - kept) * best);
        }
        let (reduction, problem) = Reduction::new(&self.game, self.supports.each_ref(), &self.start, self.terms.room)?;
        Path::new((reduction, Analysis::new(problem)?), &self.start, Pace::Warm, self.terms.threads)
    }
}
