//! A strictly feasible point to start from.

use crate::form::gap_of;
use crate::{Player, SequenceForm, Treeplex};

/// How far a warm start steps back from the boundary, in gaps. Newton's method needs room to change supports.
const RETREAT: f64 = 1000.0;
/// The least product of mass and reduced cost, as a share of the gap per sequence.
const SLACK: f64 = 0.03;

/// Where the method stands: each player's plan and reduced costs, all positive.
#[derive(Default)]
pub(crate) struct Point {
    pub plans: [Vec<f64>; 2],
    pub costs: [Vec<f64>; 2],
}

/// Plans well inside the treeplexes near `plans`, and reduced costs that fit them.
pub(crate) fn interior_start(game: &SequenceForm, plans: [Vec<f64>; 2]) -> Point {
    let gap = |plans: &[Vec<f64>; 2]| gap_of(game.least_losses(plans));
    let balanced = Player::BOTH.map(|player| balanced_plan(game.treeplex(player)));
    let share = (RETREAT * gap(&plans) / gap(&balanced).max(f64::MIN_POSITIVE)).clamp(1e-6, 1.0);
    let mut mixed = plans;
    for (plan, balanced) in mixed.iter_mut().zip(balanced) {
        plan.iter_mut().zip(balanced).for_each(|(reach, balanced)| *reach += share * (balanced - *reach));
    }
    let target = SLACK * gap(&mixed).max(1e-12) / game.sequence_counts().iter().sum::<usize>() as f64;
    let costs = Player::BOTH.map(|player| {
        let (plan, mut costs) = (&mixed[player], game.losses(player, &mixed[player.opponent()]));
        for h in game.treeplex(player).bottom_up() {
            let value = h.actions.clone().map(|i| costs[i] - target / plan[i]).fold(f64::INFINITY, f64::min);
            h.actions.for_each(|i| costs[i] -= value);
            costs[h.parent] += value;
        }
        costs[0] = target;
        costs
    });
    Point { plans: mixed, costs }
}

/// The plan that gives each action mass in proportion to the sequences below it. Unlike the uniform plan,
/// it does not vanish with depth.
fn balanced_plan(treeplex: &Treeplex) -> Vec<f64> {
    let mut sizes = vec![1.0; treeplex.sequences()];
    for h in treeplex.bottom_up() {
        sizes[h.parent] += sizes[h.actions].iter().sum::<f64>();
    }
    treeplex.plan_from_weights(sizes)
}
