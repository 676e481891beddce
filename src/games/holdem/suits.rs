//! Finds the suits that neither the board nor the ranges can tell apart, and so the boards and hands that are twins.

use super::cards::{Card, Cards, HANDS, Hand};
use super::rules::{Community, Holdem};
use crate::Player;
use crate::form::Twin;
use crate::games::public::Dealt;

/// What each suit becomes.
#[derive(Clone, Copy)]
struct Renaming([u8; 4]);

impl Renaming {
    fn all() -> impl Iterator<Item = Self> {
        let maps = (0..=u8::MAX).map(|digits| [0, 2, 4, 6].map(|shift| digits >> shift & 3));
        maps.filter(|map| (0..4).all(|suit| map.contains(&suit))).map(Self)
    }

    fn card(self, card: Card) -> Card {
        Card::new(card.rank(), self.0[usize::from(card.suit())])
    }

    fn hand(self, Hand([a, b]): Hand) -> Hand {
        Hand::new(self.card(a), self.card(b))
    }

    fn changes_nothing_in(self, game: &Holdem) -> bool {
        let keeps_range = |player: Player| {
            let (hands, weights) = (&game.hands[player], &game.weights[player]);
            let weight_of = |hand: Hand| hands.binary_search(&hand).ok().map(|index| weights[index]);
            hands.iter().zip(weights).all(|(&hand, &weight)| weight_of(self.hand(hand)) == Some(weight))
        };
        let board = Card::all().filter(|&card| game.board.has(card));
        board.map(|card| self.card(card)).collect::<Cards>() == game.board && Player::BOTH.into_iter().all(keeps_range)
    }
}

/// Of all that the symmetries make of a turn, a river and a hand, the least in that order stands for the rest.
pub(super) fn add_twins(game: &Holdem, dealt: &mut Dealt<Community>) {
    let symmetries: Vec<Renaming> = Renaming::all().filter(|renaming| renaming.changes_nothing_in(game)).collect();
    if symmetries.len() > 1 {
        add_twins_below(game, dealt, 0, 0, &symmetries);
    }
}

/// `renamings` are all the symmetries that turn `board` into `twin`.
fn add_twins_below(game: &Holdem, dealt: &mut Dealt<Community>, board: usize, twin: usize, renamings: &[Renaming]) {
    let hands = Player::BOTH.map(|player| {
        let held = |board: usize| dealt.held[board][player].iter().map(|&hand| game.hands[player][hand as usize]);
        let mut place_on_twin = [0; HANDS];
        held(twin).zip(0..).for_each(|(hand, place)| place_on_twin[hand.index()] = place);
        let least = |hand: Hand| renamings.iter().map(|renaming| place_on_twin[renaming.hand(hand).index()]).min();
        held(board).filter_map(least).collect()
    });
    dealt.boards[board].twin = Some(Twin { board: twin, hands });
    for child in dealt.boards[board].children.clone() {
        let renamed = |renaming: &Renaming| dealt.cards[child].last.map(|card| renaming.card(card));
        let least = renamings.iter().filter_map(renamed).min();
        let onwards: Vec<Renaming> = renamings.iter().copied().filter(|renaming| renamed(renaming) == least).collect();
        let its_twin = dealt.boards[twin].children.clone().find(|&other| dealt.cards[other].last == least);
        add_twins_below(game, dealt, child, its_twin.expect("a renamed card is unseen on the renamed board"), &onwards);
    }
}
