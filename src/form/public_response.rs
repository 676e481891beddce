//! The best response in a [`PublicTree`], in one walk that holds only the rows along its path.

use std::ops::Range;

use super::locks::is_lock;
use super::operator::Cells;
use super::{PublicTree, Step, Stop, Treeplex, Way};
use crate::Player;

/// The roundings between the rules and a product's term: weights, chances, stakes and scaling.
const CELL_ROUNDINGS: usize = 32;
/// More than all underflows together can lose.
const UNDERFLOW: f64 = 1e-280;

/// Appends the probabilities of one public decision, given its sequences and its number of actions.
pub(crate) type Play<'a> = &'a dyn Fn(Range<usize>, usize, &mut Vec<f64>);

/// What a player can get against the opponent's play, as losses on G.
#[derive(Clone, Copy)]
pub(crate) struct Response {
    pub least: f64,
    /// How much more their own play loses.
    pub regret: f64,
    /// Not above the least loss in exact arithmetic.
    pub floor: f64,
}

/// The rows of one node on the path.
#[derive(Default)]
struct Level {
    /// By the opponent's hand.
    reach: Vec<f64>,
    /// At a decision, by hand and then by action.
    probabilities: Vec<f64>,
    /// The parts of a [`Response`], by own hand.
    least: Vec<f64>,
    regret: Vec<f64>,
    floor: Vec<f64>,
    /// At an own decision, the total probability of the actions seen so far.
    seen: Vec<f64>,
    /// At an own decision with locks, what the three parts come to if each hand plays its lock.
    locked: Vec<[f64; 3]>,
}

impl PublicTree {
    /// Without a play of `player`'s own, the regret is zero. Their `treeplex` has their locks.
    pub(crate) fn respond(
        &self,
        (player, treeplex): (Player, &Treeplex),
        own: Option<Play<'_>>,
        opposing: Play<'_>,
    ) -> Response {
        let rounding = self.roundings() as f64 * f64::EPSILON;
        let walk = Walk { tree: self, player, treeplex, own, opposing, rounding };
        let mut levels = vec![Level::default()];
        levels[0].reach = vec![1.0; self.boards[0].hands[player.opponent()].len()];
        self.walk(|way, path| {
            levels.resize_with(levels.len().max(path.len()), Level::default);
            match (way, &mut levels[..path.len()], path) {
                (Way::Down, [.., above, level], [.., parent, stop]) => {
                    walk.pass_down(parent, above, stop, &mut level.reach);
                    walk.open(stop, level);
                }
                (Way::Down, [root], [stop]) => walk.open(stop, root),
                (Way::Up, [.., above, level], [.., parent, stop]) => walk.pass_up(stop, level, parent, above),
                _ => {}
            }
        });
        let Level { least, regret, floor, .. } = &levels[0];
        let [least, regret, floor] = [least, regret, floor].map(|hands| hands.iter().sum::<f64>());
        Response { least, regret, floor: floor - UNDERFLOW }
    }

    /// The most roundings in any term of a least loss. Each changes the term by at most half of epsilon. A choice
    /// among n takes up to 2n in a reach, and n more in a total.
    fn roundings(&self) -> usize {
        let mut below = Vec::<usize>::with_capacity(self.nodes.len());
        for node in &self.nodes {
            below.push(match node.step {
                Step::Decision { ref children, .. } => {
                    children.iter().map(|&child| below[child]).max().unwrap_or(0) + 3 * children.len()
                }
                Step::Reveal { cards, child } => below[child] + cards,
                Step::End { .. } => CELL_ROUNDINGS,
            });
        }
        below[self.root()] + self.boards[0].hands.iter().map(|hands| hands.len()).sum::<usize>()
    }
}

struct Walk<'a> {
    tree: &'a PublicTree,
    player: Player,
    treeplex: &'a Treeplex,
    own: Option<Play<'a>>,
    opposing: Play<'a>,
    rounding: f64,
}

