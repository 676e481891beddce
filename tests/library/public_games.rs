//! Games with a public tree, against the same rules walked leaf by leaf.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, Mutex};

use treeplex::ndarray::Array2;
use treeplex::{
    Algorithm, Backend, CardChance, ErrorKind, Game, Node, Player, Precision, PrivateHand, PublicGame, PublicNode,
    SequenceForm, Strategy, Weights,
};

use crate::common::plain_tree::random_distribution;
use crate::{back_ends, builtin, read, sizes, solve, solve_to};

/// The meaning of the trait, spelt out as a plain tree.
struct Expanded<G> {
    rules: G,
    hands: [Vec<PrivateHand>; 2],
    deals: Vec<([usize; 2], f64)>,
    next_cards: ByBoard<Vec<(usize, CardChance)>>,
    strengths: ByBoard<Vec<i32>>,
    tables: ByBoard<Array2<f64>>,
}

/// Answers of the rules, which every pair of hands would ask for again.
#[derive(Default)]
struct ByBoard<T>(Mutex<HashMap<Vec<usize>, Arc<T>>>);

impl<T> ByBoard<T> {
    fn get(&self, board: &[usize], number: usize, ask: impl FnOnce() -> T) -> Arc<T> {
        self.0.lock().unwrap().entry([board, &[number]].concat()).or_insert_with(|| Arc::new(ask())).clone()
    }
}

#[derive(Clone)]
struct Deal<State> {
    hands: [usize; 2],
    state: State,
    board: Vec<usize>,
    moves: String,
}

impl<G: PublicGame> Expanded<G> {
    fn form(rules: G) -> SequenceForm {
        let hands = Player::BOTH.map(|player| rules.hands(player));
        let (deals, (next_cards, strengths, tables)) = (Self::deals(&rules, &hands), Default::default());
        SequenceForm::from_game(Self { rules, hands, deals, next_cards, strengths, tables }).unwrap()
    }

    fn deals(rules: &G, hands: &[Vec<PrivateHand>; 2]) -> Vec<([usize; 2], f64)> {
        let (table, mut deals) = (rules.deal_chances(), Vec::new());
        for (one, first) in hands[0].iter().enumerate() {
            for (two, second) in hands[1].iter().enumerate() {
                let apart = f64::from(first.cards.iter().all(|card| !second.cards.contains(card)));
                deals
                    .push(([one, two], table.as_ref().map_or(apart * first.weight * second.weight, |t| t[[one, two]])));
            }
        }
        let total: f64 = deals.iter().map(|deal| deal.1).sum();
        deals.into_iter().filter(|deal| deal.1 > 0.0).map(|(hands, weight)| (hands, weight / total)).collect()
    }

    fn cards(&self, deal: &Deal<G::State>) -> Vec<(usize, f64)> {
        let is_free = |card: usize| (0..2).all(|player| !self.hands[player][deal.hands[player]].cards.contains(&card));
        let cards = self.next_cards.get(&deal.board, 0, || self.rules.next_cards(&deal.board));
        let chances = cards.iter().map(|&(card, ref chance)| match chance {
            CardChance::Fixed(chance) => (card, *chance),
            CardChance::ByHands(table) => (card, table[deal.hands]),
            _ => unreachable!(),
        });
        chances.filter(|&(card, chance)| is_free(card) && chance > 0.0).collect()
    }
}

impl<G: PublicGame> Game for Expanded<G> {
    type State = Option<Deal<G::State>>;
    type Infoset = String;

    fn root(&self) -> Self::State {
        None
    }

