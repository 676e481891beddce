//! Seeded random games with perfect recall, uneven depths and hidden moves.

use std::hash::{Hash, Hasher};

use treeplex::{Game, Node, Player};

#[derive(Clone, Copy, Debug)]
pub enum Payoffs {
    Uniform,
    /// -1, 0 or 1: full of ties, and so degenerate.
    Ternary,
    /// Spread over six orders of magnitude.
    Skewed,
}

#[derive(Clone, Debug)]
pub struct RandomGame {
    pub seed: u64,
    /// Roughly the most leaves.
    pub leaves: usize,
    pub max_actions: usize,
    pub payoffs: Payoffs,
    /// Who may move, besides chance.
    pub movers: &'static [Player],
    pub scale: f64,
    pub shift: f64,
}

impl RandomGame {
    /// A game whose size and kind also follow from the seed.
    pub fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        Self {
            seed,
            leaves: [30, 300, 3000][random.usize(..3)],
            max_actions: [2, 3, 5, 12][random.usize(..4)],
            payoffs: [Payoffs::Uniform, Payoffs::Ternary, Payoffs::Skewed][random.usize(..3)],
            movers: &Player::BOTH,
            scale: 1.0,
            shift: 0.0,
        }
    }

    /// The shape of the tree depends only on what is public, which keeps infosets consistent.
    fn shape(&self, state: &State) -> (Option<Player>, usize, bool) {
        let mut random = fastrand::Rng::with_seed(state.public);
        let mover = (random.usize(..5) > 0).then(|| self.movers[random.usize(..self.movers.len())]);
        (mover, random.usize(1..=self.max_actions.min(state.budget)), random.usize(..3) > 0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    public: u64,
    views: [u64; 2],
    full: u64,
    budget: usize,
    depth: usize,
}

fn mix(value: impl Hash) -> u64 {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Game for RandomGame {
    type State = State;
    type Infoset = u64;

    fn root(&self) -> State {
        State { public: mix(self.seed), views: [0, 1], full: mix(!self.seed), budget: self.leaves, depth: 0 }
    }

    fn node(&self, state: &State) -> Node<u64> {
        let mut random = fastrand::Rng::with_seed(state.full);
        if state.budget < 2 || (state.depth > 2 && random.usize(..8) == 0) {
            let payoff = match self.payoffs {
                Payoffs::Uniform => 2.0 * random.f64() - 1.0,
                Payoffs::Ternary => f64::from(random.i32(-1..=1)),
                Payoffs::Skewed => (2.0 * random.f64() - 1.0) * 10f64.powi(-random.i32(0..6)),
            };
            let payoff = self.scale * payoff + self.shift;
            return Node::Terminal([payoff, -payoff]);
        }
        match self.shape(state) {
            (Some(player), actions, _) => {
                Node::Decision { player, infoset: mix((state.public, state.views[player])), actions }
            }
            (None, outcomes, _) => {
                let weights: Vec<f64> = (0..outcomes).map(|_| 0.01 + random.f64()).collect();
                Node::Chance(weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect())
            }
        }
    }

    fn child(&self, state: &State, action: usize) -> State {
        let (mover, actions, hidden) = self.shape(state);
        let mut views = state.views;
        let witness = mover.unwrap_or(Player::BOTH[(state.public >> 7) as usize % 2]);
        views[witness] = mix((views[witness], state.public, action));
        let public = mix((state.public, if hidden { usize::MAX } else { action }));
        State { public, views, full: mix((state.full, action)), budget: state.budget / actions, depth: state.depth + 1 }
    }
}
