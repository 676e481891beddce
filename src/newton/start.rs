//! A strictly feasible point to start from.

use super::trembles::positive_free_masses;
use super::{Pace, Problem};
use crate::form::gap_of;
use crate::{Player, Treeplex};

/// The least share of a start that is spread over all sequences.
const LEAST_SHARE: f64 = 1e-8;

/// Where the method stands: each player's plan and reduced costs, all positive.
#[derive(Clone, Default)]
pub(crate) struct Point {
    pub plans: [Vec<f64>; 2],
    pub costs: [Vec<f64>; 2],
}

/// Plans well inside the treeplexes near `plans`, and reduced costs that fit them.
pub(crate) fn interior_start(problem: &Problem, plans: [Vec<f64>; 2], pace: Pace) -> Point {
    let gap = |plans: &[Vec<f64>; 2]| gap_of(problem.least_losses(&problem.standing(plans)));
    let balanced = problem.treeplexes.each_ref().map(balanced_plan);
    let share = (pace.retreat() * gap(&plans) / gap(&balanced).max(f64::MIN_POSITIVE)).clamp(LEAST_SHARE, 1.0);
    let mut mixed = plans;
    for (plan, balanced) in mixed.iter_mut().zip(balanced) {
        plan.iter_mut().zip(balanced).for_each(|(reach, balanced)| *reach += share * (balanced - *reach));
    }
    let standing = problem.standing(&mixed);
    let gap = gap_of(problem.least_losses(&standing)).max(1e-12 * problem.scale.size_in_play(standing.exposure));
    let product = pace.least_product() * gap / problem.sequence_counts().iter().sum::<usize>() as f64;
    let mut costs = problem.marginal_losses(&mixed, &standing);
    for player in Player::BOTH {
        let treeplex = &problem.treeplexes[player];
        let (plan, costs) = (positive_free_masses(treeplex, &mixed[player]), &mut costs[player]);
        for h in treeplex.bottom_up() {
            let value = h.actions.clone().map(|i| costs[i] - product / plan[i]).fold(f64::INFINITY, f64::min);
            // Next to a huge loss, rounding would leave no cost at all.
            h.actions.clone().for_each(|i| costs[i] = (costs[i] - value).max(product / plan[i]));
            costs[h.parent] += value + problem.tremble() * costs[h.actions].iter().sum::<f64>();
        }
        costs[0] = product;
    }
    Point { plans: mixed, costs }
}

/// The plan that gives each action mass in proportion to the sequences below it. Unlike the uniform plan,
/// it does not vanish with depth.
fn balanced_plan(treeplex: &Treeplex) -> Vec<f64> {
    let mut sizes = vec![1.0; treeplex.sequences()];
    for h in treeplex.bottom_up() {
        sizes[h.parent] += sizes[h.actions].iter().sum::<f64>();
    }
    treeplex.plan(treeplex.with_trembles(treeplex.normalised(sizes)))
}
