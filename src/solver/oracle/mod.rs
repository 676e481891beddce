//! The double oracle, which solves [walked](crate::WalkedGame) games. `docs/large-games.md` explains it.

mod checkpoint;
mod rounds;
mod run;

pub(super) use run::OracleLoop;
