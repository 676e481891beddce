//! Magnetic mirror descent (Sokota and others, 2023), as a rule of your own that uses only the public API.
//!
//! Each step maximises eta <z, payoffs> - KL(z, last iterate) - eta alpha KL(z, magnet), with the dilated entropy.
//! Moving the magnet to the iterate now and then leads to an equilibrium of the game itself.
//!
//! Run it with `cargo run --release --example magnetic_mirror_descent`.

use treeplex::{Player, Result, SequenceForm, Strategy};

const ETA: f64 = 0.5;
const ALPHA: f64 = 0.1;
const MAGNET_PERIOD: usize = 200;

/// A softmax at each infoset, from the bottom up. Infosets come after their parents, so backwards is upwards.
fn step(game: &SequenceForm, own: &Strategy, magnet: &Strategy, opponent: &Strategy) -> Result<Strategy> {
    let (player, treeplex) = (own.player(), game.treeplex(own.player()));
    let sign = if player == Player::One { 1.0 } else { -1.0 };
    let payoffs = game.payoff_product(player, &opponent.plan())?;
    let mut logits: Vec<f64> = payoffs.iter().map(|payoff| sign * ETA * payoff / (1.0 + ETA * ALPHA)).collect();
    for infoset in (0..treeplex.infosets()).rev() {
        let before = own.probabilities(infoset).iter().zip(magnet.probabilities(infoset));
        let here = &mut logits[treeplex.actions(infoset)];
        for (logit, (last, magnet)) in here.iter_mut().zip(before) {
            *logit += (last.ln() + ETA * ALPHA * magnet.ln()) / (1.0 + ETA * ALPHA);
        }
        let log_total = here.iter().map(|logit| logit.exp()).sum::<f64>().ln();
        here.iter_mut().for_each(|logit| *logit = (*logit - log_total).exp());
        logits[treeplex.parent(infoset)] += log_total;
    }
    Strategy::from_fn(game, player, |infoset| &logits[treeplex.actions(infoset)])
}

fn main() -> Result<()> {
    let game = SequenceForm::builtin("kuhn")?;
    let mut iterate = Player::BOTH.map(|player| Strategy::uniform(&game, player));
    for round in 1..=100 {
        let magnet = iterate.clone();
        for _ in 0..MAGNET_PERIOD {
            let ([x, y], [magnet_x, magnet_y]) = (&iterate, &magnet);
            iterate = [step(&game, x, magnet_x, y)?, step(&game, y, magnet_y, x)?];
        }
        if round % 10 == 0 {
            println!("iteration {:4}: gap {:.1e}", round * MAGNET_PERIOD, game.evaluate(&iterate)?.gap);
        }
    }
    let end = game.evaluate(&iterate)?;
    assert!(end.gap < 1e-9 && (end.value + 1.0 / 18.0).abs() < 1e-9, "no convergence: {end:?}");
    Ok(())
}
