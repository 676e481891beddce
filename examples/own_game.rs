//! Solves a game of your own: a duel in which only the first player knows whether their pistol is loaded.
//!
//! Run it with `cargo run --release --example own_game`.

use treeplex::{Game, Node, Options, Player, SequenceForm};

/// The duellists walk towards each other. At each pace one may fire, and a nearer shot is surer.
/// Whoever misses is then shot at point-blank range, if the other pistol is loaded.
struct Duel {
    paces: usize,
}

#[derive(Clone, Copy)]
enum State {
    Loading,
    Walking { pace: usize, loaded: bool },
    Fired { pace: usize, loaded: bool },
}

/// What the duellist whose turn it is knows.
#[derive(Clone, PartialEq, Eq, Hash)]
struct View {
    pace: usize,
    loaded: Option<bool>,
}

impl Game for Duel {
    type State = State;
    type Infoset = View;

    fn root(&self) -> State {
        State::Loading
    }

    fn node(&self, state: &State) -> Node<View> {
        match *state {
            State::Loading => Node::Chance(vec![0.7, 0.3]),
            State::Walking { pace, .. } if pace == self.paces => Node::Terminal([0.0, 0.0]),
            State::Walking { pace, loaded } => {
                let player = Player::BOTH[pace % 2];
                let infoset = View { pace, loaded: (player == Player::One).then_some(loaded) };
                Node::Decision { player, infoset, actions: 2 }
            }
            State::Fired { pace, loaded } => {
                let (aim, armed) = ((pace + 1) as f64 / self.paces as f64, f64::from(loaded));
                let payoff = if pace % 2 == 0 { 2.0 * aim * armed - 1.0 } else { (1.0 - aim) * armed - aim };
                Node::Terminal([payoff, -payoff])
            }
        }
    }

    fn child(&self, state: &State, action: usize) -> State {
        match *state {
            State::Loading => State::Walking { pace: 0, loaded: action == 0 },
            State::Walking { pace, loaded } if action == 0 => State::Walking { pace: pace + 1, loaded },
            State::Walking { pace, loaded } | State::Fired { pace, loaded } => State::Fired { pace, loaded },
        }
    }

    fn infoset_label(&self, view: &View) -> String {
        let pistol = view.loaded.map_or("", |loaded| if loaded { ", loaded" } else { ", empty" });
        format!("pace {}{pistol}", view.pace + 1)
    }
}

fn main() -> treeplex::Result<()> {
    let game = SequenceForm::from_game(Duel { paces: 8 })?;
    let mut options = Options::default();
    options.gap = Some(1e-9);
    let solution = treeplex::solve(&game, &options)?;

    println!("value {:.6}, gap {:.1e}", solution.evaluation.value, solution.evaluation.gap);
    for player in Player::BOTH {
        for infoset in 0..game.treeplex(player).infosets() {
            let fires = solution.strategies[player].probabilities(infoset)[1];
            println!("{player}, {}: fires with probability {fires:.3}", game.infoset_label(player, infoset));
        }
    }
    Ok(())
}