    fn node(&self, state: &Self::State) -> Node<String> {
        let Some(deal) = state else { return Node::Chance(self.deals.iter().map(|deal| deal.1).collect()) };
        let won = match self.rules.node(&deal.state) {
            PublicNode::Decision { player, children } => {
                let hand = &self.hands[player][deal.hands[player]].label;
                let infoset = if deal.moves.is_empty() { hand.clone() } else { format!("{hand}:{}", deal.moves) };
                return Node::Decision { player, infoset, actions: children.len() };
            }
            PublicNode::Deal(_) => return Node::Chance(self.cards(deal).iter().map(|card| card.1).collect()),
            PublicNode::Fold { payoff } => payoff,
            PublicNode::Showdown { stake } => {
                let strengths = |own: Player| {
                    self.strengths.get(&deal.board, own as usize, || self.rules.strengths(&deal.board, own))
                };
                let [one, two] = Player::BOTH.map(|player: Player| strengths(player)[deal.hands[player]]);
                stake * f64::from(one.cmp(&two) as i8)
            }
            PublicNode::Table { number, stake } => {
                stake * self.tables.get(&deal.board, number, || self.rules.table(&deal.board, number))[deal.hands]
            }
            _ => unreachable!(),
        };
        Node::Terminal([won, -won].map(|won| self.rules.constant_sum() / 2.0 + won))
    }

    fn child(&self, state: &Self::State, action: usize) -> Self::State {
        let Some(mut deal) = state.clone() else {
            return Some(Deal {
                hands: self.deals[action].0,
                state: self.rules.root(),
                board: vec![],
                moves: "".into(),
            });
        };
        let (label, next) = match self.rules.node(&deal.state) {
            PublicNode::Decision { children, .. } => {
                (self.rules.action_label(&deal.state, action), children[action].clone())
            }
            PublicNode::Deal(next) => {
                deal.board.push(self.cards(&deal)[action].0);
                (self.rules.card_label(deal.board[deal.board.len() - 1]), next)
            }
            _ => unreachable!(),
        };
        Some(Deal { state: next, moves: format!("{} {label}", deal.moves), ..deal })
    }

    fn infoset_label(&self, infoset: &String) -> String {
        infoset.clone()
    }
}

/// Seeded rules. Card `2 * rank + suit`, and nothing depends on a suit if the game is symmetric.
#[derive(Clone, Copy)]
struct RandomRules {
    seed: u64,
    deck: Deck,
    is_symmetric: bool,
    has_side_payments: bool,
    fault: Option<Fault>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Deck {
    /// Hands of one card, or of two, and a shuffled deck.
    Shuffled(usize),
    /// Hands of up to two cards, and public cards that nobody can hold.
    Dice,
    /// The same with three cards, or with strengths that set identical hands apart. No sweep can take these.
    LongHands,
    Handicapped,
    /// Chances that are tables.
    Correlated,
}

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    DealTotal,
    DealShape,
    CardTotal,
    CardShape,
    NegativeCard,
    CardTwice,
    CardCount,
    NoCards,
    TableShape,
    InfinitePayoff,
    StrengthCount,
    NoAction,
    NanStake,
    Weight,
    WeightBesideTable,
    NoHands,
    AllClash,
    NoPermutation,
    Endless,
}

const CARDS: usize = 8;

impl RandomRules {
    fn new(seed: u64, deck: Deck) -> Self {
        Self {
            seed,
            deck,
            is_symmetric: seed % 2 == 1 && deck != Deck::Correlated,
            has_side_payments: false,
            fault: None,
        }
    }

    fn random(&self, key: impl Hash) -> fastrand::Rng {
        fastrand::Rng::with_seed(foldhash::quality::FixedState::with_seed(self.seed).hash_one(key))
    }

    fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    /// What numbers may depend on: the cards, or in a symmetric game their ranks and which have the same suit.
    fn seen(&self, groups: &[&[usize]]) -> Vec<Vec<usize>> {
        let renamed = |swap: usize| -> Vec<Vec<usize>> {
            let sorted = |cards: &&[usize]| {
                Vec::from_iter(std::collections::BTreeSet::from_iter(cards.iter().map(|c| c ^ swap)))
            };
            groups.iter().map(sorted).collect()
        };
        renamed(0).min(renamed(self.is_symmetric.into()))
    }

    fn shape(&self) -> (usize, usize) {
        Player::BOTH.map(|player| self.hands(player).len()).into()
    }
}

impl PublicGame for RandomRules {
    /// The moves so far, the cards so far, and one of a few variants, so that lines meet again.
    type State = (usize, usize, u8);

    fn root(&self) -> Self::State {
        (0, 0, 0)
    }

