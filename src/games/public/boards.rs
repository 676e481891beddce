//! Deals every board of a game with a public tree, and finds the hands that can be held on it.

use std::sync::Arc;

use ndarray::Array2;

use super::moves::Street;
use super::rules::PublicGame;
use crate::Player;
use crate::form::Board;

pub(crate) struct Dealt<Cards> {
    /// Their operators and twins are yet to be filled in.
    pub boards: Vec<Board>,
    /// By board.
    pub cards: Vec<Cards>,
    /// By board, the game's numbers of each player's hands.
    pub held: Vec<[Arc<[u32]>; 2]>,
}

impl<Cards: Copy> Dealt<Cards> {
    pub(crate) fn new(game: &impl PublicGame<Board = Cards>, streets: &[Street]) -> Self {
        let board =
            |parent, street, hands| Board { parent, street, children: 0..0, hands, operators: Vec::new(), twin: None };
        let all = Player::BOTH.map(|player| (0..game.hands(player) as u32).collect::<Arc<[u32]>>());
        let mut dealt =
            Self { boards: vec![board(0, 0, all.clone())], cards: vec![game.first_board()], held: vec![all] };
        let mut parent = 0;
        while let Some(&Board { street, .. }) = dealt.boards.get(parent) {
            dealt.boards[parent].children = dealt.boards.len()..dealt.boards.len() + streets[street].cards;
            for card in 0..streets[street].cards {
                let (cards, before) = (game.next_board(dealt.cards[parent], card), &dealt.held[parent]);
                let places = Player::BOTH.map(|player| -> Arc<[u32]> {
                    let hands = before[player].iter().zip(0..);
                    hands.filter(|&(&hand, _)| game.can_hold(cards, player, hand as usize)).map(|(_, at)| at).collect()
                });
                let held = Player::BOTH.map(|p| places[p].iter().map(|&place| before[p][place as usize]).collect());
                dealt.boards.push(board(parent, street + 1, places));
                dealt.cards.push(cards);
                dealt.held.push(held);
            }
            parent += 1;
        }
        dealt
    }
}

/// Payoff times chance for each pair of hands on a board, and the least and greatest payoff that can occur.
pub(crate) fn table<G: PublicGame>(
    game: &G,
    dealt: &Dealt<G::Board>,
    board: usize,
    ending: usize,
) -> (Array2<f64>, [f64; 2]) {
    let ([rows, columns], mut extremes) = (&dealt.held[board], [0.0_f64; 2]);
    let cells = Array2::from_shape_fn((rows.len(), columns.len()), |(row, column)| {
        let hands = [rows[row] as usize, columns[column] as usize];
        let chance = chance_of(game, (&dealt.boards, &dealt.cards), board, hands);
        let payoff = if chance > 0.0 { game.payoff(dealt.cards[board], ending, hands) } else { 0.0 };
        extremes = [extremes[0].min(payoff), extremes[1].max(payoff)];
        chance * payoff
    });
    (cells, extremes)
}

/// The chance of two hands, by the game's numbers, together with a board.
pub(super) fn chance_of<G: PublicGame>(
    game: &G,
    (boards, cards): (&[Board], &[G::Board]),
    board: usize,
    hands: [usize; 2],
) -> f64 {
    let way_here = std::iter::successors(Some(board), |&board| Some(boards[board].parent));
    let reveals = way_here.take_while(|&board| board != 0).map(|at| game.reveal_chance(cards[at], hands));
    game.deal_chance(hands) * reveals.product::<f64>()
}
