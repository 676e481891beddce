//! Phantom Tic-Tac-Toe and Dark Hex: players try cells of a board on which they cannot see each other's stones.

use std::hash::Hash;

use super::grid::{BoardShape, nth_cell};
use crate::{Player, Recall, WalkedGame, WalkedNode};

/// What a player observes: the result of their last try, or that the game begins.
const PLACED: usize = 0;
pub(crate) const TAKEN: usize = 1;
const START: usize = 2;
const STONES: [&str; 2] = ["x", "o"];

const TIC_TAC_TOE_LINES: [u128; 8] = [0o007, 0o070, 0o700, 0o111, 0o222, 0o444, 0o421, 0o124];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BoardGoal {
    ThreeInALine,
    /// Player 1 joins the top and the bottom, and player 2 the sides.
    Connection,
}

/// What follows a try of a cell that is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Collision {
    TryAgain,
    /// The abrupt games.
    LoseTheTurn,
}

#[derive(Clone, Copy)]
pub(super) struct BoardRules {
    pub goal: BoardGoal,
    pub shape: BoardShape,
    pub collision: Collision,
}

/// A bit for each cell. Small boards take a small type, so that positions are quick to copy.
pub(super) trait CellSet: Copy + Eq + Hash + Send + Sync + Into<u128> + 'static {
    fn of(cells: u128) -> Self;
}

impl CellSet for u16 {
    #[inline]
    fn of(cells: u128) -> Self {
        cells as Self
    }
}

impl CellSet for u128 {
    #[inline]
    fn of(cells: u128) -> Self {
        cells
    }
}

