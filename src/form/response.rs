//! The best response, and the proof that bounds it in exact arithmetic.
//!
//! A [`Response`] starts at each sequence as its loss against the opponent. Each infoset, from the bottom up, makes
//! one from those of its actions and adds it to its parent's. The empty sequence then has the answer.
//!
//! The proof is the `floor`, which is never above the least loss in exact arithmetic:
//!
//! 1. A sequence's loss is a sum of terms chance * payoff * reach. Each term goes through a number of roundings that
//!    is known in advance, and each changes it by at most half of epsilon. So the floor starts below the loss by that
//!    number, times epsilon, times the sum of the terms' sizes. A payoff that is never met has no size in that sum.
//! 2. A minimum is exact, and every later sum is rounded down.
//! 3. A lock's mean, a tremble's and a temperature's soft minimum each take off the most that their own roundings can
//!    add. That assumes the system's `exp` and `ln` to be within two units in the last place.

use std::ops::{AddAssign, Range};
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::treeplex::{Counts, Locks, PublicDecision, is_lock};
use super::{Perturbation, Treeplex, entropy};
use crate::Player;

/// Below this a probability may have underflowed on its way, and beliefs would be noise.
const LEAST_ARRIVAL: f64 = 1e-290;

/// What a player can get against the opponent's strategy from some point on, as losses on G.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Response {
    /// With their own strategy. This alone leaves out a temperature's bonuses.
    pub played: f64,
    /// With a best response.
    pub least: f64,
    /// What a best response would gain, added up from small differences so that a large loss cannot swallow it.
    pub regret: f64,
    /// Only with [`Detail::Proof`].
    pub floor: f64,
}

/// A strategy, as a walk reads it.
pub(crate) trait Behaviour: Sync {
    /// Appends the probabilities of neighbouring infosets with so many actions each.
    fn append_to(&self, out: &mut Vec<f64>, sequences: Range<usize>, actions: usize);

    /// The same for all infosets of a public decision.
    fn append_decision(&self, out: &mut Vec<f64>, decision: &PublicDecision) {
        self.append_to(out, decision.sequences(), decision.actions as usize);
    }

    /// The probabilities of all sequences.
    fn to_behaviour(&self) -> Vec<f64>;

    /// Present if parts of it are best read on other threads or machines.
    fn delegate(&self) -> Option<&dyn Delegate> {
        None
    }
}

/// With zeros at the free infosets.
impl Behaviour for Locks {
    fn append_to(&self, out: &mut Vec<f64>, sequences: Range<usize>, _actions: usize) {
        out.extend_from_slice(&self.by_sequence()[sequences]);
    }

    fn to_behaviour(&self) -> Vec<f64> {
        self.by_sequence().to_vec()
    }
}

/// A node of a public tree just after a card.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Subtree {
    pub(super) node: usize,
    pub(super) board: usize,
    pub before: [Counts; 2],
    /// That of each of the opponent's hands.
    pub reach: Vec<f64>,
}

/// What a response is asked for in subtrees.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Errand {
    #[serde(with = "crate::player::by_number")]
    pub player: Player,
    pub has_own_strategy: bool,
    pub is_proof: bool,
}

/// Holds both strategies of one answer, and responds to them where they are held.
pub(crate) trait Delegate: Sync {
    /// Whether this is the very treeplex that the player has in its game, and it would be of any help.
    fn serves(&self, player: Player, treeplex: &Arc<Treeplex>) -> bool;

    /// What [`respond_below`](super::SequenceForm::respond_below) gives for each.
    fn respond(&self, errand: Errand, subtrees: &[Subtree]) -> Vec<Vec<Response>>;
}

/// What a walk works out besides the losses.
#[derive(Clone, Copy)]
pub(crate) enum Detail<'a> {
    Losses,
    /// The floor, which takes a second product.
    Proof,
    /// The [`Beliefs`] at those ranges of infosets that pass this test. Whatever they do not depend on may be left out.
    Beliefs(&'a dyn Fn(&Range<usize>) -> bool),
}

/// Infosets that a walk has finished: all hands at a public decision, or one infoset of a stored game.
pub(crate) struct Solved<'a> {
    pub infosets: Range<usize>,
    pub sequences: Range<usize>,
    /// By sequence.
    pub responses: &'a [Response],
    pub beliefs: Option<Beliefs<'a>>,
}

/// How play gets to some infosets.
pub(crate) struct Beliefs<'a> {
    /// By infoset, the probability of the player's own moves so far.
    pub own_reach: &'a [f64],
    /// By infoset, the probability of the moves of chance and the opponent. Losses are weighted by it.
    pub arrivals: &'a [f64],
    /// In a public tree: the node, the board, and the reach of each of the opponent's hands.
    pub public: Option<(usize, usize, &'a [f64])>,
}

impl Beliefs<'_> {
    pub(crate) fn given_arrival(&self, infoset: usize, weighted: f64) -> f64 {
        given_arrival(weighted, self.arrivals[infoset])
    }
}

