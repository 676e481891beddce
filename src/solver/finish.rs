//! When `auto` hands over to Newton's method: a choice between renting and buying.
//!
//! Iterations are rent: nobody knows how many more a gap will take. Newton's method has a price, which can be found in
//! advance. Whoever buys after paying between half and twice the price in rent pays at most three times what the
//! better choice would have cost. Within that window, a forecast of the iterations picks the moment.

use serde::{Deserialize, Serialize};

use super::restart::Iterations;
use crate::SequenceForm;
use crate::error::Result;
use crate::newton::{Analysis, Attempt, Reduction, Room, Support, Terms};
use crate::tuning::{
    FORECAST_POWER, LEAST_PRICE, LEAST_WORK, LEVEL_WORK, LONE_SEQUENCE_WORK, NEXT_LOOK, PROMISE, WARM_STEPS,
    YOUNG_ITERATIONS,
};

/// Prices are in iterations.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Finish {
    /// The iteration of the next look, if there is to be one.
    due: Option<u64>,
    /// Newton steps taken so far.
    pub steps: u64,
    /// No attempt in this game costs less.
    #[serde(default, rename = "least_cost")]
    least_price: f64,
    /// The price at the last look, times its iteration. Supports shrink, but prices are not taken to fall faster than
    /// the iterations rise.
    #[serde(default)]
    price_by_iteration: f64,
    /// Supports that have shrunk may have to grow again, so the most rent that is paid goes by this.
    #[serde(default)]
    highest_price: f64,
    /// Present if Newton's method could not be used at the last look.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refusal: Option<Refusal>,
    #[serde(default)]
    pub iterations: Iterations,
    /// The share to which the other way of iterating cut the gap, from one refusal to the next, when it last ran.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rival_decay: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Refusal {
    pub cause: String,
    gap: f64,
}

/// Where a run stands at a look. Gaps are on G.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub iteration: u64,
    pub gap: f64,
    pub target: f64,
}

impl Outlook {
    /// The least rent after which buying at this price keeps the promise.
    fn earliest(price: f64) -> f64 {
        price / (PROMISE - 1.0)
    }

    /// Before the first iteration, the forecast is that of a run which has just reached its first look.
    pub(super) fn at_start(gap: f64, target: f64) -> Self {
        Self { iteration: Self::earliest(LEAST_PRICE) as u64, gap, target }
    }

    /// The iterations that the target is forecast to take from here.
    pub(super) fn way_to_go(self) -> f64 {
        self.iteration as f64 * ((self.gap / self.target).powf(FORECAST_POWER.recip()) - 1.0)
    }

    fn next_look(self) -> f64 {
        NEXT_LOOK * self.iteration.max(1) as f64
    }
}

impl Finish {
    pub(super) const NEVER: Self = Self {
        due: None,
        steps: 0,
        least_price: 0.0,
        price_by_iteration: 0.0,
        highest_price: 0.0,
        refusal: None,
        iterations: Iterations::Restarted,
        rival_decay: None,
    };

    pub(super) fn planned(game: &SequenceForm) -> Self {
        // Newton's method is spared the stepping from level to level.
        let product = iteration_work(game) - level_work(game);
        // But it goes cell by cell where iterations sweep over the hands.
        let least_work = (LEAST_PRICE * product.max(2.0 * game.size().covered_cells)).max(LEAST_WORK);
        Self { due: Some(1), least_price: least_work / iteration_work(game), ..Self::NEVER }
    }

    /// Whether a look is due, and could end in an attempt.
    pub(super) fn wants_a_look(&self, outlook: Outlook) -> bool {
        let guess = self.least_price.max(self.price_by_iteration / outlook.iteration as f64);
        self.due.is_some_and(|due| outlook.iteration >= due) && self.favours_buying(guess, outlook)
    }

    /// The rents between which buying at this price keeps the promise.
    fn window(&self, price: f64) -> [f64; 2] {
        [Outlook::earliest(price), price.max(self.highest_price) * (PROMISE - 1.0)]
    }

