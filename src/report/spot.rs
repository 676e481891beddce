//! A spot's strategies, as poker players sum them up.

use serde::Serialize;

use super::text;
use crate::form::Behaviour;
use crate::{Evaluation, Player, SequenceForm, Strategy};

/// Pairs are OOP's and IP's.
#[derive(Serialize)]
pub(crate) struct SpotReport {
    pot: f64,
    ev: [f64; 2],
    /// What the house expects to take.
    rake: f64,
    equity: [f64; 2],
    exploitability: f64,
    exploitability_share: f64,
    first_decision: Vec<Frequency>,
}

/// How often an action is taken, over all hands as they are dealt.
#[derive(Serialize)]
struct Frequency {
    action: String,
    frequency: f64,
}

impl SpotReport {
    /// Nothing, unless the game is a spot.
    pub(crate) fn new(game: &SequenceForm, strategies: &[Strategy; 2], evaluation: &Evaluation) -> Option<Self> {
        let (pot, chances) = game.spot().map(|pot| (pot, pot.deal_chances()))?;
        let ((decision, labels), mut play) = (pot.tree.first_decision()?, Vec::new());
        let actions = labels.len();
        strategies[Player::One].append_decision(&mut play, &decision);
        let frequency = |action: usize| Frequency {
            action: labels[action].clone(),
            frequency: play.chunks(actions).zip(&chances).map(|(hand, chance)| chance * hand[action]).sum(),
        };
        let equity = pot.equity();
        Some(Self {
            pot: pot.chips(),
            ev: evaluation.payoffs,
            rake: if game.has_constant_sum() { 0.0 } else { pot.chips() - evaluation.payoffs.iter().sum::<f64>() },
            equity: [equity, 1.0 - equity],
            exploitability: evaluation.gap / 2.0,
            exploitability_share: evaluation.gap / 2.0 / pot.chips(),
            first_decision: (0..actions).map(frequency).collect(),
        })
    }

    pub(crate) fn text(&self) -> String {
        let percent = |share: f64| format!("{:.2}%", 100.0 * share);
        let small = |number: f64| if number >= 1e-3 { format!("{number:.4}") } else { text::gap(number) };
        let shares = self.first_decision.iter().map(|each| format!("{} {}", each.action, percent(each.frequency)));
        let rake = if self.rake == 0.0 { String::new() } else { format!(", rake {:.3}", self.rake) };
        text::facts([
            ("EV", format!("OOP {:.3}, IP {:.3}{rake}, of a pot of {}", self.ev[0], self.ev[1], self.pot)),
            ("equity", format!("OOP {}, IP {}", percent(self.equity[0]), percent(self.equity[1]))),
            (
                "exploitability",
                format!(
                    "{}, which is {}% of the pot",
                    small(self.exploitability),
                    small(100.0 * self.exploitability_share)
                ),
            ),
            ("OOP opens with", shares.collect::<Vec<_>>().join(", ")),
        ])
    }
}
