//! Games in which each player is dealt a hidden hand and every later move is public.
//!
//! Each end of the public tree is a dense block of G, hand against hand, so the sequence form is built without
//! visiting a single leaf.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::Arc;

use foldhash::HashMap;
use ndarray::Array2;

use crate::error::Result;
use crate::form::{LossMatrix, Origin, Scale, Treeplex};
use crate::tree::{Labels, Tree, TreeSink};
use crate::{Player, SequenceForm};

/// Rules that depend on the hands only through chance and payoffs.
pub(super) trait PublicGame: Send + Sync + 'static {
    /// What both players know.
    type State: Copy;
    /// A way to end. Ends of one kind share a table, and differ only in their stake.
    type Ending: Copy + Eq + Hash;

    fn hands(&self) -> usize;
    fn root(&self) -> Self::State;
    fn node(&self, state: Self::State) -> PublicNode<Self::Ending>;
    fn child(&self, state: Self::State, choice: usize) -> Self::State;
    fn deal_chance(&self, hands: [usize; 2]) -> f64;
    /// Player 1's payoff for a stake of 1.
    fn payoff(&self, ending: Self::Ending, hands: [usize; 2]) -> f64;
    fn hand_label(&self, hand: usize) -> String;
    fn move_label(&self, state: Self::State, choice: usize) -> String;

    /// The chance, given the hands, of all that has been revealed in public by now. At most one card is.
    fn reveal_chance(&self, _state: Self::State, _hands: [usize; 2]) -> f64 {
        1.0
    }

    /// Whether a player can hold this hand, given what has been revealed.
    fn can_hold(&self, _state: Self::State, _hand: usize) -> bool {
        true
    }
}

#[derive(Clone, Copy)]
pub(super) enum PublicNode<Ending> {
    Decision { player: Player, actions: usize },
    Reveal { cards: usize },
    End { ending: Ending, stake: f64 },
}

/// A [`PublicGame`] with its infosets numbered: by public decision in depth-first order, then by hand.
pub(super) struct PublicTree<G: PublicGame> {
    game: G,
    title: String,
    /// Every public node in depth-first order.
    nodes: Vec<Link>,
    /// Each player's decisions.
    decisions: [Vec<Decision>; 2],
}

/// How a node hangs from its parent.
#[derive(Clone, Copy)]
struct Link {
    parent: u32,
    choice: u32,
}

#[derive(Clone, Copy)]
struct Decision {
    node: u32,
    first_infoset: u32,
}

/// A player's last move, from which the sequence of each hand follows.
#[derive(Clone, Copy)]
struct LastMove<State> {
    state: State,
    first_infoset: usize,
    action: usize,
}

impl<G: PublicGame> PublicTree<G> {
    pub(super) fn build(game: G, title: &str) -> Result<SequenceForm> {
        let mut pending = vec![(game.root(), Link { parent: 0, choice: 0 }, [None, None])];
        let mut tree = Self { game, title: title.to_owned(), nodes: Vec::new(), decisions: Default::default() };
        let mut treeplexes = [Treeplex::new(), Treeplex::new()];
        let mut matrix = LossMatrix::default();
        let mut tables: HashMap<G::Ending, (usize, [f64; 2])> = HashMap::default();
        let mut payoffs = BTreeSet::from([0.0_f64.to_bits()]);
        while let Some((state, link, last_moves)) = pending.pop() {
            let node = tree.nodes.len() as u32;
            tree.nodes.push(link);
            let child = |choice: usize| (tree.game.child(state, choice), Link { parent: node, choice: choice as u32 });
            match tree.game.node(state) {
                PublicNode::Decision { player, actions } => {
                    let first_infoset = treeplexes[player].infosets();
                    for parent in tree.sequences(state, last_moves[player], &treeplexes[player]) {
                        treeplexes[player].add_infoset(parent as usize, actions)?;
                    }
                    for action in (0..actions).rev() {
                        let (mut last_moves, (next, link)) = (last_moves, child(action));
                        last_moves[player] = Some(LastMove { state, first_infoset, action });
                        pending.push((next, link, last_moves));
                    }
                    tree.decisions[player].push(Decision { node, first_infoset: first_infoset as u32 });
                }
                PublicNode::Reveal { cards } => {
                    pending.extend((0..cards).rev().map(child).map(|(next, link)| (next, link, last_moves)));
                }
                PublicNode::End { ending, stake } => {
                    let (table, extremes) = *tables.entry(ending).or_insert_with(|| {
                        let (cells, extremes) = tree.table(state, ending);
                        matrix.tables.push(cells);
                        (matrix.tables.len() - 1, extremes)
                    });
                    payoffs.extend(extremes.map(|extreme| (stake * extreme).to_bits()));
                    let [rows, columns] = Player::BOTH.map(|p| tree.sequences(state, last_moves[p], &treeplexes[p]));
                    matrix.add_block(table, stake, [&rows, &columns]);
                }
            }
        }
        // The span includes zero, so the scale has no offset and can be applied to the stakes alone.
        let scale = Scale::of(&payoffs.into_iter().map(f64::from_bits).collect::<Vec<f64>>());
        matrix.blocks.iter_mut().for_each(|block| block.factor = scale.loss(block.factor));
        let tree = Arc::new(tree);
        Ok(SequenceForm::assemble(treeplexes, matrix, scale, tree.clone(), Origin::Rules(tree)))
    }

