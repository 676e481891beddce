//! The GPU back end: WGSL through wgpu. State stays on the device, and a gap check reads back five numbers.

mod arena;
mod device;
mod directory;
mod frame;
mod image;
mod indexed;
mod paging;
mod program;
mod row_passes;
mod row_products;
mod runner;
mod shaders;
mod stages;
mod tasks;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use device::{Device, adapters, how_to_get_an_adapter};
use directory::Directory;
use image::{FAULT, Image, REPORT, ROOT_CHILDREN, ROOT_TERMS};
use program::Program;
use runner::Runner;

use super::{Coefficients, Engine, EngineSpec, Field, Fields, Products, Rule, Traffic};
use crate::error::Result;
use crate::layout::Symmetry;
use crate::{Player, Precision, SequenceForm};

pub(super) struct GpuEngine {
    runner: Runner,
    program: Program,
    fields: Fields<Option<usize>>,
    slots: [Range<usize>; 2],
    terms: [Range<usize>; 2],
    directory: Directory,
    sequences: [usize; 2],
    bytes: usize,
}

fn lay_out(game: &SequenceForm, spec: &EngineSpec) -> (Image, Directory) {
    match &game.matrix.public_tree {
        Some(tree) => row_passes::lay_out(tree, spec),
        None => indexed::lay_out(game, spec),
    }
}

impl GpuEngine {
    pub(super) fn new(
        device: Arc<Device>,
        game: &SequenceForm,
        spec: &EngineSpec,
        precision: Precision,
    ) -> Result<Self> {
        // For a rule that runs on the host, the device holds only the plan that it multiplies.
        let products_only =
            EngineSpec { fields: vec![Field::Plan], weights: None, symmetry: Symmetry::Ignored, ..*spec };
        let spec = if let Rule::Local(_) = spec.rule { spec } else { &products_only };
        Self::of(device, game, spec, precision, lay_out(game, spec))
    }

    fn of(
        device: Arc<Device>,
        game: &SequenceForm,
        spec: &EngineSpec,
        precision: Precision,
        (mut image, directory): (Image, Directory),
    ) -> Result<Self> {
        let mut program = Program::new(&mut image, spec);
        let runner = Runner::new(device, precision, &image, std::mem::take(&mut program.dispatches), game.work())?;
        // Constants and indices are read once; everything else but the best plans is written and read.
        let constants: usize = image.constants.iter().map(|(_, values)| values.len()).sum();
        let idle = if spec.fields.contains(&Field::Best) { image.slots[Player::Two].end } else { 0 };
        let bytes = (2 * (image.reals - idle) - constants) * precision.bytes() + size_of_val(&*image.words);
        let (Image { fields, slots, terms, .. }, sequences) = (image, game.sequence_counts());
        Ok(Self { runner, program, fields, slots, terms, directory, sequences, bytes })
    }

    fn addresses(&self, player: Player, field: Field) -> Range<usize> {
        let (base, slots) = (self.fields[field].expect("the spec has the field"), &self.slots[player]);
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
        let mut values = vec![if field == Field::Memory { 0.0 } else { 1.0 }; self.sequences[player]];
        self.directory.for_each_slot(player, |sequence, slot| values[sequence] = by_slot[slot]);
        Ok(values)
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        let addresses = self.addresses(player, field);
        let mut by_slot = vec![0.0; addresses.len()];
        self.directory.for_each_slot(player, |sequence, slot| by_slot[slot] = values[sequence]);
        self.runner.write(addresses.start, &by_slot)?;
        if field == Field::Memory {
            self.runner.submit(self.program.play_regrets.clone(), &[Coefficients::default()])?;
        }
        Ok(())
    }

    fn traffic(&self) -> Traffic {
        Traffic { dispatches: Some(self.program.iteration.len()), bytes: Some(self.bytes) }
    }
}

impl Products for GpuEngine {
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        self.write(player.opponent(), Field::Plan, opponent_plan)?;
        self.runner.submit(self.program.products[player].clone(), &[Coefficients::default()])?;
        Ok(self.directory.add_up(player, &self.runner.read(self.terms[player].clone())?, self.sequences[player]))
    }
}
