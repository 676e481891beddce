//! Products with the G of a [`PublicTree`], its cells, and counts of them.

use ndarray::Array2;

use super::payout::{Payout, Term};
use super::tree::Direction;
use super::{Board, Operator, PublicTree, Step};
use crate::Player;
use crate::form::dense::Cells;
use crate::limits::{Footprint, Size};

/// Which number of each leaf is meant.
#[derive(Clone, Copy)]
pub(in crate::form) enum LeafNumber {
    Losses,
    Chances,
}

impl PublicTree {
    /// The operators of an end as `player` meets them, and the factor on each.
    #[inline]
    fn terms(
        &self,
        (part, player): (LeafNumber, Player),
        board: usize,
        payout: Payout,
    ) -> impl Iterator<Item = (&Operator, f64)> {
        let (own, is_loss) = (&self.boards[board], matches!(part, LeafNumber::Losses));
        let losses = payout.terms(player).filter(move |_| is_loss).map(|term| (own.operator(term.ending), term.factor));
        losses.chain((!is_loss).then(|| (&self.chances[board], self.street_factors[own.street])))
    }

    /// For each of `player`'s hands, the probability that chance and the opponent lead to a board with it.
    pub(crate) fn arrivals(&self, player: Player, board: usize, opposing: &[f64]) -> Vec<f64> {
        let mut arrivals = vec![0.0; self.chances[board].hands(player)];
        self.chances[board].multiply_carefully(player, opposing, &mut arrivals);
        arrivals.iter_mut().for_each(|arrival| *arrival *= self.street_factors[self.boards[board].street]);
        arrivals
    }

    /// For each of `player`'s hands, its loss at an end, which is weighted by its arrival there.
    pub(crate) fn losses_at_end(&self, player: Player, (node, board): (usize, usize), opposing: &[f64]) -> Vec<f64> {
        let mut losses = vec![0.0; self.chances[board].hands(player)];
        let (Step::End(payout), mut products) = (&self.nodes[node].step, losses.clone()) else { return losses };
        for (operator, stake) in self.terms((LeafNumber::Losses, player), board, *payout) {
            operator.multiply_carefully(player, opposing, &mut products);
            losses.iter_mut().zip(&products).for_each(|(loss, product)| *loss += product * (player.sign() * stake));
        }
        losses
    }

    /// The chances on a last board, with the sign of player 1's lead in strength. Play need not end so there.
    pub(crate) fn showdown(&self, board: usize) -> Operator {
        if let Some(matchups) = self.chances[board].matchups() {
            return Operator::Showdown(matchups.clone());
        }
        let (own, cards) = (&self.boards[board], self.cards(board));
        let strengths = Player::BOTH.map(|player| self.rules.strengths(&cards, player));
        let cell = |(one, two)| {
            let [first, second] = own.numbers([one, two]);
            f64::from(strengths[0][first].cmp(&strengths[1][second]) as i8) * self.chances[board].cell([one, two])
        };
        Operator::Table(Array2::from_shape_fn(own.shape(), cell).into())
    }

    pub(in crate::form) fn add_product(
        &self,
        player: Player,
        cells: Cells,
        part: LeafNumber,
        vector: &[f64],
        sums: &mut [f64],
    ) {
        let (opponent, mut inputs, mut products) = (player.opponent(), Vec::new(), Vec::new());
        self.for_each_end(|board, payout, rows| {
            let hands = &self.boards[board].hands;
            inputs.clear();
            inputs.extend((0..hands[opponent].len()).map(|hand| vector[rows[opponent].sequence(hand)]));
            products.resize(hands[player].len(), 0.0);
            for (operator, factor) in self.terms((part, player), board, payout) {
                operator.multiply(player, cells, &inputs, &mut products);
                for (hand, product) in products.iter().enumerate() {
                    sums[rows[player].sequence(hand)] += cells.of(factor) * product;
                }
            }
        });
    }

    /// Visits each of player 1's sequences with its element of G times a vector, and holds only those along a path.
    pub(in crate::form) fn for_each_product(&self, vector: &dyn Fn(usize) -> f64, visit: &mut dyn FnMut(usize, f64)) {
        let (mut open, mut inputs, mut products) = (Vec::<(usize, Vec<f64>)>::new(), Vec::new(), Vec::new());
        self.walk(self.top(), |direction, path| {
            let [.., here] = path else { return };
            let (board, [own, opposing]) = (&self.boards[here.board], here.last_moves);
            match (direction, &self.nodes[here.node].step) {
                (Direction::Down, Step::Decision { player: Player::One, children }) => {
                    open.push((here.before[0].sequences, vec![0.0; children.len() * board.shape().0]));
                }
                (Direction::Up, Step::Decision { player: Player::One, .. }) => {
                    let (first, sums) = open.pop().expect("it was opened on the way down");
                    (first..).zip(sums).for_each(|(sequence, sum)| visit(sequence, sum));
                }
                (Direction::Down, &Step::End(payout)) => {
                    inputs.clear();
                    inputs.extend((0..board.shape().1).map(|hand| vector(opposing.sequence(hand))));
                    products.resize(board.shape().0, 0.0);
                    let (first, sums) = open.last_mut().expect("both players move on every board");
                    for Term { ending, factor, .. } in payout.terms(Player::One) {
                        board.operator(ending).multiply(Player::One, Cells::Signed, &inputs, &mut products);
                        let hands = (0..).zip(&products);
                        hands.for_each(|(hand, product)| sums[own.sequence(hand) - *first] += factor * product);
                    }
                }
                _ => {}
            }
        });
    }

