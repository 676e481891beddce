//! Any small game as walked rules. A player observes which of their infosets they are in.

use std::collections::HashMap;

use treeplex::{Game, Node, Player, Recall, SequenceForm, WalkedGame, WalkedNode};

pub struct AsWalked<G: Game> {
    game: G,
    observations: HashMap<(Player, G::Infoset), usize>,
    /// By observation.
    actions: [Vec<usize>; 2],
    bounds: HashMap<G::State, [f64; 2]>,
    /// Whether each position has the tightest bounds, or the root's.
    narrows: bool,
}

impl<G> AsWalked<G>
where
    G: Game<State: Clone + Eq + std::hash::Hash + Send + Sync, Infoset: Send + Sync> + Send + Sync + 'static,
{
    pub fn form(game: G, narrows: bool) -> SequenceForm {
        let (observations, actions, bounds) = Default::default();
        let mut walked = Self { game, observations, actions, bounds, narrows };
        walked.explore(walked.game.root());
        SequenceForm::from_walked_game(walked).unwrap()
    }

    fn explore(&mut self, state: G::State) -> [f64; 2] {
        let (children, mut bounds) = match self.game.node(&state) {
            Node::Terminal([payoff, _]) => (0, [payoff; 2]),
            Node::Chance(chances) => (chances.len(), [f64::MAX, f64::MIN]),
            Node::Decision { player, infoset, actions } => {
                self.observations.entry((player, infoset)).or_insert_with(|| {
                    self.actions[player].push(actions);
                    self.actions[player].len() - 1
                });
                (actions, [f64::MAX, f64::MIN])
            }
            _ => unreachable!(),
        };
        for action in 0..children {
            let below = self.explore(self.game.child(&state, action));
            bounds = [bounds[0].min(below[0]), bounds[1].max(below[1])];
        }
        self.bounds.insert(state, bounds);
        bounds
    }
}

impl<G> WalkedGame for AsWalked<G>
where
    G: Game<State: Clone + Eq + std::hash::Hash + Send + Sync, Infoset: Send + Sync> + Send + Sync + 'static,
{
    type State = G::State;

    fn root(&self) -> G::State {
        self.game.root()
    }

    fn node(&self, state: &G::State) -> WalkedNode {
        match self.game.node(state) {
            Node::Terminal([payoff, _]) => WalkedNode::Terminal(payoff),
            Node::Chance(chances) => WalkedNode::Chance(chances),
            Node::Decision { player, infoset, actions } => {
                WalkedNode::Decision { player, observation: self.observations[&(player, infoset)], actions }
            }
            _ => unreachable!(),
        }
    }

    fn child(&self, state: &G::State, action: usize) -> G::State {
        self.game.child(state, action)
    }

    fn payoff_bounds(&self, state: &G::State) -> [f64; 2] {
        if self.narrows { self.bounds[state] } else { self.bounds[&self.game.root()] }
    }

    fn observations(&self, player: Player) -> Vec<String> {
        (0..self.actions[player].len()).map(|infoset| format!("p{}h{infoset}", player.number())).collect()
    }

    fn actions(&self, recall: &Recall) -> Vec<String> {
        let actions = self.actions[recall.player][*recall.observations.last().unwrap()];
        (0..actions).map(|action| format!("a{action}")).collect()
    }
}
