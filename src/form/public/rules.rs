//! The trait through which users describe a game with a public tree.

use std::hash::Hash;

use ndarray::Array2;

use crate::Player;

/// The rules of a game in which each player is dealt a hidden *hand*, and all later moves and cards are seen by both.
///
/// What a player may do must not depend on any hand or card. The moves are then explored once, and all hands are
/// handled together, so that [`SequenceForm::from_public_game`](crate::SequenceForm::from_public_game) can build a
/// game with billions of leaves. `examples/own_poker.rs` is a complete game.
///
/// *Cards* are numbers of your choice. A *board* is the public cards so far, in the order in which they came. Arrays
/// over hands follow the order of [`hands`](Self::hands), with a row for each of player 1's, and their numbers for
/// hands that cannot be held are ignored.
pub trait PublicGame: Send + Sync + 'static {
    /// The moves so far, as far as they matter to what follows. Equal states are explored once, though the players
    /// still remember how they got there.
    type State: Clone + Eq + Hash + Send + Sync;

    /// A game with more distinct states is refused as too large.
    const MAX_STATES: usize = 500_000;

    /// The state once the hands are dealt.
    fn root(&self) -> Self::State;

    /// What happens in a state.
    fn node(&self, state: &Self::State) -> PublicNode<Self::State>;

    /// The hands that a player can be dealt. Two hands *clash* if they share a card. The other pairs have chances in
    /// proportion to the products of their weights.
    fn hands(&self, player: Player) -> Vec<PrivateHand>;

    /// The chance of each pair of hands, for a deal that weights and clashes cannot describe. They total 1.
    fn deal_chances(&self) -> Option<Array2<f64>> {
        None
    }

    /// The cards that a [`PublicNode::Deal`] can add to a board. For each pair of hands, the chances of those that
    /// neither holds total 1. Boards of one length must have equally many; a card may have the chance 0.
    fn next_cards(&self, _board: &[usize]) -> Vec<(usize, CardChance)> {
        Vec::new()
    }

    /// The strength of each of a player's hands at a [`PublicNode::Showdown`] on this board.
    fn strengths(&self, _board: &[usize], _player: Player) -> Vec<i32> {
        Vec::new()
    }

    /// Player 1's payoff for each pair of hands at a [`PublicNode::Table`] with this number, on this board.
    fn table(&self, _board: &[usize], _number: usize) -> Array2<f64> {
        Array2::zeros((0, 0))
    }

    /// Ways to rename the cards that change nothing, such as swaps of suits. Each lists what card 0, 1, ... becomes,
    /// and all their combinations are implied. The solver then works once for all boards and hands that are alike.
    fn symmetries(&self) -> Vec<Vec<usize>> {
        Vec::new()
    }

    /// What the two players' payoffs add up to. Each gets half of it, on top of what they win or lose at the end.
    fn constant_sum(&self) -> f64 {
        0.0
    }

    /// What each player gets besides at an end, whatever the hands, such as a fee that is less than 0.
    ///
    /// With any of these the payoffs have no constant sum. The game then has no value, and no theorem says that a solve
    /// converges, but what each player would gain from a best response is still proven.
    fn side_payments(&self, _end: &Self::State) -> [f64; 2] {
        [0.0; 2]
    }

    /// The gap that is good enough when a solve is given no target. A large game that names one is solved for speed
    /// and memory rather than for many digits.
    fn default_gap(&self) -> Option<f64> {
        None
    }

    /// An action's name in files and messages.
    fn action_label(&self, _state: &Self::State, action: usize) -> String {
        (action + 1).to_string()
    }

    /// A public card, as it stands among the actions in an infoset's label.
    fn card_label(&self, card: usize) -> String {
        format!("[{card}]")
    }

    /// A player's name.
    fn player_name(&self, player: Player) -> &str {
        ["Player 1", "Player 2"][player]
    }
}

/// What happens in one state of a [`PublicGame`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PublicNode<State> {
    /// A player chooses an action.
    Decision {
        /// Who chooses.
        player: Player,
        /// The state after each action. There is at least one.
        children: Vec<State>,
    },
    /// One of the [next cards](PublicGame::next_cards) comes. Whichever it is, this state follows.
    Deal(State),
    /// The game ends, whatever the hands.
    Fold {
        /// What player 1 wins from player 2.
        payoff: f64,
    },
    /// The game ends, and the hands' [strengths](PublicGame::strengths) decide it. Equal ones tie.
    Showdown {
        /// What the stronger hand wins from the weaker.
        stake: f64,
    },
    /// The game ends, with a payoff for each pair of hands.
    Table {
        /// Which [table](PublicGame::table) has them. Ends that share a number share its memory.
        number: usize,
        /// The factor on that table.
        stake: f64,
    },
}

/// A hand that a player of a [`PublicGame`] can be dealt.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PrivateHand {
    /// Its name, with which the labels of its infosets begin.
    pub label: String,
    /// How likely it is, compared with the player's other hands.
    pub weight: f64,
    /// What it takes out of the deck.
    pub cards: Vec<usize>,
}

impl PrivateHand {
    /// A hand with the weight 1 that clashes with nothing.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), weight: 1.0, cards: Vec::new() }
    }

    /// The same hand with this weight.
    #[must_use]
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// The same hand, holding these cards.
    #[must_use]
    pub fn with_cards(self, cards: impl IntoIterator<Item = usize>) -> Self {
        Self { cards: cards.into_iter().collect(), ..self }
    }
}

/// How likely a card is to come next, given that neither player holds it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum CardChance {
    /// The same for all hands, as with a shuffled deck.
    Fixed(f64),
    /// For each pair of hands.
    ByHands(Array2<f64>),
}

/// A [`PublicGame`] once its moves are explored. Nodes stand for its states, so what follows need not be generic.
pub(crate) trait Rules: Send + Sync {
    fn next_cards(&self, board: &[usize]) -> Vec<(usize, CardChance)>;
    fn strengths(&self, board: &[usize], player: Player) -> Vec<i32>;
    fn table(&self, board: &[usize], number: usize) -> Array2<f64>;
    fn action_label(&self, node: usize, action: usize) -> String;
    fn card_label(&self, card: usize) -> String;
    fn player_name(&self, player: Player) -> &str;
}

pub(super) struct Explored<G: PublicGame> {
    pub game: G,
    /// By node. A wait has none.
    pub states: Vec<Option<G::State>>,
}

impl<G: PublicGame> Rules for Explored<G> {
    fn next_cards(&self, board: &[usize]) -> Vec<(usize, CardChance)> {
        self.game.next_cards(board)
    }

    fn strengths(&self, board: &[usize], player: Player) -> Vec<i32> {
        self.game.strengths(board, player)
    }

    fn table(&self, board: &[usize], number: usize) -> Array2<f64> {
        self.game.table(board, number)
    }

    fn action_label(&self, node: usize, action: usize) -> String {
        self.states[node].as_ref().map_or_else(|| "wait".to_owned(), |state| self.game.action_label(state, action))
    }

    fn card_label(&self, card: usize) -> String {
        self.game.card_label(card)
    }

    fn player_name(&self, player: Player) -> &str {
        self.game.player_name(player)
    }
}
