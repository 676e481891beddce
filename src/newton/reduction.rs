//! Cuts a game down to the decisions that matter within given supports, and carries plans there and back.
//!
//! A sequence is *idle* if no payoff lies at or below it. An infoset of idle sequences is no decision, one idle action
//! stands for all at its infoset, and an infoset with a single action left, or with a lock, is part of its parent.

use super::problem::LEFT_OUT;
use super::{Problem, Room, Support};
use crate::error::Result;
use crate::form::Perturbation;
use crate::{Player, SequenceForm, Treeplex};

/// How the sequences of a reduced problem stand for the game's.
pub(crate) struct Reduction {
    /// The game's sequence behind each of the problem's.
    sources: [Vec<u32>; 2],
    /// Weights for the game's actions, which settle the play wherever the problem has no decision.
    settled: [Vec<f64>; 2],
}

impl Reduction {
    /// Where play does not matter, it follows `plans`.
    pub(crate) fn new(
        game: &SequenceForm,
        supports: [&Support; 2],
        plans: &[Vec<f64>; 2],
        room: Room,
    ) -> Result<(Self, Problem)> {
        let playable = Player::BOTH.map(|player| supports[player].sequences(game.treeplex(player)));
        let mut pays = game.sequence_counts().map(|count| vec![false; count]);
        if game.perturbation() != Perturbation::None {
            // Even an idle action has its entropy, or takes its tremble.
            pays.clone_from(&playable);
        } else {
            game.payoffs.for_each_cell(
                |player, sequence| playable[player][sequence],
                |[row, column], loss| {
                    pays[0][row] |= loss != 0.0;
                    pays[1][column] |= loss != 0.0;
                },
            );
        }
        let [one, two] = Player::try_both(|player| {
            ReducedPlayer::new(
                game.treeplex(player),
                &playable[player],
                std::mem::take(&mut pays[player]),
                &plans[player],
            )
        })?;
        let problem = Problem::gather(game, [one.treeplex, two.treeplex], &[one.targets, two.targets], room)?;
        Ok((Self { sources: [one.sources, two.sources], settled: [one.settled, two.settled] }, problem))
    }

    /// The problem's plans that are nearest to these plans of the game.
    pub(crate) fn project(&self, problem: &Problem, plans: &[Vec<f64>; 2]) -> [Vec<f64>; 2] {
        Player::BOTH.map(|player| {
            let weights = self.sources[player].iter().map(|&source| plans[player][source as usize]).collect();
            problem.treeplexes[player].plan_from_weights(weights)
        })
    }

    /// A plan of the game with the same losses as this plan of the problem, against any plan within the supports.
    pub(crate) fn lift(&self, game: &SequenceForm, player: Player, plan: &[f64]) -> Vec<f64> {
        let mut weights = self.settled[player].clone();
        self.sources[player].iter().zip(plan).for_each(|(&source, &reach)| weights[source as usize] = reach);
        game.treeplex(player).plan_from_weights(weights)
    }
}

/// One player's part of a reduction.
struct ReducedPlayer {
    treeplex: Treeplex,
    targets: Vec<u32>,
    sources: Vec<u32>,
    settled: Vec<f64>,
}

impl ReducedPlayer {
    fn new(whole: &Treeplex, playable: &[bool], mut pays: Vec<bool>, plan: &[f64]) -> Result<Self> {
        for h in whole.bottom_up() {
            pays[h.parent] |= pays[h.actions].contains(&true);
        }
        let (mut treeplex, mut sources, mut kept) = (Treeplex::new(), vec![0], Vec::new());
        let (mut targets, mut settled) = (vec![LEFT_OUT; plan.len()], vec![0.0; plan.len()]);
        targets[0] = 0;
        for h in whole.top_down() {
            kept.clear();
            kept.extend(h.actions.clone().filter(|&i| pays[i]));
            if whole.locks_within(&h.actions).is_some() {
                kept.iter().for_each(|&i| targets[i] = targets[h.parent]);
                continue;
            }
            if kept.is_empty() {
                let open = h.actions.filter(|&i| playable[i] || !playable[h.parent]);
                open.for_each(|i| settled[i] = plan[i].max(f64::MIN_POSITIVE));
                continue;
            }
            let idle = h.actions.filter(|&i| playable[i] && !pays[i]);
            kept.extend(idle.max_by(|&a, &b| plan[a].total_cmp(&plan[b])));
            if let [only] = kept[..] {
                (targets[only], settled[only]) = (targets[h.parent], 1.0);
                continue;
            }
            for (&source, target) in kept.iter().zip(treeplex.add_infoset(targets[h.parent] as usize, kept.len())?) {
                targets[source] = target as u32;
                sources.push(source as u32);
            }
        }
        Ok(Self { treeplex, targets, sources, settled })
    }
}
