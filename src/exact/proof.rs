//! The search for a pair of strategies in fractions, and the check of any pair.

use super::game::{ExactGame, plan_of};
use super::rounding::{GRIDS, Rounding};
use super::walked;
use crate::error::{Result, bail};
use crate::form::{ActionPool, Allowance, Origin};
use crate::fraction::{self, Fraction, Rational};
use crate::limits::cores;
use crate::message::option;
use crate::{Player, SequenceForm, Strategy};

/// What is taken for zero, as a share of a reach of 1 or of the payoffs in play, in the order in which it is tried.
const TOLERANCES: [f64; 7] = [1e-10, 1e-12, 1e-8, 1e-14, 1e-6, 1e-4, 0.0];
/// No more leaves are listed as fractions.
const MOST_CELLS: usize = 20_000_000;

/// What strategies prove in exact arithmetic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExactEvaluation {
    /// Player 1's payoff when player 2, or player 1, responds best. The game's value lies between these.
    pub value_bounds: [Rational; 2],
    /// How a number that was written with all the digits of an f64 was read, if there is one.
    pub note: Option<String>,
}

impl ExactEvaluation {
    /// The game's value, if the bounds meet. The strategies are then an equilibrium.
    pub fn value(&self) -> Option<&Rational> {
        Some(&self.value_bounds[0]).filter(|&lowest| *lowest == self.value_bounds[1])
    }
}

impl SequenceForm {
    /// Judges a pair of strategies in exact arithmetic. One without [fractions](Strategy::fractions) stands for the
    /// short fractions or the decimals that its probabilities print as, divided by their total.
    ///
    /// # Errors
    /// If the strategies are not for this game, its numbers are not known exactly, or it is too large.
    pub fn evaluate_exactly(&self, strategies: &[Strategy; 2]) -> Result<ExactEvaluation> {
        check_possible(self)?;
        let (strategies, allowance) = (Strategy::both_listed_in(strategies, self)?, Allowance::unhurried(cores()));
        if let Some(game) = self.walked() {
            let respond =
                |owner: Player| game.respond_in_fractions(&strategies[owner.opponent()], &strategies[owner], allowance);
            let value_bounds = Player::try_both(respond)?.map(|response| Rational(response.payoff));
            return Ok(ExactEvaluation { value_bounds, note: None });
        }
        let game = ExactGame::of(self, allowance)?;
        let value_bounds = Player::BOTH.map(|owner| {
            let plan = plan_of(game.treeplex(owner), game.parts[owner].pick(&strategies[owner].to_fractions()));
            Rational(game.guarantee(owner, &plan))
        });
        Ok(ExactEvaluation { value_bounds, note: game.note })
    }
}

/// Refuses at once a game that no proof could be given for.
pub(crate) fn check_possible(game: &SequenceForm) -> Result<()> {
    game.check_constant_sum(option("exact"))?;
    if let Origin::Factored(_) = game.origin {
        bail!(TooLarge, "a proof in fractions needs the game walked or stored, and not factored");
    }
    let cells = game.payoffs.cells();
    if cells > MOST_CELLS {
        bail!(TooLarge, "a proof in fractions takes at most {MOST_CELLS} payoffs, and the game has {cells}");
    }
    if game.source.is_none()
        && !game.has_numbers_as_given()
        && !matches!(game.origin, Origin::Rules(_) | Origin::Walked(_))
    {
        bail!(TooLarge, "a proof in fractions needs the game's numbers as they were given, and so many are not kept");
    }
    Ok(())
}

/// An exact equilibrium near these strategies, or nothing if none is found. A walked game needs its `pools`.
pub(crate) fn find_equilibrium(
    game: &SequenceForm,
    (strategies, pools): (&[Strategy; 2], Option<&[ActionPool; 2]>),
    allowance: Allowance<'_>,
) -> Result<Option<([Strategy; 2], ExactEvaluation)>> {
    if let (Some(walked), Some(mut pools)) = (game.walked(), pools.cloned()) {
        let round = |owner: Player, tolerance: f64| {
            walked::round(walked, (&strategies[owner], &mut pools[owner.opponent()]), tolerance, allowance)
        };
        return match_guarantees(round, None);
    }
    let (exact, plans) = (ExactGame::of(game, allowance)?, strategies.each_ref().map(Strategy::plan));
    let range = game.scale.range_in_play(Some(game.exposure(&plans)));
    let round = |owner: Player, tolerance: f64| {
        let (part, mut fractions) = (&exact.parts[owner], strategies[owner].to_fractions());
        let plan = part.free.plan(part.pick(strategies[owner].behaviour()));
        let rounding = Rounding::new((&exact, owner), &plan, (tolerance, range), allowance)?;
        Ok(GRIDS.iter().find_map(|&grid| rounding.on_grid(grid)).map(|(plan, guarantee)| {
            for h in part.free.top_down().filter(|h| !plan[h.parent].is_zero()) {
                h.actions.for_each(|i| fractions[part.sources[i] as usize] = &plan[i] / &plan[h.parent]);
            }
            let behaviour = fractions.iter().map(fraction::to_f64).collect();
            (Strategy::from_behaviour(game, owner, behaviour).with_fractions(fractions), guarantee)
        }))
    };
    match_guarantees(round, exact.note.clone())
}

/// Rounds both strategies with one tolerance after another, and keeps each player's best until the two meet.
fn match_guarantees(
    mut round: impl FnMut(Player, f64) -> Result<Option<(Strategy, Fraction)>>,
    note: Option<String>,
) -> Result<Option<([Strategy; 2], ExactEvaluation)>> {
    let mut best: [Option<(Strategy, Fraction)>; 2] = [None, None];
    for (tolerance, owner) in TOLERANCES.into_iter().flat_map(|tolerance| Player::BOTH.map(|owner| (tolerance, owner)))
    {
        let Some(found) = round(owner, tolerance)? else { continue };
        if best[owner].as_ref().is_none_or(|(_, old)| (found.1 > *old) == (owner == Player::One)) {
            best[owner] = Some(found);
        }
        if let [Some((first, lowest)), Some((second, highest))] = &best
            && lowest == highest
        {
            let value_bounds = [lowest, highest].map(|bound| Rational(bound.clone()));
            return Ok(Some(([first.clone(), second.clone()], ExactEvaluation { value_bounds, note })));
        }
    }
    Ok(None)
}