impl Walk<'_> {
    fn pass_down(&self, parent: &Stop, above: &Level, stop: &Stop, reach: &mut Vec<f64>) {
        reach.clear();
        match self.tree.nodes[parent.node].step {
            Step::Decision { player, ref children } if player != self.player => {
                let hands = above.reach.iter().zip(above.probabilities.chunks_exact(children.len()));
                reach.extend(hands.map(|(reach, probabilities)| reach * probabilities[stop.choice]));
            }
            Step::Reveal { .. } => {
                let hands = &self.tree.boards[stop.board].hands[self.player.opponent()];
                reach.extend(hands.iter().map(|&hand| above.reach[hand as usize]));
            }
            _ => reach.extend_from_slice(&above.reach),
        }
    }

    /// Readies a node for its children, or computes it if it has none.
    fn open(&self, stop: &Stop, level: &mut Level) {
        let (board, Level { reach, probabilities, least, regret, floor, seen, .. }) =
            (&self.tree.boards[stop.board], level);
        for row in [&mut *least, regret, &mut *floor, seen] {
            row.clear();
            row.resize(board.hands[self.player].len(), 0.0);
        }
        probabilities.clear();
        match self.tree.nodes[stop.node].step {
            Step::Decision { player, ref children } => {
                if let Some(play) = if player == self.player { self.own } else { Some(self.opposing) } {
                    let sequences = board.hands[player].len() * children.len();
                    play(stop.first_sequence..stop.first_sequence + sequences, children.len(), probabilities);
                }
            }
            Step::End { ending, stake } => {
                board.operator(ending).multiply(self.player, Cells::Signed, reach, least);
                board.operator(ending).rounding_sizes(self.player, reach, floor);
                for (least, floor) in least.iter_mut().zip(floor) {
                    *least *= self.player.sign() * stake;
                    *floor = *least - self.rounding * stake.abs() * *floor;
                }
            }
            Step::Reveal { .. } => {}
        }
    }

    fn pass_up(&self, stop: &Stop, level: &Level, parent: &Stop, above: &mut Level) {
        let Level { probabilities, least, regret, floor, seen, .. } = above;
        let sums = [(&mut *least, &level.least), (&mut *regret, &level.regret), (&mut *floor, &level.floor)];
        match self.tree.nodes[parent.node].step {
            Step::Decision { player, ref children } if player == self.player => {
                if stop.choice == 0 {
                    least.clone_from(&level.least);
                    floor.clone_from(&level.floor);
                }
                // Regret is added up from differences. As one total less another, rounding could swallow it.
                for (hand, probabilities) in probabilities.chunks_exact(children.len()).enumerate() {
                    let (probability, excess) = (probabilities[stop.choice], level.least[hand] - least[hand]);
                    let lost = if excess > 0.0 { probability * excess } else { -seen[hand] * excess };
                    regret[hand] += lost + probability * level.regret[hand];
                    seen[hand] += probability;
                }
                for (own, other) in [(least, &level.least), (floor, &level.floor)] {
                    own.iter_mut().zip(other).for_each(|(own, &other)| *own = if other < *own { other } else { *own });
                }
                self.follow_locks(stop, level, parent, above, children.len());
            }
            Step::Reveal { .. } => {
                let hands = &self.tree.boards[stop.board].hands[self.player];
                for (sums, terms) in sums {
                    hands.iter().zip(terms).for_each(|(&hand, term)| sums[hand as usize] += term);
                }
            }
            _ => sums.into_iter().for_each(|(sums, terms)| sums.iter_mut().zip(terms).for_each(|(s, t)| *s += t)),
        }
    }

    /// Takes in one action of an own decision. After the last, locked hands give up their choice.
    fn follow_locks(&self, stop: &Stop, level: &Level, parent: &Stop, above: &mut Level, actions: usize) {
        let hands = level.least.len();
        let sequences = parent.first_sequence..parent.first_sequence + hands * actions;
        let Some(locks) = self.treeplex.locks_within(&sequences) else { return };
        if stop.choice == 0 {
            above.locked = vec![[0.0; 3]; hands];
        }
        for (hand, lock) in locks.chunks_exact(actions).enumerate().filter(|(_, lock)| is_lock(lock)) {
            let terms = [level.least[hand], level.regret[hand], level.floor[hand]];
            above.locked[hand].iter_mut().zip(terms).for_each(|(sum, term)| *sum += lock[stop.choice] * term);
            if stop.choice + 1 == actions {
                [above.least[hand], above.regret[hand], above.floor[hand]] = above.locked[hand];
            }
        }
    }
}
