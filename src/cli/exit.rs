//! The command's exit status.

use crate::report::Verdict;

#[derive(Clone, Copy)]
pub(super) enum Exit {
    After(Verdict),
    WrongUsage,
}

impl Exit {
    pub(super) fn status(self) -> u8 {
        match self {
            Self::After(Verdict::Done) => 0,
            Self::After(Verdict::Failed) => 1,
            Self::WrongUsage => 2,
            Self::After(Verdict::GapMissed) => 3,
            Self::After(Verdict::Interrupted) => 130,
        }
    }
}
