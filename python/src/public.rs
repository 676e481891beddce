//! A game with a public tree, as Python has listed it. With no Python object in it, it can be built without the GIL.

use std::collections::HashMap;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use treeplex::ndarray::Array2;
use treeplex::{CardChance, Player, PrivateHand, PublicGame, PublicNode};

/// The kinds of node besides the players' own, which are 0 and 1. `_public.py` has the same.
const DEAL: u8 = 2;
const FOLD: u8 = 3;
const SHOWDOWN: u8 = 4;

/// A kind, a payoff or a stake, the children or a table's number, and the actions' labels.
type ListedPublicNode = (u8, f64, Vec<usize>, Vec<String>);
/// A label, a weight and cards.
type ListedHand = (String, f64, Vec<usize>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct ListedPublicGame {
    pub name: String,
    /// The root is the first.
    nodes: Vec<ListedPublicNode>,
    hands: [Vec<ListedHand>; 2],
    deal_chances: Option<CopiedMatrix>,
    boards: HashMap<Vec<usize>, ListedBoard>,
    card_labels: HashMap<usize, String>,
    symmetries: Vec<Vec<usize>>,
    constant_sum: f64,
    default_gap: Option<f64>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ListedBoard {
    next_cards: Vec<(usize, ListedChance)>,
    strengths: [Strengths; 2],
    tables: HashMap<usize, CopiedMatrix>,
}

#[derive(FromPyObject)]
enum ListedChance {
    ByHands(CopiedMatrix),
    Fixed(f64),
}

#[derive(FromPyObject)]
struct CopiedMatrix(#[pyo3(from_py_with = copy_matrix)] Array2<f64>);

#[derive(FromPyObject)]
struct Strengths(#[pyo3(from_py_with = copy_strengths)] Vec<i32>);

fn copy_matrix(array: &Bound<'_, PyAny>) -> PyResult<Array2<f64>> {
    Ok(array.extract::<PyReadonlyArray2<'_, f64>>()?.as_array().to_owned())
}

fn copy_strengths(array: &Bound<'_, PyAny>) -> PyResult<Vec<i32>> {
    Ok(array.extract::<PyReadonlyArray1<'_, i32>>()?.as_array().to_vec())
}

impl PublicGame for ListedPublicGame {
    type State = usize;

    /// They have all been listed already.
    const MAX_STATES: usize = usize::MAX;

    fn root(&self) -> usize {
        0
    }

    fn node(&self, &node: &usize) -> PublicNode<usize> {
        let (kind, amount, ref numbers, _) = self.nodes[node];
        match kind {
            0 | 1 => PublicNode::Decision { player: Player::BOTH[usize::from(kind)], children: numbers.clone() },
            DEAL => PublicNode::Deal(numbers[0]),
            FOLD => PublicNode::Fold { payoff: amount },
            SHOWDOWN => PublicNode::Showdown { stake: amount },
            _ => PublicNode::Table { number: numbers[0], stake: amount },
        }
    }

    fn hands(&self, player: Player) -> Vec<PrivateHand> {
        let hand = |(label, weight, cards): ListedHand| PrivateHand::new(label).with_weight(weight).with_cards(cards);
        self.hands[player].iter().cloned().map(hand).collect()
    }

    fn deal_chances(&self) -> Option<Array2<f64>> {
        self.deal_chances.as_ref().map(|table| table.0.clone())
    }

    fn next_cards(&self, board: &[usize]) -> Vec<(usize, CardChance)> {
        let chance = |listed: &ListedChance| match listed {
            ListedChance::ByHands(table) => CardChance::ByHands(table.0.clone()),
            ListedChance::Fixed(chance) => CardChance::Fixed(*chance),
        };
        self.boards[board].next_cards.iter().map(|(card, listed)| (*card, chance(listed))).collect()
    }

    fn strengths(&self, board: &[usize], player: Player) -> Vec<i32> {
        self.boards[board].strengths[player].0.clone()
    }

    fn table(&self, board: &[usize], number: usize) -> Array2<f64> {
        self.boards[board].tables[&number].0.clone()
    }

    fn symmetries(&self) -> Vec<Vec<usize>> {
        self.symmetries.clone()
    }

    fn constant_sum(&self) -> f64 {
        self.constant_sum
    }

    fn default_gap(&self) -> Option<f64> {
        self.default_gap
    }

    fn action_label(&self, &node: &usize, action: usize) -> String {
        self.nodes[node].3[action].clone()
    }

    fn card_label(&self, card: usize) -> String {
        self.card_labels[&card].clone()
    }
}
