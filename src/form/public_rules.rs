//! What only the rules of a public tree know, and the way through it by the names of its moves.

use ndarray::Array2;

use super::{PublicTree, Step};
use crate::Player;
use crate::error::quoted;

/// In a line, this stands for each card that can come.
const ANY_CARD: &str = "*";

pub(crate) trait PublicRules: Send + Sync {
    /// An action or a card, as it stands in an infoset's label.
    fn move_label(&self, node: usize, board: usize, choice: usize) -> String;

    /// The chance of each pair of hands together with the board.
    fn chances(&self, board: usize) -> Array2<f64>;

    /// The cards that are on the board from the start.
    fn first_cards(&self) -> Vec<String>;

    /// What each player has put in since the start, if the game has chips.
    fn chips_in(&self, node: usize) -> [f64; 2];
}

/// Where a line of play leads.
#[derive(Clone, Copy)]
pub(crate) struct Situation {
    pub node: usize,
    pub board: usize,
    /// How many of each player's public decisions come before it.
    pub decisions: [usize; 2],
}

/// A line that leads to a decision.
#[derive(Clone)]
pub(crate) struct Line {
    pub choices: Vec<usize>,
    pub end: Situation,
    pub player: Player,
}

/// Why a text is no line, and the byte at which it goes wrong.
pub(crate) struct LineFault {
    pub byte: usize,
    pub cause: String,
}

impl Line {
    /// Which of its player's public decisions it leads to.
    pub(crate) fn decision(&self) -> usize {
        self.end.decisions[self.player]
    }
}

impl PublicTree {
    pub(crate) fn start(&self) -> Situation {
        Situation { node: self.root(), board: 0, decisions: [0, 0] }
    }

    /// What each action or card leads to.
    pub(crate) fn next_situations(&self, Situation { node, board, mut decisions }: Situation) -> Vec<Situation> {
        let next: Vec<(usize, usize)> = match self.nodes[node].step {
            Step::Decision { player, ref children } => {
                decisions[player] += 1;
                children.iter().map(|&child| (child, board)).collect()
            }
            Step::Reveal { child, .. } => self.boards[board].children.clone().map(|board| (child, board)).collect(),
            Step::End { .. } => Vec::new(),
        };
        let situation = |(node, board): (usize, usize)| {
            let after = Player::BOTH.map(|player| decisions[player] + self.nodes[node].decisions[player]);
            Situation { node, board, decisions: std::mem::replace(&mut decisions, after) }
        };
        next.into_iter().map(situation).collect()
    }

    /// The lines that a text such as `x b100 c / Qd / x` stands for: one, unless it has a `*` for a card.
    pub(crate) fn follow(&self, rules: &dyn PublicRules, text: &str) -> Result<Vec<Line>, LineFault> {
        let mut ways = vec![(Vec::new(), self.start())];
        for word in text.split(is_separator).filter(|word| !word.is_empty()) {
            let (mut further, mut choices) = (Vec::new(), Vec::new());
            for (so_far, here) in &ways {
                let is_a_deal = matches!(self.nodes[here.node].step, Step::Reveal { .. });
                choices.clear();
                for (choice, next) in self.next_situations(*here).into_iter().enumerate() {
                    choices.push(move_name(rules, *here, choice));
                    if choices[choice].eq_ignore_ascii_case(word) || (is_a_deal && word == ANY_CARD) {
                        further.push(([so_far, &[choice][..]].concat(), next));
                    }
                }
            }
            if further.is_empty() {
                let cause = match self.nodes[ways[0].1.node].step {
                    Step::Decision { .. } => format!("the actions there are {}", choices.join(", ")),
                    Step::Reveal { .. } => "a card comes there, and it must not be on the board".to_owned(),
                    Step::End { .. } => "play is over by then".to_owned(),
                };
                let byte = word.as_ptr().addr() - text.as_ptr().addr();
                let place = match text[..byte].trim_matches(is_separator) {
                    "" => "come first".to_owned(),
                    before => format!("follow {}", quoted(before)),
                };
                return Err(LineFault { byte, cause: format!("{} cannot {place}: {cause}", quoted(word)) });
            }
            ways = further;
        }
        let no_decision = |why: &str| LineFault {
            byte: text.len(),
            cause: format!("nobody is to act after {}: {why}", quoted(text.trim())),
        };
        match self.nodes[ways[0].1.node].step {
            Step::Decision { player, .. } => {
                Ok(ways.into_iter().map(|(choices, end)| Line { choices, end, player }).collect())
            }
            Step::Reveal { .. } => Err(no_decision("a card comes next, so add one")),
            Step::End { .. } => Err(no_decision("play is over")),
        }
    }
}

/// A move's label, without the strokes around a card.
pub(crate) fn move_name(rules: &dyn PublicRules, here: Situation, choice: usize) -> String {
    rules.move_label(here.node, here.board, choice).trim_matches(is_separator).to_owned()
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == '/' || c == ','
}