    fn side_payments(&self, end: &Self::State) -> [f64; 2] {
        [0, 1].map(|player| if self.has_side_payments { self.random((end, player)).i8(-2..3).into() } else { 0.0 })
    }

    fn node(&self, &(depth, cards, variant): &Self::State) -> PublicNode<Self::State> {
        let mut random = self.random((depth, cards, variant));
        let (stake, player) = (f64::from(random.i8(-9..10)), Player::BOTH[random.usize(..2)]);
        let mut children = Vec::from_iter((0..random.usize(1..4)).map(|_| (depth + 1, cards, random.u8(..6))));
        if self.fault.is_some() {
            // Every kind of node, at a known place.
            children = (0..3).map(|variant| (depth + 1, cards, variant)).collect();
            return match (depth, variant) {
                (0, _) => PublicNode::Decision { player: Player::One, children },
                (1, 0) if self.has(Fault::NoAction) => PublicNode::Decision { player: Player::Two, children: vec![] },
                (1, 0) if self.has(Fault::Endless) => PublicNode::Decision { player, children: vec![(1, 0, 0)] },
                (1, 0) => PublicNode::Table { number: 7, stake: 1.0 },
                (1, 1) => PublicNode::Fold { payoff: if self.has(Fault::NanStake) { f64::NAN } else { 1.0 } },
                (1 | 2, _) => PublicNode::Deal((depth + 1, cards + 1, 2)),
                _ => PublicNode::Showdown { stake: 1.0 },
            };
        }
        match if depth < 5 { random.usize(..if depth < 2 { 7 } else { 10 }) } else { random.usize(7..10) } {
            5 | 6 if cards < 2 => PublicNode::Deal((depth + 1, cards + 1, variant)),
            0..=6 => PublicNode::Decision { player, children },
            7 => PublicNode::Fold { payoff: stake },
            8 => PublicNode::Showdown { stake },
            _ => PublicNode::Table { number: random.usize(3..5), stake: 1e-3 * stake },
        }
    }

    fn hands(&self, player: Player) -> Vec<PrivateHand> {
        let sizes = match self.deck {
            Deck::Shuffled(cards) => cards..=cards,
            Deck::Handicapped => 2..=2,
            Deck::Dice | Deck::Correlated => 0..=2,
            Deck::LongHands => 3..=3,
        };
        let sets = (0..1_usize << CARDS).map(|set| Vec::from_iter((0..CARDS).filter(|card| set >> card & 1 == 1)));
        let hand = |cards: Vec<usize>| {
            let mut random = self.random((player, self.seen(&[&cards])));
            let is_kept = cards.len() < 2 || random.usize(..cards.len() + 1) == 0;
            let weight = match self.fault {
                Some(Fault::Weight) => -1.0,
                Some(Fault::WeightBesideTable) => 2.0,
                _ if self.deck == Deck::Correlated => 1.0,
                _ => 1e3 * f64::from(random.u8(1..5)),
            };
            let held = if self.has(Fault::AllClash) { vec![0] } else { cards.clone() };
            is_kept.then(|| PrivateHand::new(format!("{cards:?}")).with_weight(weight).with_cards(held))
        };
        let is_missing = self.has(Fault::NoHands) && player == Player::Two;
        sets.filter(|cards| sizes.contains(&cards.len()) && !is_missing).filter_map(hand).collect()
    }

    fn deal_chances(&self) -> Option<Array2<f64>> {
        let [ones, twos] = Player::BOTH.map(|player| self.hands(player));
        let weights = Array2::from_shape_fn(self.shape(), |(one, two)| {
            let apart = ones[one].cards.iter().all(|card| !twos[two].cards.contains(card));
            f64::from(apart) * f64::from(self.random((one, two)).u8(..3) + u8::from(one + two == 0))
        });
        let total = weights.sum() * if self.has(Fault::DealTotal) { 2.0 } else { 1.0 };
        let chances = if self.has(Fault::DealShape) { Array2::ones((1, 1)) } else { weights / total };
        (self.deck == Deck::Correlated).then_some(chances)
    }

