//! What only the GPU back end can get wrong.

mod costs;
mod failures;
mod limits;
mod shaders;

use std::sync::Arc;

use super::Device;
use super::image::Room;
use crate::backend::placement::Processor;
use crate::backend::{EngineSpec, Field, GPU_BATCH_SLOTS, LocalRule, Mode, Placement, Rule};
use crate::form::Symmetry;
use crate::solver::{Run, Schedule};
use crate::{Options, Precision, SequenceForm, Updates, test_gpu};

const ALL_THE_ROOM: Room = Room { page_cells: usize::MAX, batch_slots: GPU_BATCH_SLOTS };

fn domwu_spec() -> EngineSpec {
    let fields = vec![Field::Behaviour, Field::Plan, Field::Memory];
    EngineSpec {
        rule: Rule::Local(LocalRule::DilatedEntropy),
        updates: Updates::Simultaneous,
        mode: Mode::Full,
        fields,
        weighting: crate::backend::Weighting::Fixed,
        symmetry: Symmetry::default(),
        regrets: crate::Regrets::Full,
    }
}

/// A device of the test's own, if there is an adapter.
fn open(restrict: impl FnOnce(&mut wgpu::Limits, &mut wgpu::Features)) -> Option<Device> {
    (!test_gpu::precisions().is_empty()).then(|| Device::open(0, restrict).unwrap())
}

fn device(restrict: impl FnOnce(&mut wgpu::Limits, &mut wgpu::Features)) -> Option<Arc<Device>> {
    open(restrict).map(Arc::new)
}

fn adjusted(adjust: impl FnOnce(&mut Device)) -> Option<Arc<Device>> {
    let mut device = open(|_, _| {})?;
    adjust(&mut device);
    Some(Arc::new(device))
}

fn matrix(rows: usize, columns: usize) -> SequenceForm {
    let mut random = fastrand::Rng::with_seed(7);
    SequenceForm::from_matrix(ndarray::Array2::from_shape_simple_fn((rows, columns), || random.f64() - 0.5).view())
        .unwrap()
}

fn run_on(device: &Arc<Device>, game: &SequenceForm, options: &Options, precision: Precision) -> crate::Result<Run> {
    Run::placed(
        game,
        options,
        Schedule::new(options)?,
        Placement { processor: Processor::Gpu(Arc::clone(device)), precision, threads: 1 },
    )
}
