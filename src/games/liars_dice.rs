//! Liar's Dice: players raise a claim about all the dice until one challenges it.

use super::public::{PublicGame, Turn};
use crate::Player;
use crate::limits::{Footprint, Size};

pub(super) struct LiarsDice {
    dice: usize,
    sides: usize,
    /// Each roll with its faces in rising order, and how many orders of the dice give it.
    rolls: Vec<(Vec<usize>, f64)>,
}

/// Bids are numbered from 0, by quantity and then by face.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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
        let (cells, public_decisions) = (rolls * rolls * bids, bids.exp2());
        let covered_cells = rolls * rolls * public_decisions;
        Size { sequences, cells, covered_cells, public_decisions, footprint: Footprint::Rows, ..Size::default() }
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
    type Board = ();

    fn root(&self) -> Bidding {
        Bidding { to_move: Player::One, lowest_open_bid: 0, challenged: false }
    }

    fn turn(&self, state: Bidding) -> Turn {
        if !state.challenged {
            return Turn::Decision(state.to_move);
        }
        // The ending is the bid that was challenged. The turn has passed back to the bidder, who wins if it holds.
        Turn::End { ending: state.lowest_open_bid - 1, stake: state.to_move.sign() }
    }

    fn children(&self, state: Bidding) -> Vec<Bidding> {
        let next = Bidding { to_move: state.to_move.opponent(), ..state };
        let bids = (state.lowest_open_bid..self.bids()).map(|bid| Bidding { lowest_open_bid: bid + 1, ..next });
        let challenge = (state.lowest_open_bid > 0).then_some(Bidding { challenged: true, ..next });
        if state.challenged { Vec::new() } else { bids.chain(challenge).collect() }
    }

    fn action_label(&self, state: Bidding, action: usize) -> String {
        match state.lowest_open_bid + action {
            bid if bid == self.bids() => "liar".to_owned(),
            bid => format!("{}x{}", bid / self.sides + 1, bid % self.sides + 1),
        }
    }

    fn hands(&self, _player: Player) -> usize {
        self.rolls.len()
    }

    fn deal_chance(&self, [one, two]: [usize; 2]) -> f64 {
        self.rolls[one].1 * self.rolls[two].1 / (self.sides as f64).powi(2 * self.dice as i32)
    }

    fn payoff(&self, (): (), bid: usize, hands: [usize; 2]) -> f64 {
        let (quantity, face, wild) = (bid / self.sides + 1, bid % self.sides, self.sides - 1);
        let dice = hands.iter().flat_map(|&hand| &self.rolls[hand].0);
        if dice.filter(|&&die| die == face || die == wild).count() >= quantity { 1.0 } else { -1.0 }
    }

    fn hand_label(&self, _player: Player, hand: usize) -> String {
        let faces: Vec<String> = self.rolls[hand].0.iter().map(|face| (face + 1).to_string()).collect();
        faces.join("&")
    }

    fn first_board(&self) {}
}
