//! The two steps from rules to a public tree: one that is cheap and tells its size, and one that builds it.

use std::sync::Arc;

use super::boards::{Boards, NextCards, describe};
use super::described::Described;
use super::endings::{Endings, Operators};
use super::hands::{Hands, power_of_two_above};
use super::matchups::Matchups;
use super::moves::Moves;
use super::operator::Operator;
use super::orbits::share_merged;
use super::payout::{FOLD, Payout};
use super::renaming::{Renaming, Symmetry};
use super::rules::{CardChance, Explored, PublicGame, Rules};
use super::symmetry::checked_symmetry;
use super::tree::{Board, Ending, PublicTree, Step, Street};
use crate::Player;
use crate::error::{Result, bail};
use crate::form::Scale;
use crate::limits::{Footprint, Size};
use crate::tree::check_payoff;

/// Where heavy hands block each other and less than this share of the weights is dealt, a sweep's subtractions lose
/// too many digits. Tables subtract nothing, and take its place if they have at most so many cells.
const BLOCKED_SHARE: f64 = 1e-2;
const MOST_BLOCKED_CELLS: f64 = 4e6;
/// The roundings in a cell's chance before any card: weights, their total, and the products with them.
const DEAL_ROUNDINGS: f64 = 20.0;
/// Those that each public card adds, besides one for each card that could have come.
const CARD_ROUNDINGS: f64 = 4.0;
/// Boards are dealt and walked by recursion.
const MAX_DEALS: usize = 200;

/// A game whose moves are explored, and whose boards are yet to be dealt.
pub(crate) struct Outline {
    rules: Box<dyn Rules>,
    pub hands: Hands,
    moves: Moves,
    streets: Vec<Street>,
    /// By street, how many cards can come next.
    cards: Vec<usize>,
    first_cards: NextCards,
    symmetries: Vec<Vec<usize>>,
    constant_sum: f64,
    default_gap: Option<f64>,
}

impl Outline {
    pub(crate) fn new(game: impl PublicGame) -> Result<Self> {
        let hands = Hands::new(Player::BOTH.map(|player| game.hands(player)), game.deal_chances())?;
        let (moves, states) = Moves::explore(&game)?;
        let (symmetries, constant_sum, default_gap) = (game.symmetries(), game.constant_sum(), game.default_gap());
        let (rules, streets) = (Box::new(Explored { game, states }), moves.streets());
        let (cards, first_cards) = count_cards(&*rules, moves.deals)?;
        Ok(Self { rules, hands, moves, streets, cards, first_cards, symmetries, constant_sum, default_gap })
    }

    pub(crate) fn size(&self) -> Size {
        self.size_as(if self.may_be_swept() { Footprint::Sweeps } else { Footprint::Tables })
    }

    fn may_be_swept(&self) -> bool {
        self.moves.endings.iter().any(|ending| !matches!(ending, Ending::Table(_)))
            && self.first_cards.iter().all(|(_, chance)| matches!(chance, CardChance::Fixed(_)))
            && Matchups::can_hold(&self.hands)
            && (self.hands.dealt_share() > BLOCKED_SHARE || self.size_as(Footprint::Tables).cells > MOST_BLOCKED_CELLS)
    }

    fn size_as(&self, footprint: Footprint) -> Size {
        let hands = Player::BOTH.map(|player| self.hands.of(player).len() as f64);
        let (mut size, mut boards) = (Size { footprint, own_target: self.default_gap, ..Size::default() }, 1.0);
        let has_own_tables = self.moves.endings.iter().any(|ending| matches!(ending, Ending::Table(_)));
        for (index, street) in self.streets.iter().enumerate() {
            let is_stored = |&(ending, stakes): &(&Ending, &Vec<f64>)| match *ending {
                _ if stakes.is_empty() => false,
                Ending::Fold => false,
                Ending::Showdown { street } => street > index || footprint == Footprint::Tables,
                Ending::Table(_) => true,
            };
            let tables = self.moves.endings.iter().zip(&street.stakes).filter(is_stored).count()
                + usize::from(footprint == Footprint::Tables);
            let cells =
                if footprint == Footprint::Sweeps && !has_own_tables { &mut size.counts } else { &mut size.cells };
            *cells += boards * hands[0] * hands[1] * tables as f64;
            size.covered_cells += boards * hands[0] * hands[1] * street.ends;
            size.public_decisions += boards * (street.decisions[0] + street.decisions[1]);
            size.boards += boards;
            size.hands += boards * (hands[0] + hands[1]);
            boards *= self.cards.get(index).map_or(0.0, |&cards| cards as f64);
        }
        // Building says what is wrong with a symmetry.
        let generators = Renaming::all(&self.hands, &self.symmetries).collect::<Result<Vec<_>>>();
        let symmetry = generators.and_then(|generators| Symmetry::generated_by(&generators)).unwrap_or_default();
        let fixed = Vec::from_iter(symmetry.group.iter().map(|renaming| self.sequences_fixed_by(Some(renaming))));
        Size { sequences: 2.0 + self.sequences_fixed_by(None), merged_share: share_merged(&fixed), ..size }
    }

