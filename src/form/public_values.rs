//! What each action of a [`PublicTree`] loses when both players follow their play, in one walk that holds only the
//! rows along its path.

use super::operator::Cells;
use super::public_response::Play;
use super::{Operator, Pot, PublicRules, PublicTree, Step, Stop, Way};
use crate::Player;

/// One public decision. Its rows go by the hand of the player who is to act.
pub(crate) struct Decision<'a> {
    /// Its place among that player's decisions.
    pub index: usize,
    pub node: usize,
    pub board: usize,
    /// The probability of the player's own moves so far.
    pub own_reach: &'a [f64],
    /// The probability of the deal, the cards and the opponent's moves.
    pub arrivals: Vec<f64>,
    /// On G and weighted by `arrivals`, by hand and then by action.
    pub losses: &'a [f64],
    /// In a spot, the runouts won less those lost, with the same weights.
    pub edges: Vec<f64>,
}

/// The rows of one node on the path.
#[derive(Default)]
struct Level {
    /// By player and hand.
    reach: [Vec<f64>; 2],
    /// At a decision, by hand and then by action.
    probabilities: Vec<f64>,
    /// By own hand, and at an own decision also by action.
    losses: Vec<f64>,
    action_losses: Vec<f64>,
    decision: usize,
}

pub(crate) struct ValueWalk<'a> {
    pub tree: &'a PublicTree,
    pub rules: &'a dyn PublicRules,
    pub pot: Option<Pot>,
    pub player: Player,
    pub plays: [Play<'a>; 2],
}

impl ValueWalk<'_> {
    /// Visits those of the player's decisions that are wanted, each after those below it.
    pub(crate) fn run(&self, is_wanted: impl Fn(usize) -> bool, mut visit: impl FnMut(Decision<'_>)) {
        let reach = self.tree.boards[0].hands.each_ref().map(|hands| vec![1.0; hands.len()]);
        let (mut levels, mut decisions) = (vec![Level { reach, ..Level::default() }], 0);
        let mut chances: Vec<Option<Operator>> = vec![None; self.tree.boards.len()];
        self.tree.walk(|way, path| {
            levels.resize_with(levels.len().max(path.len()), Level::default);
            let ([above @ .., level], [before @ .., stop]) = (&mut levels[..path.len()], path) else { return };
            let is_own =
                matches!(self.tree.nodes[stop.node].step, Step::Decision { player, .. } if player == self.player);
            let parent = before.last().zip(above.last_mut());
            if way == Way::Down {
                parent.into_iter().for_each(|(parent, above)| self.pass_down(parent, above, stop, level));
                (level.decision, decisions) = (decisions, decisions + usize::from(is_own));
                return self.open(stop, level);
            }
            if is_own && is_wanted(level.decision) {
                visit(self.describe(stop, level, &mut chances[stop.board]));
            }
            parent.into_iter().for_each(|(parent, above)| self.pass_up(stop, level, parent, above));
        });
    }

    fn pass_down(&self, parent: &Stop, above: &Level, stop: &Stop, level: &mut Level) {
        for (player, (reach, before)) in Player::BOTH.into_iter().zip(level.reach.iter_mut().zip(&above.reach)) {
            reach.clear();
            match self.tree.nodes[parent.node].step {
                Step::Decision { player: mover, ref children } if mover == player => {
                    let hands = before.iter().zip(above.probabilities.chunks_exact(children.len()));
                    reach.extend(hands.map(|(reach, probabilities)| reach * probabilities[stop.choice]));
                }
                Step::Reveal { .. } => {
                    reach.extend(self.tree.boards[stop.board].hands[player].iter().map(|&hand| before[hand as usize]));
                }
                _ => reach.extend_from_slice(before),
            }
        }
    }

    fn open(&self, stop: &Stop, level: &mut Level) {
        level.losses.clear();
        level.losses.resize(level.reach[self.player].len(), 0.0);
        match self.tree.nodes[stop.node].step {
            Step::Decision { player, ref children } => {
                let sequences = level.reach[player].len() * children.len();
                level.probabilities.clear();
                level.action_losses.resize(sequences, 0.0);
                let first = stop.first_sequence;
                self.plays[player](first..first + sequences, children.len(), &mut level.probabilities);
            }
            Step::End { ending, stake } => {
                let operator = self.tree.boards[stop.board].operator(ending);
                operator.multiply_carefully(self.player, &level.reach[self.player.opponent()], &mut level.losses);
                level.losses.iter_mut().for_each(|loss| *loss *= self.player.sign() * stake);
            }
            Step::Reveal { .. } => {}
        }
    }

    fn pass_up(&self, stop: &Stop, level: &Level, parent: &Stop, above: &mut Level) {
        for (hand, &loss) in level.losses.iter().enumerate() {
            match self.tree.nodes[parent.node].step {
                Step::Decision { player, ref children } if player == self.player => {
                    let sequence = hand * children.len() + stop.choice;
                    above.action_losses[sequence] = loss;
                    above.losses[hand] += above.probabilities[sequence] * loss;
                }
                Step::Reveal { .. } => {
                    above.losses[self.tree.boards[stop.board].hands[self.player][hand] as usize] += loss
                }
                _ => above.losses[hand] += loss,
            }
        }
    }

    /// `chances` keeps the board's table, in a game that needs one.
    fn describe<'a>(&self, stop: &Stop, level: &'a Level, chances: &mut Option<Operator>) -> Decision<'a> {
        let (board, opposing) = (&self.tree.boards[stop.board], &level.reach[self.player.opponent()]);
        let mut arrivals = vec![0.0; level.losses.len()];
        if let Some(pot) = self.pot {
            board.operator(pot.fold).multiply_carefully(self.player, opposing, &mut arrivals);
            arrivals.iter_mut().for_each(|arrival| *arrival *= pot.chances[board.street]);
        } else {
            let table = chances.get_or_insert_with(|| Operator::Table(self.rules.chances(stop.board)));
            table.multiply(self.player, Cells::Signed, opposing, &mut arrivals);
        }
        Decision {
            index: level.decision,
            node: stop.node,
            board: stop.board,
            own_reach: &level.reach[self.player],
            arrivals,
            losses: &level.action_losses,
            edges: self.pot.map(|pot| self.edges(pot, stop.board, opposing)).unwrap_or_default(),
        }
    }

    fn edges(&self, pot: Pot, board: usize, opposing: &[f64]) -> Vec<f64> {
        let board = &self.tree.boards[board];
        let mut edges = vec![0.0; board.hands[self.player].len()];
        if board.children.is_empty() {
            board.operator(pot.showdown).multiply_carefully(self.player, opposing, &mut edges);
            edges.iter_mut().for_each(|edge| *edge *= self.player.sign() * pot.chances[board.street]);
        }
        for child in board.children.clone() {
            let hands = &self.tree.boards[child].hands;
            let reach: Vec<f64> = hands[self.player.opponent()].iter().map(|&hand| opposing[hand as usize]).collect();
            let below = hands[self.player].iter().zip(self.edges(pot, child, &reach));
            below.for_each(|(&hand, edge)| edges[hand as usize] += edge);
        }
        edges
    }
}
