//! Solves a poker game of your own: one card each, a public card, and one pot-sized bet.
//!
//! Run it with `cargo run --release --example own_poker`.

use treeplex::{CardChance, Options, Player, PrivateHand, PublicGame, PublicNode, SequenceForm};

const RANKS: usize = 20;

/// Card `2 * rank + suit`. A pair with the board beats any other hand, and otherwise the higher card wins.
struct OneBet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    Start,
    Opening,
    Bet,
    Checked,
    Folded,
    Called,
}

impl PublicGame for OneBet {
    type State = State;

    fn root(&self) -> State {
        State::Start
    }

    fn node(&self, state: &State) -> PublicNode<State> {
        match state {
            State::Start => PublicNode::Deal(State::Opening),
            State::Opening => PublicNode::Decision { player: Player::One, children: vec![State::Checked, State::Bet] },
            State::Bet => PublicNode::Decision { player: Player::Two, children: vec![State::Folded, State::Called] },
            State::Checked => PublicNode::Showdown { stake: 1.0 },
            State::Folded => PublicNode::Fold { payoff: 1.0 },
            State::Called => PublicNode::Showdown { stake: 3.0 },
        }
    }

    fn hands(&self, _player: Player) -> Vec<PrivateHand> {
        (0..2 * RANKS).map(|card| PrivateHand::new(name(card)).with_cards([card])).collect()
    }

    fn next_cards(&self, _board: &[usize]) -> Vec<(usize, CardChance)> {
        (0..2 * RANKS).map(|card| (card, CardChance::Fixed(1.0 / (2 * RANKS - 2) as f64))).collect()
    }

    fn strengths(&self, board: &[usize], _player: Player) -> Vec<i32> {
        (0..2 * RANKS).map(|card| if card / 2 == board[0] / 2 { RANKS } else { card / 2 } as i32).collect()
    }

    /// The two suits can be swapped.
    fn symmetries(&self) -> Vec<Vec<usize>> {
        vec![(0..2 * RANKS).map(|card| card ^ 1).collect()]
    }

    fn action_label(&self, state: &State, action: usize) -> String {
        (if *state == State::Opening { ["check", "bet"] } else { ["fold", "call"] })[action].to_owned()
    }

    fn card_label(&self, card: usize) -> String {
        format!("/ {} /", name(card))
    }
}

fn name(card: usize) -> String {
    format!("{}{}", card / 2 + 1, ["s", "h"][card % 2])
}

fn main() -> treeplex::Result<()> {
    let game = SequenceForm::from_public_game(OneBet)?;
    let solution = treeplex::solve(&game, &Options::default())?;

    println!("value {:.5}, gap {:.1e}", solution.evaluation.value, solution.evaluation.gap);
    for at in game.values_at(&solution.strategies, "10s bet")?.iter() {
        let calls = solution.strategies[at.player].probabilities(at.infoset)[1];
        println!("{}: calls with probability {calls:.3}", game.infoset_label(at.player, at.infoset));
    }
    Ok(())
}
