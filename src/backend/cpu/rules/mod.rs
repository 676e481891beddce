//! The local rules, on one tile of infosets at a time.
//!
//! Each has its plain form in a file of the same name in `backend/reference/`, which states the update, and its GPU
//! twin in `shaders/rules/`. Best responses and the special cases of regret matching need no plain form of their own.

mod best_response;
mod dilated_entropy;
mod dilated_euclidean;
mod prox_steps;
mod regret_matching;
mod regret_matching_plus;
mod regrets_alone;
mod tile;

pub(super) use best_response::BestResponseRule;
pub(super) use dilated_entropy::DilatedEntropy;
pub(super) use dilated_euclidean::DilatedEuclidean;
pub(super) use prox_steps::ProxSteps;
pub(super) use regret_matching::RegretMatching;
pub(super) use regret_matching_plus::RegretMatchingPlus;
pub(super) use regrets_alone::{Matched, RegretsAlone};
pub(super) use tile::{CENTRE, ITERATE, LOSS, Tile, TileRule};
