//! Walks a game's rules with an explicit stack, and remembers its infosets to label them later.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;

use super::{FallibleGame, Labels, Node, Tree, TreeSink, check_payoff, normalise_chance};
use crate::Player;
use crate::error::{BoxedError, Error, ErrorKind, Result, bail};
use crate::limits::MAX_DEPTH;

/// A game, and each player's infosets in order of first appearance.
pub(crate) struct Walker<G: FallibleGame> {
    game: Arc<G>,
    title: String,
    infosets: [Vec<G::Infoset>; 2],
}

struct OpenState<State> {
    state: State,
    children: usize,
    visited: usize,
}

impl<G: FallibleGame> Walker<G> {
    /// Streams the whole tree into `sink`.
    pub(crate) fn walk(game: Arc<G>, title: &str, sink: &mut (impl TreeSink + ?Sized)) -> Result<Self> {
        let mut walker = Self { game, title: title.to_owned(), infosets: Default::default() };
        let mut known = Default::default();
        let mut path: Vec<OpenState<G::State>> = Vec::new();
        let mut state = walker.game.try_root().map_err(|error| failed("the root", error.into()))?;
        sink.begin(&walker)?;
        loop {
            let children = walker.visit(&state, &mut known, &path, sink)?;
            if path.len() == MAX_DEPTH {
                bail!(TooLarge, "the game is more than {MAX_DEPTH} moves deep");
            }
            if children > 0 {
                path.push(OpenState { state, children, visited: 0 });
            }
            while path.pop_if(|frame| frame.visited == frame.children).is_some() {}
            let Some(frame) = path.last_mut() else { return Ok(walker) };
            let child = walker.game.try_child(&frame.state, frame.visited);
            frame.visited += 1;
            state = child.map_err(|error| failed(&describe(&path), error.into()))?;
        }
    }

    /// Checks and emits one node, and returns its number of children.
    #[inline]
    fn visit(
        &mut self,
        state: &G::State,
        known: &mut [HashMap<G::Infoset, (usize, usize)>; 2],
        path: &[OpenState<G::State>],
        sink: &mut (impl TreeSink + ?Sized),
    ) -> Result<usize> {
        let locate = |error: Error| error.kind().because(format_args!("{}: {error}", describe(path)));
        match self.game.try_node(state).map_err(|error| failed(&describe(path), error.into()))? {
            Node::Terminal(payoffs) => {
                payoffs.into_iter().try_for_each(check_payoff).map_err(locate)?;
                sink.leaf(payoffs, &|| describe(path))?;
                Ok(0)
            }
            Node::Chance(mut probabilities) => {
                normalise_chance(&mut probabilities).map_err(locate)?;
                sink.chance(&probabilities, &|outcome| (outcome + 1).to_string())?;
                Ok(probabilities.len())
            }
            Node::Decision { player, infoset, actions } => {
                if actions == 0 {
                    bail!(Malformed, "{}: {player} has no action", describe(path));
                }
                let (index, first_actions) = *known[player].entry(infoset).or_insert_with_key(|infoset| {
                    self.infosets[player].push(infoset.clone());
                    (self.infosets[player].len() - 1, actions)
                });
                if actions != first_actions {
                    let (node, infoset) = (describe(path), self.describe(player, index));
                    bail!(Malformed, "{node}: {infoset} has {actions} actions here and {first_actions} elsewhere");
                }
                sink.decision(player, index, actions, self)?;
                Ok(actions)
            }
        }
    }
}

fn failed(node: &str, error: BoxedError) -> Error {
    ErrorKind::Callback.because(format_args!("the game's rules failed at {node}: {error}")).with_source(error)
}

/// Names a node by the last actions that lead to it.
fn describe<State>(path: &[OpenState<State>]) -> String {
    let shown = &path[path.len().saturating_sub(24)..];
    let actions: Vec<usize> = shown.iter().map(|frame| frame.visited - 1).collect();
    let which = if shown.len() < path.len() { "a path ending in " } else { "" };
    format!("the node after {which}actions {actions:?}")
}

impl<G: FallibleGame> Tree for Walker<G> {
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        Self::walk(Arc::clone(&self.game), &self.title, sink).map(drop)
    }
}

impl<G: FallibleGame> Labels for Walker<G> {
    fn title(&self) -> &str {
        &self.title
    }

    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        self.game.infoset_label(&self.infosets[player][infoset]).into()
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        self.game.action_label(&self.infosets[player][infoset], action).into()
    }
}
