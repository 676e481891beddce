//! The double oracle's checkpoint. Its body is JSON, with both pools and both best strategies.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::rounds::{OracleState, Pace};
use crate::error::Result;
use crate::form::{ActionPool, Elsewhere, SparseStrategy, TOTAL_TOLERANCE, Walked};
use crate::output::OnFailure;
use crate::solver::checkpoint_file::{self, Heading, Opened, another_game, check_init, check_locks, damaged, misfit};
use crate::{Player, Strategy};

/// What a checkpoint is tied to, as digests.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct OracleTie {
    walked_game: u64,
    locks: Option<u64>,
    init: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct OracleHeader {
    #[serde(flatten)]
    tie: OracleTie,
    round: u32,
    guarantees: [f64; 2],
    pace: Pace,
}

#[derive(Serialize, Deserialize)]
struct StoredPlayer {
    pool: StoredStrategy,
    last_wanted: Vec<u32>,
    best: StoredStrategy,
}

#[derive(Serialize, Deserialize)]
struct StoredStrategy {
    /// Each one's parent sequence, observation and number of actions.
    infosets: Vec<(usize, u32, usize)>,
    probabilities: Vec<f64>,
}

impl Heading for OracleHeader {
    const IS_WALKED: bool = true;
}

impl OracleTie {
    pub(super) fn new(game: &Walked, init: Option<&[Strategy; 2]>) -> Self {
        let locked =
            |player: Player| (0..game.listed[player].locked.len()).filter(move |&at| game.listed[player].locked[at]);
        let locks = Player::BOTH
            .into_iter()
            .flat_map(|player| locked(player).map(move |at| digest(player, &game.listed[player], at)));
        let of_start = |own: &Strategy| {
            (0..own.sparse().locked.len()).map(|at| digest(own.player(), own.sparse(), at)).fold(0, u64::wrapping_add)
        };
        Self {
            walked_game: game.digest,
            locks: locks.reduce(u64::wrapping_add),
            init: init.map(|both| both.iter().map(of_start).fold(0, u64::wrapping_add)),
        }
    }

    /// Returns where the file that was there has been moved, if it was worth keeping.
    pub(super) fn save(self, place: (&Path, OnFailure), state: &OracleState) -> Result<Option<PathBuf>> {
        let header =
            OracleHeader { tie: self, round: state.round, guarantees: state.guarantees, pace: state.pace.clone() };
        let body = Player::BOTH.map(|player| StoredPlayer {
            pool: StoredStrategy::of(&state.pools[player].strategy),
            last_wanted: state.pools[player].last_wanted.clone(),
            best: StoredStrategy::of(&state.best[player]),
        });
        let body = serde_json::to_vec(&body).map_err(std::io::Error::from)?;
        checkpoint_file::save(place, &header, |old| old.tie == self && old.round <= state.round, |put| Ok(put(&body)?))
    }

    pub(super) fn open(&mut self, game: &Walked, path: &Path) -> Result<OracleState> {
        let Opened { header, body, body_bytes } = checkpoint_file::open(path)?;
        let OracleHeader { tie, round, guarantees, pace } = header;
        (tie.walked_game == self.walked_game).then_some(()).ok_or_else(another_game)?;
        check_locks(tie.locks, self.locks).and_then(|()| check_init(tie.init, self.init))?;
        (round < u32::MAX / 2 && (0.0..1e15).contains(&pace.seconds)).then_some(()).ok_or_else(misfit)?;
        *self = tie;

        let [one, two]: [StoredPlayer; 2] =
            serde_json::from_reader(std::io::Read::take(body, body_bytes)).map_err(damaged)?;
        let restore = |player: Player, StoredPlayer { pool, last_wanted, best }| {
            let strategy = pool.restore(game, player)?;
            let is_allowed = |(probability, last): (&f64, &u32)| *probability == 0.0 || *last > 0;
            let fits = last_wanted.len() == strategy.probabilities.len();
            (fits && strategy.probabilities.iter().zip(&last_wanted).all(is_allowed)).then_some(())?;
            Some((ActionPool { strategy, last_wanted }, Arc::new(best.restore(game, player)?)))
        };
        let (one, two) = restore(Player::One, one).zip(restore(Player::Two, two)).ok_or_else(misfit)?;
        Ok(OracleState { round, pools: [one.0, two.0], best: [one.1, two.1], guarantees, pace })
    }
}

/// Of an infoset and its play, wherever it is listed.
fn digest(player: Player, strategy: &SparseStrategy, infoset: usize) -> u64 {
    let (recall, mut digest) = (strategy.trie.recall(player, infoset), Xxh3Default::new());
    let path = recall.observations.into_iter().chain(recall.actions).chain([player.number()]).map(|step| step as u64);
    path.chain(strategy.at(infoset).iter().map(|p| p.abs().to_bits()))
        .for_each(|word| digest.update(&word.to_le_bytes()));
    digest.digest()
}

impl StoredStrategy {
    fn of(strategy: &SparseStrategy) -> Self {
        let infosets =
            strategy.trie.treeplex.top_down().map(|h| (h.parent, strategy.trie.observations[h.index], h.actions.len()));
        Self { infosets: infosets.collect(), probabilities: strategy.probabilities.clone() }
    }

    /// Nothing, if it is no strategy.
    fn restore(self, game: &Walked, player: Player) -> Option<SparseStrategy> {
        let mut strategy = SparseStrategy::unlisted(Elsewhere::First);
        for (parent, observation, actions) in self.infosets {
            let play = self.probabilities.get(strategy.probabilities.len()..)?.get(..actions)?;
            let is_distribution =
                play.iter().all(|&p| p >= 0.0) && (play.iter().sum::<f64>() - 1.0).abs() <= TOTAL_TOLERANCE;
            (is_distribution && (observation as usize) < game.observations(player)).then_some(())?;
            let infoset = strategy.list(parent, observation, actions).ok()?;
            strategy.at_mut(infoset).copy_from_slice(play);
        }
        strategy.with_locks_of(&game.listed[player]).ok()
    }
}