    fn held(&self, state: G::State) -> impl Iterator<Item = usize> {
        (0..self.game.hands()).filter(move |&hand| self.game.can_hold(state, hand))
    }

    /// The player's sequence for each hand that can be held in `state`.
    fn sequences(&self, state: G::State, last_move: Option<LastMove<G::State>>, treeplex: &Treeplex) -> Vec<u32> {
        let Some(last) = last_move else { return self.held(state).map(|_| 0).collect() };
        let still_held = self.held(last.state).enumerate().filter(|&(_, hand)| self.game.can_hold(state, hand));
        still_held.map(|(rank, _)| (treeplex.actions(last.first_infoset + rank).start + last.action) as u32).collect()
    }

    /// Payoff times chance for each pair of hands, and the least and greatest payoff that can occur.
    fn table(&self, state: G::State, ending: G::Ending) -> (Array2<f64>, [f64; 2]) {
        let held: Vec<usize> = self.held(state).collect();
        let mut extremes = [0.0_f64; 2];
        let cells = Array2::from_shape_fn((held.len(), held.len()), |(row, column)| {
            let hands = [held[row], held[column]];
            let chance = self.game.deal_chance(hands) * self.game.reveal_chance(state, hands);
            let payoff = if chance > 0.0 { self.game.payoff(ending, hands) } else { 0.0 };
            extremes = [extremes[0].min(payoff), extremes[1].max(payoff)];
            chance * payoff
        });
        (cells, extremes)
    }

    fn emit_deal(&self, hands: [usize; 2], sink: &mut dyn TreeSink) -> Result<()> {
        let game = &self.game;
        let mut decisions_seen = [0, 0];
        let mut pending = vec![game.root()];
        while let Some(state) = pending.pop() {
            // Nodes that these hands rule out are still counted, to keep the numbering.
            let possible = game.reveal_chance(state, hands) > 0.0;
            let children = match game.node(state) {
                PublicNode::Decision { player, actions } => {
                    let first = self.decisions[player][decisions_seen[player]].first_infoset as usize;
                    decisions_seen[player] += 1;
                    if possible {
                        let rank = self.held(state).take_while(|&hand| hand < hands[player]).count();
                        sink.decision(player, first + rank, actions, self)?;
                    }
                    actions
                }
                PublicNode::Reveal { cards } => {
                    let odds = (0..cards).map(|card| (card, game.reveal_chance(game.child(state, card), hands)));
                    let (shown, chances): (Vec<usize>, Vec<f64>) = odds.filter(|&(_, chance)| chance > 0.0).unzip();
                    sink.chance(&chances, &|outcome| game.move_label(state, shown[outcome]))?;
                    cards
                }
                PublicNode::End { ending, stake } => {
                    if possible {
                        let payoff = stake * game.payoff(ending, hands);
                        sink.leaf([payoff, -payoff], &String::new)?;
                    }
                    0
                }
            };
            pending.extend((0..children).rev().map(|choice| game.child(state, choice)));
        }
        Ok(())
    }

    /// Replays the moves up to an infoset, and returns its public state and the rank of its hand.
    fn replay(&self, player: Player, infoset: usize, mut each_move: impl FnMut(G::State, usize)) -> (G::State, usize) {
        let decisions = &self.decisions[player];
        let decision = decisions[decisions.partition_point(|d| d.first_infoset as usize <= infoset) - 1];
        let ancestors = std::iter::successors(Some(decision.node), |&node| Some(self.nodes[node as usize].parent));
        let path: Vec<u32> = ancestors.take_while(|&node| node != 0).collect();
        let mut state = self.game.root();
        for &node in path.iter().rev() {
            let choice = self.nodes[node as usize].choice as usize;
            each_move(state, choice);
            state = self.game.child(state, choice);
        }
        (state, infoset - decision.first_infoset as usize)
    }
}

impl<G: PublicGame> Tree for PublicTree<G> {
    /// Streams the full tree: a deal, then a copy of the public tree for each pair of hands.
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        let game = &self.game;
        let pairs = (0..game.hands()).flat_map(|one| (0..game.hands()).map(move |two| [one, two]));
        let deals: Vec<[usize; 2]> = pairs.filter(|&hands| game.deal_chance(hands) > 0.0).collect();
        let chances: Vec<f64> = deals.iter().map(|&hands| game.deal_chance(hands)).collect();
        sink.begin(self)?;
        sink.chance(&chances, &|deal| deals[deal].map(|hand| game.hand_label(hand)).join(" v "))?;
        deals.iter().try_for_each(|&hands| self.emit_deal(hands, sink))
    }
}

impl<G: PublicGame> Labels for PublicTree<G> {
    fn title(&self) -> &str {
        &self.title
    }

    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        let mut moves = Vec::new();
        let (state, rank) =
            self.replay(player, infoset, |state, choice| moves.push(self.game.move_label(state, choice)));
        let hand = self.game.hand_label(self.held(state).nth(rank).expect("the infoset exists"));
        if moves.is_empty() { hand.into() } else { format!("{hand}: {}", moves.join(" ")).into() }
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        self.game.move_label(self.replay(player, infoset, |_, _| {}).0, action).into()
    }
}
