//! Deals every board, and finds the hands that can be held on it and their chances.

use std::sync::Arc;

use foldhash::HashMap;
use ndarray::Array2;

use super::hands::{Hands, check_chance, check_total};
use super::rules::{CardChance, Rules};
use super::tree::{Board, cards_of};
use crate::Player;
use crate::error::{Result, bail, quoted};
use crate::lists::Distinct;
use crate::sum::CarefulSum;

pub(super) type NextCards = Vec<(usize, CardChance)>;

pub(super) struct Boards<'a> {
    pub rules: &'a dyn Rules,
    pub hands: &'a Hands,
    /// Their operators are yet to be made.
    pub all: Vec<Board>,
    /// By board.
    pub chances: Vec<BoardChance>,
    /// By street, the most that the chances of its next cards miss a total of 1 by.
    pub deviations: Vec<f64>,
}

/// The chance of a pair of hands together with a board.
pub(super) enum BoardChance {
    /// That of the hands, times one in so many.
    OneIn(f64),
    /// By the hands' positions on the board.
    Table(Arc<Array2<f64>>),
}

impl<'a> Boards<'a> {
    /// `counts` says how many cards can come on each street, and `first` has those of the first.
    pub(super) fn deal(rules: &'a dyn Rules, hands: &'a Hands, counts: &[usize], first: NextCards) -> Result<Self> {
        let every = Player::BOTH.map(|player| (0..hands.of(player).len() as u32).collect::<Arc<[u32]>>());
        let all = vec![Board::new((0, 0, 0), every.clone(), every)];
        let chance = hands.table.clone().map_or(BoardChance::OneIn(1.0), |table| BoardChance::Table(table.into()));
        let mut boards = Self { rules, hands, all, chances: vec![chance], deviations: vec![0.0; counts.len()] };
        let (mut parent, mut first, mut lists) = (0, Some(first), Distinct::default());
        while let Some(&Board { street, .. }) = boards.all.get(parent).filter(|board| board.street < counts.len()) {
            let cards = first.take().unwrap_or_else(|| rules.next_cards(&cards_of(&boards.all, parent)));
            if cards.len() != counts[street] {
                let (place, found, expected) = (boards.describe(parent), cards.len(), counts[street]);
                bail!(Malformed, "{found} cards can come {place}, but {expected} on another board of that length");
            }
            boards.deviations[street] = boards.deviations[street].max(boards.check_cards(parent, &cards)?);
            boards.all[parent].children = boards.all.len()..boards.all.len() + cards.len();
            cards.into_iter().for_each(|(card, chance)| boards.add(parent, (card, &chance), &mut lists));
            parent += 1;
        }
        Ok(boards)
    }

    /// The chance of the hands at these positions, together with the board.
    #[inline]
    pub(super) fn chance(&self, board: usize, positions: [usize; 2]) -> f64 {
        match &self.chances[board] {
            BoardChance::OneIn(runouts) => self.hands.chance(self.all[board].numbers(positions)) / runouts,
            BoardChance::Table(table) => table[positions],
        }
    }

    /// By street, for a game whose boards are equally likely: how many there are for a pair of hands.
    pub(super) fn runouts(&self) -> Vec<f64> {
        let firsts = std::iter::successors(Some(0), |&board| self.all[board].children.clone().next());
        firsts.map(|board| if let BoardChance::OneIn(runouts) = self.chances[board] { runouts } else { 1.0 }).collect()
    }

    /// A board, as a message names it.
    pub(super) fn describe(&self, board: usize) -> String {
        describe(self.rules, &cards_of(&self.all, board))
    }

