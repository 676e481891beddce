//! Liar's Dice: players raise a claim about all the dice until one challenges it.

use super::public_tree::{PublicGame, PublicNode};
use crate::Player;
use crate::limits::Size;

pub(super) struct LiarsDice {
    dice: usize,
    sides: usize,
    /// Each roll with its faces in rising order, and how many orders of the dice give it.
    rolls: Vec<(Vec<usize>, f64)>,
}

/// Bids are numbered from 0, by quantity and then by face.
#[derive(Clone, Copy)]
pub(super) struct Bidding {
    to_move: Player,
    lowest_open_bid: usize,
    challenged: bool,
}

impl LiarsDice {
    pub(super) fn new(dice: usize, sides: usize) -> Self {
        let mut rolls = vec![(Vec::new(), 1.0)];
        for _ in 0..dice {
            rolls = rolls.iter().flat_map(|(roll, orders)| add_die(roll, *orders, sides)).collect();
        }
        Self { dice, sides, rolls }
    }

    pub(super) fn size(dice: usize, sides: usize) -> Size {
        let (dice, sides) = (dice as f64, sides as f64);
        let bids = 2.0 * dice * sides;
        let rolls: f64 = (1..=dice.min(1e3) as u32).map(f64::from).map(|die| (sides + die - 1.0) / die).product();
        let sequences = 2.0 * rolls * bids.exp2();
        Size { sequences, cells: rolls * rolls * bids, block_lines: sequences, entries: 0.0 }
    }

    fn bids(&self) -> usize {
        2 * self.dice * self.sides
    }
}

/// Every way to extend a sorted roll by one die.
fn add_die(roll: &[usize], orders: f64, sides: usize) -> impl Iterator<Item = (Vec<usize>, f64)> {
    (roll.last().copied().unwrap_or(0)..sides).map(move |face| {
        let longer = [roll, &[face]].concat();
        let alike = longer.iter().filter(|&&die| die == face).count();
        let orders = orders * longer.len() as f64 / alike as f64;
        (longer, orders)
    })
}

impl PublicGame for LiarsDice {
    type State = Bidding;
    /// The bid that was challenged.
    type Ending = usize;

    fn hands(&self) -> usize {
        self.rolls.len()
    }

    fn root(&self) -> Bidding {
        Bidding { to_move: Player::One, lowest_open_bid: 0, challenged: false }
    }

    fn node(&self, state: Bidding) -> PublicNode<usize> {
        if state.challenged {
            // The turn has passed back to the bidder, who wins if the bid holds.
            return PublicNode::End { ending: state.lowest_open_bid - 1, stake: state.to_move.sign() };
        }
        let actions = self.bids() - state.lowest_open_bid + usize::from(state.lowest_open_bid > 0);
        PublicNode::Decision { player: state.to_move, actions }
    }

    fn child(&self, state: Bidding, choice: usize) -> Bidding {
        let (bid, to_move) = (state.lowest_open_bid + choice, state.to_move.opponent());
        let challenged = bid == self.bids();
        Bidding { to_move, lowest_open_bid: if challenged { state.lowest_open_bid } else { bid + 1 }, challenged }
    }

    fn deal_chance(&self, [one, two]: [usize; 2]) -> f64 {
        self.rolls[one].1 * self.rolls[two].1 / (self.sides as f64).powi(2 * self.dice as i32)
    }

    fn payoff(&self, bid: usize, hands: [usize; 2]) -> f64 {
        let (quantity, face, wild) = (bid / self.sides + 1, bid % self.sides, self.sides - 1);
        let dice = hands.iter().flat_map(|&hand| &self.rolls[hand].0);
        if dice.filter(|&&die| die == face || die == wild).count() >= quantity { 1.0 } else { -1.0 }
    }

    fn hand_label(&self, hand: usize) -> String {
        let faces: Vec<String> = self.rolls[hand].0.iter().map(|face| (face + 1).to_string()).collect();
        faces.join("&")
    }

    fn move_label(&self, state: Bidding, choice: usize) -> String {
        match state.lowest_open_bid + choice {
            bid if bid == self.bids() => "liar".to_owned(),
            bid => format!("{}x{}", bid / self.sides + 1, bid % self.sides + 1),
        }
    }
}