    fn next_cards(&self, board: &[usize]) -> Vec<(usize, CardChance)> {
        let mut cards: Vec<_> = match self.deck {
            Deck::Shuffled(each) => {
                let chance = CardChance::Fixed(1.0 / (CARDS - 2 * each - board.len()) as f64);
                (0..CARDS).filter(|card| !board.contains(card)).map(|card| (card, chance.clone())).collect()
            }
            Deck::Correlated => {
                // The first hand never sees the first card.
                let share = |(one, two): (usize, usize)| f64::from(self.random((board, one, two)).u8(..5)) / 4.0;
                let first = Array2::from_shape_fn(self.shape(), |hands| if hands.0 == 0 { 0.0 } else { share(hands) });
                vec![(20, CardChance::ByHands(first.clone())), (21, CardChance::ByHands(1.0 - first))]
            }
            _ if self.seed.is_multiple_of(4) => vec![(70, CardChance::Fixed(0.3)), (71, CardChance::Fixed(0.7))],
            _ => (8..12).map(|card| (card, CardChance::Fixed(0.25))).collect(),
        };
        match self.fault.filter(|_| board == [3] || self.has(Fault::NoCards)) {
            Some(Fault::CardTotal) => cards[1].1 = CardChance::Fixed(0.7),
            Some(Fault::NegativeCard) => cards[1].1 = CardChance::Fixed(-0.1),
            Some(Fault::CardShape) => cards[1].1 = CardChance::ByHands(Array2::zeros((2, 3))),
            Some(Fault::CardTwice) => cards[1].0 = 0,
            Some(Fault::CardCount) => drop(cards.pop()),
            Some(Fault::NoCards) => cards.clear(),
            _ => {}
        }
        cards
    }

    fn strengths(&self, board: &[usize], player: Player) -> Vec<i32> {
        let owner = (self.deck == Deck::Handicapped).then_some(player);
        let strength = |hand: &PrivateHand| {
            let (first, rest) = board.split_at(board.len().min(1));
            [i32::MIN, -1, 0, 5, i32::MAX][self.random((owner, self.seen(&[first, rest, &hand.cards]))).usize(..5)]
        };
        self.hands(player)
            .iter()
            .skip((self.has(Fault::StrengthCount) && board == [2, 1]).into())
            .map(strength)
            .collect()
    }

    fn table(&self, board: &[usize], number: usize) -> Array2<f64> {
        let [ones, twos] = Player::BOTH.map(|player| self.hands(player));
        let shape = if self.has(Fault::TableShape) { (2, 2) } else { self.shape() };
        Array2::from_shape_fn(shape, |(one, two)| match (one, two) {
            (1, 2) if self.has(Fault::InfinitePayoff) => f64::INFINITY,
            _ => 1e3 * (self.random((number, self.seen(&[board, &ones[one].cards, &twos[two].cards]))).f64() - 0.3),
        })
    }

    fn symmetries(&self) -> Vec<Vec<usize>> {
        let swap = (0..12).map(|card| if self.has(Fault::NoPermutation) { card & !1 } else { card ^ 1 }).collect();
        if self.is_symmetric { vec![swap] } else { vec![] }
    }

    fn constant_sum(&self) -> f64 {
        (self.seed % 3) as f64 * 10.0
    }
}

fn random_games() -> impl Iterator<Item = RandomRules> {
    let decks =
        [Deck::Shuffled(1), Deck::Shuffled(2), Deck::Dice, Deck::LongHands, Deck::Handicapped, Deck::Correlated];
    (0..48).map(move |seed| RandomRules::new(seed, decks[seed as usize / 8]))
}

/// Random play in the plain game, and the same in the other.
fn paired_strategies(plain: &SequenceForm, public: &SequenceForm, seed: u64) -> [[Strategy; 2]; 2] {
    let mut random = fastrand::Rng::with_seed(seed);
    let own = Player::BOTH.map(|player| {
        Strategy::from_fn(plain, player, |h| random_distribution(&mut random, plain.treeplex(player).actions(h).len()))
    });
    let own = own.map(Result::unwrap);
    let copy = |player: Player, infoset: usize| {
        let actions = public.treeplex(player).actions(infoset).len();
        match plain.infosets_by_label(player, &public.infoset_label(player, infoset))[..] {
            [same] => own[player].probabilities(same).to_vec(),
            _ => vec![1.0 / actions as f64; actions],
        }
    };
    let copies = Player::BOTH.map(|player| Strategy::from_fn(public, player, |h| copy(player, h)).unwrap());
    [own, copies]
}

