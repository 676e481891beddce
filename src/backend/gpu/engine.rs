//! One run on a GPU: which routine each request takes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::cost::{Cost, Role};
use super::device::Device;
use super::directory::Directory;
use super::image::{Image, ROOT_CHILDREN, ROOT_TERMS, Room};
use super::program::Program;
use super::runner::Runner;
use super::shaders::{CoefficientsUniform, coefficients_uniform};
use super::sketching::add_sketch;
use super::{factored, indexed, row_passes};
use crate::backend::sketch::SKETCH_SIZE;
use crate::backend::{
    Coefficients, Engine, EngineSpec, Field, Fields, GpuBytes, KernelProfile, LocalRule, Mode, Products, Rule, Traffic,
};
use crate::error::Result;
use crate::form::{Payoffs, Perturbation, Symmetry};
use crate::{Player, Precision, SequenceForm, Updates};

/// A dispatch's time is the least of so many.
const TIMINGS: usize = 3;
/// What the shaders take for the lock of a free infoset.
const FREE: f64 = -1.0;

pub(in crate::backend) struct GpuEngine {
    pub(super) runner: Runner,
    pub(super) program: Program,
    game: SequenceForm,
    /// Lean if the plan lives in scratch. Then neither it nor the behaviour is among the fields.
    mode: Mode,
    fields: Fields<Option<Range<usize>>>,
    slots: [Range<usize>; 2],
    terms: [Range<usize>; 2],
    sketch: usize,
    directory: Directory,
    updates: Updates,
    /// The share of the average that each player's plan in scratch is yet to take.
    owed: [f64; 2],
    latest: Coefficients,
}

/// An image with no fields yet.
pub(super) fn lay_out(game: &SequenceForm, spec: &EngineSpec, room: Room) -> Result<(Image, Directory)> {
    match &game.payoffs {
        Payoffs::Public(tree) => Ok(row_passes::lay_out(tree, spec, room)),
        Payoffs::Stored(matrix) => indexed::lay_out(game, spec, room.page_cells, |image, player, layouts| {
            Ok(indexed::add_product(matrix, image, player, layouts))
        }),
        Payoffs::Factored(factors) => indexed::lay_out(game, spec, room.page_cells, |image, player, layouts| {
            factored::add_product(factors, image, player, layouts)
        }),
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
        let products_only = EngineSpec { fields: vec![Field::Plan], symmetry: Symmetry::default(), ..*spec };
        let spec = if let Rule::Local(_) = spec.rule { spec } else { &products_only };
        let room = Room { page_cells: 1 << device.page_shift(precision.bytes()), batch_slots: device.batch_slots };
        let laid_out = lay_out(game, spec, room)?;
        Self::of(device, game, spec, precision, laid_out)
    }

    pub(super) fn of(
        device: Arc<Device>,
        game: &SequenceForm,
        spec: &EngineSpec,
        precision: Precision,
        (mut image, directory): (Image, Directory),
    ) -> Result<Self> {
        let (sketching, sketch) = match spec.rule {
            Rule::Local(LocalRule::DilatedEntropy | LocalRule::DilatedEuclidean) => {
                add_sketch(&mut image, &directory, game.sequence_counts())
            }
            Rule::Local(LocalRule::RegretMatching) | Rule::Vanilla(_) => (Vec::new(), 0),
        };
        if game.has_locks() && matches!(spec.rule, Rule::Local(_)) {
            add_locks(&mut image, &directory, game);
        }
        if let Perturbation::Tremble(tremble) = game.perturbation() {
            image.addresses.tremble = image.constant(vec![tremble]) as u32;
        }
        image.add_fields(spec);
        let mut program = Program::new(&mut image, spec, sketching, device.submission_work);
        let runner = Runner::new(device, precision, &mut image, std::mem::take(&mut program.dispatches))?;
        let Image { mode, mut fields, slots, terms, .. } = image;
        match (mode, &fields.plan, &directory) {
            (Mode::Lean, ..) => fields.plan = None,
            // No pass writes the plan at the empty sequence.
            (Mode::Full, Some(plan), Directory::Indexed { .. }) => {
                slots.iter().try_for_each(|slots| runner.storage.write(plan.start + slots.start, &[1.0]))?;
            }
            (Mode::Full, ..) => {}
        }
        let (game, updates, latest) = (game.clone(), spec.updates, Coefficients::default());
        // Regrets of zero play uniformly, so the whole average is owed to that play.
        let owed = [if mode == Mode::Lean { 1.0 } else { 0.0 }; 2];
        Ok(Self { runner, program, game, mode, fields, slots, terms, sketch, directory, updates, owed, latest })
    }

    fn addresses(&self, player: Player, field: Field) -> Option<Range<usize>> {
        let (base, slots) = (self.fields[field].as_ref()?.start, &self.slots[player]);
        Some(base + slots.start..base + slots.end)
    }

    fn costs(&self) -> impl Iterator<Item = Cost> {
        self.runner.dispatches[self.program.iteration.clone()].iter().map(|dispatch| dispatch.needs.cost)
    }

    /// The coefficients of the next iteration. A plan in scratch joins the average when the opponent answers it.
    fn next_uniform(&mut self, coefficients: &Coefficients) -> CoefficientsUniform {
        let mut shares = [coefficients.average_share; 2];
        for &movers in self.updates.turns().iter().filter(|_| self.mode == Mode::Lean) {
            movers.iter().for_each(|mover| shares[mover.opponent()] = std::mem::take(&mut self.owed[mover.opponent()]));
            movers.iter().for_each(|&mover| self.owed[mover] = coefficients.average_share);
        }
        coefficients_uniform(coefficients, shares)
    }

    /// Brings the average up to date.
    fn settle(&mut self) -> Result<()> {
        let owed = std::mem::take(&mut self.owed);
        let uniform = coefficients_uniform(&Coefficients::default(), owed);
        if owed == [0.0; 2] { Ok(()) } else { self.runner.submit(self.program.play_regrets.clone(), &[uniform]) }
    }

    fn bytes_of(&self, cost: Cost) -> [usize; 2] {
        cost.bytes(self.runner.storage.precision.bytes(), self.mode)
    }
}

