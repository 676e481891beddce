//! What only the GPU back end can get wrong: shader translation, limits, dispatch counts and failures.

use std::mem::offset_of;
use std::sync::Arc;
use std::time::Instant;

use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::frame::Frame;
use super::paging::Paging;
use super::program::Program;
use super::shaders::{
    Addressing, Crews, DispatchUniform, Kernel, Module, STAGED_INPUTS, WORKGROUP_SIZE, coefficients_uniform,
};
use super::tasks::Task;
use super::{Device, GpuEngine, lay_out};
use crate::backend::placement::Place;
use crate::backend::{Coefficients, Engine, EngineSpec, Field, LocalRule, Placement, Rule};
use crate::layout::Symmetry;
use crate::named::Named;
use crate::solver::{Run, Sample, Schedule, Solver};
use crate::{Algorithm, Backend, ErrorKind, Note, Options, Player, Precision, SequenceForm, Status, Updates, test_gpu};

fn parse(kernel: Kernel, addressing: Addressing, precision: Precision, pages: usize) -> naga::Module {
    let paging = Paging { pages, shift: 20 };
    let source = Module { kernel, addressing, precision, reals: paging, words: paging }.source();
    naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
}

#[test]
fn every_shader_translates_to_spirv_and_in_f32_to_msl_and_hlsl() {
    let updates = [Crews::Solo, Crews::SoloAndTeam]
        .into_iter()
        .flat_map(|crews| LocalRule::ALL.iter().map(move |&rule| Kernel::Update(rule, crews)));
    let kernels = updates.chain([Kernel::Multiply, Kernel::Respond, Kernel::PlayRegrets]);
    let addressings = [Addressing::Indexed, Addressing::Rows, Addressing::SweptRows];
    for (kernel, addressing) in kernels.flat_map(|kernel| addressings.map(|addressing| (kernel, addressing))) {
        for (precision, pages) in [(Precision::F32, 1), (Precision::F32, 3), (Precision::F64, 1), (Precision::F64, 3)] {
            let module = parse(kernel, addressing, precision, pages);
            let capabilities = if precision == Precision::F64 { Capabilities::FLOAT64 } else { Capabilities::empty() };
            let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module).unwrap();
            assert!(!naga::back::spv::write_vec(&module, &info, &Default::default(), None).unwrap().is_empty());
            if precision == Precision::F32 {
                let (metal, _) =
                    naga::back::msl::write_string(&module, &info, &Default::default(), &Default::default()).unwrap();
                let (mut hlsl, options, pipeline) = (String::new(), Default::default(), Default::default());
                naga::back::hlsl::Writer::new(&mut hlsl, &options, &pipeline).write(&module, &info, None).unwrap();
                assert!(metal.contains("kernel void") && hlsl.contains("numthreads"));
            }
        }
    }
}

#[test]
fn rust_and_wgsl_agree_on_layouts_and_constants() {
    let module = parse(Kernel::Multiply, Addressing::Indexed, Precision::F64, 1);
    let with_rows = parse(Kernel::Respond, Addressing::Rows, Precision::F64, 1);
    let members = |name: &str| -> Vec<(String, usize)> {
        let (_, found) = with_rows.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
        let naga::TypeInner::Struct { members, .. } = &found.inner else { panic!("{name} is no struct") };
        members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize)).collect()
    };
    macro_rules! offsets {
        ($type:ty: $($field:ident)*) => { [$((stringify!($field).to_owned(), offset_of!($type, $field))),*] };
    }
    let dispatch = offsets!(DispatchUniform: first_workgroup workgroups multiplied behaviour plan memory average anchor values weights
        fault task_starts term_starts child_starts parents three);
    assert_eq!(members("Dispatch"), dispatch);
    let frame = offsets!(Frame: width entries first_slot first_seat first_term term_starts child_starts parents above
        exits parent_classes);
    assert_eq!(members("Frame"), frame);

    let coefficients = Coefficients {
        eta: 0.0,
        centre_eta: [1.0, 2.0],
        keep_positive: 3.0,
        keep_negative: 4.0,
        optimism: 5.0,
        pull: 6.0,
        average_share: 7.0,
    };
    let names = [
        "eta",
        "centre_eta_one",
        "centre_eta_two",
        "keep_positive",
        "keep_negative",
        "optimism",
        "pull",
        "average_share",
    ];
    let placed = coefficients_uniform(&coefficients)
        .into_iter()
        .enumerate()
        .map(|(place, value)| (names[value as usize].to_owned(), 8 * place));
    assert_eq!(members("Coefficients"), placed.collect::<Vec<_>>());

    for (name, expected) in
        [("WORKGROUP_SIZE", WORKGROUP_SIZE), ("STAGED_INPUTS", STAGED_INPUTS), ("TASK_WORDS", super::tasks::TASK_WORDS)]
    {
        let (_, constant) =
            module.constants.iter().find(|(_, constant)| constant.name.as_deref() == Some(name)).unwrap();
        assert_eq!(
            module.global_expressions[constant.init],
            naga::Expression::Literal(naga::Literal::U32(expected as u32))
        );
    }
}

fn domwu_spec() -> EngineSpec {
    let fields = vec![Field::Behaviour, Field::Plan, Field::Memory];
    EngineSpec {
        rule: Rule::Local(LocalRule::DilatedEntropy),
        updates: Updates::Simultaneous,
        fields,
        weights: None,
        symmetry: Symmetry::Merged,
    }
}

