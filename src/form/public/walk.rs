//! Takes a [`Responder`] through a [`PublicTree`], in one walk that holds only the rows along its path.

use super::tree::{Direction, Ending, PathNode, PublicTree, Step};
use crate::form::dense::Cells;
use crate::form::response::{Beliefs, Detail, Listener, Responder, Response, Solved};

/// The rows of one node on the path. Only those that it changes are filled in.
#[derive(Default)]
struct NodeRows {
    /// The depth of the node that has the opponent's reach here.
    reach_from: usize,
    reach: Vec<f64>,
    last_move: Option<OwnMove>,
    /// At a decision, by hand and then by action.
    play: Vec<f64>,
    /// These three are an own decision's.
    responses: Vec<Response>,
    own_reach: Vec<f64>,
    first_infoset: usize,
}

/// The responding player's latest move on the path.
#[derive(Clone, Copy)]
struct OwnMove {
    depth: usize,
    board: usize,
    actions: usize,
    action: usize,
}

struct PublicWalk<'a> {
    tree: &'a PublicTree,
    responder: &'a Responder<'a>,
    by_depth: Vec<NodeRows>,
    infosets: usize,
    total: Response,
    /// Scratch, by own hand.
    products: Vec<f64>,
    sizes: Vec<f64>,
}

impl PublicTree {
    pub(in crate::form) fn respond(&self, responder: &Responder<'_>, listener: Listener<'_>) -> Response {
        let root =
            NodeRows { reach: vec![1.0; self.hands.of(responder.player.opponent()).len()], ..NodeRows::default() };
        let (total, products, sizes) = Default::default();
        let mut walk = PublicWalk { tree: self, responder, by_depth: vec![root], infosets: 0, total, products, sizes };
        self.walk(|direction, path| match (direction, path) {
            (Direction::Down, [above @ .., here]) => {
                above.last().into_iter().for_each(|parent| walk.pass_down(parent, here, above.len()));
                walk.open(here, above.len());
            }
            (Direction::Up, [above @ .., here]) => walk.close(here, above.len(), listener),
            (_, []) => {}
        });
        walk.total
    }
}

impl OwnMove {
    /// The position among its decision's sequences for a hand on `board`, which is that decision's or a child of it.
    #[inline]
    fn sequence(self, (board, places): (usize, &[u32]), hand: usize) -> usize {
        (if board == self.board { hand } else { places[hand] as usize }) * self.actions + self.action
    }
}

