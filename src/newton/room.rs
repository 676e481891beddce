//! The memory that Newton's method may take.

use crate::error::{Result, bail};
use crate::limits::show_bytes;

#[derive(Clone, Copy)]
pub(crate) struct Room {
    allowed: f64,
    taken: f64,
}

impl Room {
    pub(crate) fn new(bytes: f64) -> Self {
        Self { allowed: bytes.max(0.0), taken: 0.0 }
    }

    /// The room that is left once so many more bytes are taken.
    pub(crate) fn less(self, bytes: f64) -> Result<Self> {
        let taken = self.taken + bytes;
        if taken > self.allowed {
            let (needed, allowed) = (show_bytes(taken), show_bytes(self.allowed));
            bail!(TooLarge, "the interior-point system needs at least {needed} of memory, and may have {allowed}");
        }
        Ok(Self { taken, ..self })
    }

    pub(crate) fn taken(self) -> f64 {
        self.taken
    }
}
