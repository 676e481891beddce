//! The hands that the players can be dealt, and the chance of each pair.

use ndarray::Array2;

use super::rules::PrivateHand;
use crate::Player;
use crate::error::{Result, bail, quoted};
use crate::limits::Size;
use crate::sum::CarefulSum;

/// How far from 1 chances may total. What they miss it by is counted in the proof.
const TOTAL_TOLERANCE: f64 = 1e-9;

pub(crate) struct Hands {
    /// With their cards sorted, and weights scaled by a power of two so that the largest is about 1.
    by_player: [Vec<PrivateHand>; 2],
    /// By hand, a bit for each card modulo 64. Most pairs are told apart by these alone.
    masks: [Vec<u64>; 2],
    /// Whether all pairs are, as no card's number is that high.
    masks_are_exact: bool,
    /// The chances, if the rules give them as a table.
    pub(super) table: Option<Array2<f64>>,
    /// The products of the weights of all pairs that do not clash, added up.
    pub(super) total_weight: f64,
}

impl Hands {
    pub(super) fn new(mut by_player: [Vec<PrivateHand>; 2], table: Option<Array2<f64>>) -> Result<Self> {
        Size { cells: by_player[0].len() as f64 * by_player[1].len() as f64, ..Size::default() }.check()?;
        for player in Player::BOTH {
            for PrivateHand { label, weight, cards } in &mut by_player[player] {
                let hand = || format!("{player}'s hand {}", quoted(label));
                if !(weight.is_finite() && *weight >= 0.0) {
                    bail!(Malformed, "{} has the weight {weight}, which is not a number of 0 or more", hand());
                }
                if table.is_some() && *weight != 1.0 {
                    bail!(Malformed, "{} has a weight, but the deal's chances are given as a table", hand());
                }
                cards.sort_unstable();
                if let Some(twice) = cards.windows(2).find(|pair| pair[0] == pair[1]) {
                    bail!(Malformed, "{} holds card {} twice", hand(), twice[0]);
                }
            }
            let unit = power_of_two_above(by_player[player].iter().map(|hand| hand.weight).fold(0.0, f64::max));
            by_player[player].iter_mut().for_each(|hand| hand.weight /= unit);
        }
        let mask = |hand: &PrivateHand| hand.cards.iter().fold(0, |mask, card| mask | 1 << (card % 64));
        let masks = by_player.each_ref().map(|hands| hands.iter().map(mask).collect());
        let masks_are_exact = by_player.iter().flatten().flat_map(|hand| &hand.cards).all(|&card| card < 64);
        let mut hands = Self { by_player, masks, masks_are_exact, table, total_weight: 0.0 };
        let [ones, twos] = &hands.by_player;
        let met_by = |one: usize| {
            CarefulSum::of((0..twos.len()).filter(|&two| !hands.clash([one, two])).map(|two| twos[two].weight))
        };
        hands.total_weight = CarefulSum::of(ones.iter().enumerate().map(|(one, hand)| hand.weight * met_by(one)));
        Ok(hands)
    }

    pub(crate) fn of(&self, player: Player) -> &[PrivateHand] {
        &self.by_player[player]
    }

    #[inline]
    pub(super) fn clash(&self, [one, two]: [usize; 2]) -> bool {
        self.masks[0][one] & self.masks[1][two] != 0 && (self.masks_are_exact || self.share_a_card([one, two]))
    }

    #[cold]
    fn share_a_card(&self, [one, two]: [usize; 2]) -> bool {
        self.by_player[0][one].cards.iter().any(|&card| self.holds(Player::Two, two, card))
    }

    #[inline]
    pub(super) fn holds(&self, player: Player, hand: usize, card: usize) -> bool {
        self.masks[player][hand] & 1 << (card % 64) != 0 && self.by_player[player][hand].cards.contains(&card)
    }

    #[inline]
    pub(crate) fn chance(&self, hands @ [one, two]: [usize; 2]) -> f64 {
        match &self.table {
            Some(table) => table[hands],
            None if self.clash(hands) => 0.0,
            None => self.by_player[0][one].weight * self.by_player[1][two].weight / self.total_weight,
        }
    }

    /// The share, by weight, of the pairs that do not clash.
    pub(crate) fn dealt_share(&self) -> f64 {
        let totals = self.by_player.iter().map(|hands| hands.iter().map(|hand| hand.weight).sum::<f64>());
        if self.total_weight > 0.0 { self.total_weight / totals.product::<f64>() } else { 0.0 }
    }

    /// Checks that there is a deal, and returns how far its chances are from a total of 1.
    pub(super) fn check(&self) -> Result<f64> {
        if let Some(player) = Player::BOTH.into_iter().find(|&player| self.of(player).is_empty()) {
            bail!(Malformed, "{player} has no hand");
        }
        let Some(table) = &self.table else {
            if self.total_weight < f64::MIN_POSITIVE.sqrt() {
                bail!(Malformed, "there is no deal: all pairs of hands clash, or have no weight");
            }
            return Ok(0.0);
        };
        self.check_shape(table, || "the table of the deal's chances".to_owned())?;
        for ((one, two), &chance) in table.indexed_iter() {
            check_chance(chance, || self.describe([one, two]))?;
            if chance > 0.0 && self.clash([one, two]) {
                bail!(Malformed, "{} has the chance {chance}, but the hands share a card", self.describe([one, two]));
            }
        }
        check_total(CarefulSum::of(table.iter().copied()), || "the deal's chances".to_owned())
    }

    pub(super) fn check_shape(&self, table: &Array2<f64>, name: impl Fn() -> String) -> Result<()> {
        let ((rows, columns), [ones, twos]) = (table.dim(), self.by_player.each_ref().map(Vec::len));
        if (rows, columns) != (ones, twos) {
            bail!(Malformed, "{} is {rows} x {columns}, but the players have {ones} and {twos} hands", name());
        }
        Ok(())
    }

    /// A pair of hands, as a message names it.
    pub(super) fn describe(&self, hands: [usize; 2]) -> String {
        Player::BOTH.map(|player| quoted(&self.of(player)[hands[player]].label)).join(" against ")
    }
}

#[inline]
pub(super) fn check_chance(chance: f64, name: impl Fn() -> String) -> Result<()> {
    if !(0.0..=1.0 + TOTAL_TOLERANCE).contains(&chance) {
        bail!(Malformed, "{} has the chance {chance}, which is not between 0 and 1", name());
    }
    Ok(())
}

/// Returns how far the total is from 1.
#[inline]
pub(super) fn check_total(total: f64, name: impl Fn() -> String) -> Result<f64> {
    if (total - 1.0).abs() > TOTAL_TOLERANCE {
        bail!(Malformed, "{} total {total}, not 1", name());
    }
    Ok((total - 1.0).abs())
}

/// Dividing by it is exact, and leaves a size of at most 1, or 2 for the very largest numbers.
pub(super) fn power_of_two_above(size: f64) -> f64 {
    if size > 0.0 { size.log2().ceil().clamp(-1000.0, 1023.0).exp2() } else { 1.0 }
}
