//! Spots that want more than f32 and a lean run can give.

use std::fmt::Write;

use approx::assert_abs_diff_eq;
use treeplex::{Algorithm, Backend, Note, Options, Player, Precision, SequenceForm, Solver, Status};

use crate::common::{fixture, gpu};
use crate::{builtin, options, read, solve};

fn spot(board: &str, [oop, ip]: [&str; 2], sizes: &str) -> SequenceForm {
    let head = "game = 'holdem'\npot = 100\nstack = 300";
    read(format!("{head}\nboard = '{board}'\noop = '{oop}'\nip = '{ip}'\nsizes = {{ {sizes} }}")).unwrap()
}

const RIVER: &str = "9h 8h 2h 3c Kd";
const ONE_BET: &str = "bet = '50%', raise = 'a'";

fn blocked_river() -> SequenceForm {
    spot(RIVER, ["AhKh, QQ:1e-8, 76s:1e-8", "AhQh, AA:1e-8, JTs:1e-8"], ONE_BET)
}

fn small_river() -> SequenceForm {
    spot(RIVER, ["QQ-TT, AK, 76s, A5s", "AA, KQ, JTs, 98s, 54s"], ONE_BET)
}

fn devices() -> impl Iterator<Item = Backend> {
    [Backend::Cpu].into_iter().chain(gpu::precisions().first().map(|_| Backend::Gpu))
}

#[test]
fn spots_whose_heavy_hands_block_each_other_never_stall() {
    for seed in 0..120 {
        let mut random = fastrand::Rng::with_seed(seed);
        let ranges = ["AhKh", "AhQh"].map(|heavy| {
            let (mut range, weight) = (heavy.to_owned(), 10f64.powf(-1.0 - 7.0 * random.f64()));
            for light in random.choose_multiple(["QQ", "JJ", "77", "KJ", "76s", "JTs", "T9", "54s", "Q9s"], 3) {
                write!(range, ", {light}:{weight:e}").unwrap();
            }
            range
        });
        let game = spot(if seed % 10 == 0 { "9h 8h 2h 3c" } else { RIVER }, [&ranges[0], &ranges[1]], ONE_BET);
        for gap in [None, Some(1e-8)] {
            let solution = solve(&game, |o| (o.backend, o.gap) = (Backend::Cpu, gap));
            assert_eq!(solution.status, Status::Solved, "seed {seed} to {gap:?}: {:?}", solution.notes);
        }
    }
}

#[test]
fn blocked_hands_cost_no_digits_in_a_small_spot_and_take_f64_in_a_large_one() {
    let wide = ["AhKh", "AhQh"].map(|heavy| format!("{heavy}, 22+:1e-6, K2s+:1e-6, Q2s+:1e-6, J2+:1e-6, T2+:1e-6"));
    let large = spot("9h 8h 2h 3c", [&wide[0], &wide[1]], "bet = 'a'");
    for backend in devices() {
        for (game, precision) in [(&blocked_river(), Precision::F32), (&large, Precision::F64)] {
            let solution = solve(game, |o| o.backend = backend);
            assert_eq!(solution.status, Status::Solved, "{backend}");
            // A GPU always begins in f32.
            assert!(backend == Backend::Gpu || solution.precision == precision, "{backend}");
        }
    }
    let (game, exact) = (blocked_river(), solve(&blocked_river(), |o| o.gap = Some(1e-10)));
    assert_abs_diff_eq!(exact.evaluation.value, 50.0, epsilon = 1e-4);
    let values = game.values_at(&exact.strategies, "").unwrap();
    let nuts = values.iter().find(|at| game.infoset_label(at.player, at.infoset).contains("AhKh")).unwrap();
    assert_abs_diff_eq!(nuts.equity.unwrap(), 1.0, epsilon = 1e-12);
}

