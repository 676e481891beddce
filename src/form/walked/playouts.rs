//! Plays a walked game at random, to find faults in its rules early and to recognise it later.

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::guard::{Allowance, Guard, check_decision, check_within};
use super::rules::{Recall, WalkedGame, WalkedNode};
use super::words::Vocabulary;
use crate::Player;
use crate::error::{Result, bail, quoted};
use crate::tree::{check_payoff, normalise_chance};

const PLAYOUTS: u64 = 256;

/// A digest of all that the playouts meet. Checkpoints hold it, so the choice of moves must never change.
pub(super) fn digest<G: WalkedGame>(game: &G, words: &Vocabulary) -> Result<u64> {
    let mut digest = Xxh3Default::new();
    for playout in 0..PLAYOUTS {
        let mut recalls = Player::BOTH.map(|player| Recall { player, observations: Vec::new(), actions: Vec::new() });
        play(game, words, playout, &mut recalls, &mut digest).map_err(|error| {
            let [one, two] = recalls.each_ref().map(|recall| quoted(&words.label(recall)));
            error.kind().because(format_args!("where player 1 remembers {one} and player 2 {two}: {error}"))
        })?;
    }
    Ok(digest.digest())
}

fn play<G: WalkedGame>(
    game: &G,
    words: &Vocabulary,
    playout: u64,
    recalls: &mut [Recall; 2],
    digest: &mut Xxh3Default,
) -> Result<()> {
    let (mut state, mut bounds) = (game.root(), [f64::NEG_INFINITY, f64::INFINITY]);
    let mut guard = Guard::new(Allowance::unhurried(1));
    let mut note = |numbers: &[u64]| numbers.iter().for_each(|number| digest.update(&number.to_le_bytes()));
    for moves in 0.. {
        guard.step(moves, || 0)?;
        let [least, most] = game.payoff_bounds(&state);
        check_payoff(least).and(check_payoff(most))?;
        bounds = [bounds[0].max(least), bounds[1].min(most)];
        let random = xxh3_64(&(playout << 32 | moves as u64).to_le_bytes());
        let action = match game.node(&state) {
            WalkedNode::Terminal(payoff) => {
                note(&[(payoff + 0.0).to_bits()]);
                return check_within(payoff, bounds);
            }
            WalkedNode::Chance(mut chances) => {
                normalise_chance(&mut chances)?;
                note(&Vec::from_iter(chances.iter().map(|chance| chance.to_bits())));
                let possible = Vec::from_iter((0..chances.len()).filter(|&outcome| chances[outcome] > 0.0));
                possible[(random % possible.len() as u64) as usize]
            }
            WalkedNode::Decision { player, observation, actions } => {
                check_decision(player, (observation, words.observations[player].len()), actions)?;
                note(&[player as u64, observation as u64, actions as u64]);
                recalls[player].observations.push(observation);
                let named = words.actions(&recalls[player]).len();
                if named != actions {
                    bail!(Malformed, "{player} has {actions} actions, but words for {named}");
                }
                let action = (random % actions as u64) as usize;
                recalls[player].actions.push(action);
                action
            }
        };
        state = game.child(&state, action);
    }
    Ok(())
}
