//! The GPU back end: WGSL through wgpu. State stays on the device, and a gap check reads back five numbers.

mod arena;
mod device;
mod image;
mod paging;
mod program;
mod runner;
mod shaders;
mod stages;
mod tasks;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use device::{Device, adapters, how_to_get_an_adapter};
use image::{FAULT, Image, PlayerAddresses, REPORT, ROOT_CHILDREN, ROOT_TERMS};
use program::Program;
use runner::Runner;

use super::{Coefficients, Engine, EngineSpec, Field, Fields, Products, Rule, Traffic};
use crate::error::Result;
use crate::{Player, Precision, SequenceForm};

pub(super) struct GpuEngine {
    runner: Runner,
    program: Program,
    fields: Fields<Option<usize>>,
    players: Vec<PlayerAddresses>,
    bytes: usize,
}

impl GpuEngine {
    pub(super) fn new(
        device: Arc<Device>,
        game: &SequenceForm,
        spec: &EngineSpec,
        precision: Precision,
    ) -> Result<Self> {
        // For a rule that runs on the host, the device holds only the plan that it multiplies.
        let products_only = EngineSpec { fields: vec![Field::Plan], weights: None, ..*spec };
        let spec = if let Rule::Local(_) = spec.rule { spec } else { &products_only };
        let mut image = Image::new(game, spec);
        let mut program = Program::new(&mut image, spec);
        let runner = Runner::new(device, precision, &image, std::mem::take(&mut program.dispatches), game.work())?;
        // Constants and indices are read once; everything else but the best plans is written and read.
        let constants: usize = image.constants.iter().map(|(_, values)| values.len()).sum();
        let idle = if spec.fields.contains(&Field::Best) { image.players[Player::Two as usize].slots.end } else { 0 };
        let bytes = (2 * (image.reals - idle) - constants) * precision.bytes() + size_of_val(&*image.words);
        Ok(Self { runner, program, fields: image.fields, players: image.players, bytes })
    }

    fn addresses(&self, player: Player, field: Field) -> Range<usize> {
        let (base, slots) = (self.fields[field].expect("the spec has the field"), &self.players[player as usize].slots);
        base + slots.start..base + slots.end
    }

    fn report(&self) -> Result<Vec<f64>> {
        let report = self.runner.read(REPORT)?;
        if report[FAULT] != 0.0 {
            return Err(self
                .runner
                .device
                .failed("its driver cut a shader's loop short")
                .with_hint(device::use_the_cpu()));
        }
        Ok(report)
    }
}

impl Engine for GpuEngine {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        self.runner.submit(self.program.iteration.clone(), iterations)?;
        // Waiting keeps the solver's clock honest, and an interrupt prompt.
        self.runner.device.guard(|| self.runner.device.wait())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        self.runner.submit(self.program.responses[plans].clone(), &[Coefficients::default()])?;
        let report = self.report()?;
        Ok(Player::BOTH.map(|player| report[ROOT_TERMS[player]] + report[ROOT_CHILDREN[player]]))
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        self.runner.copy(self.addresses(player, from), self.addresses(player, to).start)
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        self.report()?;
        let by_slot = self.runner.read(self.addresses(player, field))?;
        Ok(self.players[player as usize].slot_of.iter().map(|&slot| by_slot[slot as usize]).collect())
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        let addresses = self.addresses(player, field);
        let mut by_slot = vec![0.0; addresses.len()];
        for (&slot, &value) in self.players[player as usize].slot_of.iter().zip(values) {
            by_slot[slot as usize] = value;
        }
        self.runner.write(addresses.start, &by_slot)
    }

    fn traffic(&self) -> Traffic {
        Traffic { dispatches: Some(self.program.iteration.len()), bytes: Some(self.bytes) }
    }
}

impl Products for GpuEngine {
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        self.write(player.opponent(), Field::Plan, opponent_plan)?;
        self.runner.submit(self.program.products[player].clone(), &[Coefficients::default()])?;
        let addresses = &self.players[player as usize];
        Ok(addresses.owners.add_up(&self.runner.read(addresses.terms.clone())?))
    }
}