/// These were written when small spots ran in full, and blocked ones were swept.
#[test]
fn version_1_checkpoints_of_small_spots_carry_on() {
    for (name, game) in [("river", small_river()), ("blocked", blocked_river())] {
        let path = fixture(&format!("stored/{name}-auto-v1.checkpoint"));
        assert_eq!(solve(&game, |o| (o.resume, o.iterations) = (Some(path.clone()), Some(0))).iterations, 19);
        assert_eq!(solve(&game, |o| (o.resume, o.gap) = (Some(path.clone()), Some(1e-9))).status, Status::Solved);
    }
}

#[test]
fn a_large_spot_gets_newton_steps_as_a_small_one_does() {
    let large = spot("9h 8h 2h 3c", ["QQ-TT, AKs, 76s", "AA, KQs, JTs, 98s"], "bet = '33%, 100%', raise = '3x'");
    assert!(Player::BOTH.map(|player| large.treeplex(player).sequences()).iter().sum::<usize>() > 70_000);
    for game in [small_river(), large] {
        let solution = solve(&game, |o| (o.backend, o.gap) = (Backend::Cpu, Some(1e-7)));
        assert!(solution.status == Status::Solved && solution.newton_steps > 0 && solution.iterations < 5000);
    }
}

#[test]
fn a_solver_with_no_target_leaves_f32_and_gives_the_bits_of_a_counted_or_resumed_run() {
    let (game, folder) = (small_river(), tempfile::tempdir().unwrap());
    for backend in devices() {
        let mut solver = Solver::new(&game, &options(|o| o.backend = backend)).unwrap();
        while solver.gap().unwrap() > 1e-9 {
            assert!(solver.advance(100).unwrap() == Status::IterationLimit && solver.iteration() < 5000, "{backend}");
        }
        let (reached, path) = (solver.iteration(), folder.path().join(backend.to_string()));
        solver.advance(100).unwrap();
        let stepped = solver.solution().unwrap();
        assert_eq!(stepped.precision, Precision::F64);

        let counted = |iterations: u64, resumes: bool| {
            solve(&game, |o: &mut Options| {
                (o.backend, o.iterations) = (backend, Some(iterations));
                (o.checkpoint, o.resume) = (Some(path.clone()), resumes.then(|| path.clone()));
            })
        };
        counted(15, false);
        counted(reached, true);
        assert_eq!(counted(reached + 100, true).strategies, stepped.strategies, "{backend}");
    }
}

#[test]
fn any_algorithm_that_stalls_in_f32_goes_on_in_f64_without_a_target() {
    let game = spot(RIVER, ["AA, 54s", "QQ"], "bet = 'a'");
    for backend in devices() {
        let solution =
            solve(&game, |o| (o.backend, o.algorithm, o.iterations) = (backend, Algorithm::RestartedDcfr, Some(6000)));
        assert!(matches!(solution.notes[..], [Note::MovedToF64 { .. }]), "{backend}: {:?}", solution.notes);
        assert!(solution.evaluation.gap < 1e-9, "{backend}: {}", solution.evaluation.gap);
    }
}

#[test]
fn a_run_that_misses_its_target_says_why_and_what_to_try() {
    let notes = |game: &str, set: &dyn Fn(&mut Options)| {
        Vec::from_iter(solve(&builtin(game), set).notes.iter().map(Note::to_string)).join("\n")
    };
    for game in ["leduc", "phantom-ttt"] {
        let counted = notes(game, &|o| (o.gap, o.iterations) = (Some(1e-9), Some(2)));
        assert_eq!(counted, "the target was missed, as the iterations ran out; raise `iterations`");
    }
    let timed =
        notes("leduc", &|o| (o.algorithm, o.gap, o.time_limit) = (Algorithm::Cfr, Some(0.0), Some(Default::default())));
    assert_eq!(timed, "the target was missed, as the time ran out; raise `time_limit`, or try `algorithm = auto`");
    assert_eq!(notes("leduc", &|o| o.iterations = Some(2)), "");
}
