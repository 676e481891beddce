//! Liar's Dice: players raise a claim about all the dice until one challenges it.

use ndarray::Array2;

use crate::limits::{Footprint, Size};
use crate::{Player, PrivateHand, PublicGame, PublicNode};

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
        Size { sequences, cells, covered_cells, public_decisions, footprint: Footprint::Tables, ..Size::default() }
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

    fn root(&self) -> Bidding {
        Bidding { to_move: Player::One, lowest_open_bid: 0, challenged: false }
    }

    fn node(&self, state: &Bidding) -> PublicNode<Bidding> {
        if state.challenged {
            // There is a table for each bid. The turn has passed back to the bidder, who wins if it holds.
            return PublicNode::Table { number: state.lowest_open_bid - 1, stake: state.to_move.sign() };
        }
        let next = Bidding { to_move: state.to_move.opponent(), ..*state };
        let bids = (state.lowest_open_bid..self.bids()).map(|bid| Bidding { lowest_open_bid: bid + 1, ..next });
        let challenge = (state.lowest_open_bid > 0).then_some(Bidding { challenged: true, ..next });
        PublicNode::Decision { player: state.to_move, children: bids.chain(challenge).collect() }
    }

    fn action_label(&self, state: &Bidding, action: usize) -> String {
        match state.lowest_open_bid + action {
            bid if bid == self.bids() => "liar".to_owned(),
            bid => format!("{}x{}", bid / self.sides + 1, bid % self.sides + 1),
        }
    }

    fn hands(&self, _player: Player) -> Vec<PrivateHand> {
        let label = |roll: &[usize]| Vec::from_iter(roll.iter().map(|face| (face + 1).to_string())).join("&");
        self.rolls.iter().map(|(roll, orders)| PrivateHand::new(label(roll)).with_weight(*orders)).collect()
    }

    fn table(&self, _board: &[usize], bid: usize) -> Array2<f64> {
        let (quantity, face, wild) = (bid / self.sides + 1, bid % self.sides, self.sides - 1);
        let matches = |(roll, _): &(Vec<usize>, f64)| roll.iter().filter(|&&die| die == face || die == wild).count();
        let counts = Vec::from_iter(self.rolls.iter().map(matches));
        let holds = |(one, two): (usize, usize)| counts[one] + counts[two] >= quantity;
        Array2::from_shape_fn((counts.len(), counts.len()), |hands| if holds(hands) { 1.0 } else { -1.0 })
    }
}