    /// Those that a renaming leaves in place, or all. It is exact for a plain deck.
    fn sequences_fixed_by(&self, renaming: Option<&Renaming>) -> f64 {
        let cards = self.first_cards.iter().map(|&(card, _)| card);
        let fixed = Vec::from_iter(cards.filter(|&card| renaming.is_none_or(|renaming| renaming.card(card) == card)));
        let of_player = |player: Player| {
            let is_fixed = |hand: u32| renaming.is_none_or(|renaming| renaming.hands[player][hand as usize] == hand);
            let hands = Vec::from_iter(self.hands.of(player).iter().zip(0..).filter(|&(_, hand)| is_fixed(hand)));
            let held = hands.iter().flat_map(|(hand, _)| &hand.cards).filter(|card| fixed.contains(card)).count();
            // Of the cards that can come, those that move and those that a hand holds on average.
            let barred = (self.first_cards.len() - fixed.len()) as f64 + held as f64 / hands.len().max(1) as f64;
            let (mut hands_on_boards, mut sequences) = (hands.len() as f64, 0.0);
            for (index, street) in self.streets.iter().enumerate() {
                sequences += street.actions[player] * hands_on_boards;
                let cards = self.cards.get(index).map_or(0.0, |&cards| cards as f64);
                hands_on_boards *= (cards - barred).max(if fixed.is_empty() { 0.0 } else { 1.0 });
            }
            sequences
        };
        Player::BOTH.map(of_player).iter().sum()
    }

    pub(in crate::form) fn build(mut self, title: &str) -> Result<Described> {
        self.check_numbers()?;
        let deviation = self.hands.check()?;
        self.size().check()?;
        let (may_be_swept, size_with_tables) = (self.may_be_swept(), self.size_as(Footprint::Tables));
        let mut boards = Boards::deal(&*self.rules, &self.hands, &self.cards, std::mem::take(&mut self.first_cards))?;

        let endings = Endings { boards: &boards, streets: &self.streets, endings: &self.moves.endings };
        let (chances, street_factors) = match if may_be_swept { endings.matchups()? } else { None } {
            Some(matchups) => {
                let factors = boards.runouts().into_iter().map(|runouts| 1.0 / (self.hands.total_weight * runouts));
                (matchups.into_iter().map(Operator::Fold).collect(), factors.collect())
            }
            None => size_with_tables.check().map(|()| (endings.chance_tables(), vec![1.0; self.streets.len()]))?,
        };
        let Operators { by_board, extremes } = endings.operators(&chances)?;
        boards.all.iter_mut().zip(by_board).for_each(|(board, operators)| board.operators = operators);
        let symmetry = checked_symmetry(&boards, (&chances, &self.moves.endings), &self.symmetries)?;
        let Boards { all: mut boards, deviations, .. } = boards;

        let scale = self.scale(&extremes)?;
        let payouts = self.moves.nodes.iter().map(|node| node.step.payout()).collect();
        let (side_digest, units) = (self.moves.side_digest(), shrink_tables(&mut boards, &extremes));
        for node in &mut self.moves.nodes {
            let loss = |payoff: f64, ending: usize| {
                scale.loss(payoff * units[node.street][ending]) * street_factors[node.street]
            };
            if let Step::End(Payout { ending, stake, side }) = node.step {
                let (stake, side) = (loss(stake, ending), side.map(|side| loss(side, FOLD)));
                node.step = Step::End(Payout { ending, stake, side });
            }
        }
        self.moves.count_decisions(&self.cards);
        let in_cards: f64 = self.cards.iter().map(|&cards| CARD_ROUNDINGS + cards as f64).sum();
        let mut tree = PublicTree {
            nodes: self.moves.nodes,
            endings: self.moves.endings,
            boards,
            chances,
            street_factors,
            chance_roundings: DEAL_ROUNDINGS + in_cards + (deviation + deviations.iter().sum::<f64>()) / f64::EPSILON,
            hands: self.hands,
            streets: self.streets,
            symmetry,
            merged_share: 0.0,
            rules: self.rules,
            side_digest,
        };
        tree.merged_share = tree.symmetry.merged_share(&tree);
        let sequences = Player::BOTH.map(|player| 1.0 + tree.over_hands(player, |street| street.actions)).iter().sum();
        Size { sequences, ..tree.size() }.check()?;
        let tree = Arc::new(tree);
        Ok(Described {
            title: title.to_owned(),
            treeplexes: tree.treeplexes().map(Arc::new),
            tree,
            scale: scale.raised_by(self.constant_sum / 2.0),
            payouts,
            constant_sum: self.constant_sum,
            default_gap: self.default_gap,
        })
    }

