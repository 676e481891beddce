//! Battleship with one ship each: both players hide theirs, and then shoot in turn.

use super::grid::{BoardShape, nth_cell};
use crate::error::{Result, bail};
use crate::{Player, Recall, WalkedGame, WalkedNode};

/// What became of a player's last shot. An observation is that, and where the opponent has shot since, if anywhere.
const RESULTS: [&str; 3] = ["", "miss", "hit"];
const MISS: usize = 1;
const HIT: usize = 2;

pub(super) struct Battleship {
    shape: BoardShape,
    shots: u32,
    /// Each way to place a ship, as a bit for each of its cells.
    placements: Vec<u128>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BattleshipState {
    ships: [Option<u8>; 2],
    /// The cells that each player has shot at, and the latest of them.
    shot: [u128; 2],
    latest: [Option<u8>; 2],
    to_move: Player,
}

impl Battleship {
    pub(super) fn new(width: usize, height: usize, ship: usize, shots: usize) -> Result<Self> {
        let shape = BoardShape::new(height, width)?;
        let cells = shape.cells();
        if ship > width.max(height) {
            bail!(UnknownGame, "a ship of {ship} cells does not fit on a board of {width} x {height}");
        }
        if shots > cells {
            bail!(UnknownGame, "no cell is shot at twice, so {cells} cells allow at most {cells} shots, not {shots}");
        }
        let line = |first: usize, step: usize| (0..ship).fold(0_u128, |line, part| line | 1 << (first + part * step));
        let across = (0..cells).filter(|cell| cell % width + ship <= width).map(|cell| line(cell, 1));
        let down = (0..cells).filter(|cell| ship > 1 && cell / width + ship <= height).map(|cell| line(cell, width));
        Ok(Self { shape, shots: shots as u32, placements: across.chain(down).collect() })
    }

    fn ship(&self, state: &BattleshipState, player: Player) -> u128 {
        state.ships[player].map_or(0, |placement| self.placements[usize::from(placement)])
    }

    /// By result, the cells that a player has shot at.
    fn results(&self, recall: &Recall) -> [u128; 3] {
        let mut results = [0; 3];
        for (&action, observation) in recall.actions.iter().zip(&recall.observations[1..]).skip(1) {
            results[observation % RESULTS.len()] |= nth_cell(!(results[0] | results[MISS] | results[HIT]), action);
        }
        results
    }
}

impl WalkedGame for Battleship {
    type State = BattleshipState;

    fn root(&self) -> BattleshipState {
        BattleshipState { ships: [None; 2], shot: [0; 2], latest: [None; 2], to_move: Player::One }
    }

    #[inline]
    fn node(&self, state: &BattleshipState) -> WalkedNode {
        let (player, opponent) = (state.to_move, state.to_move.opponent());
        let (ship, fired) = (self.ship(state, player), state.shot[player].count_ones());
        if ship == 0 {
            return WalkedNode::Decision { player, observation: 0, actions: self.placements.len() };
        }
        if ship & !state.shot[opponent] == 0 {
            return WalkedNode::Terminal(opponent.sign());
        }
        if fired == self.shots {
            return WalkedNode::Terminal(0.0);
        }
        let result =
            state.latest[player].map_or(0, |cell| if self.ship(state, opponent) >> cell & 1 == 1 { HIT } else { MISS });
        let incoming = state.latest[opponent].map_or(0, |cell| usize::from(cell) + 1);
        WalkedNode::Decision {
            player,
            observation: incoming * RESULTS.len() + result,
            actions: self.shape.cells() - fired as usize,
        }
    }

    #[inline]
    fn child(&self, state: &BattleshipState, action: usize) -> BattleshipState {
        let (player, mut next) = (state.to_move, BattleshipState { to_move: state.to_move.opponent(), ..*state });
        if state.ships[player].is_none() {
            next.ships[player] = Some(action as u8);
        } else {
            let cell = nth_cell(!state.shot[player], action);
            (next.shot[player], next.latest[player]) = (state.shot[player] | cell, Some(cell.trailing_zeros() as u8));
        }
        next
    }

    /// A player can win only with a shot left for each part of the ship that is still afloat.
    #[inline]
    fn payoff_bounds(&self, state: &BattleshipState) -> [f64; 2] {
        let can_win =
            |player: Player| (self.ship(state, player.opponent()) | state.shot[player]).count_ones() <= self.shots;
        [-f64::from(can_win(Player::Two)), f64::from(can_win(Player::One))]
    }

    fn observations(&self, player: Player) -> Vec<String> {
        let word = |observation: usize| match (RESULTS[observation % RESULTS.len()], observation / RESULTS.len()) {
            ("", 0) => ["first", "second"][player].to_owned(),
            (result, 0) => result.to_owned(),
            ("", incoming) => format!("@{}", self.shape.name(incoming - 1)),
            (result, incoming) => format!("{result}@{}", self.shape.name(incoming - 1)),
        };
        (0..(self.shape.cells() + 1) * RESULTS.len()).map(word).collect()
    }

    fn actions(&self, recall: &Recall) -> Vec<String> {
        if recall.actions.is_empty() {
            let ends = |&ship: &u128| [ship.trailing_zeros(), ship.ilog2()].map(|cell| self.shape.name(cell as usize));
            return self.placements.iter().map(|ship| ends(ship).join("-")).collect();
        }
        let shot = self.results(recall).into_iter().fold(0, |all, cells| all | cells);
        self.shape.names(if shot.count_ones() < self.shots { !shot } else { 0 })
    }

    /// The opponent's waters.
    fn board(&self, recall: &Recall) -> Option<String> {
        let results = recall.actions.first().map(|_| self.results(recall))?;
        Some(self.shape.draw([(results[HIT], "x"), (results[MISS], "~")], 0))
    }
}