#[test]
fn an_iteration_takes_few_dispatches() {
    let dispatches =
        |game: &SequenceForm| Program::new(&mut lay_out(game, &domwu_spec()).0, &domwu_spec()).iteration.len();
    assert_eq!(dispatches(&SequenceForm::builtin("leduc").unwrap()), 2);
    for name in ["leduc:ranks=13", "goofspiel:cards=5", "pursuit:rounds=5", "liars-dice", "liars-dice:sides=8"] {
        let game = SequenceForm::builtin(name).unwrap();
        let depth = game.treeplex(Player::One).depth().max(game.treeplex(Player::Two).depth());
        assert!(dispatches(&game) <= 2 * depth + 1, "{name}");
    }
}

fn device(restrict: impl FnOnce(&mut wgpu::Limits, &mut wgpu::Features)) -> Option<Arc<Device>> {
    (!test_gpu::precisions().is_empty()).then(|| Device::open(restrict).unwrap())
}

fn run_on(device: &Arc<Device>, game: &SequenceForm, options: &Options, precision: Precision) -> crate::Result<Run> {
    Run::placed(
        game,
        options,
        Schedule::new(options)?,
        Placement { place: Place::Gpu(Arc::clone(device)), precision, threads: 1 },
    )
}

#[test]
fn default_limits_suffice_and_split_buffers_change_nothing() {
    let Some(whole) = device(|limits, _| *limits = wgpu::Limits::default()) else { return };
    let game = SequenceForm::builtin("goofspiel:cards=5").unwrap();
    for &precision in test_gpu::precisions() {
        let small_pages =
            wgpu::Limits { max_storage_buffer_binding_size: 32768 * precision.bytes() as u64, ..Default::default() };
        let split = device(|limits, _| *limits = small_pages).unwrap();
        let image = lay_out(&game, &domwu_spec()).0;
        assert!(image.reals > 32768 && image.words.len() > 32768, "the game must not fit in one page");
        for algorithm in [Algorithm::Domwu, Algorithm::Dogda, Algorithm::Auto, Algorithm::Vogda] {
            let options = Options { algorithm, ..Sample::options(&game) };
            let [expected, found] = [&whole, &split]
                .map(|device| Sample::take(run_on(device, &game, &options, precision).unwrap(), 45).unwrap());
            assert_eq!(found.deviations(&expected), [0.0, 0.0], "{algorithm} {precision}");
        }
    }
}

#[test]
fn a_game_past_every_binding_is_refused() {
    let Some(tiny) =
        device(|limits, _| *limits = wgpu::Limits { max_storage_buffer_binding_size: 1024, ..Default::default() })
    else {
        return;
    };
    let game = SequenceForm::builtin("leduc").unwrap();
    let error =
        run_on(&tiny, &game, &Options { backend: Backend::Gpu, ..Options::default() }, Precision::F32).err().unwrap();
    assert!(error.kind() == ErrorKind::TooLarge && error.options().eq(["backend"]), "{error}");

    let fallen_back = run_on(&tiny, &game, &Options::default(), Precision::F32).unwrap();
    assert_eq!((fallen_back.placement.backend(), fallen_back.placement.precision), (Backend::Cpu, Precision::F64));
}

#[test]
fn without_f64_on_the_device_a_run_carries_on_on_the_cpu() {
    let Some(single) = device(|_, features| *features = wgpu::Features::empty()) else { return };
    let game = SequenceForm::builtin("kuhn").unwrap();
    let options = Options { backend: Backend::Gpu, gap: Some(1e-12), ..Options::default() };
    let solver =
        Solver::of(run_on(&single, &game, &options, Precision::F32).unwrap(), &options, Instant::now()).unwrap();
    let solution = solver.solve(&mut |_| std::ops::ControlFlow::Continue(())).unwrap();
    assert_eq!((solution.status, solution.backend, solution.precision), (Status::Solved, Backend::Cpu, Precision::F64));
    assert!(
        matches!(solution.notes[..], [Note::MovedToF64 { iteration: 1.., backend: Backend::Cpu }]),
        "{:?}",
        solution.notes
    );
}

#[test]
fn a_lost_device_is_an_error_and_costs_only_the_work_since_the_checkpoint() {
    let Some(doomed) = device(|_, _| {}) else { return };
    let (game, folder) = (SequenceForm::builtin("kuhn").unwrap(), tempfile::tempdir().unwrap());
    let plain =
        Options { algorithm: Algorithm::CfrPlus, backend: Backend::Gpu, iterations: Some(100), ..Options::default() };
    let checkpoint = Some(folder.path().join("checkpoint"));
    let options =
        Options { checkpoint: checkpoint.clone(), checkpoint_interval: Some(Default::default()), ..plain.clone() };
    let solver =
        Solver::of(run_on(&doomed, &game, &options, Precision::F32).unwrap(), &options, Instant::now()).unwrap();
    let mut destroy_at_50 = |progress: &mut crate::Progress<'_, '_>| {
        if progress.iteration() == 50 {
            doomed.device.destroy();
        }
        std::ops::ControlFlow::Continue(())
    };
    assert_eq!(solver.solve(&mut destroy_at_50).unwrap_err().kind(), ErrorKind::GpuFailure);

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
    let (mut image, directory) = lay_out(&game, &spec);
    image.work[0].root = vec![vec![Task::Sum { list_start: 0, list_end: 0, result: 0, channels: 1 }; 10_000]];
    let mut engine = GpuEngine::of(device, &game, &spec, Precision::F32, (image, directory)).unwrap();
    assert!(engine.least_losses(Field::Plan).unwrap_err().to_string().contains("cut a shader's loop short"));
}
