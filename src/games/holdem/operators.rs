//! Gives each board of a spot its operators. Only all-ins before the river are stored, as tables of equities.

use std::sync::Arc;

use foldhash::HashMap;
use ndarray::Array2;

use super::cards::Cards;
use super::rules::{Community, FULL_BOARD, HIDDEN, Holdem};
use super::strength::strength;
use crate::Player;
use crate::form::{DECK, Holding, Matchups, Operator};
use crate::games::public::Dealt;

/// Each board's hands with their strengths. The order in which its cards came makes no difference.
pub(super) fn matchups(game: &Holdem, dealt: &Dealt<Community>) -> Vec<Arc<Matchups>> {
    let mut by_cards: HashMap<Cards, Arc<Matchups>> = HashMap::default();
    let on_board = |(&Community { cards, .. }, held): (&Community, &[Arc<[u32]>; 2])| {
        let holding = |player: Player, index: usize| {
            let (hand, weight) = (game.hands[player][index], game.weights[player][index]);
            let strength = if cards.len() == FULL_BOARD { strength(cards.and(hand.cards())) } else { 0 };
            Holding { cards: hand.0.map(|card| card.0), strength, weight }
        };
        let hands = |player: Player| held[player].iter().map(|&hand| holding(player, hand as usize)).collect();
        by_cards.entry(cards).or_insert_with(|| Arc::new(Matchups::new(Player::BOTH.map(hands)))).clone()
    };
    dealt.cards.iter().zip(&dealt.held).map(on_board).collect()
}

/// `has_all_ins` says, by street, whether play can end in a showdown there.
pub(super) fn add_operators(dealt: &mut Dealt<Community>, matchups: &[Arc<Matchups>], has_all_ins: &[bool]) {
    for (board, own) in dealt.boards.iter_mut().zip(matchups) {
        let showdown = board.children.is_empty().then(|| Operator::Showdown(own.clone()));
        board.operators = vec![Some(Operator::Fold(own.clone())), showdown];
    }
    if has_all_ins[..has_all_ins.len() - 1].contains(&true) {
        add_equities(dealt, matchups, has_all_ins, 0);
    }
}

/// Stores the tables of a board before the river and of those below it. Returns, for each pair of its hands, the
/// runouts that player 1 wins less those that they lose.
fn add_equities(
    dealt: &mut Dealt<Community>,
    matchups: &[Arc<Matchups>],
    has_all_ins: &[bool],
    board: usize,
) -> Array2<i32> {
    let [rows, columns] = &matchups[board].hands;
    let mut net_wins = Array2::zeros((rows.len(), columns.len()));
    for child in dealt.boards[board].children.clone() {
        let places = dealt.boards[child].hands.clone();
        if dealt.boards[child].children.is_empty() {
            add_showdowns(&matchups[child], &places, &mut net_wins);
            continue;
        }
        for ((row, column), wins) in add_equities(dealt, matchups, has_all_ins, child).indexed_iter() {
            net_wins[[places[0][row] as usize, places[1][column] as usize]] += wins;
        }
    }
    if has_all_ins[dealt.boards[board].street] {
        let runouts: usize = (dealt.cards[board].cards.len()..FULL_BOARD).map(|seen| DECK - HIDDEN - seen).product();
        let cell = |(row, column): (usize, usize)| {
            let (one, two) = (&rows[row], &columns[column]);
            let edge = if one.can_meet(two) { f64::from(net_wins[[row, column]]) / runouts as f64 } else { 0.0 };
            edge * one.weight * two.weight
        };
        dealt.boards[board].operators[super::rules::SHOWDOWN] =
            Some(Operator::Table(Array2::from_shape_fn(net_wins.dim(), cell)));
    }
    net_wins
}

/// `places` are those of the river's hands in `net_wins`.
fn add_showdowns(river: &Matchups, places: &[Arc<[u32]>; 2], net_wins: &mut Array2<i32>) {
    // Whole rows go faster than scattered cells. A hand that the river rules out has no strength.
    let mut opposing = vec![0; net_wins.ncols()];
    river.hands[1].iter().zip(&*places[1]).for_each(|(hand, &place)| opposing[place as usize] = hand.strength as i32);
    for (hand, &place) in river.hands[0].iter().zip(&*places[0]) {
        let (own, row) = (hand.strength as i32, net_wins.row_mut(place as usize).into_slice());
        for (wins, &other) in row.expect("it was built row by row").iter_mut().zip(&opposing) {
            *wins += i32::from((other > 0) & (own > other)) - i32::from(own < other);
        }
    }
}
