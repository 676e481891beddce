//! The vectors that make up a run.

use std::ops::{Index, IndexMut};

use crate::Treeplex;

/// A vector with one number per sequence of each player.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) enum Field {
    /// The current iterate's probabilities at each infoset, before trembles.
    Behaviour,
    /// The current iterate's realisation plan.
    Plan,
    /// What the rule remembers.
    Memory,
    /// A weighted average of plans.
    Average,
    /// The recent behaviour towards which regret matching is pulled.
    Anchor,
    /// The logarithms of the behaviour towards which a temperature pulls. Without them it pulls towards more entropy.
    Magnet,
    /// The dilated regulariser's weight at the sequence's infoset. Without them all are 1.
    Weight,
    /// The best plan seen.
    Best,
}

impl Field {
    /// Makes values that meet their constraints to f32's rounding meet them to f64's.
    pub(crate) fn refine(self, treeplex: &Treeplex, values: Vec<f64>) -> Vec<f64> {
        match self {
            Self::Memory | Self::Magnet | Self::Weight => values,
            Self::Behaviour | Self::Anchor => treeplex.normalised(values),
            Self::Plan | Self::Average | Self::Best => treeplex.plan_from_weights(values),
        }
    }
}

/// Something for each [`Field`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Fields<T> {
    pub behaviour: T,
    pub plan: T,
    pub memory: T,
    pub average: T,
    pub anchor: T,
    pub magnet: T,
    pub weight: T,
    pub best: T,
}

impl<T> Index<Field> for Fields<T> {
    type Output = T;

    fn index(&self, field: Field) -> &T {
        match field {
            Field::Behaviour => &self.behaviour,
            Field::Plan => &self.plan,
            Field::Memory => &self.memory,
            Field::Average => &self.average,
            Field::Anchor => &self.anchor,
            Field::Magnet => &self.magnet,
            Field::Weight => &self.weight,
            Field::Best => &self.best,
        }
    }
}

impl<T> IndexMut<Field> for Fields<T> {
    fn index_mut(&mut self, field: Field) -> &mut T {
        match field {
            Field::Behaviour => &mut self.behaviour,
            Field::Plan => &mut self.plan,
            Field::Memory => &mut self.memory,
            Field::Average => &mut self.average,
            Field::Anchor => &mut self.anchor,
            Field::Magnet => &mut self.magnet,
            Field::Weight => &mut self.weight,
            Field::Best => &mut self.best,
        }
    }
}