    fn add(&mut self, parent: usize, (card, chance): (usize, &CardChance), lists: &mut Distinct) {
        let above = &self.all[parent];
        let mut places = Player::BOTH.map(|player| -> Vec<u32> {
            let hands = above.held[player].iter().zip(0..);
            hands.filter(|&(&hand, _)| !self.hands.holds(player, hand as usize, card)).map(|(_, at)| at).collect()
        });
        let joint = |positions: [u32; 2]| {
            let positions = positions.map(|position| position as usize);
            Some(self.chance(parent, positions))
                .filter(|&so_far| so_far > 0.0)
                .map_or(0.0, |so_far| so_far * chance.given(above.numbers(positions)))
        };
        if let CardChance::ByHands(_) = chance {
            let [mut ones, mut twos] = places;
            ones.retain(|&one| twos.iter().any(|&two| joint([one, two]) > 0.0));
            twos.retain(|&two| ones.iter().any(|&one| joint([one, two]) > 0.0));
            places = [ones, twos];
        }
        let chance = match (&self.chances[parent], chance) {
            (BoardChance::OneIn(runouts), CardChance::Fixed(chance)) => BoardChance::OneIn(runouts * chance.recip()),
            _ => {
                let cell = |(one, two): (usize, usize)| joint([places[0][one], places[1][two]]);
                BoardChance::Table(Array2::from_shape_fn((places[0].len(), places[1].len()), cell).into())
            }
        };
        let held = |p: Player| Vec::from_iter(places[p].iter().map(|&place| above.held[p][place as usize]));
        let [places, held] = [&places, &Player::BOTH.map(held)].map(|both| both.each_ref().map(|own| lists.share(own)));
        self.all.push(Board::new((parent, above.street + 1, card), places, held));
        self.chances.push(chance);
    }

    /// Returns the most that the chances miss a total of 1 by, for any hands that can meet on the board.
    fn check_cards(&self, board: usize, cards: &NextCards) -> Result<f64> {
        let name = |card: usize| format!("{}, card {}", self.describe(board), quoted(&self.rules.card_label(card)));
        let (mut fixed, mut tables) = (HashMap::default(), Vec::new());
        for (card, chance) in cards {
            let number = match chance {
                CardChance::Fixed(chance) => check_chance(*chance, || name(*card)).map(|()| *chance)?,
                CardChance::ByHands(table) => {
                    self.hands.check_shape(table, || format!("{}: its table of chances", name(*card)))?;
                    tables.push((*card, table));
                    0.0
                }
            };
            if fixed.insert(*card, number).is_some() {
                bail!(Malformed, "{} is listed twice", name(*card));
            }
        }
        let all = CarefulSum::of(cards.iter().map(|(card, _)| fixed[card]));
        let blocked = Player::BOTH.map(|player| -> Vec<f64> {
            let cards = self.all[board].held[player].iter().map(|&hand| &self.hands.of(player)[hand as usize].cards);
            cards.map(|cards| cards.iter().filter_map(|card| fixed.get(card)).sum()).collect()
        });
        // With a plain deck every hand blocks as much as any other, and no pair need be looked at.
        if let ([one, ..], [two, ..], []) = (&blocked[0][..], &blocked[1][..], &tables[..])
            && blocked.iter().all(|hands| hands.iter().all(|&share| share == hands[0]))
            && let Ok(deviation) = check_total(all - one - two, String::new)
        {
            return Ok(deviation);
        }
        let mut deviation = 0.0_f64;
        for (one, two) in ndarray::indices((blocked[0].len(), blocked[1].len())) {
            if self.chance(board, [one, two]) == 0.0 {
                continue;
            }
            let (hands, mut total) = (self.all[board].numbers([one, two]), all - blocked[0][one] - blocked[1][two]);
            for &(card, table) in &tables {
                if !Player::BOTH.into_iter().any(|player| self.hands.holds(player, hands[player], card)) {
                    check_chance(table[hands], || format!("{}, with {},", name(card), self.hands.describe(hands)))?;
                    total += table[hands];
                }
            }
            let place = || format!("{}, with {}", self.describe(board), self.hands.describe(hands));
            deviation = deviation.max(check_total(total, || format!("{}, the chances of the next card", place()))?);
        }
        Ok(deviation)
    }
}

impl CardChance {
    #[inline]
    pub(super) fn given(&self, hands: [usize; 2]) -> f64 {
        match self {
            Self::Fixed(chance) => *chance,
            Self::ByHands(table) => table[hands],
        }
    }
}

pub(super) fn describe(rules: &dyn Rules, cards: &[usize]) -> String {
    match Vec::from_iter(cards.iter().map(|&card| rules.card_label(card))) {
        labels if labels.is_empty() => "before any public card".to_owned(),
        labels => format!("on the board {}", quoted(&labels.join(" "))),
    }
}
