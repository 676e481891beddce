//! A spot's parameters, its size, and its sequence form.

use super::betting::Betting;
use super::cards::{Card, Cards, HANDS, Hand};
use super::operators::{add_operators, matchups};
use super::rules::{FOLD, FULL_BOARD, HIDDEN, Holdem, SHOWDOWN};
use super::suits::add_twins;
use crate::error::{ErrorKind, Result};
use crate::form::{DECK, Pot};
use crate::games::public::{self, Dealt, Moves, PublicGame};
use crate::limits::{Footprint, Size};
use crate::sum::CarefulSum;
use crate::{Player, SequenceForm};

/// Card removal subtracts from a total. With less than this share of the weights left, only rounding would be.
const LEAST_DEALT_SHARE: f64 = 1e-9;
/// A hand with less than this share of its range's largest weight is dropped, so that no product underflows.
const LEAST_WEIGHT: f64 = 1e-100;

/// A weight for each hand, by [`Hand::index`].
pub(crate) type Range = Box<[f64; HANDS]>;

pub(crate) struct Spot {
    /// Three to five different cards.
    pub board: Vec<Card>,
    pub ranges: [Range; 2],
    /// The line and the column at which each was written.
    pub range_places: [(u64, u64); 2],
    pub betting: Betting,
}

impl Spot {
    /// Found from the parameters alone.
    pub(crate) fn size(&self) -> Result<Size> {
        let game = self.rules();
        Ok(size(&game, &Moves::explore(&game)?))
    }

    pub(crate) fn build(&self) -> Result<SequenceForm> {
        let game = self.rules();
        self.check_deals(&game)?;
        let moves = Moves::explore(&game)?;
        size(&game, &moves).check()?;

        let mut dealt = Dealt::new(&game, &moves.streets);
        let matchups = matchups(&game, &dealt);
        let has_all_ins: Vec<bool> = moves.streets.iter().map(|street| !street.stakes[SHOWDOWN].is_empty()).collect();
        add_operators(&mut dealt, &matchups, &has_all_ins);
        add_twins(&game, &mut dealt);

        let unseen = (DECK - HIDDEN - self.board.len()) as f64;
        let chances = [1.0, unseen, unseen * (unseen - 1.0)].map(|runouts| 1.0 / (game.total_weight * runouts));
        let rivers = dealt.boards.iter().zip(&matchups).filter(|(board, _)| board.children.is_empty());
        let edge: f64 = rivers.map(|(board, matchups)| chances[board.street] * matchups.edge()).sum();
        let pot =
            Pot { chips: self.betting.pot as f64, equity: 0.5 + 0.5 * edge, fold: FOLD, chances, showdown: SHOWDOWN };

        let stakes = |ending: usize| moves.streets.iter().flat_map(move |street| &street.stakes[ending]).copied();
        let payoffs = stakes(FOLD).chain(stakes(SHOWDOWN).flat_map(|stake| [stake, -stake])).collect();
        let mut form = public::build(game, &self.title(), moves, dealt, payoffs, |street| chances[street]);
        form.pot = Some(pot);
        Ok(form)
    }

    fn check_deals(&self, game: &Holdem) -> Result<()> {
        let refuse = |player: Player, cause: String| {
            let (line, column) = self.range_places[player];
            Err(ErrorKind::Malformed.because(cause).at(line, column))
        };
        if let Some(player) = Player::BOTH.into_iter().find(|&player| game.hands[player].is_empty()) {
            let name = game.player_name(player);
            return refuse(player, format!("{name}'s range has no hand with a weight that the board leaves possible"));
        }
        let all_pairs: f64 = game.weights.iter().map(|weights| weights.iter().sum::<f64>()).product();
        if game.total_weight <= LEAST_DEALT_SHARE * all_pairs {
            let pairs = if game.total_weight == 0.0 { "all" } else { "by weight, all but a billionth of the" };
            return refuse(
                Player::Two,
                format!("the ranges have no deal between them: {pairs} pairs of hands share a card"),
            );
        }
        Ok(())
    }

    fn title(&self) -> String {
        let board: Vec<String> = self.board.iter().map(Card::to_string).collect();
        format!("hold'em on {}, pot {}, stack {}", board.join(" "), self.betting.pot, self.betting.stack)
    }

    fn rules(&self) -> Holdem {
        let board: Cards = self.board.iter().copied().collect();
        let [one, two] = self.ranges.each_ref().map(|range| -> (Vec<Hand>, Vec<f64>) {
            let possible = || Hand::all().zip(**range).filter(|(hand, _)| !board.overlaps(hand.cards()));
            let largest = possible().map(|(_, weight)| weight).fold(0.0, f64::max);
            possible()
                .map(|(hand, weight)| (hand, weight / largest))
                .filter(|&(_, share)| share >= LEAST_WEIGHT)
                .unzip()
        });
        let opposing: Vec<(Cards, f64)> = two.0.iter().map(|hand| hand.cards()).zip(two.1.iter().copied()).collect();
        let met_by = |cards: Cards| {
            CarefulSum::of(opposing.iter().filter(|(other, _)| !cards.overlaps(*other)).map(|&(_, weight)| weight))
        };
        let total_weight = CarefulSum::of(one.0.iter().zip(&one.1).map(|(hand, weight)| weight * met_by(hand.cards())));
        Holdem {
            board,
            first_cards: self.board.clone(),
            betting: self.betting.clone(),
            hands: [one.0, two.0],
            weights: [one.1, two.1],
            total_weight,
        }
    }
}

fn size<State>(game: &Holdem, moves: &Moves<State>) -> Size {
    let mut size = Size { sequences: 2.0, footprint: Footprint::Spot, ..Size::default() };
    let (hands, mut boards, mut boards_with_a_hand) = (game.hands.each_ref().map(|hands| hands.len() as f64), 1.0, 1.0);
    for (street, seen) in moves.streets.iter().zip(game.board.len()..) {
        size.sequences += boards_with_a_hand * (street.actions[0] * hands[0] + street.actions[1] * hands[1]);
        size.public_decisions += boards * (street.decisions[0] + street.decisions[1]);
        size.hands += boards * (hands[0] + hands[1]);
        if seen < FULL_BOARD && !street.stakes[SHOWDOWN].is_empty() {
            size.cells += boards * hands[0] * hands[1];
        }
        (boards, boards_with_a_hand) = (boards * (DECK - seen) as f64, boards_with_a_hand * (DECK - seen - 2) as f64);
    }
    size
}
