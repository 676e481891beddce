//! Carries an equilibrium of part of a matrix over to all of it, as PSRO needs after each new row and column.
//!
//! Iterations gain little from such a start, since the supports change in dozens of places. The simplex method needs
//! about one pivot for each.

use super::tableau::Tableau;
use crate::form::gap_of;
use crate::limits::{check_memory, free_memory};
use crate::newton::{KERNEL_WORK, MAX_WORK};
use crate::sum::dot;
use crate::tuning::{LEAST_PROBABILITY, NEGLIGIBLE_GAP, OUTGROWN};
use crate::{Player, SequenceForm, Strategy};

/// The actions beyond twice the support that the first tableau has for each player.
const SPARE_ACTIONS: usize = 32;

/// Better strategies than `start`, if that is an equilibrium within its supports and pivoting from it finds any.
/// `affordable` gives the work that may go into closing a gap on G.
pub(super) fn pivoted(
    game: &SequenceForm,
    start: &[Strategy; 2],
    affordable: impl Fn(f64) -> f64,
) -> Option<[Strategy; 2]> {
    let counts = game.sequence_counts();
    (is_matrix(game) && !game.has_locks() && game.work() >= counts[0] * counts[1]).then_some(())?;
    let mut standing = Standing::of(game, start.each_ref().map(Strategy::plan));
    let (first_gap, mut budget) = (standing.gap, affordable(standing.gap).min(MAX_WORK));
    // Small supports need only a part of the matrix. It grows if the answer there is none in the whole.
    let mut spare = SPARE_ACTIONS;
    while standing.gap_within < OUTGROWN * standing.gap && standing.gap > NEGLIGIBLE_GAP {
        let kept = Player::BOTH.map(|player| standing.likeliest(player, spare));
        let (cells, lines) = ((kept[0].len() * kept[1].len()) as f64, kept[0].len() + kept[1].len());
        // A cold start takes a few pivots for each line, so more than one for each says that this is no warm one.
        budget -= KERNEL_WORK * cells * lines as f64;
        let fits = check_memory(game.size().full_peak() + 8.0 * cells).is_ok() && 8.0 * cells < free_memory();
        let Some(mut tableau) = (budget > 0.0 && fits).then(|| Tableau::new(game, &kept)) else { break };
        tableau.bring_in(standing.supports.each_ref().map(Vec::len));
        if tableau.optimise(lines).is_none() {
            break;
        }
        let weights = Player::BOTH.map(|player| tableau.weights(player, counts[player]));
        (standing, spare) = (Standing::of(game, game.plans_from_weights(weights)), 2 * spare);
        if lines + 2 == counts[0] + counts[1] {
            break;
        }
    }
    let strategy = |player: Player| Strategy::from_weights(game, player, standing.plans[player].clone());
    (standing.gap < first_gap).then(|| Player::BOTH.map(strategy))
}

/// A tree with one decision for each player is no matrix if play can end before one of them.
fn is_matrix(game: &SequenceForm) -> bool {
    let has_no_early_end = |player: Player| {
        let mut root = vec![0.0; game.treeplex(player.opponent()).sequences()];
        root[0] = 1.0;
        game.losses(player, &root).iter().all(|&loss| loss == 0.0)
    };
    game.infoset_counts() == [1, 1] && Player::BOTH.into_iter().all(has_no_early_end)
}

/// Two plans in a matrix game. Actions go by their sequences.
struct Standing {
    plans: [Vec<f64>; 2],
    losses: [Vec<f64>; 2],
    supports: [Vec<usize>; 2],
    gap: f64,
    /// If both players keep to the actions that they play.
    gap_within: f64,
}

impl Standing {
    fn of(game: &SequenceForm, plans: [Vec<f64>; 2]) -> Self {
        let losses = Player::BOTH.map(|player| game.losses(player, &plans[player.opponent()]));
        // At an equilibrium each action has either no probability or no regret. The smaller is taken for that zero.
        let supports = Player::BOTH.map(|player| {
            let (plan, losses) = (&plans[player], &losses[player]);
            let value = dot(&losses[1..], &plan[1..], |loss| loss);
            Vec::from_iter((1..plan.len()).filter(|&action| plan[action] > (losses[action] - value).abs()))
        });
        let gap_within = gap_of(Player::BOTH.map(|player| {
            let actions = losses[player].iter().zip(&plans[player]).skip(1);
            actions.filter(|&(_, &reach)| reach > LEAST_PROBABILITY).fold(1.0, |least, (loss, _)| loss.min(least))
        }));
        let gap = gap_of(losses.each_ref().map(|losses| losses[1..].iter().copied().fold(f64::MAX, f64::min)));
        Self { plans, losses, supports, gap, gap_within }
    }

    /// The support, and after it as many other actions again and some to `spare`, the best responses first.
    fn likeliest(&self, player: Player, spare: usize) -> Vec<usize> {
        let (support, losses) = (&self.supports[player], &self.losses[player]);
        let mut others = Vec::from_iter((1..losses.len()).filter(|action| support.binary_search(action).is_err()));
        others.sort_by(|&one, &other| losses[one].total_cmp(&losses[other]));
        support.iter().copied().chain(others.into_iter().take(support.len() + spare)).collect()
    }
}
