//! A strategy's probabilities as exact fractions.

use std::sync::Arc;

use super::Strategy;
use crate::error::Result;
use crate::form::{Allowance, Walked, WalkedResponse};
use crate::fraction::{self, Fraction, Rational};

impl Strategy {
    /// The probabilities at an infoset exactly, if the strategy was proven or read as fractions.
    ///
    /// # Panics
    /// If there is no such infoset.
    pub fn fractions(&self, infoset: usize) -> Option<Vec<Rational>> {
        self.has_fractions().then(|| self.fractions_at(infoset).into_iter().map(Rational).collect())
    }

    pub(crate) fn has_fractions(&self) -> bool {
        self.fractions.is_some()
    }

    /// They are by sequence. An infoset whose fractions are all zero stands for its probabilities in f64.
    pub(crate) fn with_fractions(self, fractions: Vec<Fraction>) -> Self {
        Self { fractions: Some(Arc::new(fractions)), ..self }
    }

    /// The exact strategy that this one stands for, by sequence.
    pub(crate) fn to_fractions(&self) -> Vec<Fraction> {
        let infosets = (0..self.treeplex.infosets()).flat_map(|infoset| self.fractions_at(infoset));
        std::iter::once(Fraction::ONE).chain(infosets).collect()
    }

    fn fractions_at(&self, infoset: usize) -> Vec<Fraction> {
        let known = self.fractions.as_ref().and_then(|fractions| fractions.get(self.treeplex.actions(infoset)));
        match known.filter(|known| self.treeplex.lock(infoset).is_none() && !known.iter().all(Fraction::is_zero)) {
            Some(known) => known.to_vec(),
            None => fraction::of_probabilities(&self.to_probabilities(infoset)),
        }
    }
}

impl Walked {
    /// The exact best response to a strategy. The responder's `own` has their locks, and shows where to look first.
    pub(crate) fn respond_in_fractions(
        &self,
        own: &Strategy,
        opposing: &Strategy,
        allowance: Allowance<'_>,
    ) -> Result<WalkedResponse<Fraction>> {
        let fractions = [own, opposing].map(Strategy::to_fractions);
        self.respond_exactly(own.player, [(own.sparse(), &fractions[0]), (opposing.sparse(), &fractions[1])], allowance)
    }
}
