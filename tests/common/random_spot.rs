//! Seeded hold'em spots, as the text of their files.

#![allow(dead_code)]

use treeplex::{ReadOptions, SequenceForm};

pub struct RandomSpot {
    pub seed: u64,
    pub board_cards: usize,
    /// The board has only so many suits. Ranges single out only the first.
    pub suits: usize,
    /// Pairs of ranks in each range.
    pub classes: usize,
    pub sizes: &'static str,
}

impl RandomSpot {
    pub fn new(seed: u64, board_cards: usize) -> Self {
        Self { seed, board_cards, suits: 1 + seed as usize % 4, classes: 3, sizes: "bet = '60%'\nraise = 'a'" }
    }

    pub fn text(&self) -> String {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let suits = &"shdc"[..self.suits];
        let mut deck: Vec<String> =
            "23456789TJQKA".chars().flat_map(|rank| suits.chars().map(move |suit| format!("{rank}{suit}"))).collect();
        random.shuffle(&mut deck);
        // Few ranks, so that hands often block each other and tie.
        let [oop, ip] = [(); 2].map(|()| {
            let item = |_| {
                let ranks = random.choose_multiple("9TJQKA".chars(), 2);
                let (a, b, weight) = (ranks[0], ranks[1], 0.05 + 0.95 * random.f64());
                [format!("{a}{a}"), format!("{a}{b}s"), format!("{a}{b}o"), format!("{a}s{b}s")][random.usize(..4)]
                    .clone()
                    + &format!(":{weight}")
            };
            (0..self.classes).map(item).collect::<Vec<_>>().join(", ")
        });
        let (board, pot, stack) = (deck[..self.board_cards].join(" "), random.u32(20..100), random.u32(30..200));
        let (suited, sizes) = (random.f64(), self.sizes);
        format!(
            "game = 'holdem'\nboard = '{board}'\npot = {pot}\nstack = {stack}\noop = '{oop}, 88'\nip = '{ip}, 77, As8s:{suited}'\n[sizes]\n{sizes}\n"
        )
    }

    pub fn game(&self) -> SequenceForm {
        SequenceForm::read(self.text().as_bytes(), &ReadOptions::default()).unwrap()
    }
}
