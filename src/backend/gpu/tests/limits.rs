//! Adapters with less room or fewer features.

use std::sync::Arc;
use std::time::Instant;

use super::{adjusted, device, domwu_spec, matrix, open, run_on};
use crate::backend::gpu::Device;
use crate::backend::{Coefficients, EngineSpec, Field, LocalRule, Mode, Placement, Processor, Rule, device_bytes};
use crate::random_spot::RandomSpot;
use crate::solver::{Run, Sample, Solver};
use crate::{
    Algorithm, Backend, ErrorKind, Iterate, Note, Options, Player, Precision, SequenceForm, Status, Treeplex, Updates,
    test_gpu,
};

#[test]
fn default_limits_suffice_and_split_buffers_and_submissions_change_nothing() {
    let Some(whole) = device(|limits, _| *limits = wgpu::Limits::default()) else { return };
    let games = [SequenceForm::builtin("goofspiel:cards=5").unwrap(), matrix(300, 200), RandomSpot::new(7, 4).game()];
    let cases = [(Algorithm::Dogda, 1 << 16), (Algorithm::Vogda, 1 << 17), (Algorithm::Auto, 1 << 17)];
    for (game, (algorithm, page_bytes)) in games.iter().zip(cases) {
        let small_pages = wgpu::Limits { max_storage_buffer_binding_size: page_bytes, ..Default::default() };
        let mut split = open(|limits, _| *limits = small_pages).unwrap();
        split.submission_work = 100_000;
        let split = Arc::new(split);
        let options = Options { algorithm, ..Sample::options(game) };
        let [expected, found] = [&whole, &split].map(|device| {
            let run = run_on(device, game, &options, Precision::F32).unwrap();
            assert!(device.held.lock().unwrap().bytes as u64 > 3 * page_bytes, "{game:?} must need several pages");
            Sample::take(run, 35).unwrap()
        });
        assert_eq!(found.deviations(&expected), [0.0, 0.0], "{algorithm}");
    }
}

/// Teams of every size, some of them with no infoset, and so many roots that they are added up by a workgroup.
#[test]
fn teams_match_the_reference_with_subgroups_and_without() {
    let (mut treeplexes, mut random) = ([Treeplex::new(), Treeplex::new()], fastrand::Rng::with_seed(1));
    for actions in [33, 33, 33, 64, 65, 130, 300, 300, 600, 1100].into_iter().chain([40; 17]) {
        treeplexes[0].add_infoset(0, actions).unwrap();
    }
    for _ in 0..300 {
        treeplexes[1].add_infoset(0, 2).unwrap();
    }
    let [rows, columns] = treeplexes.each_ref().map(Treeplex::sequences);
    let entries: Vec<_> =
        (0..20_000).map(|_| (random.usize(..rows), random.usize(..columns), random.f64() - 0.5)).collect();
    let game = SequenceForm::from_entries(treeplexes, entries).unwrap();
    let Some(rich) = device(|_, _| {}) else { return };
    let is_required = std::env::var_os("TREEPLEX_REQUIRE_GPU").is_some() && rich.info.name.contains("llvmpipe");
    assert!(rich.has(wgpu::Features::SUBGROUP) || !is_required);
    let plain = device(|_, features| *features &= wgpu::Features::SHADER_F64).unwrap();
    for algorithm in [Algorithm::Domwu, Algorithm::Dogda, Algorithm::Auto] {
        let options = Options { algorithm, ..Sample::options(&game) };
        let expected =
            Sample::take(Run::new(&game, &Options { backend: Backend::Reference, ..options.clone() }).unwrap(), 5)
                .unwrap();
        for (device, &precision) in
            [&rich, &plain].into_iter().flat_map(|device| test_gpu::precisions().iter().map(move |p| (device, p)))
        {
            let deviations =
                Sample::take(run_on(device, &game, &options, precision).unwrap(), 5).unwrap().deviations(&expected);
            let tolerance = if precision == Precision::F64 { 1e-10 } else { 1e-3 };
            assert!(deviations.iter().all(|&found| found <= tolerance), "{algorithm} {precision}: {deviations:?}");
        }
    }
}

#[test]
fn the_guess_at_a_runs_memory_is_enough_and_not_wild() {
    let Some(device) = device(|_, _| {}) else { return };
    let builtins = ["goofspiel:cards=5", "pursuit:rounds=5", "liars-dice", "leduc:ranks=13"]
        .map(|name| SequenceForm::builtin(name).unwrap());
    for game in
        builtins.into_iter().chain([matrix(600, 500), RandomSpot { classes: 14, ..RandomSpot::new(3, 4) }.game()])
    {
        let run = run_on(&device, &game, &Options::default(), Precision::F32).unwrap();
        let ratio = device_bytes(&game, (run.schedule.fields().len(), run.schedule.mode), Precision::F32)
            / device.held.lock().unwrap().bytes as f64;
        assert!((1.0..3.0).contains(&ratio), "{game:?}: {ratio}");
    }
}