impl Engine for GpuEngine {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        self.latest = iterations.last().copied().unwrap_or(self.latest);
        let uniforms = Vec::from_iter(iterations.iter().map(|coefficients| self.next_uniform(coefficients)));
        self.runner.submit(self.program.iteration.clone(), &uniforms)?;
        // Waiting keeps the solver's clock honest, and an interrupt prompt.
        self.runner.device.guard(|| self.runner.device.wait())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        self.settle()?;
        self.runner.submit_once(self.program.responses[plans].clone())?;
        let report = self.runner.report()?;
        Ok(Player::BOTH.map(|player| report[ROOT_TERMS[player]] + report[ROOT_CHILDREN[player]]))
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        self.settle()?;
        match (self.addresses(player, from), self.addresses(player, to)) {
            (Some(from), Some(to)) => self.runner.copy(from, to.start),
            _ => self.read(player, from).and_then(|values| self.write(player, to, &values)),
        }
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        self.settle()?;
        let Some(addresses) = self.addresses(player, field) else {
            let (regrets, treeplex) = (self.read(player, Field::Memory)?, self.game.treeplex(player));
            let behaviour = treeplex.normalised(regrets);
            return Ok(if field == Field::Plan { treeplex.plan(treeplex.with_trembles(behaviour)) } else { behaviour });
        };
        let by_slot = self.runner.read(addresses)?;
        let mut values = vec![if field == Field::Memory { 0.0 } else { 1.0 }; self.game.treeplex(player).sequences()];
        self.directory.for_each_slot(player, |sequence, slot| values[sequence] = by_slot[slot]);
        Ok(values)
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        self.settle()?;
        let Some(addresses) = self.addresses(player, field) else { return Ok(()) };
        let mut by_slot = vec![if field == Field::Weight { 1.0 } else { 0.0 }; addresses.len()];
        self.directory.for_each_slot(player, |sequence, slot| by_slot[slot] = values[sequence]);
        self.runner.storage.write(addresses.start, &by_slot)?;
        let changes_stored_play = field == Field::Memory && self.mode == Mode::Full;
        if changes_stored_play { self.runner.submit_once(self.program.play_regrets.clone()) } else { Ok(()) }
    }

    fn starts_uniform(&self) -> bool {
        self.mode == Mode::Lean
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

    fn gpu_bytes(&self) -> GpuBytes {
        GpuBytes { transferred: self.runner.storage.transferred.get(), held: self.runner.bytes() }
    }

    fn profile(&mut self) -> Result<Vec<KernelProfile>> {
        let uniform = coefficients_uniform(&self.latest, [self.latest.average_share; 2]);
        let timings = (0..TIMINGS).map(|_| self.runner.time(self.program.iteration.clone(), uniform));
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
                bytes: self.bytes_of(cost)[0],
                scratch_bytes: self.bytes_of(cost)[1],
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
        let bytes = self.costs().map(|cost| self.bytes_of(cost)[0]).sum();
        Traffic { dispatches: Some(self.program.iteration.len()), bytes: Some(bytes) }
    }
}

impl Products for GpuEngine {
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        self.write(player.opponent(), Field::Plan, opponent_plan)?;
        self.runner.submit_once(self.program.products[player].clone())?;
        let terms = self.runner.read(self.terms[player].clone())?;
        Ok(self.directory.add_up(player, &terms, self.game.treeplex(player).sequences()))
    }

    fn release(&mut self) {
        Engine::release(self);
    }

    fn gpu_bytes(&self) -> GpuBytes {
        Engine::gpu_bytes(self)
    }
}
