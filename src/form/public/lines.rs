//! The way through a public tree by the names of its moves.

use super::{PublicTree, Step};
use crate::Player;
use crate::error::quoted;

/// In a line, this stands for each card that can come.
const ANY_CARD: &str = "*";

/// Where a line of play leads.
#[derive(Clone, Copy)]
pub(crate) struct PublicState {
    pub node: usize,
    pub board: usize,
    /// How many of each player's public decisions come before it.
    pub decisions: [usize; 2],
}

/// A line that leads to a decision.
#[derive(Clone)]
pub(crate) struct Line {
    pub choices: Vec<usize>,
    pub end: PublicState,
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
    pub(crate) fn start(&self) -> PublicState {
        PublicState { node: self.root(), board: 0, decisions: [0, 0] }
    }

    /// What each action or card leads to.
    pub(crate) fn next_states(&self, state: PublicState) -> Vec<PublicState> {
        let mut states = Vec::new();
        self.for_each_next_state(state, |next| states.push(next));
        states
    }

    #[inline]
    pub(super) fn for_each_next_state(&self, state: PublicState, mut visit: impl FnMut(PublicState)) {
        let PublicState { node, board, mut decisions } = state;
        if let Step::Decision { player, .. } = self.nodes[node].step {
            decisions[player] += 1;
        }
        for (node, board) in (0..).map_while(|choice| self.child(node, board, choice)) {
            visit(PublicState { node, board, decisions });
            decisions = Player::BOTH.map(|player| decisions[player] + self.nodes[node].decisions[player]);
        }
    }

    /// An action or a card, as it stands in an infoset's label.
    pub(super) fn move_label(&self, node: usize, board: usize, choice: usize) -> String {
        match self.nodes[node].step {
            Step::Deal { .. } => self.rules.card_label(self.boards[self.boards[board].children.start + choice].card),
            _ => self.rules.action_label(node, choice),
        }
    }

    /// The same without the strokes around a card.
    pub(crate) fn move_name(&self, state: PublicState, choice: usize) -> String {
        self.move_label(state.node, state.board, choice).trim_matches(is_separator).to_owned()
    }

    /// The actions and cards that lead to one of a player's public decisions.
    pub(crate) fn choices_to(&self, player: Player, decision: usize) -> Vec<usize> {
        let mut choices = Vec::new();
        self.trace(player, decision, |_, _, choice| choices.push(choice));
        choices
    }

    /// Nobody names a wait, so lines go through them.
    fn pass_waits(&self, mut choices: Vec<usize>, mut state: PublicState) -> (Vec<usize>, PublicState) {
        while self.nodes[state.node].is_wait {
            choices.push(0);
            state = self.next_states(state)[0];
        }
        (choices, state)
    }

    /// The choices that a text such as `x b100 c / Qd / x` stands for, and their end: one way, unless it has a `*` for a card.
    pub(crate) fn ways(&self, text: &str) -> Result<Vec<(Vec<usize>, PublicState)>, LineFault> {
        let mut ways = vec![self.pass_waits(Vec::new(), self.start())];
        for word in text.split(is_separator).filter(|word| !word.is_empty()) {
            let (mut further, mut choices) = (Vec::new(), Vec::new());
            for (so_far, here) in &ways {
                let is_a_deal = matches!(self.nodes[here.node].step, Step::Deal { .. });
                choices.clear();
                for (choice, next) in self.next_states(*here).into_iter().enumerate() {
                    choices.push(self.move_name(*here, choice));
                    if choices[choice].eq_ignore_ascii_case(word) || (is_a_deal && word == ANY_CARD) {
                        further.push(self.pass_waits([so_far, &[choice][..]].concat(), next));
                    }
                }
            }
            if further.is_empty() {
                let cause = match self.nodes[ways[0].1.node].step {
                    Step::Decision { .. } => format!("the actions there are {}", choices.join(", ")),
                    Step::Deal { .. } => "a card comes there, and it must not be on the board".to_owned(),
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
        Ok(ways)
    }

    /// The same for a text that must lead to a decision.
    pub(crate) fn follow(&self, text: &str) -> Result<Vec<Line>, LineFault> {
        let ways = self.ways(text)?;
        let no_decision = |why: &str| LineFault {
            byte: text.len(),
            cause: format!("nobody is to act after {}: {why}", quoted(text.trim())),
        };
        match self.nodes[ways[0].1.node].step {
            Step::Decision { player, .. } => {
                Ok(ways.into_iter().map(|(choices, end)| Line { choices, end, player }).collect())
            }
            Step::Deal { .. } => Err(no_decision("a card comes next, so add one")),
            Step::End { .. } => Err(no_decision("play is over")),
        }
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == '/' || c == ','
}
