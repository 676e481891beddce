//! From a plan that is optimal but for rounding to one in fractions.
//!
//! The unknowns are the sequences that the plan plays, and the values of the opponent's infosets that a best response
//! can reach. The equations say that the plan is one, and that each action that is as good as a best response is worth
//! exactly its infoset's value. Unknowns that these leave free are rounded to a grid, the coarser the better.

use super::elimination::{Eliminated, Equation, eliminate};
use super::game::ExactGame;
use crate::Player;
use crate::error::Result;
use crate::form::Allowance;
use crate::fraction::{self, Fraction};

/// The denominators of the free unknowns, in the order in which they are tried.
pub(super) const GRIDS: [u64; 5] = [12, 2520, 2520 << 10, 2520 << 23, 2520 << 40];

pub(super) struct Rounding<'a> {
    game: &'a ExactGame,
    owner: Player,
    /// By the owner's sequence, its unknown if it is played.
    played: Vec<Option<u32>>,
    /// By unknown, its value in f64.
    estimates: Vec<f64>,
    /// The terms of what the plan guarantees, if the equations hold.
    guarantee: Equation,
    eliminated: Eliminated,
}

impl<'a> Rounding<'a> {
    /// A reach counts as none up to `tolerance`, and a difference of payoffs up to that times `range`.
    pub(super) fn new(
        (game, owner): (&'a ExactGame, Player),
        plan: &[f64],
        (tolerance, range): (f64, f64),
        allowance: Allowance<'_>,
    ) -> Result<Self> {
        let (mut played, mut estimates, mut equations) = (vec![None; plan.len()], vec![1.0], Vec::new());
        let mut new_unknown = |estimate: f64| {
            estimates.push(estimate);
            estimates.len() as u32 - 1
        };
        played[0] = Some(0);
        for h in game.treeplex(owner).top_down() {
            let Some(parent) = played[h.parent] else { continue };
            let largest = plan[h.actions.clone()].iter().copied().fold(0.0, f64::max);
            let mut total = vec![(parent, Fraction::NEG_ONE)];
            for i in h.actions.filter(|&i| plan[i] > tolerance || plan[i] == largest) {
                total.push((*played[i].insert(new_unknown(plan[i])), Fraction::ONE));
            }
            equations.push(total);
        }

        // What each of the opponent's sequences is worth to player 1: as terms in the unknowns, and in f64.
        let (opponent, treeplex) = (owner.opponent(), game.treeplex(owner.opponent()));
        let (mut terms, mut payoffs) = (vec![Vec::new(); treeplex.sequences()], vec![0.0; treeplex.sequences()]);
        for (sequences, payoff) in &game.cells {
            let (own, opposing) = (sequences[owner] as usize, sequences[opponent] as usize);
            payoffs[opposing] += payoff.to_f64_fast() * plan[own];
            terms[opposing].extend(played[own].map(|unknown| (unknown, payoff.clone())));
        }
        let mut values = vec![0.0; treeplex.infosets()];
        for h in treeplex.bottom_up() {
            let losses = payoffs[h.actions].iter().map(|payoff| owner.sign() * payoff);
            values[h.index] = owner.sign() * losses.fold(f64::INFINITY, f64::min);
            payoffs[h.parent] += values[h.index];
        }
        let (mut is_tight, mut ties) = (vec![false; treeplex.sequences()], Vec::new());
        is_tight[0] = true;
        for h in treeplex.top_down() {
            if is_tight[h.parent] {
                let value = new_unknown(values[h.index]);
                terms[h.parent].push((value, Fraction::ONE));
                for i in h.actions.filter(|&i| (payoffs[i] - values[h.index]).abs() <= tolerance * range) {
                    is_tight[i] = true;
                    ties.push((i, value));
                }
            }
        }
        equations.extend(ties.into_iter().map(|(sequence, value)| {
            let mut equation = std::mem::take(&mut terms[sequence]);
            equation.push((value, Fraction::NEG_ONE));
            equation.sort_unstable_by_key(|term| term.0);
            equation
        }));
        let eliminated = eliminate(equations, estimates.len(), allowance)?;
        Ok(Self { game, owner, played, estimates, guarantee: terms.swap_remove(0), eliminated })
    }

    /// The plan on a grid and what it guarantees, if it is a plan and no other response beats those in the equations.
    pub(super) fn on_grid(&self, grid: u64) -> Option<(Vec<Fraction>, Fraction)> {
        let round = |&estimate: &f64| {
            Fraction::from(Fraction::try_from(estimate * grid as f64).unwrap_or_default().round())
                / Fraction::from(grid)
        };
        let mut values = Vec::from_iter(self.estimates.iter().map(round));
        self.eliminated.solve(&mut values);
        let reach = |unknown: &Option<u32>| unknown.map_or(Fraction::ZERO, |unknown| values[unknown as usize].clone());
        let plan = Vec::from_iter(self.played.iter().map(reach));
        let adds_up =
            self.game.treeplex(self.owner).top_down().all(|h| fraction::sum(&plan[h.actions]) == plan[h.parent]);
        (adds_up && plan.iter().all(|reach| *reach >= Fraction::ZERO)).then_some(())?;

        let terms = self.guarantee.iter().map(|(unknown, coefficient)| coefficient * &values[*unknown as usize]);
        let expected = terms.fold(Fraction::ZERO, |sum, term| sum + term);
        (self.game.guarantee(self.owner, &plan) == expected).then_some((plan, expected))
    }
}