fn assert_same_game(plain: &SequenceForm, public: &SequenceForm, seed: u64) {
    let [own, copies] = paired_strategies(plain, public, seed);
    let (expected, found) = (plain.evaluate(&own).unwrap(), public.evaluate(&copies).unwrap());
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-11 * (1.0 + plain.payoff_range());
    assert!(close(found.value, expected.value) && close(found.gap, expected.gap), "{seed}: {found:?}, {expected:?}");
    assert!((0..2).all(|end| close(found.value_bounds[end], expected.value_bounds[end])), "{seed}: {found:?}");

    let values = public.values(&copies).unwrap();
    for expected in plain.values(&own).unwrap().iter() {
        let label = plain.infoset_label(expected.player, expected.infoset);
        let [infoset] = public.infosets_by_label(expected.player, &label)[..] else { panic!("{seed}: {label}") };
        let found = values.get(expected.player, infoset).unwrap();
        let [ours, theirs] = [found, expected].map(|at| at.values.unwrap_or_default());
        assert!(close(found.reach, expected.reach) && ours.len() == theirs.len(), "{seed}: {found:?}, {expected:?}");
        assert!(ours.iter().zip(theirs).all(|(&a, &b)| close(a, b)), "{seed}: {found:?}, {expected:?}");
    }
}

#[test]
fn random_public_games_equal_their_plain_trees_and_their_exports() {
    let mut waits = 0;
    for rules in random_games() {
        let (plain, public) = (Expanded::form(rules), SequenceForm::from_public_game(rules).unwrap());
        assert_same_game(&plain, &public, rules.seed);
        waits += (0..sizes(&public)[1]).filter(|&h| public.action_label(Player::Two, h, 0) == "wait").count();

        let mut text = Vec::new();
        public.write_efg(&mut text).unwrap();
        assert_same_game(&read(text).unwrap(), &public, rules.seed);

        let [found, expected] = [&public, &plain].map(|game| solve_to(game, 1e-8).evaluation.value_bounds);
        assert!(found[0] <= expected[1] && expected[0] <= found[1], "{}: {found:?}, {expected:?}", rules.seed);
    }
    assert!(waits > 0);
}

/// Each player's side of such a game is a game with a constant sum, in which the opponent pays them all that they get.
#[test]
fn side_payments_give_each_player_the_payoffs_of_their_own_plain_tree() {
    for rules in random_games() {
        let game = SequenceForm::from_public_game(RandomRules { has_side_payments: true, ..rules }).unwrap();
        let mut text = Vec::new();
        game.write_efg(&mut text).unwrap();
        for player in Player::BOTH {
            let own_side = |line: &str| match line.rsplit_once('{').filter(|_| line.trim_start().starts_with("t ")) {
                Some((start, payoffs)) => {
                    let own = payoffs.split([',', ' ', '}']).filter(|own| !own.is_empty()).nth(player as usize);
                    let fraction = own.unwrap().split('/').map(|part| part.parse::<f64>().unwrap());
                    let won = fraction.reduce(|above, below| above / below).unwrap() * [1.0, -1.0][player];
                    format!("{start}{{ {won}, {} }}\n", -won)
                }
                None => format!("{line}\n"),
            };
            let plain = read(String::from_iter(str::from_utf8(&text).unwrap().lines().map(own_side))).unwrap();
            let [own, copies] = paired_strategies(&plain, &game, rules.seed);
            let (expected, found) = (plain.evaluate(&own).unwrap(), game.evaluate(&copies).unwrap());
            let errors =
                [found.payoffs[player] - expected.payoffs[player], found.gains[player] - expected.gains[player]];
            assert!(errors.iter().all(|error| error.abs() < 1e-9), "{}: {found:?}, {expected:?}", rules.seed);
        }
    }
}

