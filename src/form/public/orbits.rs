//! What a [`Symmetry`] merges in a public tree, and how much of it some probabilities leave.

use super::renaming::{Renaming, Symmetry};
use super::tree::{PublicTree, Step};
use crate::Player;
use crate::form::Treeplex;
use crate::form::response::Behaviour;

/// Of all that the renamings make of some cards and then a hand, the first in that order is canonical.
#[derive(Clone, Default)]
pub(crate) struct Canonical {
    /// Its parent is canonical too.
    pub board: usize,
    /// For each hand, the position of its canonical hand on that board.
    pub hands: [Vec<u32>; 2],
}

impl Symmetry {
    /// By board, or nothing if none are merged.
    pub(crate) fn canonical_boards(&self, tree: &PublicTree) -> Vec<Canonical> {
        if self.group.is_empty() {
            return Vec::new();
        }
        let mut all = vec![Canonical::default(); tree.boards.len()];
        add_below(tree, &mut all, [0, 0], &Vec::from_iter(&*self.group));
        all
    }

    /// The share of the sequences that it merges into others. By Burnside's lemma, as many are left as a renaming
    /// leaves in place on average.
    pub(crate) fn merged_share(&self, tree: &PublicTree) -> f64 {
        let fixed_by = |renaming: &Renaming| {
            let (mut pending, mut sequences) = (vec![&tree.boards[0]], 0.0);
            while let Some(board) = pending.pop() {
                for player in Player::BOTH {
                    let hands =
                        board.held[player].iter().filter(|&&hand| renaming.hands[player][hand as usize] == hand);
                    sequences += tree.streets[board.street].actions[player] * hands.count() as f64;
                }
                let next = &tree.boards[board.children.clone()];
                pending.extend(next.iter().filter(|next| renaming.card(next.card) == next.card));
            }
            sequences
        };
        share_merged(&Vec::from_iter(self.group.iter().map(fixed_by)))
    }

    /// The renamings that leave a player's probabilities as they are.
    pub(crate) fn keeping(&self, tree: &PublicTree, player: Player, play: (&Treeplex, &dyn Behaviour)) -> Self {
        let (mut generators, mut kept) = (Vec::new(), Self::default());
        for renaming in &*self.group {
            let is_identity = Player::BOTH.iter().all(|&p| renaming.hands[p].iter().zip(0..).all(|(&a, b)| a == b))
                && tree.boards[1..].iter().all(|board| renaming.card(board.card) == board.card);
            if !kept.group.contains(renaming) && (is_identity || keeps(renaming, tree, player, play)) {
                generators.push(renaming.clone());
                kept = Self::generated_by(&generators).expect("a subgroup is no larger than its group");
            }
        }
        kept
    }
}

/// From the number of sequences that each renaming of a group leaves in place, of which the identity's is the greatest.
pub(super) fn share_merged(fixed: &[f64]) -> f64 {
    let all = fixed.iter().copied().fold(0.0, f64::max);
    if all > 0.0 && all.is_finite() {
        1.0 - fixed.iter().map(|own| own / all).sum::<f64>() / fixed.len() as f64
    } else {
        0.0
    }
}

/// `renamings` are all that turn `board` into `canonical`.
fn add_below(tree: &PublicTree, all: &mut [Canonical], [board, canonical]: [usize; 2], renamings: &[&Renaming]) {
    let boards = &tree.boards;
    let hands = Player::BOTH.map(|player| {
        let each = renamings.iter().filter_map(|r| r.positions(player, &boards[board], &boards[canonical]));
        each.reduce(|least, other| least.into_iter().zip(other).map(|(a, b)| a.min(b)).collect()).unwrap_or_default()
    });
    all[board] = Canonical { board: canonical, hands };
    for child in boards[board].children.clone() {
        let image = |renaming: &Renaming| renaming.child(boards, canonical, boards[child].card);
        let first = renamings.iter().filter_map(|renaming| image(renaming)).min();
        let onwards = Vec::from_iter(renamings.iter().copied().filter(|renaming| image(renaming) == first));
        add_below(tree, all, [child, first.expect("every board was checked to have an image")], &onwards);
    }
}

/// Walks the tree and its image side by side. Each has a board, and a count of the player's decisions so far.
fn keeps(
    renaming: &Renaming,
    tree: &PublicTree,
    player: Player,
    (treeplex, play): (&Treeplex, &dyn Behaviour),
) -> bool {
    let (mut pending, mut positions) = (vec![(tree.root(), [0, 0], [0, 0])], vec![None; tree.boards.len()]);
    let mut probabilities = [Vec::new(), Vec::new()];
    while let Some((node, boards @ [board, image], mut decisions)) = pending.pop() {
        match tree.nodes[node].step {
            Step::Decision { player: mover, ref children } => {
                if mover == player {
                    for (decision, probabilities) in decisions.iter_mut().zip(&mut probabilities) {
                        probabilities.clear();
                        play.append_decision(probabilities, &treeplex.public_decisions()[*decision]);
                        *decision += 1;
                    }
                    let on_image = || renaming.positions(player, &tree.boards[board], &tree.boards[image]);
                    let images = positions[board].get_or_insert_with(on_image).iter().flatten();
                    let images = images.map(|&at| &probabilities[1][at as usize * children.len()..][..children.len()]);
                    if !probabilities[0].chunks(children.len()).eq(images) {
                        return false;
                    }
                }
                for &child in children {
                    pending.push((child, boards, decisions));
                    decisions = decisions.map(|before| before + tree.nodes[child].decisions[player]);
                }
            }
            Step::Deal { child } => pending.extend(tree.boards[board].children.clone().map(|next| {
                let its_image = renaming.child(&tree.boards, image, tree.boards[next].card);
                let next = [next, its_image.expect("every board was checked to have an image")];
                let earlier = |side: usize| next[side] - tree.boards[boards[side]].children.start;
                (child, next, [0, 1].map(|side| decisions[side] + earlier(side) * tree.nodes[child].decisions[player]))
            })),
            Step::End { .. } => {}
        }
    }
    true
}
