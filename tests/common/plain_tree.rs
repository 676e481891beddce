//! A game as a plain tree, read from its own export. It shares no code with the sequence form.

use std::collections::BTreeMap;

use treeplex::{Player, SequenceForm, Strategy};

pub enum Plain {
    Leaf([f64; 2]),
    Chance(Vec<(f64, Plain)>),
    Decision(Player, usize, Vec<Plain>),
}

/// An infoset's totals over its nodes. All but the reach are weighted by chance and the opponent alone.
#[derive(Default)]
pub struct Sums {
    pub reach: f64,
    pub arrival: f64,
    pub payoffs: Vec<f64>,
}

pub type ByInfoset<T> = BTreeMap<(Player, usize), T>;

fn number(word: &str) -> f64 {
    word.split_once('/').map_or_else(|| word.parse().unwrap(), |(above, below)| number(above) / number(below))
}

impl Plain {
    pub fn of(game: &SequenceForm) -> Self {
        let mut text = Vec::new();
        game.write_efg(&mut text).unwrap();
        Self::of_export(game, &text)
    }

    pub fn of_export(game: &SequenceForm, text: &[u8]) -> Self {
        Self::parse(game, &mut std::str::from_utf8(text).unwrap().lines().skip(3))
    }

    fn parse<'a>(game: &SequenceForm, lines: &mut impl Iterator<Item = &'a str>) -> Self {
        // No label has a quote of its own.
        let bare = lines.next().unwrap().split('"').step_by(2).collect::<Vec<_>>().join(" ");
        let (head, list) = bare.split_once('{').unwrap_or((&bare, ""));
        let head: Vec<&str> = head.split_whitespace().collect();
        let numbers: Vec<f64> = list.split('}').next().unwrap().split_whitespace().map(number).collect();
        match head[0] {
            "t" => Self::Leaf(numbers.try_into().unwrap_or([0.0; 2])),
            "c" => Self::Chance(numbers.into_iter().map(|chance| (chance, Self::parse(game, lines))).collect()),
            _ => {
                let player = Player::BOTH[head[1].parse::<usize>().unwrap() - 1];
                let infoset = game.infoset_by_id(player, head[2].parse().unwrap()).unwrap();
                let actions = game.treeplex(player).actions(infoset);
                Self::Decision(player, infoset, actions.map(|_| Self::parse(game, lines)).collect())
            }
        }
    }

    /// The game in which chance moves at the locked infosets.
    pub fn with_chance_at(&self, locks: &ByInfoset<Vec<f64>>) -> SequenceForm {
        let mut text = "EFG 2 R \"\" { \"1\" \"2\" }\n".to_owned();
        self.write(locks, &mut text);
        SequenceForm::read(text.as_bytes(), &Default::default()).unwrap()
    }

    fn write(&self, locks: &ByInfoset<Vec<f64>>, out: &mut String) {
        let fresh = out.len();
        let deal = |chances: Vec<f64>| {
            format!(
                "c \"\" {fresh} \"\" {{ {} }} 0\n",
                String::from_iter(chances.iter().map(|p| format!("\"\" {p:e} ")))
            )
        };
        match self {
            Self::Leaf([one, two]) => *out += &format!("t \"\" {fresh} \"\" {{ {one:e} {two:e} }}\n"),
            Self::Chance(children) => {
                *out += &deal(children.iter().map(|child| child.0).collect());
                children.iter().for_each(|child| child.1.write(locks, out));
            }
            Self::Decision(player, infoset, children) => {
                let (mover, actions) = (*player as usize + 1, "\"\" ".repeat(children.len()));
                let free = format!("p \"\" {mover} {} \"\" {{ {actions}}} 0\n", infoset + 1);
                *out += &locks.get(&(*player, *infoset)).cloned().map_or(free, deal);
                children.iter().for_each(|child| child.write(locks, out));
            }
        }
    }

    pub fn sums(&self, strategies: &[Strategy; 2]) -> ByInfoset<Sums> {
        let mut sums = ByInfoset::new();
        self.walk(strategies, 1.0, [1.0; 2], &mut sums);
        sums
    }

    fn walk(&self, strategies: &[Strategy; 2], chance: f64, reach: [f64; 2], sums: &mut ByInfoset<Sums>) -> [f64; 2] {
        let mut expected = [0.0; 2];
        let mut add =
            |p: f64, payoffs: [f64; 2]| expected = [0, 1].map(|player| expected[player] + p * payoffs[player]);
        match self {
            Self::Leaf(payoffs) => add(1.0, *payoffs),
            Self::Chance(children) => {
                children.iter().for_each(|(p, child)| add(*p, child.walk(strategies, chance * p, reach, sums)));
            }
            &Self::Decision(player, infoset, ref children) => {
                let arrival = chance * reach[player.opponent()];
                for (action, &p) in strategies[player].probabilities(infoset).iter().enumerate() {
                    let mut further = reach;
                    further[player] *= p;
                    let payoffs = children[action].walk(strategies, chance, further, sums);
                    add(p, payoffs);
                    let own = sums.entry((player, infoset)).or_default();
                    own.payoffs.resize(children.len(), 0.0);
                    own.payoffs[action] += arrival * payoffs[player];
                }
                let own = sums.get_mut(&(player, infoset)).unwrap();
                (own.arrival, own.reach) = (own.arrival + arrival, own.reach + arrival * reach[player]);
            }
        }
        expected
    }
}

/// Some actions get no probability at all.
pub fn random_distribution(random: &mut fastrand::Rng, actions: usize) -> Vec<f64> {
    let mut weights: Vec<f64> = (0..actions).map(|_| if random.usize(..3) == 0 { 0.0 } else { random.f64() }).collect();
    weights[random.usize(..actions)] += 0.1;
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}