/// The reference back end never merges what is symmetric.
#[test]
fn every_back_end_plays_random_public_games_alike() {
    for rules in random_games().filter(|rules| rules.seed % 8 < 5) {
        let game =
            SequenceForm::from_public_game(RandomRules { has_side_payments: rules.seed % 8 > 2, ..rules }).unwrap();
        let plans = |(backend, precision)| {
            let solution = solve(&game, |options| {
                (options.algorithm, options.weights) = (Algorithm::Domwu, Some(Weights::Scaled));
                (options.iterations, options.backend, options.precision) = (Some(20), backend, Some(precision));
            });
            solution.strategies.map(|strategy| strategy.plan()).concat()
        };
        let expected = plans((Backend::Reference, Precision::F64));
        for (backend, precision) in back_ends() {
            let found = plans((backend, precision));
            let error = found.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            let tolerance = if precision == Precision::F64 { 1e-10 } else { 1e-3 };
            assert!(error < tolerance, "{} {:?} on {backend} in {precision}: {error}", rules.seed, rules.deck);
        }
    }
}

#[test]
fn wrong_rules_are_refused_with_their_place() {
    let (deck, tables) = (Deck::Shuffled(1), Deck::Correlated);
    let cases = [
        (Fault::DealTotal, tables, "the deal's chances total 0.5"),
        (Fault::DealShape, tables, "the table of the deal's chances is 1 x 1, but the players have"),
        (Fault::WeightBesideTable, tables, "player 1's hand \"[]\" has a weight, but"),
        (
            Fault::CardTotal,
            deck,
            "on the board \"[3]\", with \"[0]\" against \"[2]\", the chances of the next card total 1.5",
        ),
        (Fault::CardShape, deck, "on the board \"[3]\", card \"[1]\": its table of chances is 2 x 3"),
        (Fault::NegativeCard, deck, "on the board \"[3]\", card \"[1]\" has the chance -0.1"),
        (Fault::CardTwice, deck, "on the board \"[3]\", card \"[0]\" is listed twice"),
        (Fault::CardCount, deck, "6 cards can come on the board \"[3]\", but 7 on another"),
        (Fault::NoCards, deck, "a card is dealt before any public card, but the rules give none"),
        (Fault::TableShape, deck, "before any public card, table 7 is 2 x 2, but the players have 8 and 8 hands"),
        (Fault::InfinitePayoff, deck, "table 7, with \"[1]\" against \"[2]\": the payoff inf is not"),
        (Fault::StrengthCount, deck, "on the board \"[2] [1]\", player 1 has 7 strengths for 8 hands"),
        (Fault::NoAction, deck, "after \"1\": player 2 has no action"),
        (Fault::NanStake, deck, "after \"2\": the payoff NaN is not"),
        (Fault::Weight, deck, "player 1's hand \"[0]\" has the weight -1"),
        (Fault::NoHands, deck, "player 2 has no hand"),
        (Fault::AllClash, deck, "all pairs of hands clash"),
        (Fault::NoPermutation, deck, "the symmetry at position 0 is none: no card becomes card 1"),
        (Fault::Endless, deck, "a line of over 10000 moves"),
    ];
    for (fault, deck, expected) in cases {
        let rules = RandomRules { fault: Some(fault), ..RandomRules::new(1, deck) };
        let error = SequenceForm::from_public_game(rules).expect_err(expected);
        assert!(error.to_string().contains(expected), "{error}");
        assert_eq!(error.kind(), if fault == Fault::Endless { ErrorKind::TooLarge } else { ErrorKind::Malformed });
    }
}

