//! A public tree with its treeplexes, and the labels of their infosets.

use std::borrow::Cow;
use std::sync::Arc;

use super::PublicTree;
use super::payout::Payout;
use super::tree::Step;
use crate::Player;
use crate::form::{Scale, Treeplex};
use crate::tree::Labels;

pub(in crate::form) struct Described {
    pub title: String,
    pub tree: Arc<PublicTree>,
    pub treeplexes: [Arc<Treeplex>; 2],
    pub scale: Scale,
    /// By node, as the rules gave them.
    pub payouts: Vec<Option<Payout>>,
    pub constant_sum: f64,
    pub default_gap: Option<f64>,
}

/// An infoset's label is its hand's, and after a colon those of the moves so far.
impl Labels for Described {
    fn title(&self) -> &str {
        &self.title
    }

    fn player(&self, player: Player) -> &str {
        self.tree.rules.player_name(player)
    }

    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        let ((decision, position), mut moves) = (self.treeplexes[player].decision_and_hand(infoset), Vec::new());
        let (_, board) = self.tree.trace(player, decision, |node, board, choice| {
            moves.extend((!self.tree.nodes[node].is_wait).then(|| self.tree.move_label(node, board, choice)));
        });
        let hand = &self.tree.hands.of(player)[self.tree.boards[board].held[player][position] as usize].label;
        if moves.is_empty() { hand.into() } else { format!("{hand}: {}", moves.join(" ")).into() }
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        let (node, _) = self.tree.trace(player, self.treeplexes[player].decision_and_hand(infoset).0, |_, _, _| {});
        self.tree.rules.action_label(node, action).into()
    }

    fn find(&self, player: Player, label: &str) -> Option<Vec<usize>> {
        let (tree, mut found) = (&self.tree, Vec::new());
        for (hand, number) in tree.hands.of(player).iter().zip(0..) {
            let moves = label.strip_prefix(&hand.label).and_then(|rest| match rest {
                "" => Some(rest),
                _ => rest.strip_prefix(':').filter(|moves| !moves.is_empty()),
            });
            let mut pending = Vec::from_iter(moves.map(|moves| (tree.start(), moves)));
            while let Some((state, moves)) = pending.pop() {
                if let (Step::Decision { player: mover, .. }, "") = (&tree.nodes[state.node].step, moves)
                    && *mover == player
                    && let Ok(position) = tree.boards[state.board].held[player].binary_search(&number)
                {
                    let decision = self.treeplexes[player].public_decisions()[state.decisions[player]];
                    found.push(decision.first_infoset + position);
                }
                let after = |choice: usize| match tree.nodes[state.node].is_wait {
                    true => Some(moves),
                    false => moves.strip_prefix(' ')?.strip_prefix(&tree.move_label(state.node, state.board, choice)),
                };
                let next = tree.next_states(state).into_iter().enumerate();
                pending.extend(next.filter_map(|(choice, next)| Some((next, after(choice)?))));
            }
        }
        found.sort_unstable();
        Some(found)
    }
}
