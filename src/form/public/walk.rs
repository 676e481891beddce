//! Takes a [`Responder`] through a [`PublicTree`], in one walk that holds only the rows along its path.
//!
//! What follows a card is added up by itself before it joins the rest. So it has the same bits wherever it is walked.

use super::payout::Term;
use super::tree::{Direction, Ending, PathNode, PublicTree, Step};
use crate::form::dense::Cells;
use crate::form::response::{Beliefs, Detail, Errand, Listener, Responder, Response, Solved, Subtree};

/// The rows of one node on the path. Only those that it changes are filled in.
///
/// The start of the walk and each card count as a move of the responding player's, with one action.
#[derive(Default)]
struct NodeRows {
    /// The depth of the node that has the opponent's reach here.
    reach_from: usize,
    reach: Vec<f64>,
    last_move: OwnMove,
    /// Whether beliefs are wanted here or above, which makes all below matter.
    is_wanted: bool,
    /// At a decision, by hand and then by action.
    play: Vec<f64>,
    /// These two are an own move's, and go by sequence.
    responses: Vec<Response>,
    own_plan: Vec<f64>,
    /// By hand, before that move.
    own_reach: Vec<f64>,
}

/// The responding player's latest move on the path.
#[derive(Clone, Copy, Default)]
struct OwnMove {
    depth: usize,
    actions: usize,
    action: usize,
}

struct PublicWalk<'a> {
    tree: &'a PublicTree,
    responder: &'a Responder<'a>,
    /// The first is the start's, and a node's depth is the length of its path.
    by_depth: Vec<NodeRows>,
    /// The depth of the node whose subtree is being passed over.
    skipped: Option<usize>,
    /// Those after the card that is being dealt, if they go to the delegate.
    delegated: Vec<Subtree>,
    /// Scratch, by own hand.
    products: Vec<f64>,
    sizes: Vec<f64>,
}

impl PublicTree {
    pub(in crate::form) fn respond(&self, responder: &Responder<'_>, listener: Listener<'_>) -> Response {
        let (PathNode { node, board, before, .. }, mut total) = (self.top(), Response::default());
        let reach = vec![1.0; self.hands.of(responder.player.opponent()).len()];
        let by_hand = self.respond_below(responder, &Subtree { node, board, before, reach }, listener);
        by_hand.into_iter().for_each(|response| total += response);
        total
    }

    /// By hand.
    pub(in crate::form) fn respond_below(
        &self,
        responder: &Responder<'_>,
        &Subtree { node, board, before, ref reach }: &Subtree,
        listener: Listener<'_>,
    ) -> Vec<Response> {
        let hands = self.boards[board].hands[responder.player].len();
        let (responses, own_plan) = (vec![Response::default(); hands], vec![1.0; hands]);
        let start = NodeRows { reach: reach.clone(), responses, own_plan, ..NodeRows::default() };
        let first = NodeRows { last_move: OwnMove { depth: 0, actions: 1, action: 0 }, ..NodeRows::default() };
        let (by_depth, (skipped, delegated, products, sizes)) = (vec![start, first], Default::default());
        let mut walk = PublicWalk { tree: self, responder, by_depth, skipped, delegated, products, sizes };
        self.walk(PathNode { node, board, before, ..self.top() }, |direction, path| match (walk.skipped, direction) {
            (None, Direction::Down) => walk.enter(path),
            (None, Direction::Up) => walk.leave(path, listener),
            (Some(depth), Direction::Up) if depth == path.len() => walk.skipped = None,
            (Some(_), _) => {}
        });
        walk.by_depth.swap_remove(0).responses
    }
}

impl OwnMove {
    /// A hand's position among its decision's sequences.
    #[inline]
    fn sequence(self, hand: usize) -> usize {
        hand * self.actions + self.action
    }
}