#[test]
fn the_device_never_holds_the_engines_of_both_precisions() {
    let Some(device) = device(|_, _| {}).filter(|device| device.info.has_f64) else { return };
    let (game, options) = (SequenceForm::builtin("kuhn").unwrap(), Options { gap: Some(1e-12), ..Options::default() });
    let mut solver = Solver::of(run_on(&device, &game, &options, Precision::F32).unwrap(), &options, Instant::now());
    assert_eq!(
        (solver.advance(u64::MAX).unwrap(), solver.solution().unwrap().precision),
        (Status::Solved, Precision::F64)
    );
    let held = *device.held.lock().unwrap();
    assert_eq!(held.peak, held.bytes);
    drop(solver);
    assert_eq!(device.held.lock().unwrap().bytes, 0);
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
    let mut solver = Solver::of(run_on(&single, &game, &options, Precision::F32).unwrap(), &options, Instant::now());
    let solution = solver.advance(u64::MAX).and_then(|_| solver.solution()).unwrap();
    assert_eq!((solution.status, solution.backend, solution.precision), (Status::Solved, Backend::Cpu, Precision::F64));
    assert!(
        matches!(solution.notes[..], [Note::MovedToF64 { iteration: 1.., backend: Backend::Cpu }]),
        "{:?}",
        solution.notes
    );
}

#[test]
fn fields_that_together_pass_the_addresses_give_the_results_of_one_space() {
    let Some(whole) = device(|_, _| {}) else { return };
    let game = SequenceForm::builtin("leduc:ranks=15").unwrap();
    for algorithm in [Algorithm::Auto, Algorithm::Domwu] {
        let options = Options {
            algorithm,
            iterate: (algorithm == Algorithm::Domwu).then_some(Iterate::Average),
            ..Sample::options(&game)
        };
        let sample = |device: &Arc<Device>| {
            let run = run_on(device, &game, &Options { backend: Backend::Gpu, ..options.clone() }, Precision::F32)?;
            Sample::take(run, 35)
        };
        let narrowed = |bits: u32| adjusted(|device| device.address_bits = bits).unwrap();
        let (expected, narrow) = (sample(&whole).unwrap(), narrowed(17));
        let run = run_on(&narrow, &game, &options, Precision::F32).unwrap();
        let held = narrow.held.lock().unwrap().bytes;
        assert!(held > 4 << 17, "{held} bytes would fit in one space");
        drop(run);
        assert_eq!(sample(&narrow).unwrap().deviations(&expected), [0.0, 0.0], "{algorithm}");
        assert_eq!(sample(&narrowed(13)).err().map(|error| error.kind()), Some(ErrorKind::TooLarge));
    }
}

/// Batches so small cut the patterns too, so that ends and exits hang from entrances.
#[test]
fn a_lean_run_matches_the_cpu_in_batches_of_any_size() {
    let sizes = "bet = '40%, 90%'\nraise = '3x'";
    let spots = [
        RandomSpot { classes: 5, sizes, ..RandomSpot::new(1, 5) },
        RandomSpot::new(4, 4),
        RandomSpot { sizes, ..RandomSpot::new(7, 4) },
    ];
    let others = ["liars-dice:sides=3", "leduc:ranks=4"].map(|name| SequenceForm::builtin(name).unwrap());
    for game in spots.map(|spot| spot.game()).into_iter().chain(others) {
        for (batch_slots, updates) in [(60, Updates::Alternating), (3000, Updates::Simultaneous)] {
            let Some(device) = adjusted(|device| device.batch_slots = batch_slots) else { return };
            let (rule, fields) = (Rule::Local(LocalRule::RegretMatching), vec![Field::Memory, Field::Average]);
            let spec =
                EngineSpec { rule, updates, mode: Mode::Lean, fields, symmetry: game.symmetry(), ..domwu_spec() };
            let found = [Processor::Gpu(device), Processor::Cpu].map(|processor| {
                let precision = *test_gpu::precisions().last().unwrap();
                let mut engine = Placement { processor, precision, threads: 1 }.engine(&game, &spec).unwrap();
                // Symmetric regrets that leave no tie to rounding.
                for player in Player::BOTH {
                    let mut regrets = vec![0.0; game.treeplex(player).sequences()];
                    game.treeplex(player)
                        .top_down()
                        .for_each(|h| h.actions.zip(1..).for_each(|(i, own)| regrets[i] = 1e-3 * f64::from(own)));
                    engine.write(player, Field::Memory, &regrets).unwrap();
                }
                let step = |t: u8| Coefficients {
                    keep_positive: 0.9,
                    keep_negative: 0.5,
                    average_share: 1.0 / f64::from(t),
                    ..Default::default()
                };
                engine.advance(&[2, 3, 4].map(step)).unwrap();
                let mut found = [Field::Plan, Field::Average].map(|field| engine.least_losses(field).unwrap()).concat();
                found.extend(Player::BOTH.into_iter().flat_map(|player| engine.read(player, Field::Average).unwrap()));
                found
            });
            let tolerance = if test_gpu::precisions().contains(&Precision::F64) { 1e-10 } else { 1e-3 };
            let deviation = found[0].iter().zip(&found[1]).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(deviation <= tolerance, "{game:?} in batches of {batch_slots}: {deviation}");
        }
    }
}

#[test]
fn a_lean_run_holds_and_moves_little_more_than_its_regrets_and_its_average() {
    let Some(device) = adjusted(|device| device.batch_slots = 1 << 14) else { return };
    let sizes = "bet = '30%, 60%, 100%'\nraise = '2.5x, 3.5x'";
    let game = RandomSpot { classes: 40, suits: 4, sizes, ..RandomSpot::new(3, 4) }.game();
    let run = run_on(&device, &game, &Sample::options(&game), Precision::F32).unwrap();
    let [held, moved] = [device.held.lock().unwrap().bytes, run.engine.traffic().bytes.unwrap()];
    let [held, moved] = [held, moved].map(|bytes| bytes as f64 / game.size().sequences);
    assert!((8.0..12.0).contains(&held) && (20.0..24.0).contains(&moved), "{held} and {moved} bytes a sequence");
}
