//! A spot's betting tree, which needs neither cards nor hands.

use foldhash::HashMap;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use super::betting::{Action, Betting, BettingState, StreetPhase};
use super::cards::{Card, Street};
use crate::error::quoted;

/// A tree with more actions is listed without its last streets.
const MOST_BRANCHES: usize = 10_000;

/// Some of a betting tree.
#[derive(Serialize)]
pub(crate) struct BettingTree {
    /// Depth first.
    pub branches: Vec<Branch>,
    pub is_whole: bool,
}

/// One action.
#[derive(Serialize)]
pub(crate) struct Branch {
    /// The moves before it, with a stroke for each card.
    pub line: String,
    #[serde(skip)]
    pub depth: usize,
    pub player: &'static str,
    pub action: String,
    /// For a bet or a raise: what it adds to a call, as a share of the pot after a call.
    pub size: Option<f64>,
    /// After it.
    pub pot: f64,
    /// What it leads to, unless the opponent acts: `fold`, `showdown`, `turn` or `river`.
    pub then: Option<String>,
}

/// Where a line leads.
pub(crate) struct LineEnd {
    position: BettingState,
    line: String,
    /// How many cards have come, and how many of them the line names.
    pub cards: usize,
    pub named_cards: usize,
}

impl Betting {
    /// Follows a line to a decision, whatever its cards. They may be left out.
    pub(crate) fn follow(&self, text: &str) -> Result<LineEnd, String> {
        let (mut position, mut line, mut named_cards) = (BettingState::FIRST, String::new(), 0);
        let mut may_name_a_card = false;
        for word in text.split(|c: char| c.is_whitespace() || "/,".contains(c)).filter(|word| !word.is_empty()) {
            let is_card = Card::all().any(|card| card.to_string().eq_ignore_ascii_case(word));
            if std::mem::take(&mut may_name_a_card) && (is_card || word == "*") {
                named_cards += usize::from(is_card);
                continue;
            }
            let actions = self.actions(position);
            let labels = Vec::from_iter(actions.iter().map(|&action| self.label(position, action)));
            let Some(choice) = labels.iter().position(|label| label.eq_ignore_ascii_case(word)) else {
                let place = if line.is_empty() { "come first".to_owned() } else { format!("follow {}", quoted(&line)) };
                return Err(format!("{} cannot {place}: the actions there are {}", quoted(word), labels.join(", ")));
            };
            let Some(next) = self.next_decision(position, actions[choice]) else {
                return Err(format!("nobody is to act after {}", quoted(format!("{line} {word}").trim())));
            };
            may_name_a_card = next.street > position.street;
            (line, position) = (extended(&line, &labels[choice], [position, next]), next);
        }
        Ok(LineEnd { position, line, cards: position.street, named_cards })
    }

    /// The actions where a line leads.
    pub(crate) fn labels(&self, &LineEnd { position, .. }: &LineEnd) -> Vec<String> {
        self.actions(position).into_iter().map(|action| self.label(position, action)).collect()
    }

    /// It depends only on the pot, the rake and the tree's labels. Stored results are found by it, so it must never
    /// change.
    pub(crate) fn digest(&self) -> u64 {
        let tree = self.digest_below(BettingState::FIRST, &mut HashMap::default());
        let rake = self.rake.map(|rake| format!(" {rake}")).unwrap_or_default();
        xxh3_64(format!("{} {tree}{rake}", self.chip.amount(self.pot)).as_bytes())
    }

    fn digest_below(&self, position: BettingState, known: &mut HashMap<BettingState, u64>) -> u64 {
        if let Some(&digest) = known.get(&position) {
            return digest;
        }
        let mut text = String::new();
        for action in self.actions(position) {
            let below = self.next_decision(position, action).map_or(0, |next| self.digest_below(next, known));
            text += &format!("{} {below} ", self.label(position, action));
        }
        *known.entry(position).or_insert(xxh3_64(text.as_bytes()))
    }

    fn next_decision(&self, position: BettingState, action: Action) -> Option<BettingState> {
        let next = self.after(position, action);
        let has_a_card = next.stage == StreetPhase::StreetOver && next.street + 1 < self.menus.len();
        Some(if has_a_card { self.next_street(next) } else { next }).filter(|next| next.stage == StreetPhase::Betting)
    }

    /// All that follows a line, on as many streets as can be listed.
    pub(crate) fn tree(&self, start: &LineEnd) -> BettingTree {
        let mut branches = Vec::new();
        for streets in (start.position.street + 1..=self.menus.len()).rev() {
            branches.clear();
            self.add_branches((start.position, &start.line, 0), streets, &mut branches);
            if branches.len() < MOST_BRANCHES {
                return BettingTree { branches, is_whole: streets == self.menus.len() };
            }
        }
        BettingTree { branches, is_whole: false }
    }

    fn add_branches(
        &self,
        (position, line, depth): (BettingState, &str, usize),
        streets: usize,
        all: &mut Vec<Branch>,
    ) {
        for action in self.actions(position) {
            if all.len() >= MOST_BRANCHES {
                return;
            }
            let (label, next) = (self.label(position, action), self.next_decision(position, action));
            let (stakes, own) = (self.stakes(position), position.own);
            let (total, size) = match action {
                Action::Wager(total) => (total, Some((total as f64 - stakes.opposing) / stakes.pot)),
                Action::Call => (position.opposing, None),
                Action::Fold | Action::Check => (own, None),
            };
            let then = match next {
                None => Some(if action == Action::Fold { "fold" } else { "showdown" }.to_owned()),
                Some(next) => (next.street > position.street).then(|| self.street(next).to_string()),
            };
            let pot = self.chip.amount(self.pot + 2 * position.earlier + position.opposing + total);
            let player = ["OOP", "IP"][position.to_move];
            all.push(Branch { line: line.to_owned(), depth, player, action: label.clone(), size, pot, then });
            if let Some(next) = next.filter(|next| next.street < streets) {
                self.add_branches((next, &extended(line, &label, [position, next]), depth + 1), streets, all);
            }
        }
    }

    fn street(&self, position: BettingState) -> Street {
        Street::with_cards_to_come(self.menus.len() - 1 - position.street)
    }
}

fn extended(line: &str, action: &str, [before, after]: [BettingState; 2]) -> String {
    format!("{line} {action}{}", if after.street > before.street { " /" } else { "" }).trim_start().to_owned()
}