/// Symmetric rules, but for one part that is taken from lopsided ones.
struct Lopsided(RandomRules, &'static str);

impl Lopsided {
    fn rules_of(&self, part: &str) -> RandomRules {
        RandomRules { is_symmetric: part != self.1, ..self.0 }
    }
}

impl PublicGame for Lopsided {
    type State = u8;

    fn root(&self) -> u8 {
        0
    }

    fn node(&self, state: &u8) -> PublicNode<u8> {
        match state {
            0 => PublicNode::Deal(1),
            1 => PublicNode::Decision { player: Player::One, children: vec![2, 3] },
            2 => PublicNode::Showdown { stake: 1.0 },
            _ => PublicNode::Table { number: 0, stake: 1.0 },
        }
    }

    fn hands(&self, player: Player) -> Vec<PrivateHand> {
        self.rules_of("weight").hands(player)
    }

    fn next_cards(&self, _board: &[usize]) -> Vec<(usize, CardChance)> {
        match self.1 {
            "chance" => vec![(8, CardChance::Fixed(0.3)), (9, CardChance::Fixed(0.7))],
            "cannot come" => vec![(8, CardChance::Fixed(0.5)), (10, CardChance::Fixed(0.5))],
            _ => vec![(8, CardChance::Fixed(0.5)), (9, CardChance::Fixed(0.5))],
        }
    }

    fn strengths(&self, board: &[usize], player: Player) -> Vec<i32> {
        self.rules_of("strength").strengths(board, player)
    }

    fn table(&self, board: &[usize], number: usize) -> Array2<f64> {
        self.rules_of("payoff").table(board, number)
    }

    fn symmetries(&self) -> Vec<Vec<usize>> {
        self.0.symmetries()
    }
}

#[test]
fn a_symmetry_that_is_none_is_refused_with_what_it_changes() {
    let rules = RandomRules::new(1, Deck::Shuffled(1));
    SequenceForm::from_public_game(Lopsided(rules, "")).unwrap();
    for part in ["weight", "chance", "cannot come", "strength", "payoff"] {
        let error = SequenceForm::from_public_game(Lopsided(rules, part)).expect_err(part).to_string();
        assert!(error.starts_with("the symmetry at position 0 is none") && error.contains(part), "{error}");
        assert!(part == "weight" || error.contains("on the board \"[8]\""), "{error}");
    }
}

/// Rhode Island hold'em with five ranks and two suits, written with no code of the library's.
struct PlainRhodeIsland;

const DECK: [&str; 10] = ["Ts", "Th", "Js", "Jh", "Qs", "Qh", "Ks", "Kh", "As", "Ah"];

#[derive(Clone, Default)]
struct Table {
    cards: Vec<&'static str>,
    /// By round.
    moves: Vec<Vec<&'static str>>,
    put_in: [f64; 2],
}

impl Table {
    fn unseen(&self) -> Vec<&'static str> {
        DECK.into_iter().filter(|card| !self.cards.contains(card)).collect()
    }

    fn actions(&self) -> &'static [&'static str] {
        let Some(round) = self.moves.last() else { return &[] };
        match round[..] {
            [] | ["check"] => &["check", "bet"],
            [.., "raise", "raise"] => &["fold", "call"],
            [.., "bet" | "raise"] => &["fold", "call", "raise"],
            _ => &[],
        }
    }

    fn rank(&self, player: usize) -> (u8, Vec<usize>) {
        let cards = [self.cards[player], self.cards[2], self.cards[3]];
        let mut ranks = cards.map(|card| "TJQKA".find(&card[..1]).unwrap());
        ranks.sort_by_key(|&rank| std::cmp::Reverse(rank));
        let flush = cards.iter().all(|card| card[1..] == cards[0][1..]);
        let straight = [[4, 1, 0], [2, 1, 0], [3, 2, 1], [4, 3, 2]].iter().position(|&straight| straight == ranks);
        match (straight, flush, ranks) {
            (Some(height), true, _) => (5, vec![height]),
            (Some(height), false, _) => (3, vec![height]),
            (None, true, _) => (2, ranks.to_vec()),
            (_, _, [a, b, c]) if a == b || b == c => (1, vec![b, a + c - b]),
            _ => (0, ranks.to_vec()),
        }
    }
}

impl Game for PlainRhodeIsland {
    type State = Table;
    type Infoset = String;

    fn root(&self) -> Table {
        Table { put_in: [5.0; 2], ..Table::default() }
    }