    /// Calls `visit` with each cell whose sequences are both wanted, as player 1 meets it.
    #[inline]
    pub(in crate::form) fn for_each_cell(
        &self,
        part: LeafNumber,
        is_wanted: impl Fn(Player, usize) -> bool,
        mut visit: impl FnMut([usize; 2], f64),
    ) {
        let mut wanted = [Vec::new(), Vec::new()];
        self.for_each_end(|board, payout, rows| {
            for player in Player::BOTH {
                let hands = (0..self.boards[board].hands[player].len()).map(|hand| (hand, rows[player].sequence(hand)));
                wanted[player].clear();
                wanted[player].extend(hands.filter(|&(_, sequence)| is_wanted(player, sequence)));
            }
            for (operator, factor) in self.terms((part, Player::One), board, payout) {
                for &(one, row) in &wanted[0] {
                    let columns = wanted[1].iter();
                    columns.for_each(|&(two, column)| visit([row, column], factor * operator.cell([one, two])));
                }
            }
        });
    }

    /// The sum over all ends of a measure of their operators.
    fn add_up(&self, measure: impl Fn(&Operator) -> usize) -> usize {
        // How often a node is met on each board of its street.
        let mut visits = vec![0; self.nodes.len()];
        let mut ends = vec![vec![0; self.endings.len()]; self.street_factors.len()];
        visits[self.root()] = 1;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            match node.step {
                Step::Decision { ref children, .. } => {
                    children.iter().for_each(|&child| visits[child] += visits[index])
                }
                Step::Deal { child } => visits[child] += visits[index],
                Step::End(payout) => ends[node.street][payout.ending] += visits[index],
            }
        }
        let on_board = |board: &Board| -> usize {
            let endings = board.operators.iter().zip(&ends[board.street]);
            endings.filter_map(|(operator, count)| Some(count * measure(operator.as_ref()?))).sum()
        };
        self.boards.iter().map(on_board).sum()
    }

    /// Feeds in its moves, its stakes, its hands and its cards.
    pub(crate) fn digest(&self, digest: &mut impl std::hash::Hasher) {
        for node in &self.nodes {
            match node.step {
                Step::Decision { ref children, .. } => children.iter().for_each(|&child| digest.write_usize(child)),
                Step::Deal { child } => digest.write_usize(child),
                Step::End(Payout { stake, side: [one, two], .. }) => {
                    [stake, one, two].into_iter().for_each(|amount| digest.write_u64(amount.to_bits()))
                }
            }
        }
        for hand in Player::BOTH.iter().flat_map(|&player| self.hands.of(player)) {
            digest.write(hand.label.as_bytes());
            digest.write_u64(hand.weight.to_bits());
        }
        self.boards.iter().for_each(|board| digest.write_usize(board.card));
    }

    /// The sequences that are no forced moves, with the hands on each board rounded up to a multiple.
    pub(crate) fn choices(&self, multiple: usize) -> f64 {
        let on_board = |board: &Board, player: Player| {
            self.streets[board.street].choices[player] * board.hands[player].len().next_multiple_of(multiple) as f64
        };
        self.boards.iter().map(|board| on_board(board, Player::One) + on_board(board, Player::Two)).sum()
    }

    pub(crate) fn ends(&self) -> usize {
        self.add_up(|_| 1)
    }

    /// The pairs of hands at all ends.
    pub(crate) fn cells(&self) -> usize {
        self.add_up(cells_of)
    }

    pub(in crate::form) fn ends_with_tables(&self) -> usize {
        self.add_up(|operator| operator.matchups().is_none().into())
    }

    pub(in crate::form) fn multiplications(&self) -> usize {
        self.add_up(Operator::multiplications)
    }

    /// The counts that decide its memory.
    pub(in crate::form) fn size(&self) -> Size {
        let hands = self.boards.iter().flat_map(|board| &board.hands).map(|hands| hands.len());
        let is_counted = |operator: &&Operator| matches!(operator, Operator::Runouts(_));
        let counts: usize = self.stored().filter(is_counted).map(cells_of).sum();
        Size {
            merged_share: self.merged_share,
            cells: (self.tables().sum::<usize>() - counts) as f64,
            counts: counts as f64,
            covered_cells: self.cells() as f64,
            public_decisions: self.nodes[self.root()].decisions.iter().sum::<usize>() as f64,
            boards: self.boards.len() as f64,
            hands: hands.sum::<usize>() as f64,
            footprint: if self.is_swept() { Footprint::Sweeps } else { Footprint::Tables },
            ..Size::default()
        }
    }

    /// The number of cells in each stored table.
    pub(crate) fn tables(&self) -> impl Iterator<Item = usize> {
        self.stored().map(cells_of)
    }

    fn stored(&self) -> impl Iterator<Item = &Operator> {
        let operators = self.boards.iter().flat_map(|board| board.operators.iter().flatten());
        operators.filter(|operator| operator.matchups().is_none())
    }
}

fn cells_of(operator: &Operator) -> usize {
    operator.hands(Player::One) * operator.hands(Player::Two)
}