impl PublicWalk<'_> {
    #[inline]
    fn enter(&mut self, path: &[PathNode]) {
        let ([above @ .., here], depth) = (path, path.len()) else { return };
        if let Some(parent) = above.last() {
            if !self.matters(here, depth) {
                return self.skipped = Some(depth);
            }
            self.pass_down(parent, here, depth);
            if self.responder.delegate.is_some() && here.board != parent.board {
                let (&PathNode { node, board, before, .. }, reach) = (here, self.by_depth[depth].reach.clone());
                self.delegated.push(Subtree { node, board, before, reach });
                return self.skipped = Some(depth);
            }
        }
        self.open(here, depth);
    }

    #[inline]
    fn leave(&mut self, path: &[PathNode], listener: Listener<'_>) {
        let ([above @ .., here], depth) = (path, path.len()) else { return };
        let &Responder { player, own, detail, delegate, .. } = self.responder;
        if let Some(delegate) = delegate.filter(|_| !self.delegated.is_empty()) {
            let errand = Errand { player, has_own_strategy: own.is_some(), is_proof: matches!(detail, Detail::Proof) };
            let subtrees = std::mem::take(&mut self.delegated);
            for (subtree, responses) in subtrees.iter().zip(delegate.respond(errand, &subtrees)) {
                self.by_depth[depth].responses = responses;
                self.take_card_back(subtree.board, depth);
            }
        }
        self.close(here, depth, listener);
        if above.last().is_some_and(|parent| parent.board != here.board) {
            self.take_card_back(here.board, depth - 1);
        }
    }

    /// Whether anything that is asked for depends on a node's subtree.
    #[inline]
    fn matters(&self, here: &PathNode, depth: usize) -> bool {
        let &Responder { player, treeplexes, detail: Detail::Beliefs(is_wanted), .. } = self.responder else {
            return true;
        };
        let (before, below) = (here.before[player], self.tree.nodes[here.node].decisions[player]);
        let decisions = &treeplexes[player].public_decisions()[before.decisions..][..below];
        self.by_depth[depth - 1].is_wanted
            || decisions.last().is_some_and(|last| is_wanted(&(before.infosets..last.infoset_range().end)))
    }

    #[inline]
    fn pass_down(&mut self, parent: &PathNode, here: &PathNode, depth: usize) {
        self.by_depth.resize_with(self.by_depth.len().max(depth + 1), NodeRows::default);
        let (earlier, [above, rows, ..]) = self.by_depth.split_at_mut(depth - 1) else { return };
        let (player, opponent) = (self.responder.player, self.responder.player.opponent());
        let reach = earlier.get(above.reach_from).map_or(&above.reach, |earlier| &earlier.reach);
        (rows.reach_from, rows.last_move, rows.is_wanted) = (depth, above.last_move, above.is_wanted);
        rows.reach.clear();
        match self.tree.nodes[parent.node].step {
            Step::Decision { player: mover, ref children } if mover == opponent => {
                let hands = reach.iter().zip(above.play.chunks_exact(children.len()));
                rows.reach.extend(hands.map(|(reach, play)| reach * play[here.choice]));
            }
            Step::Decision { ref children, .. } => {
                rows.reach_from = above.reach_from;
                rows.last_move = OwnMove { depth: depth - 1, actions: children.len(), action: here.choice };
            }
            _ => {
                let (places, last) = (&self.tree.boards[here.board].hands, above.last_move);
                rows.reach.extend(places[opponent].iter().map(|&at| reach[at as usize]));
                rows.last_move = OwnMove { depth: depth - 1, actions: 1, action: 0 };
                above.responses.clear();
                above.responses.resize(places[player].len(), Response::default());
                if let Detail::Beliefs(_) = self.responder.detail {
                    let before = &earlier[last.depth].own_plan;
                    above.own_plan = places[player].iter().map(|&at| before[last.sequence(at as usize)]).collect();
                }
            }
        }
    }

    /// Adds the responses on a board to those of the move before its card, which was dealt at this depth.
    fn take_card_back(&mut self, board: usize, depth: usize) {
        let (above, [deal, ..]) = self.by_depth.split_at_mut(depth) else { return };
        let (places, before) =
            (&self.tree.boards[board].hands[self.responder.player], &mut above[deal.last_move.depth]);
        for (&at, &response) in places.iter().zip(&deal.responses) {
            before.responses[deal.last_move.sequence(at as usize)] += response;
        }
    }

    #[inline]
    fn open(&mut self, here: &PathNode, depth: usize) {
        let (player, actions) = match self.tree.nodes[here.node].step {
            Step::Decision { player, ref children } => (player, children.len()),
            Step::End(payout) => {
                return payout.terms(self.responder.player).for_each(|term| self.add_term(here.board, depth, term));
            }
            Step::Deal { .. } => return,
        };
        let (above, [rows, ..]) = self.by_depth.split_at_mut(depth) else { return };
        let (decision, is_own) = (self.tree.decision(here, player, actions), player == self.responder.player);
        rows.play.clear();
        if let Some(strategy) = if is_own { self.responder.own } else { Some(self.responder.opposing) } {
            strategy.append_decision(&mut rows.play, &decision);
        }
        if !is_own {
            return;
        }
        rows.responses.clear();
        rows.responses.resize(decision.sequences().len(), Response::default());
        if let Detail::Beliefs(is_wanted) = self.responder.detail {
            let (last, hands) = (rows.last_move, 0..decision.infosets as usize);
            rows.is_wanted |= is_wanted(&decision.infoset_range());
            rows.own_reach = hands.map(|hand| above[last.depth].own_plan[last.sequence(hand)]).collect();
            rows.own_plan = (0..).zip(&rows.play).map(|(at, play)| rows.own_reach[at / actions] * play).collect();
        }
    }

    fn add_term(&mut self, board: usize, depth: usize, Term { ending, factor, size: factor_size }: Term) {
        let (NodeRows { reach_from, last_move: last, .. }, player) = (&self.by_depth[depth], self.responder.player);
        let (reach, last) = (&self.by_depth[*reach_from].reach, *last);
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
            (player.sign() * factor, self.by_depth[last.depth].responses.chunks_exact_mut(last.actions));
        for ((responses, product), size) in hands.zip(&self.products).zip(&self.sizes) {
            responses[last.action] += self.responder.at_sequence(factor * product, factor_size * size);
        }
    }

    #[inline]
    fn close(&mut self, here: &PathNode, depth: usize, listener: Listener<'_>) {
        let (tree, &Responder { player, detail, .. }) = (self.tree, self.responder);
        let Step::Decision { player: mover, ref children } = tree.nodes[here.node].step else { return };
        let (true, (above, [rows, ..])) = (mover == player, self.by_depth.split_at_mut(depth)) else { return };
        let (decision, last) = (tree.decision(here, player, children.len()), rows.last_move);
        let (infosets, sequences) = (decision.infoset_range(), decision.sequences());
        let parents = &mut above[last.depth].responses;
        self.responder.at_infosets((&sequences, children.len()), &rows.responses, &rows.play, |hand, response| {
            parents[last.sequence(hand)] += response;
        });
        let beliefs = matches!(detail, Detail::Beliefs(is_wanted) if is_wanted(&infosets)).then(|| {
            let reach = &above.get(rows.reach_from).unwrap_or(rows).reach;
            self.products = tree.arrivals(player, here.board, reach);
            let public = Some((here.node, here.board, &reach[..]));
            Beliefs { own_reach: &rows.own_reach, arrivals: &self.products, public }
        });
        listener(Solved { infosets, sequences, responses: &rows.responses, beliefs });
    }
}
