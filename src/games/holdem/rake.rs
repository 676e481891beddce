//! What the house takes of a pot.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rake {
    /// Above 0, and at most 100.
    pub percent: f64,
    /// Above 0, in the units of the pot.
    pub cap: Option<f64>,
}

impl Rake {
    /// Of a matched pot, with the starting pot in it.
    pub(super) fn on(self, pot: f64) -> f64 {
        (pot * self.percent / 100.0).min(self.cap.unwrap_or(pot))
    }
}

/// Stored strategies and results are recognised by this text, so it must never change.
impl fmt::Display for Rake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.percent)?;
        self.cap.map_or(Ok(()), |cap| write!(f, " up to {cap}"))
    }
}
