//! A strictly feasible point to start from.

use crate::{Player, SequenceForm, Treeplex};

/// How far a warm start steps back from the boundary, in gaps. Newton's method needs room to change supports.
const RETREAT: f64 = 1000.0;
/// The least product of mass and reduced cost, as a share of the gap per sequence.
const SLACK: f64 = 0.03;

/// Plans well inside the treeplexes near `plans`, and reduced costs that fit them.
pub(super) fn interior_start(game: &SequenceForm, plans: [Vec<f64>; 2]) -> [(Vec<f64>, Vec<f64>); 2] {
    let gap = |plans: &[Vec<f64>; 2]| {
        let least = Player::BOTH
            .map(|player| game.treeplex(player).minimise(&mut game.losses(player, &plans[player.opponent()])));
        (-least[0] - least[1]).max(0.0)
    };
    let centres = Player::BOTH.map(|player| centre(game.treeplex(player)));
    let share = (RETREAT * gap(&plans) / gap(&centres).max(f64::MIN_POSITIVE)).clamp(1e-6, 1.0);
    let mut mixed = plans;
    for (plan, centre) in mixed.iter_mut().zip(centres) {
        plan.iter_mut().zip(centre).for_each(|(reach, centre)| *reach += share * (centre - *reach));
    }
    let target = SLACK * gap(&mixed).max(1e-12) / game.sequence_counts().iter().sum::<usize>() as f64;
    Player::BOTH.map(|player| {
        let (plan, mut costs) = (mixed[player].clone(), game.losses(player, &mixed[player.opponent()]));
        for h in game.treeplex(player).bottom_up() {
            let value = h.actions.clone().map(|i| costs[i] - target / plan[i]).fold(f64::INFINITY, f64::min);
            h.actions.for_each(|i| costs[i] -= value);
            costs[h.parent] += value;
        }
        costs[0] = target;
        (plan, costs)
    })
}

/// The plan that gives each action mass in proportion to the sequences below it. Unlike the uniform plan,
/// it does not vanish with depth.
fn centre(treeplex: &Treeplex) -> Vec<f64> {
    let mut sizes = vec![1.0; treeplex.sequences()];
    for h in treeplex.bottom_up() {
        sizes[h.parent] += sizes[h.actions].iter().sum::<f64>();
    }
    treeplex.plan_from_weights(sizes)
}
