//! Devices that fail, aloud or in silence.

use std::time::Instant;

use super::{ALL_THE_ROOM, device, domwu_spec, run_on};
use crate::backend::gpu::engine::{GpuEngine, lay_out};
use crate::backend::gpu::records::SumTask;
use crate::backend::gpu::runner::seconds_between;
use crate::backend::gpu::tasks::Task;
use crate::backend::{Coefficients, Engine, Field};
use crate::solver::Solver;
use crate::{Algorithm, Backend, ErrorKind, Options, Player, Precision, SequenceForm};

#[test]
fn a_lost_device_is_an_error_and_costs_only_the_work_since_the_checkpoint() {
    let Some(doomed) = device(|_, _| {}) else { return };
    let (game, folder) = (SequenceForm::builtin("kuhn").unwrap(), tempfile::tempdir().unwrap());
    let plain =
        Options { algorithm: Algorithm::CfrPlus, backend: Backend::Gpu, iterations: Some(100), ..Options::default() };
    let checkpoint = Some(folder.path().join("checkpoint"));
    let options =
        Options { checkpoint: checkpoint.clone(), checkpoint_interval: Some(Default::default()), ..plain.clone() };
    let mut solver = Solver::of(run_on(&doomed, &game, &options, Precision::F32).unwrap(), &options, Instant::now());
    let mut destroy_at_50 = |progress: &mut crate::Progress<'_, '_>| {
        if progress.iteration() == 50 {
            doomed.device.destroy();
        }
        std::ops::ControlFlow::Continue(())
    };
    assert_eq!(solver.run_until(u64::MAX, &mut destroy_at_50).unwrap_err().kind(), ErrorKind::GpuFailure);

    let mut first_seen = None;
    let resumed = crate::solve_with(&game, &Options { resume: checkpoint, ..plain.clone() }, |progress| {
        first_seen.get_or_insert(progress.iteration());
        std::ops::ControlFlow::Continue(())
    });
    assert_eq!(resumed.unwrap().strategies, crate::solve(&game, &plain).unwrap().strategies);
    assert_eq!(first_seen, Some(50));
}

#[test]
fn a_buffer_that_cannot_be_had_is_an_error() {
    let Some(device) = device(|_, _| {}) else { return };
    let result = device.guard(|| Ok(device.buffer(1 << 60, wgpu::BufferUsages::STORAGE)));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::GpuFailure);
}

/// The stages stay under the loop limit, so this builds one that does not. A hardware GPU has no such limit.
#[test]
fn loops_cut_short_by_a_software_driver_are_noticed() {
    let Some(device) = device(|_, _| {}).filter(|device| device.info.name.contains("llvmpipe")) else { return };
    let (game, spec) = (SequenceForm::builtin("kuhn").unwrap(), domwu_spec());
    let (mut image, directory) = lay_out(&game, &spec, ALL_THE_ROOM).unwrap();
    image.root[0] = vec![vec![Task::Sum(SumTask { channels: 1, ..SumTask::default() }); 30_000]];
    let mut engine = GpuEngine::of(device, &game, &spec, Precision::F32, (image, directory)).unwrap();
    assert!(engine.least_losses(Field::Plan).unwrap_err().to_string().contains("cut a shader's loop short"));
}

#[test]
fn a_submission_that_is_dropped_in_silence_is_an_error() {
    let Some(device) = device(|_, _| {}) else { return };
    let mut engine =
        GpuEngine::new(device, &SequenceForm::builtin("kuhn").unwrap(), &domwu_spec(), Precision::F32).unwrap();
    engine.advance(&[Coefficients::default(); 3]).unwrap();
    engine.least_losses(Field::Plan).unwrap();
    drop(engine.runner.counted(engine.runner.device.device.create_command_encoder(&Default::default())));
    engine.advance(&[Coefficients::default(); 3]).unwrap();
    for error in [engine.least_losses(Field::Plan).unwrap_err(), engine.read(Player::One, Field::Plan).unwrap_err()] {
        assert!(error.kind() == ErrorKind::GpuFailure && error.to_string().contains("dropped work"), "{error}");
    }
}

#[test]
fn timestamps_that_are_zero_or_do_not_rise_are_no_time() {
    assert_eq!([[0, 0], [0, 7], [7, 0], [7, 7]].map(|ticks| seconds_between(ticks, 1.0)), [None; 4]);
    assert_eq!(seconds_between([500, 1_000_000_500], 2.0), Some(2.0));
}