/// Takes the weight of an arrival off a number. It is NaN where play all but never gets there.
pub(crate) fn given_arrival(weighted: f64, arrival: f64) -> f64 {
    if arrival > LEAST_ARRIVAL { weighted / arrival } else { f64::NAN }
}

pub(crate) type Listener<'a> = &'a mut dyn FnMut(Solved<'_>);

/// One player's response to the opponent's strategy, as each kind of G is asked for it.
pub(super) struct Responder<'a> {
    pub player: Player,
    pub treeplexes: &'a [Arc<Treeplex>; 2],
    /// Without a strategy of their own, they play the best response.
    pub own: Option<&'a dyn Behaviour>,
    pub opposing: &'a dyn Behaviour,
    pub detail: Detail<'a>,
    /// The most that a sequence's loss is off, as a share of its terms' sizes.
    pub rounding: f64,
    /// Present if nobody listens, and it has the strategies.
    pub delegate: Option<&'a dyn Delegate>,
}

impl Responder<'_> {
    /// The start for a sequence with this loss, whose terms have this total size.
    #[inline]
    pub(super) fn at_sequence(&self, loss: f64, size: f64) -> Response {
        Response { played: loss, least: loss, regret: 0.0, floor: loss - self.rounding * size }
    }

    /// Hands `pass_up` the position and the response of each of some neighbouring infosets with so many actions.
    /// `responses` and `play` are by their sequences, and `play` is empty if there is no own strategy.
    #[inline]
    pub(super) fn at_infosets(
        &self,
        (sequences, actions): (&Range<usize>, usize),
        responses: &[Response],
        play: &[f64],
        mut pass_up: impl FnMut(usize, Response),
    ) {
        let treeplex = &self.treeplexes[self.player];
        let locks = treeplex.locks_within(sequences);
        for (infoset, responses) in responses.chunks_exact(actions).enumerate() {
            let own = infoset * actions..(infoset + 1) * actions;
            let response = match locks.map(|locks| &locks[own.clone()]).filter(|lock| is_lock(lock)) {
                Some(lock) => follow_lock(responses, lock),
                None if treeplex.perturbation == Perturbation::None => choose(responses, play.get(own)),
                None => choose_under(treeplex.perturbation, responses, play.get(own)),
            };
            pass_up(infoset, response);
        }
    }
}

#[inline]
fn choose(actions: &[Response], play: Option<&[f64]>) -> Response {
    let lesser = |a: f64, b: f64| if b < a { b } else { a };
    let (least, floor) = actions[1..].iter().fold((actions[0].least, actions[0].floor), |(least, floor), action| {
        (lesser(least, action.least), lesser(floor, action.floor))
    });
    let Some(play) = play else { return Response { played: least, least, regret: 0.0, floor } };
    let (mut played, mut regret) = (0.0, 0.0);
    for (action, probability) in actions.iter().zip(play) {
        played += probability * action.played;
        regret += probability * ((action.least - least) + action.regret);
    }
    Response { played, least, regret, floor }
}

fn choose_under(perturbation: Perturbation, actions: &[Response], play: Option<&[f64]>) -> Response {
    let (plain, temperature, tremble) = (choose(actions, play), perturbation.temperature(), perturbation.tremble());
    // Measured from the plain minimum, so that a large loss cannot swallow a low temperature.
    let excess = |action: &Response| action.least - plain.least;
    let least_excess = perturbation.least(actions.iter().map(excess));
    let floor_excess = perturbation.least(actions.iter().map(|action| action.floor - plain.floor));
    let error = (4 * actions.len() + 4) as f64 * f64::EPSILON * (temperature + floor_excess.abs());
    let floor = plain.floor + (floor_excess - error);
    let regret = play.map_or(0.0, |play| {
        let below: f64 = actions.iter().zip(play).map(|(action, probability)| probability * action.regret).sum();
        let here: f64 = actions.iter().zip(play).map(|(action, played)| (played - tremble) * excess(action)).sum();
        let softening = if temperature > 0.0 { -temperature * entropy(1.0, play) - least_excess } else { 0.0 };
        below + (here + softening).max(0.0)
    });
    Response { least: plain.least + least_excess, regret, floor: floor - f64::EPSILON * floor.abs(), ..plain }
}

fn follow_lock(actions: &[Response], lock: &[f64]) -> Response {
    let mean = |part: fn(&Response) -> f64| -> f64 { actions.iter().zip(lock).map(|(a, p)| p * part(a)).sum() };
    // For each action: two roundings in the lock's total, one in the product and one in the sum.
    let error = (4 * lock.len()) as f64 * f64::EPSILON * mean(|action| action.floor.abs());
    Response {
        played: mean(|action| action.played),
        least: mean(|action| action.least),
        regret: mean(|action| action.regret),
        floor: mean(|action| action.floor) - error,
    }
}

impl AddAssign for Response {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.played += other.played;
        self.least += other.least;
        self.regret += other.regret;
        // Epsilon times a number is at least the distance to its neighbours.
        let floor = self.floor + other.floor;
        self.floor = floor - f64::EPSILON * floor.abs();
    }
}