    fn check_numbers(&self) -> Result<()> {
        if let Err(error) = check_payoff(self.constant_sum) {
            bail!(Malformed, "the constant sum: {error}");
        }
        match self.default_gap {
            Some(gap) if !(gap.is_finite() && gap >= 0.0) => {
                bail!(Malformed, "the default gap must be a number, 0 or more, not {gap}")
            }
            _ => Ok(()),
        }
    }

    /// Zero is always among the payoffs, so the scale has no offset and can be applied to the stakes alone.
    fn scale(&self, extremes: &[Vec<[f64; 2]>]) -> Result<Scale> {
        let mut payoffs = vec![0.0];
        for (street, extremes) in self.streets.iter().zip(extremes) {
            for ((stakes, extremes), ending) in street.stakes.iter().zip(extremes).zip(&self.moves.endings) {
                for payoff in stakes.iter().flat_map(|stake| extremes.map(|extreme| stake * extreme)) {
                    if let (Ending::Table(number), Err(error)) = (ending, check_payoff(payoff)) {
                        bail!(Malformed, "table {number}, times its stake: {error}");
                    }
                    payoffs.push(payoff);
                }
            }
        }
        for (street, Payout { ending, stake, side }) in self.moves.payouts().filter(|(_, payout)| payout.has_side()) {
            let won = extremes[street][ending].map(|extreme| stake * extreme);
            payoffs.extend(won.into_iter().flat_map(|won| [won + side[0], won - side[1]]));
        }
        payoffs.sort_unstable_by_key(|payoff| payoff.to_bits());
        payoffs.dedup();
        Ok(Scale::of(&payoffs))
    }
}

/// Follows the first card of each street. Returns how many can come on each, and those of the first.
fn count_cards(rules: &dyn Rules, deals: usize) -> Result<(Vec<usize>, NextCards)> {
    if deals > MAX_DEALS {
        bail!(TooLarge, "the game has a line with over {MAX_DEALS} public cards");
    }
    let (mut board, mut counts, mut first) = (Vec::new(), Vec::new(), None);
    for _ in 0..deals {
        let cards = rules.next_cards(&board);
        let Some(&(card, _)) = cards.first() else {
            bail!(Malformed, "a card is dealt {}, but the rules give none that can come", describe(rules, &board));
        };
        board.push(card);
        counts.push(cards.len());
        first.get_or_insert(cards);
    }
    Ok((counts, first.unwrap_or_default()))
}

/// Brings the payoffs of all tables to about 1, so that f32 can hold them. Returns the divisors, by street and ending.
fn shrink_tables(boards: &mut [Board], extremes: &[Vec<[f64; 2]>]) -> Vec<Vec<f64>> {
    let unit = |&[least, greatest]: &[f64; 2]| power_of_two_above(greatest.max(-least));
    let units: Vec<Vec<f64>> = extremes.iter().map(|street| street.iter().map(unit).collect()).collect();
    for board in boards {
        for (operator, &unit) in board.operators.iter_mut().zip(&units[board.street]) {
            if let (Some(Operator::Table(table)), true) = (operator, unit != 1.0) {
                Arc::make_mut(table).mapv_inplace(|cell| cell / unit);
            }
        }
    }
    units
}
