//! The lines that a spot leaves out of its tree.

use super::betting::{Action, Betting, BettingState, Removal, StreetPhase};
use crate::error::quoted;

/// What stands for any card in a line.
pub(crate) const ANY_CARD: &str = "/";

/// Why a line cannot be left out, and at which of its words.
pub(crate) struct RemovalFault {
    pub word: usize,
    pub cause: String,
}

impl Betting {
    /// Leaves out a line's last action, and all that follows it. The cards may be left out of the line.
    pub(crate) fn remove(&mut self, line: &[&str]) -> Result<(), RemovalFault> {
        let (mut position, mut actions) = (BettingState::FIRST, Vec::new());
        let mut left_at_the_end = 0;
        for (word, &name) in line.iter().enumerate() {
            let fault = |cause: String| Err(RemovalFault { word, cause });
            let has_ended_a_street = position.stage == StreetPhase::StreetOver;
            if has_ended_a_street && position.street + 1 < self.menus.len() {
                position = self.next_street(position);
            }
            if name == ANY_CARD && has_ended_a_street {
                continue;
            } else if position.stage != StreetPhase::Betting {
                return fault("the betting is over before this".to_owned());
            }
            let is_named = |action: Action| self.label(position, action).eq_ignore_ascii_case(name);
            let mut removals = position.removals.iter().flat_map(|&index| &self.removals[index]);
            if removals.any(|(&action, &removal)| removal == Removal::Here && is_named(action)) {
                return Ok(());
            }
            let offered = self.actions(position);
            let Some(&action) = offered.iter().find(|&&action| is_named(action)) else {
                let labels = Vec::from_iter(offered.iter().map(|&action| self.label(position, action))).join(", ");
                let cards = if line.contains(&ANY_CARD) { ", and a bare / stands for any card" } else { "" };
                return fault(format!("{} is no action there; the actions are {labels}{cards}", quoted(name)));
            };
            actions.push(action);
            (position, left_at_the_end) = (self.after(position, action), offered.len() - 1);
        }
        let Some(last) = actions.pop().filter(|_| left_at_the_end > 0) else {
            let cause = "leaving this out would leave no action; remove the action before it".to_owned();
            return Err(RemovalFault { word: line.len().saturating_sub(1), cause });
        };
        let end = actions.into_iter().fold(0, |index, action| self.removals_after(index, action));
        self.removals[end].insert(last, Removal::Here);
        Ok(())
    }

    fn removals_after(&mut self, index: usize, action: Action) -> usize {
        if let Some(&Removal::Later(next)) = self.removals[index].get(&action) {
            return next;
        }
        let next = self.removals.len();
        self.removals.push(Default::default());
        self.removals[index].insert(action, Removal::Later(next));
        next
    }

    pub(crate) fn removed_lines(&self) -> Vec<String> {
        let (mut lines, mut pending) = (Vec::new(), vec![(0, BettingState::FIRST, String::new())]);
        while let Some((index, position, start)) = pending.pop() {
            for (&action, &removal) in &self.removals[index] {
                let (line, next) = (start.clone() + &self.label(position, action), self.after(position, action));
                match (removal, next.stage) {
                    (Removal::Here, _) => lines.push(line),
                    (Removal::Later(index), StreetPhase::Betting) => pending.push((index, next, line + " ")),
                    (Removal::Later(index), _) => {
                        pending.push((index, self.next_street(next), format!("{line} {ANY_CARD} ")));
                    }
                }
            }
        }
        lines.sort();
        lines
    }
}