    fn favours_buying(&self, price: f64, outlook: Outlook) -> bool {
        let (rent, [earliest, latest]) = (outlook.iteration as f64, self.window(price));
        rent >= latest || (rent >= earliest && outlook.way_to_go() >= price)
    }

    /// An attempt from the best plans, if one now pays and fits. Otherwise this plans the next look.
    ///
    /// An attempt changes nothing here until it ends, so a run that is resumed from its midst makes it again.
    pub(super) fn look(
        &mut self,
        game: &SequenceForm,
        outlook: Outlook,
        best: [Vec<f64>; 2],
        (room, threads): (Room, usize),
    ) -> Result<Option<Attempt>> {
        let (supports, unit) = (Support::around(game, &best, outlook.gap), iteration_work(game));
        let (reduction, problem) = Reduction::new(game, supports.each_ref(), &best, room)?;
        let least = Analysis::least_work(&problem, WARM_STEPS);
        if !self.buys_at((least.order + WARM_STEPS * least.step) / unit, outlook) {
            return Ok(None);
        }
        let analysis = Analysis::new(problem)?;
        // The order is paid for by now.
        if !self.buys_at(WARM_STEPS * analysis.step_work() / unit, outlook) {
            return Ok(None);
        }
        let terms = Terms { target: outlook.target, spent: outlook.iteration as f64 * unit, threads, room };
        Attempt::new(game, supports, (reduction, analysis), best, terms).map(Some)
    }

    fn buys_at(&mut self, price: f64, outlook: Outlook) -> bool {
        let buys = self.favours_buying(price, outlook);
        if !buys {
            let [earliest, latest] = self.window(price);
            let edge = if earliest > outlook.iteration as f64 { earliest } else { latest };
            self.due = Some(edge.min(outlook.next_look()).ceil() as u64);
            self.price_by_iteration = price * outlook.iteration as f64;
            self.highest_price = self.highest_price.max(price);
        }
        buys
    }

    /// Newton's method cannot be used for now. Neither way of iterating is the better in every game, so the one that
    /// runs gives way if it has done worse since the last refusal than the other one did, or at first than the forecast.
    pub(super) fn refuse(&mut self, cause: &str, outlook: Outlook) {
        let Outlook { iteration, gap, .. } = outlook;
        if let Some(last) = self.refusal.as_ref().filter(|_| iteration > YOUNG_ITERATIONS)
            && gap > self.rival_decay.unwrap_or(NEXT_LOOK.powf(-FORECAST_POWER)) * last.gap
        {
            (self.iterations, self.rival_decay) = (self.iterations.other(), Some((gap / last.gap).min(1.0)));
        }
        self.refusal = Some(Refusal { cause: cause.to_owned(), gap });
        self.due = Some(outlook.next_look() as u64);
    }

    /// Forgets a refusal, since the run has gone on to f64, and looks again at the next check.
    pub(super) fn reconsider(&mut self, iteration: u64) {
        if self.refusal.take().is_some() {
            (self.due, self.iterations, self.rival_decay) = (Some(iteration), Iterations::Restarted, None);
        }
    }

    /// An attempt has ended after so many steps.
    pub(super) fn after(&mut self, steps: u64, outlook: Outlook) {
        (self.steps, self.refusal, self.due) = (self.steps + steps, None, Some(outlook.next_look() as u64));
    }
}

/// In the units of [`SequenceForm::work`].
pub(super) fn iteration_work(game: &SequenceForm) -> f64 {
    let lone = game.treeplexes.iter().filter(|treeplex| treeplex.infosets() == 1).map(|treeplex| treeplex.sequences());
    game.work() as f64 + LONE_SEQUENCE_WORK * lone.sum::<usize>() as f64 + level_work(game)
}

fn level_work(game: &SequenceForm) -> f64 {
    LEVEL_WORK * game.treeplexes.iter().map(|treeplex| treeplex.depth()).sum::<usize>() as f64
}
