//! Fractions for one player of a walked game.
//!
//! The plan is rounded against the opponent's pool, and judged in the whole game. If a response from outside the pool
//! gains, its actions join the pool and the plan is rounded again.

use std::sync::Arc;

use super::game::{ExactBuilder, ExactGame};
use super::numbers::Provenance;
use super::rounding::{GRIDS, Rounding};
use crate::error::Result;
use crate::form::{ActionPool, Allowance, Restriction, Walked};
use crate::fraction::{self, Fraction};
use crate::{Player, Strategy};

/// The most times that the opponent's pool grows.
const MOST_GROWTHS: usize = 30;

/// A strategy with fractions near this one, and player 1's payoff when it meets a best response in the whole game.
pub(super) fn round(
    game: &Walked,
    (strategy, opposing): (&Strategy, &mut ActionPool),
    tolerance: f64,
    allowance: Allowance<'_>,
) -> Result<Option<(Strategy, Fraction)>> {
    let (owner, own) = (strategy.player(), ActionPool::of(strategy.sparse()));
    for growths in 0..MOST_GROWTHS {
        let restriction =
            Restriction::new(game, if owner == Player::One { [&own, opposing] } else { [opposing, &own] });
        let (restricted, sources) = restriction.store(allowance)?;
        let mut builder = ExactBuilder::new(&restricted, Provenance::Computed, allowance);
        let exact: ExactGame = restriction.stream(&mut builder, allowance).and_then(|_| builder.finish())?;

        let (sources, treeplex) = (&sources[owner], restricted.treeplex(owner));
        let plan = treeplex.plan(sources.iter().map(|&source| own.strategy.probabilities[source]).collect());
        let rounding = Rounding::new((&exact, owner), &plan, (tolerance, game.bounds[1] - game.bounds[0]), allowance)?;
        // A coarse grid moves the plan further, and so lets more responses gain.
        let mut grids = GRIDS[growths.min(GRIDS.len() - 1)..].iter();
        let Some((plan, expected)) = grids.find_map(|&grid| rounding.on_grid(grid)) else { return Ok(None) };

        // Where the pool never leads, the strategy plays as it did.
        let mut fractions = strategy.to_fractions();
        for h in treeplex.top_down().filter(|h| !plan[h.parent].is_zero()) {
            h.actions.for_each(|i| fractions[sources[i]] = &plan[i] / &plan[h.parent]);
        }
        let mut sparse = own.strategy.clone();
        sparse.probabilities = fractions.iter().map(fraction::to_f64).collect();
        let rounded = Strategy::from_sparse(game, owner, Arc::new(sparse)).with_fractions(fractions);

        let guide = Strategy::from_sparse(game, owner.opponent(), Arc::new(opposing.strategy.reached()?));
        let response = game.respond_in_fractions(&guide, &rounded, allowance)?;
        if response.payoff == expected {
            return Ok(Some((rounded, expected)));
        }
        if opposing.add(&response.choices, 1)? == 0 {
            break;
        }
    }
    Ok(None)
}
