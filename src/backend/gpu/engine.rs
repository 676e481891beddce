//! One run on a GPU: which routine each request takes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::cost::{Cost, Role};
use super::device::Device;
use super::directory::Directory;
use super::image::{Image, ROOT_CHILDREN, ROOT_TERMS};
use super::program::Program;
use super::runner::Runner;
use super::sketching::add_sketch;
use super::{indexed, row_passes};
use crate::backend::sketch::SKETCH_SIZE;
use crate::backend::{
    Coefficients, Engine, EngineSpec, Field, Fields, KernelProfile, LocalRule, Products, Rule, Traffic,
};
use crate::error::Result;
use crate::form::Payoffs;
use crate::layout::Symmetry;
use crate::{Player, Precision, SequenceForm};

/// A dispatch's time is the least of so many.
const TIMINGS: usize = 3;
/// What the shaders take for the lock of a free infoset.
const FREE: f64 = -1.0;

pub(in crate::backend) struct GpuEngine {
    pub(super) runner: Runner,
    pub(super) program: Program,
    fields: Fields<Option<usize>>,
    slots: [Range<usize>; 2],
    terms: [Range<usize>; 2],
    sketch: usize,
    directory: Directory,
    sequences: [usize; 2],
    latest: Coefficients,
}

/// An image with no fields yet, whose pages have room for so many cells.
pub(super) fn lay_out(game: &SequenceForm, spec: &EngineSpec, page_cells: usize) -> (Image, Directory) {
    match &game.payoffs {
        Payoffs::Public(tree) => row_passes::lay_out(tree, spec, page_cells),
        Payoffs::Stored(matrix) => indexed::lay_out(game, matrix, spec, page_cells),
    }
}

fn add_locks(image: &mut Image, directory: &Directory, game: &SequenceForm) {
    let mut by_slot = vec![FREE; image.slots[Player::Two].end];
    for player in Player::BOTH {
        let (treeplex, own) = (game.treeplex(player), &mut by_slot[image.slots[player].clone()]);
        let mut by_sequence = vec![FREE; treeplex.sequences()];
        treeplex.impose_locks(&mut by_sequence);
        directory.for_each_slot(player, |sequence, slot| own[slot] = by_sequence[sequence]);
    }
    image.addresses.locks = image.constant(by_slot) as u32;
}

impl GpuEngine {
    pub(in crate::backend) fn new(
        device: Arc<Device>,
        game: &SequenceForm,
        spec: &EngineSpec,
        precision: Precision,
    ) -> Result<Self> {
        // For a rule that runs on the host, the device holds only the plan that it multiplies.
        let products_only =
            EngineSpec { fields: vec![Field::Plan], weights: None, symmetry: Symmetry::Ignored, ..*spec };
        let spec = if let Rule::Local(_) = spec.rule { spec } else { &products_only };
        let laid_out = lay_out(game, spec, 1 << device.page_shift(precision.bytes()));
        Self::of(device, game, spec, precision, laid_out)
    }

    pub(super) fn of(
        device: Arc<Device>,
        game: &SequenceForm,
        spec: &EngineSpec,
        precision: Precision,
        (mut image, directory): (Image, Directory),
    ) -> Result<Self> {
        let sequences = game.sequence_counts();
        let (sketching, sketch) = match spec.rule {
            Rule::Local(LocalRule::DilatedEntropy | LocalRule::DilatedEuclidean) => {
                add_sketch(&mut image, &directory, sequences)
            }
            Rule::Local(LocalRule::RegretMatching) | Rule::Vanilla(_) => (Vec::new(), 0),
        };
        if game.has_locks() && matches!(spec.rule, Rule::Local(_)) {
            add_locks(&mut image, &directory, game);
        }
        image.add_fields(spec);
        let mut program = Program::new(&mut image, spec, &sketching, device.submission_work);
        let runner = Runner::new(device, precision, &mut image, std::mem::take(&mut program.dispatches))?;
        let Image { fields, slots, terms, .. } = image;
        Ok(Self {
            runner,
            program,
            fields,
            slots,
            terms,
            sketch,
            directory,
            sequences,
            latest: Coefficients::default(),
        })
    }

    fn addresses(&self, player: Player, field: Field) -> Range<usize> {
        let (base, slots) = (self.fields[field].expect("the spec has the field"), &self.slots[player]);
        base + slots.start..base + slots.end
    }

