//! What a game with a public tree has to say about itself.

use std::hash::Hash;

use crate::Player;

/// Rules whose moves do not depend on any card. Both players must move before play ends or a card comes.
pub(crate) trait PublicGame: Send + Sync + 'static {
    /// The moves so far, as far as they matter to what follows.
    type State: Copy + Eq + Hash + Send + Sync;
    /// The cards that have been revealed.
    type Board: Copy + Send + Sync;

    /// Where to give up, in a game whose size is not known until its moves have been explored.
    const MOST_STATES: usize = usize::MAX;
    const LONGEST_LINE: usize = usize::MAX;
    /// The most leaves that are worth writing out one by one.
    const MOST_LEAVES: usize = usize::MAX;

    fn root(&self) -> Self::State;
    fn turn(&self, state: Self::State) -> Turn;
    /// The state after each action, or the one after any card.
    fn children(&self, state: Self::State) -> Vec<Self::State>;
    fn action_label(&self, state: Self::State, action: usize) -> String;

    fn hands(&self, player: Player) -> usize;
    fn hand_label(&self, player: Player, hand: usize) -> String;
    fn deal_chance(&self, hands: [usize; 2]) -> f64;
    /// Player 1's payoff for a stake of 1, less half of the [`total`](Self::total).
    fn payoff(&self, board: Self::Board, ending: usize, hands: [usize; 2]) -> f64;

    fn first_board(&self) -> Self::Board;

    fn next_board(&self, board: Self::Board, _card: usize) -> Self::Board {
        board
    }

    /// The chance of the board's last card, given the hands and the cards before it.
    fn reveal_chance(&self, _board: Self::Board, _hands: [usize; 2]) -> f64 {
        1.0
    }

    fn can_hold(&self, _board: Self::Board, _player: Player, _hand: usize) -> bool {
        true
    }

    /// The board's last card, as it stands among the moves in an infoset's label.
    fn reveal_label(&self, _board: Self::Board) -> String {
        String::new()
    }

    fn player_name(&self, player: Player) -> &'static str {
        ["Player 1", "Player 2"][player]
    }

    /// The labels of the first board's cards, in a spot.
    fn first_cards(&self) -> Vec<String> {
        Vec::new()
    }

    /// What each player has put in since the start, in a spot.
    fn chips_in(&self, _state: Self::State) -> [f64; 2] {
        [0.0; 2]
    }

    /// What the two players' payoffs add up to.
    fn total(&self) -> f64 {
        0.0
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Turn {
    Decision(Player),
    Reveal {
        cards: usize,
    },
    /// Endings are numbered from 0. Ends with the same one differ only in their stake.
    End {
        ending: usize,
        stake: f64,
    },
}
