//! Bounds on the cells and the losses of a [`PublicTree`], for step sizes and for the proof.

use super::operator::TOTALS_IN_A_PRODUCT;
use super::payout::{FOLD, Payout};
use super::tree::TreeNode;
use super::{Board, Operator, PublicTree, Step};
use crate::Player;
use crate::form::dense::Cells;

impl PublicTree {
    /// A bound on any sequence's loss against any plan.
    pub(in crate::form) fn largest_loss(&self) -> f64 {
        let [one, two] =
            Player::BOTH.map(|player| self.heaviest_line(player).min(self.heaviest_plan(player.opponent())));
        one.max(two)
    }

    /// The largest size of any cell.
    pub(in crate::form) fn largest_cell(&self) -> f64 {
        let larger = |own: &mut f64, other: f64| *own = own.max(other);
        let peaks = self.gather(Player::One, &|operator| operator.peaks(Player::One), larger, &mut larger.clone());
        peaks.into_iter().fold(0.0, f64::max)
    }

    /// A bound on the total size of the terms in the loss of any two plans, with sizes as the proof takes them.
    pub(in crate::form) fn largest_total_size(&self) -> f64 {
        // A sweep's sizes count all pairs of hands on all boards, as if none held another's card.
        let mut weights = vec![if self.is_swept() { 0.0 } else { 1.0 }; self.streets.len()];
        if let Some(matchups) = self.chances[0].matchups() {
            let pairs: f64 = Player::BOTH.map(|player| matchups.weights(player).sum::<f64>()).iter().product();
            self.boards.iter().for_each(|board| weights[board.street] += TOTALS_IN_A_PRODUCT * pairs);
        }
        let size = |node: &TreeNode| match node.step {
            Step::End(Payout { stake, side, .. }) => {
                weights[node.street] * (stake.abs() + side[0].abs().max(side[1].abs()))
            }
            _ => 0.0,
        };
        self.nodes.iter().map(size).fold(0.0, f64::max)
    }

    /// The most roundings that a term meets between its sequence and the loss of a whole strategy.
    pub(in crate::form) fn roundings_on_the_way_up(&self, player: Player) -> f64 {
        // By node: the numbers that it adds to the sequence above, and the most roundings in any before that.
        let mut below = Vec::<[f64; 2]>::with_capacity(self.nodes.len());
        let cards = self.boards.iter().map(|board| board.children.len()).max().unwrap_or(0) as f64;
        for node in &self.nodes {
            below.push(match node.step {
                Step::End(_) => [2.0, 0.0],
                Step::Deal { child } => [cards, below[child][0] + below[child][1]],
                Step::Decision { player: mover, ref children } => {
                    let each = children.iter().map(|&child| below[child]);
                    if mover == player {
                        // As in a lock's mean, each action adds four.
                        [
                            1.0,
                            each.map(|[own, earlier]| own + earlier).fold(0.0, f64::max) + 4.0 * children.len() as f64,
                        ]
                    } else {
                        each.fold([0.0, 0.0], |[sum, most], [own, earlier]| [sum + own, earlier.max(most)])
                    }
                }
            });
        }
        below[self.root()].iter().sum::<f64>() + self.hands.of(player).len() as f64
    }

    /// The largest total size of the cells of one of `player`'s sequences.
    fn heaviest_line(&self, player: Player) -> f64 {
        let totals = |operator: &Operator| {
            let (ones, mut totals) = (vec![1.0; operator.hands(player.opponent())], vec![0.0; operator.hands(player)]);
            operator.multiply(player, Cells::Absolute, &ones, &mut totals);
            totals
        };
        let mut heaviest = 0.0_f64;
        self.gather(player, &totals, |sum, term| *sum += term, &mut |_, total| heaviest = heaviest.max(total));
        heaviest
    }

    /// A bound, over `player`'s plans, on the sum of each sequence's reach times the size of its largest cell.
    fn heaviest_plan(&self, player: Player) -> f64 {
        let larger = &mut |own: &mut f64, other: f64| *own = own.max(other);
        self.gather(player, &|operator| operator.peaks(player), |sum, term| *sum += term, larger).iter().sum()
    }

    /// Passes a number for each of `player`'s hands up from the ends, where it is `at_end` times the stake's size.
    /// `chosen` takes in those of the player's own actions, and `unchosen` all others. Each node is met once a board.
    fn gather(
        &self,
        player: Player,
        at_end: &dyn Fn(&Operator) -> Vec<f64>,
        unchosen: fn(&mut f64, f64),
        chosen: &mut dyn FnMut(&mut f64, f64),
    ) -> Vec<f64> {
        let mut by_street = vec![Vec::new(); self.street_factors.len()];
        self.nodes.iter().enumerate().for_each(|(index, node)| by_street[node.street].push(index));
        let numbers = vec![Vec::new(); self.nodes.len()];
        let mut gathering = Gathering { tree: self, player, at_end, unchosen, chosen, by_street: &by_street, numbers };
        gathering.on_board(&self.boards[0]);
        gathering.numbers.swap_remove(self.root())
    }
}

struct Gathering<'a> {
    tree: &'a PublicTree,
    player: Player,
    at_end: &'a dyn Fn(&Operator) -> Vec<f64>,
    unchosen: fn(&mut f64, f64),
    chosen: &'a mut dyn FnMut(&mut f64, f64),
    by_street: &'a [Vec<usize>],
    /// By node, on the latest board of its street.
    numbers: Vec<Vec<f64>>,
}

impl Gathering<'_> {
    fn on_board(&mut self, board: &Board) {
        let Self { tree, player, unchosen, .. } = *self;
        let nodes = &self.by_street[board.street];
        nodes.iter().for_each(|&node| self.numbers[node] = vec![0.0; board.hands[player].len()]);
        for next in &tree.boards[board.children.clone()] {
            self.on_board(next);
            for &node in nodes {
                let Step::Deal { child } = tree.nodes[node].step else { continue };
                let (below, [own, ..]) = self.numbers.split_at_mut(node) else { continue };
                let hands = next.hands[player].iter().zip(&below[child]);
                hands.for_each(|(&hand, &number)| unchosen(&mut own[hand as usize], number));
            }
        }
        let at_ends: Vec<_> = board.operators.iter().map(|operator| operator.as_ref().map(self.at_end)).collect();
        for &node in nodes {
            let (below, [own, ..]) = self.numbers.split_at_mut(node) else { continue };
            match tree.nodes[node].step {
                Step::End(Payout { ending, stake, side }) => {
                    for (ending, size) in [(ending, stake.abs()), (FOLD, side[0].abs().max(side[1].abs()))] {
                        own.iter_mut().zip(at_ends[ending].iter().flatten()).for_each(|(own, x)| *own += size * x);
                    }
                }
                Step::Decision { player: mover, ref children } => {
                    for (hand, &number) in children.iter().flat_map(|&child| below[child].iter().enumerate()) {
                        if mover == player {
                            (self.chosen)(&mut own[hand], number)
                        } else {
                            unchosen(&mut own[hand], number)
                        }
                    }
                }
                Step::Deal { .. } => {}
            }
        }
    }
}