impl PublicWalk<'_> {
    #[inline]
    fn pass_down(&mut self, parent: &PathNode, here: &PathNode, depth: usize) {
        self.by_depth.resize_with(self.by_depth.len().max(depth + 1), NodeRows::default);
        let (above, [rows, ..]) = self.by_depth.split_at_mut(depth) else { return };
        let NodeRows { reach_from, last_move, ref play, .. } = above[depth - 1];
        let (reach, opponent) = (&above[reach_from].reach, self.responder.player.opponent());
        (rows.reach_from, rows.last_move) = (depth, last_move);
        rows.reach.clear();
        match self.tree.nodes[parent.node].step {
            Step::Decision { player, ref children } if player == opponent => {
                let hands = reach.iter().zip(play.chunks_exact(children.len()));
                rows.reach.extend(hands.map(|(reach, play)| reach * play[here.choice]));
            }
            Step::Decision { ref children, .. } => {
                let own = OwnMove { depth: depth - 1, board: here.board, actions: children.len(), action: here.choice };
                (rows.reach_from, rows.last_move) = (reach_from, Some(own));
            }
            _ => rows.reach.extend(self.tree.boards[here.board].hands[opponent].iter().map(|&at| reach[at as usize])),
        }
    }

    #[inline]
    fn open(&mut self, here: &PathNode, depth: usize) {
        let (player, actions) = match self.tree.nodes[here.node].step {
            Step::Decision { player, ref children } => (player, children.len()),
            Step::End { ending, stake } => return self.add_end(here.board, depth, ending, stake),
            Step::Deal { .. } => return,
        };
        let (above, [rows, ..]) = self.by_depth.split_at_mut(depth) else { return };
        let (places, is_own) = (&self.tree.boards[here.board].hands[player], player == self.responder.player);
        let sequences = here.first_sequence..here.first_sequence + places.len() * actions;
        rows.play.clear();
        if let Some(strategy) = if is_own { self.responder.own } else { Some(self.responder.opposing) } {
            strategy.append_to(&mut rows.play, sequences.clone(), actions);
        }
        if !is_own {
            return;
        }
        rows.responses.clear();
        rows.responses.resize(sequences.len(), Response::default());
        (rows.first_infoset, self.infosets) = (self.infosets, self.infosets + places.len());
        if let Detail::Beliefs(_) = self.responder.detail {
            let reach = |hand: usize| {
                rows.last_move.map_or(1.0, |last| {
                    let (before, sequence) = (&above[last.depth], last.sequence((here.board, places), hand));
                    before.own_reach[sequence / last.actions] * before.play[sequence]
                })
            };
            rows.own_reach = (0..places.len()).map(reach).collect();
        }
    }

    fn add_end(&mut self, board: usize, depth: usize, ending: usize, stake: f64) {
        let (NodeRows { reach_from, last_move, .. }, player) = (&self.by_depth[depth], self.responder.player);
        let (reach, last) = (&self.by_depth[*reach_from].reach, last_move.expect("both players move on every board"));
        let operator = self.tree.boards[board].operator(ending);
        self.products.resize(operator.hands(player), 0.0);
        self.sizes.resize(operator.hands(player), 0.0);
        match self.responder.detail {
            Detail::Beliefs(_) => operator.multiply_carefully(player, reach, &mut self.products),
            Detail::Losses | Detail::Proof => operator.multiply(player, Cells::Signed, reach, &mut self.products),
        }
        if let Detail::Proof = self.responder.detail {
            // A mean over runouts may be far smaller than its terms, but no term is larger than its chance.
            let is_mean = matches!(self.tree.endings[ending], Ending::Showdown { .. });
            let terms = if is_mean { &self.tree.chances[board] } else { operator };
            terms.rounding_sizes(player, reach, &mut self.sizes);
        }
        let (factor, hands) =
            (player.sign() * stake, self.by_depth[last.depth].responses.chunks_exact_mut(last.actions));
        for ((responses, product), size) in hands.zip(&self.products).zip(&self.sizes) {
            responses[last.action] += self.responder.at_sequence(factor * product, stake.abs() * size);
        }
    }

    #[inline]
    fn close(&mut self, here: &PathNode, depth: usize, listener: Listener<'_>) {
        let (tree, &Responder { player, detail, .. }) = (self.tree, self.responder);
        let Step::Decision { player: mover, ref children } = tree.nodes[here.node].step else { return };
        let (true, (above, [rows, ..])) = (mover == player, self.by_depth.split_at_mut(depth)) else { return };
        let (board, places) = (&tree.boards[here.board], &tree.boards[here.board].hands[player]);
        let infosets = rows.first_infoset..rows.first_infoset + places.len();
        let sequences = here.first_sequence..here.first_sequence + rows.responses.len();
        let at = (&sequences, children.len());
        match rows.last_move {
            Some(last) => {
                let parents = &mut above[last.depth].responses;
                self.responder.at_infosets(at, &rows.responses, &rows.play, |hand, response| {
                    parents[last.sequence((here.board, places), hand)] += response;
                });
            }
            None => self.responder.at_infosets(at, &rows.responses, &rows.play, |_, response| self.total += response),
        }
        let beliefs = matches!(detail, Detail::Beliefs(is_wanted) if is_wanted(&infosets)).then(|| {
            let reach = &above.get(rows.reach_from).unwrap_or(rows).reach;
            self.products.resize(places.len(), 0.0);
            tree.chances[here.board].multiply_carefully(player, reach, &mut self.products);
            self.products.iter_mut().for_each(|arrival| *arrival *= tree.street_factors[board.street]);
            let public = Some((here.node, here.board, &reach[..]));
            Beliefs { own_reach: &rows.own_reach, arrivals: &self.products, public }
        });
        listener(Solved { infosets, sequences, responses: &rows.responses, beliefs });
    }
}