pub(super) struct Phantom<Set> {
    rules: BoardRules,
    all_cells: Set,
    /// On a small board, whether each set of stones wins for each player.
    wins: Vec<[bool; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PhantomState<Set> {
    stones: [Set; 2],
    untried: [Set; 2],
    observations: [u8; 2],
    to_move: Player,
    /// Player 1's payoff, once the game is over.
    result: Option<i8>,
}

impl BoardRules {
    fn wins(self, player: Player, stones: u128) -> bool {
        if self.goal == BoardGoal::ThreeInALine {
            return TIC_TAC_TOE_LINES.iter().any(|&line| line & !stones == 0);
        }
        let BoardShape { rows, columns } = self.shape;
        let (top, left) = ((1 << columns) - 1, (0..rows).fold(0_u128, |cells, row| cells | 1 << (row * columns)));
        let (bottom, right) = (top << ((rows - 1) * columns), left << (columns - 1));
        let [start, end] = [[top, bottom], [left, right]][player];
        let (mut joined, mut before) = (stones & start, 0);
        while joined != before {
            before = joined;
            // A cell also touches those to its upper right and its lower left.
            let (rightwards, leftwards) = ((joined & !right) << 1, (joined & !left) >> 1);
            joined |=
                stones & (rightwards | leftwards | (joined | rightwards) >> columns | (joined | leftwards) << columns);
        }
        joined & end != 0
    }

    /// The cells where a player has placed a stone, and those that they have found taken, if play can have gone so.
    fn known(self, Recall { player, observations, actions }: &Recall) -> Option<[u128; 2]> {
        let mut known = [0; 2];
        (observations.first() == Some(&START)).then_some(())?;
        for (&action, &result) in actions.iter().zip(&observations[1..]) {
            let cell = nth_cell(self.shape.all() & !(known[PLACED] | known[TAKEN]), action);
            *known.get_mut(result)? |= cell;
            let turns = match self.collision {
                Collision::TryAgain => known[PLACED],
                Collision::LoseTheTurn => (known[PLACED] | known[TAKEN]) & !cell,
            };
            let opposing_turns = turns.count_ones() + *player as u32;
            (known[TAKEN].count_ones() <= opposing_turns).then_some(())?;
        }
        Some(known).filter(|known| !self.wins(*player, known[PLACED]) && !self.wins(player.opponent(), known[TAKEN]))
    }
}

impl<Set: CellSet> Phantom<Set> {
    /// The cells must fit in a `Set`.
    pub(super) fn new(rules: BoardRules) -> Self {
        let sets = 0..if size_of::<Set>() <= size_of::<u16>() { rules.shape.all() + 1 } else { 0 };
        let wins = sets.map(|stones| Player::BOTH.map(|player| rules.wins(player, stones))).collect();
        Self { rules, all_cells: Set::of(rules.shape.all()), wins }
    }

    #[inline]
    fn wins(&self, player: Player, stones: u128) -> bool {
        if size_of::<Set>() <= size_of::<u16>() {
            self.wins[stones as usize][player]
        } else {
            self.rules.wins(player, stones)
        }
    }
}

impl<Set: CellSet> WalkedGame for Phantom<Set> {
    type State = PhantomState<Set>;

    fn root(&self) -> Self::State {
        let (stones, untried, observations) = ([Set::of(0); 2], [self.all_cells; 2], [START as u8; 2]);
        PhantomState { stones, untried, observations, to_move: Player::One, result: None }
    }

    #[inline(always)]
    fn node(&self, state: &Self::State) -> WalkedNode {
        let player = state.to_move;
        match state.result {
            Some(payoff) => WalkedNode::Terminal(payoff.into()),
            None => WalkedNode::Decision {
                player,
                observation: state.observations[player].into(),
                actions: state.untried[player].into().count_ones() as usize,
            },
        }
    }

    #[inline(always)]
    fn child(&self, state: &Self::State, action: usize) -> Self::State {
        let (player, mut next) = (state.to_move, *state);
        let (untried, opposing) = (state.untried[player].into(), state.stones[player.opponent()].into());
        let cell = nth_cell(untried, action);
        next.untried[player] = Set::of(untried & !cell);
        if cell & opposing != 0 {
            next.observations[player] = TAKEN as u8;
            next.to_move = if self.rules.collision == Collision::TryAgain { player } else { player.opponent() };
            return next;
        }
        let stones = state.stones[player].into() | cell;
        (next.stones[player], next.observations[player]) = (Set::of(stones), PLACED as u8);
        next.to_move = player.opponent();
        if self.wins(player, stones) {
            next.result = Some([1, -1][player]);
        } else if stones | opposing == self.all_cells.into() {
            next.result = Some(0);
        }
        next
    }

    /// A player can win only if all cells but the opponent's would.
    #[inline(always)]
    fn payoff_bounds(&self, state: &Self::State) -> [f64; 2] {
        let can_win =
            |player: Player| self.wins(player, self.all_cells.into() & !state.stones[player.opponent()].into());
        [-f64::from(can_win(Player::Two)), f64::from(can_win(Player::One))]
    }

    /// The stones, and whose turn it is.
    fn position(&self, state: &Self::State) -> Self::State {
        PhantomState { untried: [Set::of(0); 2], observations: [0; 2], ..*state }
    }

    fn observations(&self, player: Player) -> Vec<String> {
        ["ok", "taken", STONES[player]].map(str::to_owned).into()
    }

    fn actions(&self, recall: &Recall) -> Vec<String> {
        let BoardRules { shape, .. } = self.rules;
        self.rules.known(recall).map(|[placed, taken]| shape.names(!(placed | taken))).unwrap_or_default()
    }

    fn board(&self, recall: &Recall) -> Option<String> {
        let [placed, taken] = self.rules.known(recall)?;
        let marks = [(placed, STONES[recall.player]), (taken, STONES[recall.player.opponent()])];
        Some(self.rules.shape.draw(marks, usize::from(self.rules.goal == BoardGoal::Connection)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SequenceForm;

    /// Small boards are stored as built-in games, so only here can they be factored.
    #[test]
    fn on_small_boards_factored_products_equal_stored_ones() {
        let mut random = fastrand::Rng::with_seed(0);
        let collisions = [Collision::TryAgain, Collision::LoseTheTurn];
        for ((rows, columns), collision) in
            [(2, 2), (2, 3), (3, 2)].into_iter().flat_map(|size| collisions.map(|own| (size, own)))
        {
            let rules = BoardRules { goal: BoardGoal::Connection, shape: BoardShape { rows, columns }, collision };
            let walked = SequenceForm::from_walked_game(Phantom::<u16>::new(rules)).unwrap();
            let (factored, stored) = (walked.to_factored().unwrap(), walked.to_stored().unwrap());
            assert_eq!(factored.sequence_counts(), stored.sequence_counts());
            let in_stored = Player::BOTH.map(|player| {
                let infosets = (0..factored.infoset_counts()[player]).map(|h| factored.infoset_label(player, h));
                let actions = infosets
                    .flat_map(|label| stored.treeplex(player).actions(stored.infosets_by_label(player, &label)[0]));
                Vec::from_iter(std::iter::once(0).chain(actions))
            });
            for (player, opponent) in Player::BOTH.map(|player| (player, player.opponent())) {
                // Sums of small whole numbers are exact in any order.
                let vector = Vec::from_iter(in_stored[opponent].iter().map(|_| f64::from(random.u8(..))));
                let reordered =
                    |vector: &[f64], player: Player| Vec::from_iter(in_stored[player].iter().map(|&i| vector[i]));
                let expected = reordered(&stored.payoff_product(player, &vector).unwrap(), player);
                assert_eq!(factored.payoff_product(player, &reordered(&vector, opponent)).unwrap(), expected);
            }
        }
    }
}
