//! The GPU back end: WGSL through wgpu. State stays on the device, and a gap check reads back five numbers.

mod arena;
mod device;
mod image;
mod jobs;
mod program;
mod runner;
mod schedule;
mod shaders;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use device::{Device, HOW_TO_GET_AN_ADAPTER, adapters};
use image::{FAULT, Image, REPORT, Side};
use program::Program;
use runner::Runner;

use super::{Engine, Field, Products, Rule, Scheme, Step, Traffic};
use crate::error::Result;
use crate::{Player, Precision, SequenceForm};

pub(super) struct GpuEngine {
    runner: Runner,
    program: Program,
    fields: [Option<usize>; Field::COUNT],
    sides: Vec<Side>,
    bytes: usize,
}

impl GpuEngine {
    pub(super) fn new(device: Arc<Device>, game: &SequenceForm, scheme: &Scheme, precision: Precision) -> Result<Self> {
        // For a rule that runs on the host, the device holds only the plan that it multiplies.
        let products_only = Scheme { fields: vec![Field::Plan], weights: None, ..*scheme };
        let scheme = if let Rule::Local(_) = scheme.rule { scheme } else { &products_only };
        let mut image = Image::new(game, scheme);
        let mut program = Program::new(&mut image, scheme);
        let runner = Runner::new(device, precision, &image, std::mem::take(&mut program.dispatches), game.work())?;
        // Constants and indices are read once; everything else but the best plans is written and read.
        let constants: usize = image.constants.iter().map(|(_, values)| values.len()).sum();
        let idle = if scheme.fields.contains(&Field::Best) { image.sides[1].slots.end } else { 0 };
        let bytes = (2 * (image.reals - idle) - constants) * precision.bytes() + size_of_val(&*image.words);
        Ok(Self { runner, program, fields: image.fields, sides: image.sides, bytes })
    }

    fn addresses(&self, player: Player, field: Field) -> Range<usize> {
        let (base, slots) =
            (self.fields[field as usize].expect("the scheme has the field"), &self.sides[player as usize].slots);
        base + slots.start..base + slots.end
    }

    fn report(&self) -> Result<Vec<f64>> {
        let report = self.runner.read(REPORT)?;
        if report[FAULT] != 0.0 {
            return Err(self.runner.device.failed("its driver cut a shader's loop short; use --backend cpu"));
        }
        Ok(report)
    }
}

impl Engine for GpuEngine {
    fn advance(&mut self, steps: &[Step]) -> Result<()> {
        self.runner.submit(self.program.iteration.clone(), steps)?;
        // Waiting keeps the solver's clock honest, and an interrupt prompt.
        self.runner.device.guard(|| self.runner.device.wait())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        self.runner.submit(self.program.responses[plans as usize].clone(), &[Step::default()])?;
        let report = self.report()?;
        Ok([report[0] + report[1], report[2] + report[3]])
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        self.runner.copy(self.addresses(player, from), self.addresses(player, to).start)
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        self.report()?;
        let by_slot = self.runner.read(self.addresses(player, field))?;
        Ok(self.sides[player as usize].slot_of.iter().map(|&slot| by_slot[slot as usize]).collect())
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        let addresses = self.addresses(player, field);
        let mut by_slot = vec![0.0; addresses.len()];
        for (&slot, &value) in self.sides[player as usize].slot_of.iter().zip(values) {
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
        self.runner.submit(self.program.products[player].clone(), &[Step::default()])?;
        let side = &self.sides[player as usize];
        Ok(side.owners.add_up(&self.runner.read(side.terms.clone())?))
    }
}