    fn node(&self, table: &Table) -> Node<String> {
        let (round, unseen) = (table.moves.last().cloned().unwrap_or_default(), table.unseen().len());
        let player = round.len() % 2;
        if !table.actions().is_empty() {
            let mut seen = table.moves[0].join(" ");
            for (card, moves) in table.cards[2..].iter().zip(&table.moves[1..]) {
                seen = format!("{seen} / {card} / {}", moves.join(" "));
            }
            let infoset = format!("{}: {seen}", table.cards[player]).trim_end_matches([' ', ':']).to_owned();
            return Node::Decision { player: Player::BOTH[player], infoset, actions: table.actions().len() };
        }
        let won = match round.last() {
            Some(&"fold") => [table.put_in[1], -table.put_in[0]][player],
            _ if table.cards.len() < 4 => return Node::Chance(vec![1.0 / unseen as f64; unseen]),
            _ => table.put_in[0] * f64::from(table.rank(0).cmp(&table.rank(1)) as i8),
        };
        Node::Terminal([won, -won])
    }

    fn child(&self, table: &Table, action: usize) -> Table {
        let mut next = table.clone();
        let Some(&name) = table.actions().get(action) else {
            next.cards.push(table.unseen()[action]);
            next.moves.resize(next.cards.len() - 1, vec![]);
            return next;
        };
        let (round, player) = (table.moves.len() - 1, table.moves[table.moves.len() - 1].len() % 2);
        match name {
            "call" => next.put_in[player] = table.put_in[1 - player],
            "bet" | "raise" => next.put_in[player] = table.put_in[1 - player] + [10.0, 20.0, 20.0][round],
            _ => {}
        }
        next.moves[round].push(name);
        next
    }

    fn infoset_label(&self, infoset: &String) -> String {
        infoset.clone()
    }
}

#[test]
fn a_small_deck_of_rhode_island_equals_its_plain_tree_with_and_without_merged_suits() {
    let (plain, public) = (SequenceForm::from_game(PlainRhodeIsland).unwrap(), builtin("rhode-island:ranks=5,suits=2"));
    assert_eq!(sizes(&plain), sizes(&public));
    assert_same_game(&plain, &public, 0);

    // A run from given strategies never merges.
    let run = |game: &SequenceForm, is_merged: bool| {
        let solution = solve(game, |options| {
            (options.algorithm, options.weights) = (Algorithm::Domwu, Some(Weights::Scaled));
            (options.iterations, options.backend, options.precision) = (Some(30), Backend::Cpu, Some(Precision::F64));
            options.init = (!is_merged).then(|| Player::BOTH.map(|player| Strategy::uniform(game, player)));
        });
        solution.evaluation
    };
    let expected = run(&plain, false);
    for found in [run(&public, true), run(&public, false)] {
        assert!((found.value - expected.value).abs() + (found.gap - expected.gap).abs() < 1e-10, "{found:?}");
    }
}

#[test]
fn rhode_island_ranks_its_hands_and_has_the_known_size() {
    let game = builtin("rhode-island");
    assert_eq!(sizes(&game)[2] + sizes(&game)[3], 2 + 20 * 52 * (1 + 7 * 51 + 49 * 51 * 50));
    assert!(game.memory_estimate() < 5 << 28, "merged suits take less memory");

    // Player 1 holds the first card, and the board has the other two. They beat so many of the 15 hands, net.
    let game = builtin("rhode-island:ranks=6,suits=3");
    let checks = Player::BOTH.map(|player| {
        let first = |actions: usize| Vec::from_iter((0..actions).map(|action| f64::from(action == 0)));
        Strategy::from_fn(&game, player, |h| first(game.treeplex(player).actions(h).len())).unwrap()
    });
    // With Qs Qh on the board, only the third queen makes trips. With Ts Js, trips are out of reach.
    for (hand, board, net_wins) in [("Qd", ["Qs", "Qh"], 15), ("Qs", ["Ts", "Js"], 15), ("9h", ["Ts", "Js"], 6)] {
        let label = format!("{hand}: check check / {} / check check / {} /", board[0], board[1]);
        let values = game.values_at(&checks, &label).unwrap();
        let checked = values.iter().next().unwrap().values.unwrap()[0];
        assert!((checked - 5.0 * f64::from(net_wins) / 15.0).abs() < 1e-12, "{label}: {checked}");
    }
}
