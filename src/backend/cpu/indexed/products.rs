//! The fast products on their own, for the rules that work in the sequence form's order.

use fearless_simd::Simd;

use super::multiply::{Multiplier, piece_sizes};
use crate::backend::Products;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Narrow, scalars};
use crate::backend::cpu::threads::Workers;
use crate::error::Result;
use crate::form::StoredMatrix;
use crate::layout::{Owners, Product};
use crate::{Player, SequenceForm};

pub(in crate::backend::cpu) struct CpuProducts<T: Narrow, S> {
    lanes: Lanes<T, S>,
    workers: Workers,
    players: [(Multiplier<T>, Owners); 2],
}

impl<T: Narrow, S: Simd> CpuProducts<T, S> {
    pub(in crate::backend::cpu) fn new(
        game: &SequenceForm,
        matrix: &StoredMatrix,
        lanes: Lanes<T, S>,
        workers: Workers,
    ) -> Self {
        let players = Player::BOTH.map(|player| {
            let in_order: Vec<u32> = (0..game.treeplex(player.opponent()).sequences() as u32).collect();
            let (product, owners) = Product::new(
                matrix,
                (player, game.treeplex(player).sequences()),
                &|sequence| sequence,
                &in_order,
                &piece_sizes::<T>(),
                T::narrow,
            );
            (Multiplier::new(product), owners)
        });
        Self { lanes, workers, players }
    }
}

impl<T: Narrow, S: Simd> Products for CpuProducts<T, S> {
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        let (lanes, (multiplier, owners)) = (self.lanes, &mut self.players[player]);
        let plan: Vec<T> = opponent_plan.iter().map(|&reach| T::narrow_or_flush(reach)).collect();
        self.workers.enter(|threading| multiplier.multiply(lanes, threading, &plan));
        Ok(owners.add_up(scalars::<T>(&multiplier.terms)))
    }
}
