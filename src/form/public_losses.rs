//! Products with the G of a [`PublicTree`], its cells, and bounds on them.

use super::operator::Cells;
use super::{Board, Operator, PublicTree, Row, Step};
use crate::Player;
use crate::limits::Size;

impl PublicTree {
    /// Adds a product to `sums`. `part` gives the operator and its factor at each end.
    pub(super) fn add_product(
        &self,
        player: Player,
        cells: Cells,
        part: impl Fn(&Board, usize, f64) -> (&Operator, f64),
        vector: &[f64],
        sums: &mut [f64],
    ) {
        let (opponent, mut inputs, mut products) = (player.opponent(), Vec::new(), Vec::new());
        self.for_each_end(|board, ending, stake, rows| {
            let (operator, factor) = part(board, ending, stake);
            inputs.clear();
            inputs.extend((0..operator.hands(opponent)).map(|hand| vector[rows[opponent].sequence(hand)]));
            products.resize(operator.hands(player), 0.0);
            operator.multiply(player, cells, &inputs, &mut products);
            for (hand, product) in products.iter().enumerate() {
                sums[rows[player].sequence(hand)] += cells.of(factor) * product;
            }
        });
    }

    /// Calls `visit` with each cell whose sequences are both wanted. `part` is as for a product.
    #[inline]
    pub(super) fn for_each_cell(
        &self,
        part: impl Fn(&Board, usize, f64) -> (&Operator, f64),
        is_wanted: impl Fn(Player, usize) -> bool,
        mut visit: impl FnMut([usize; 2], f64),
    ) {
        let mut wanted = [Vec::new(), Vec::new()];
        self.for_each_end(|board, ending, stake, rows: [Row; 2]| {
            let (operator, factor) = part(board, ending, stake);
            for player in Player::BOTH {
                let hands = (0..operator.hands(player)).map(|hand| (hand, rows[player].sequence(hand)));
                wanted[player].clear();
                wanted[player].extend(hands.filter(|&(_, sequence)| is_wanted(player, sequence)));
            }
            for &(one, row) in &wanted[0] {
                wanted[1].iter().for_each(|&(two, column)| visit([row, column], factor * operator.cell([one, two])));
            }
        });
    }

    /// The sum over all ends of a measure of their operators.
    pub(super) fn add_up(&self, measure: impl Fn(&Operator) -> usize) -> usize {
        // How often a node is met on each board of its street.
        let mut visits = vec![0; self.nodes.len()];
        let mut ends = vec![vec![0; self.boards[0].operators.len()]; self.streets()];
        visits[self.root()] = 1;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            match node.step {
                Step::Decision { ref children, .. } => {
                    children.iter().for_each(|&child| visits[child] += visits[index])
                }
                Step::Reveal { child, .. } => visits[child] += visits[index],
                Step::End { ending, .. } => ends[node.street][ending] += visits[index],
            }
        }
        let on_board = |board: &Board| -> usize {
            let endings = board.operators.iter().zip(&ends[board.street]);
            endings.filter_map(|(operator, count)| Some(count * measure(operator.as_ref()?))).sum()
        };
        self.boards.iter().map(on_board).sum()
    }

    pub(crate) fn ends(&self) -> usize {
        self.add_up(|_| 1)
    }

    /// The pairs of hands at all ends.
    pub(crate) fn cells(&self) -> usize {
        self.add_up(|operator| operator.hands(Player::One) * operator.hands(Player::Two))
    }

    fn streets(&self) -> usize {
        self.boards.last().map_or(0, |board| board.street + 1)
    }

    /// The counts that decide its memory, but for the sequences.
    pub(super) fn size(&self) -> Size {
        let cells = self.tables().sum::<usize>() as f64;
        let decisions = self.nodes[self.root()].decisions.iter().sum::<usize>() as f64;
        let hands = self.boards.iter().flat_map(|board| &board.hands).map(|hands| hands.len()).sum::<usize>() as f64;
        Size { cells, public_decisions: decisions, hands, ..Size::default() }
    }

    /// The number of cells in each stored table.
    pub(crate) fn tables(&self) -> impl Iterator<Item = usize> {
        let operators = self.boards.iter().flat_map(|board| board.operators.iter().flatten());
        operators.filter_map(|operator| if let Operator::Table(table) = operator { Some(table.len()) } else { None })
    }

    /// The largest size of any cell.
    pub(super) fn largest_cell(&self) -> f64 {
        let larger = |own: &mut f64, other: f64| *own = own.max(other);
        let peaks = self.gather(Player::One, &|operator| operator.peaks(Player::One), larger, &mut larger.clone());
        peaks.into_iter().fold(0.0, f64::max)
    }

    /// The largest total size of the cells of one of `player`'s sequences.
    pub(super) fn heaviest_line(&self, player: Player) -> f64 {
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
    pub(super) fn heaviest_plan(&self, player: Player) -> f64 {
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
        let mut by_street = vec![Vec::new(); self.streets()];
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
                let Step::Reveal { child, .. } = tree.nodes[node].step else { continue };
                let (below, [own, ..]) = self.numbers.split_at_mut(node) else { continue };
                let hands = next.hands[player].iter().zip(&below[child]);
                hands.for_each(|(&hand, &number)| unchosen(&mut own[hand as usize], number));
            }
        }
        let at_ends: Vec<_> = board.operators.iter().map(|operator| operator.as_ref().map(self.at_end)).collect();
        for &node in nodes {
            let (below, [own, ..]) = self.numbers.split_at_mut(node) else { continue };
            match tree.nodes[node].step {
                Step::End { ending, stake } => {
                    own.iter_mut().zip(at_ends[ending].iter().flatten()).for_each(|(own, x)| *own = stake.abs() * x);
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
                Step::Reveal { .. } => {}
            }
        }
    }
}
