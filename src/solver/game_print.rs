//! Recognises a game by its content, however it was read and however its payoffs are stored.

use std::hash::Hasher;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64_with_seed};

use crate::sum::CarefulSum;
use crate::{Player, SequenceForm};

/// How far the probes of one game may differ, as a share of their size.
const TOLERANCE: f64 = 1e-13;
/// No two ways of scaling one game differ by more than this factor.
const WIDEST_FACTOR: f64 = 8.0;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct GamePrint {
    treeplexes: u64,
    /// The scale of G, and of all that a checkpoint holds.
    offset: f64,
    unit: f64,
    /// x'Gy for fixed vectors of irregular numbers, and the sum of its terms' sizes.
    probe: f64,
    probe_size: f64,
}

/// How a stored print relates to a game.
#[derive(Clone, Copy)]
pub(super) enum Likeness {
    Identical,
    /// The same game with another scale. Differences of losses on the game's G are this many times the stored ones.
    Rescaled(f64),
}

impl GamePrint {
    pub(super) fn new(game: &SequenceForm) -> Self {
        let mut digest = Xxh3Default::new();
        for treeplex in &game.treeplexes {
            treeplex
                .for_each_infoset(|h| digest.update(&((h.parent as u64) << 32 | h.actions.len() as u64).to_le_bytes()));
            digest.update(&[0xff; 8]);
        }
        // The probe sees only player 1's.
        game.side_digest().into_iter().for_each(|sides| digest.update(&sides.to_le_bytes()));
        let (mut probe, mut probe_size) = (0.0, 0.0);
        game.for_each_loss(&|column| irregular(Player::Two, column), &mut |row, loss| {
            let term = loss * irregular(Player::One, row);
            (probe, probe_size) = (probe + term, probe_size + term.abs());
        });
        Self { treeplexes: digest.finish(), offset: game.scale.offset, unit: game.scale.unit, probe, probe_size }
    }

    /// Compares a `stored` print with this one of `game`. There is no likeness if it is of another game.
    pub(super) fn likeness(&self, game: &SequenceForm, stored: &Self) -> Option<Likeness> {
        let (factor, shift) = (stored.unit / self.unit, stored.offset - self.offset);
        let is_in_reach = (1.0 / WIDEST_FACTOR..=WIDEST_FACTOR).contains(&factor);
        (self.treeplexes == stored.treeplexes && is_in_reach && (shift == 0.0 || game.scale.has_one_sign))
            .then_some(())?;
        let mut expected = self.probe / factor;
        if shift != 0.0 {
            let mut chances = CarefulSum::default();
            game.payoffs.for_each_chance(|[row, column], chance| {
                chances = chances.plus(irregular(Player::One, row) * chance * irregular(Player::Two, column));
            });
            expected += shift / stored.unit * chances.total();
        }
        let likeness = if (factor, shift) == (1.0, 0.0) { Likeness::Identical } else { Likeness::Rescaled(factor) };
        let size = stored.probe_size.max(self.probe_size / factor);
        // The stored probe may come from sweeps, which round the more, the fewer of the hands can meet.
        let dealt_share = game.payoffs.public_tree().map_or(1.0, |tree| tree.hands.dealt_share());
        ((stored.probe - expected).abs() * dealt_share <= TOLERANCE * size).then_some(likeness)
    }
}

/// Nothing, if the game has no locks.
pub(super) fn lock_digest(game: &SequenceForm) -> Option<u64> {
    let mut digest = Xxh3Default::new();
    for treeplex in &game.treeplexes {
        for (h, lock) in treeplex.locked_infosets() {
            digest.update(&(h.index as u64).to_le_bytes());
            lock.iter().for_each(|probability| digest.update(&probability.abs().to_le_bytes()));
        }
        digest.update(&[0xff; 8]);
    }
    game.has_locks().then(|| digest.finish())
}

fn irregular(player: Player, sequence: usize) -> f64 {
    xxh3_64_with_seed(&(sequence as u64).to_le_bytes(), player as u64) as i64 as f64 / i64::MAX as f64
}
