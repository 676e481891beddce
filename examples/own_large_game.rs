//! Solves a game of your own that is too large to store. This one has over a trillion leaves.
//!
//! Run it with `cargo run --release --example own_large_game`.

use treeplex::{Options, Player, Recall, SequenceForm, WalkedGame, WalkedNode};

const HOLES: usize = 5;
const NIGHTS: u8 = 15;

/// A fox hides in one of a row of holes, and each night moves to a neighbouring one. Each morning the farmer, who is
/// player 1, looks into one hole, and wins 1 on finding it. Neither sees anything else.
struct FoxHunt;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    fox: Option<usize>,
    searched: Option<usize>,
    moves: u8,
}

/// Where the fox can go next.
fn holes(fox: Option<usize>) -> Vec<usize> {
    (0..HOLES).filter(|hole| fox.is_none_or(|fox| fox.abs_diff(*hole) == 1)).collect()
}

impl WalkedGame for FoxHunt {
    type State = State;

    fn root(&self) -> State {
        State { fox: None, searched: None, moves: 0 }
    }

    fn node(&self, state: &State) -> WalkedNode {
        match state.moves {
            moves if moves % 2 == 1 => WalkedNode::Decision { player: Player::One, observation: 0, actions: HOLES },
            moves if moves > 0 && state.fox == state.searched => WalkedNode::Terminal(1.0),
            moves if moves == 2 * NIGHTS => WalkedNode::Terminal(0.0),
            _ => WalkedNode::Decision { player: Player::Two, observation: 0, actions: holes(state.fox).len() },
        }
    }

    fn child(&self, state: &State, action: usize) -> State {
        match state.moves % 2 {
            0 => State { fox: Some(holes(state.fox)[action]), searched: None, moves: state.moves + 1 },
            _ => State { searched: Some(action), moves: state.moves + 1, ..*state },
        }
    }

    fn payoff_bounds(&self, _state: &State) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn observations(&self, player: Player) -> Vec<String> {
        vec![["morning", "night"][player].to_owned()]
    }

    fn actions(&self, recall: &Recall) -> Vec<String> {
        let fox = || recall.actions.iter().fold(None, |fox, &action| Some(holes(fox)[action]));
        let choices = holes(if recall.player == Player::Two { fox() } else { None });
        choices.iter().map(|hole| (hole + 1).to_string()).collect()
    }
}

fn main() -> treeplex::Result<()> {
    let game = SequenceForm::from_walked_game(FoxHunt)?;
    let mut options = Options::default();
    options.exact = treeplex::Proof::Exact;
    let solution = treeplex::solve(&game, &options)?;

    println!("the fox is found with probability {}", solution.exact_value.expect("a proof was found"));
    let game = game.with_infosets_of(&solution.strategies)?;
    println!("{}: {:.3?}", game.infoset_label(Player::One, 0), solution.strategies[Player::One].probabilities(0));
    Ok(())
}
