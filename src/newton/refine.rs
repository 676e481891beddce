//! Solves the Newton system as it is, with factors of the regularised one as a preconditioner.
//!
//! Regularisation hides the directions in which G is nearly singular, and a game of low numerical rank needs those for
//! its last digits. The generalised conjugate residual method (Eisenstat, Elman and Schultz, 1983) finds them.

use super::entropy::Curvature;
use super::factoring::{NewtonVectors, add_multiple, balance_at_pivots, subtract_pivots};
use super::system::System;
use super::trembles::{charged_to_parents, free_masses};
use super::{Point, Problem};
use crate::Player;

/// What a solution may miss the equations by, as a share of each reduced cost plus the slack.
pub(super) const TOLERANCE: f64 = 0.1;
const MOST_ROUNDS: usize = 20;

/// The system at one point, without the infosets' values: those are read off each infoset's likeliest action, whose
/// reduced cost is the most exact.
pub(super) struct Equations<'a> {
    problem: &'a Problem,
    curvatures: &'a [Curvature; 2],
    likeliest: [Vec<usize>; 2],
    /// An equation matters less, the further its sequence is from being played.
    weights: NewtonVectors,
}

/// A change of the plans that keeps to their constraints, and the left-hand side that it gives.
struct Trial {
    change: NewtonVectors,
    image: NewtonVectors,
}

impl<'a> Equations<'a> {
    pub(super) fn new(problem: &'a Problem, point: &Point, curvatures: &'a [Curvature; 2], slack: f64) -> Self {
        let likeliest = Player::BOTH.map(|player| {
            let (plan, infosets) = (&point.plans[player], problem.treeplexes[player].top_down());
            let likelier = |best: usize, other: usize| if plan[other] > plan[best] { other } else { best };
            infosets.map(|h| h.actions.clone().fold(h.actions.start, likelier)).collect()
        });
        let weights = point.costs.each_ref().map(|costs| costs.iter().map(|cost| 1.0 / (cost + slack)).collect());
        Self { problem, curvatures, likeliest, weights }
    }

    /// Takes the infosets' values out of one side of the equations.
    pub(super) fn reduced(&self, mut side: NewtonVectors) -> NewtonVectors {
        for player in Player::BOTH {
            subtract_pivots(&self.problem.treeplexes[player], &self.likeliest[player], &mut side[player]);
            self.likeliest[player].iter().chain([&0]).for_each(|&sequence| side[player][sequence] = 0.0);
        }
        side
    }

    /// The size of a [reduced](Self::reduced) side, as [`TOLERANCE`] measures it.
    pub(super) fn size(&self, side: &NewtonVectors) -> f64 {
        self.dot(side, side).sqrt()
    }

    /// Each player's dz, unless the factors are too poor to bring the equations any nearer.
    pub(super) fn solve(&self, system: &System, right: &NewtonVectors) -> Option<NewtonVectors> {
        let mut residual = self.reduced(right.clone());
        let (at_rest, first) = (self.size(&residual), self.trial(system, right)?);
        let (mut solution, mut earlier) = (first.change, Vec::<(Trial, f64)>::new());
        add_to_both(&mut residual, -1.0, &first.image);
        while earlier.len() < MOST_ROUNDS && self.size(&residual) > TOLERANCE {
            let mut trial = self.trial(system, &residual)?;
            for (old, square) in &earlier {
                let overlap = self.dot(&trial.image, &old.image) / square;
                add_to_both(&mut trial.change, -overlap, &old.change);
                add_to_both(&mut trial.image, -overlap, &old.image);
            }
            let square = self.dot(&trial.image, &trial.image);
            if !square.is_normal() {
                break;
            }
            let share = self.dot(&trial.image, &residual) / square;
            add_to_both(&mut solution, share, &trial.change);
            add_to_both(&mut residual, -share, &trial.image);
            earlier.push((trial, square));
        }
        (self.size(&residual) <= at_rest.max(TOLERANCE)).then_some(solution)
    }

    fn trial(&self, system: &System, right: &NewtonVectors) -> Option<Trial> {
        let mut change = system.solve(self.problem, right)?;
        for player in Player::BOTH {
            balance_at_pivots(&self.problem.treeplexes[player], &self.likeliest[player], &mut change[player]);
        }
        let image = Player::BOTH.map(|player| {
            let mut image = self.problem.losses(player, &change[player.opponent()]);
            let treeplex = &self.problem.treeplexes[player];
            let masses = free_masses(treeplex, &change[player]);
            let own = self.curvatures[player].diagonal.iter().zip(&*masses).map(|(diagonal, mass)| diagonal * mass);
            add_multiple(&mut image, 1.0, &charged_to_parents(treeplex, own.collect()));
            image
        });
        Some(Trial { change, image: self.reduced(image) })
    }

    fn dot(&self, left: &NewtonVectors, right: &NewtonVectors) -> f64 {
        let of_player = |player: Player| -> f64 {
            let terms = left[player].iter().zip(&right[player]).zip(&self.weights[player]);
            terms.map(|((left, right), weight)| (left * weight) * (right * weight)).sum()
        };
        of_player(Player::One) + of_player(Player::Two)
    }
}

fn add_to_both(values: &mut NewtonVectors, factor: f64, changes: &NewtonVectors) {
    Player::BOTH.into_iter().for_each(|player| add_multiple(&mut values[player], factor, &changes[player]));
}
