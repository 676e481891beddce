//! Finds where whole chips change what a spot's sizes say.

use std::collections::{HashSet, VecDeque};

use super::betting::{Betting, BettingState, StreetPhase, whole_chips};

/// Two sizes that add amounts further apart than this share were meant as two.
const DISTINCT_SHARE: f64 = 0.02;
/// Rounding that changes what a size adds by more than this share has moved it far.
const FAR_SHARE: f64 = 0.1;
/// Pots grow, so rounding matters most in the first decisions.
const MOST_DECISIONS: usize = 2000;

impl Betting {
    /// The first place where rounding merges two sizes, and the first where it moves one far.
    pub(crate) fn rounding_doubts(&self) -> Vec<String> {
        let (mut merged, mut moved) = (None, None);
        for position in self.first_decisions() {
            let (stakes, sizes) = (self.stakes(position), self.sizes(position).unwrap_or_default());
            let totals = sizes.iter().filter_map(|size| Some((size, size.total(stakes)?)));
            let totals = Vec::from_iter(totals.map(|(size, total)| (size, total, whole_chips(total).max(1.0))));
            let (pot, added) = (self.chip.amount(stakes.pot as u64), |total: f64| total - stakes.opposing);
            for (index, &(size, total, rounded)) in totals.iter().enumerate() {
                let amount = self.chip.amount(rounded as u64);
                let is_twin = |&&(_, other, its_rounded): &&(_, f64, f64)| {
                    its_rounded == rounded && (other - total).abs() > DISTINCT_SHARE * added(total)
                };
                if let Some((other, ..)) = totals[..index].iter().find(is_twin) {
                    merged.get_or_insert_with(|| format!("{other} and {size} are both {amount} in a pot of {pot}"));
                } else if (rounded - total).abs() > FAR_SHARE * added(total) {
                    let percent = (100.0 * added(rounded) / stakes.pot).round();
                    moved.get_or_insert_with(|| format!("{size} is {amount} in a pot of {pot}, or {percent}%"));
                }
            }
        }
        let chip = self.chip.amount(1);
        let advice = format!("write chip = {} to keep what is written, or write the rounded size", chip / 100.0);
        merged.into_iter().chain(moved).map(|fact| format!("in chips of {chip}, {fact}; {advice}")).collect()
    }

    fn first_decisions(&self) -> impl Iterator<Item = BettingState> {
        let (mut pending, mut seen) = (VecDeque::from([BettingState::FIRST]), HashSet::new());
        let next = move || {
            let position = pending.pop_front()?;
            for next in self.actions(position).into_iter().map(|action| self.after(position, action)) {
                let has_a_card = next.stage == StreetPhase::StreetOver && next.street + 1 < self.menus.len();
                let next = if has_a_card { self.next_street(next) } else { next };
                if next.stage == StreetPhase::Betting && seen.insert(next) {
                    pending.push_back(next);
                }
            }
            Some(position)
        };
        std::iter::from_fn(next).take(MOST_DECISIONS)
    }
}