    fn costs(&self) -> impl Iterator<Item = Cost> {
        self.runner.dispatches[self.program.iteration.clone()].iter().map(|dispatch| dispatch.cost)
    }
}

impl Engine for GpuEngine {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        self.latest = iterations.last().copied().unwrap_or(self.latest);
        self.runner.submit(self.program.iteration.clone(), iterations)?;
        // Waiting keeps the solver's clock honest, and an interrupt prompt.
        self.runner.device.guard(|| self.runner.device.wait())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        self.runner.submit_once(self.program.responses[plans].clone())?;
        let report = self.runner.report()?;
        Ok(Player::BOTH.map(|player| report[ROOT_TERMS[player]] + report[ROOT_CHILDREN[player]]))
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        self.runner.copy(self.addresses(player, from), self.addresses(player, to).start)
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        let by_slot = self.runner.read(self.addresses(player, field))?;
        let mut values = vec![if field == Field::Memory { 0.0 } else { 1.0 }; self.sequences[player]];
        self.directory.for_each_slot(player, |sequence, slot| values[sequence] = by_slot[slot]);
        Ok(values)
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        let addresses = self.addresses(player, field);
        let mut by_slot = vec![0.0; addresses.len()];
        self.directory.for_each_slot(player, |sequence, slot| by_slot[slot] = values[sequence]);
        self.runner.storage.write(addresses.start, &by_slot)?;
        if field == Field::Memory { self.runner.submit_once(self.program.play_regrets.clone()) } else { Ok(()) }
    }

    fn sketch(&mut self) -> Result<Vec<f64>> {
        self.runner.submit_once(self.program.sketch.clone())?;
        self.runner.read(self.sketch..self.sketch + SKETCH_SIZE)
    }

    fn move_play(&mut self, _game: &SequenceForm, plans: Field) -> Result<()> {
        self.runner.submit_once(self.program.restarts[plans].clone())?;
        Player::BOTH.into_iter().try_for_each(|player| self.copy(player, plans, Field::Plan))
    }

    fn release(&mut self) {
        self.runner.storage.release();
    }

    fn transferred_bytes(&self) -> u64 {
        self.runner.storage.transferred.get()
    }

    fn profile(&mut self) -> Result<Vec<KernelProfile>> {
        let timings = (0..TIMINGS).map(|_| self.runner.time(self.program.iteration.clone(), self.latest));
        let timings = timings.collect::<Result<Option<Vec<_>>>>()?;
        let mut by_role: BTreeMap<Role, Vec<(usize, Cost)>> = BTreeMap::new();
        self.costs().enumerate().for_each(|(index, cost)| by_role.entry(cost.role).or_default().push((index, cost)));
        let profile = |dispatches: Vec<(usize, Cost)>| {
            let cost = dispatches.iter().map(|&(_, cost)| cost).reduce(Cost::beside)?;
            let least = |timings: &[Vec<f64>], index: usize| {
                timings.iter().map(|timing| timing[index]).fold(f64::MAX, f64::min)
            };
            Some(KernelProfile {
                kernel: cost.role.name(),
                dispatches: dispatches.len(),
                bytes: cost.bytes(self.runner.storage.precision.bytes()),
                loads: cost.loads,
                multiplications: cost.multiplications,
                serial_rounds: cost.serial_rounds,
                seconds: timings
                    .as_ref()
                    .map(|timings| dispatches.iter().map(|&(index, _)| least(timings, index)).sum()),
            })
        };
        Ok(by_role.into_values().filter_map(profile).collect())
    }

    fn traffic(&self) -> Traffic {
        let bytes = self.costs().map(|cost| cost.bytes(self.runner.storage.precision.bytes())).sum();
        Traffic { dispatches: Some(self.program.iteration.len()), bytes: Some(bytes) }
    }
}

impl Products for GpuEngine {
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        self.write(player.opponent(), Field::Plan, opponent_plan)?;
        self.runner.submit_once(self.program.products[player].clone())?;
        Ok(self.directory.add_up(player, &self.runner.read(self.terms[player].clone())?, self.sequences[player]))
    }

    fn release(&mut self) {
        Engine::release(self);
    }

    fn transferred_bytes(&self) -> u64 {
        Engine::transferred_bytes(self)
    }
}
