//! Several ranks against one process. They are threads here; `scripts/check-mpi` has real ones.

use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::backend::follow;
use crate::random_spot::RandomSpot;
use crate::ranks::{Ranks, connected};
use crate::{Algorithm, ErrorKind, Evaluation, Options, Player, Regrets, Result, SequenceForm, Solver, Status, solve};

/// Runs `lead` with options that spread a solve. The followers have the `others` game.
fn on_ranks<R>(count: usize, others: &Result<SequenceForm>, options: &Options, lead: impl FnOnce(&Options) -> R) -> R {
    struct Dismissal<'a>(&'a Arc<Ranks>);
    impl Drop for Dismissal<'_> {
        fn drop(&mut self) {
            self.0.dismiss();
        }
    }
    let ranks = connected(count);
    std::thread::scope(|scope| {
        ranks[1..].iter().for_each(|own| drop(scope.spawn(move || follow(own, others, own.own))));
        let _dismissal = Dismissal(&ranks[0]);
        lead(&Options { ranks: (count > 1).then(|| ranks[0].clone()), ..options.clone() })
    })
}

/// The evaluation and the saved strategies.
fn outcome(game: &SequenceForm, options: &Options) -> (Evaluation, u64, Vec<u8>) {
    let (solution, folder) = (solve(game, options).unwrap(), tempfile::tempdir().unwrap());
    game.save_strategies(folder.path().join("saved.npz"), &solution.strategies).unwrap();
    (solution.evaluation, solution.iterations, std::fs::read(folder.path().join("saved.npz")).unwrap())
}

fn flop() -> SequenceForm {
    RandomSpot { classes: 1, suits: 2, sizes: "bet = 'a'", ..RandomSpot::new(4, 3) }.game()
}

fn iterations(count: u64) -> Options {
    Options { iterations: Some(count), threads: NonZeroUsize::new(1), ..Options::default() }
}

#[test]
fn any_number_of_ranks_gives_the_bits_of_one_process() {
    let turn = RandomSpot { classes: 14, ..RandomSpot::new(3, 4) }.game();
    let locked = turn.locked((0..turn.treeplex(Player::Two).infosets()).step_by(7).map(|infoset| {
        let actions = turn.treeplex(Player::Two).actions(infoset).len();
        (Player::Two, infoset, vec![1.0 / actions as f64; actions])
    }));
    let builtin = |name: &str| SequenceForm::builtin(name).unwrap();
    let cases = [
        (flop(), iterations(12)),
        (flop(), Options { regrets: Some(Regrets::Half), threads: NonZeroUsize::new(3), ..iterations(12) }),
        (locked.unwrap(), iterations(12)),
        (turn.clone(), Options { algorithm: Algorithm::Domwu, tremble: Some(0.01), ..iterations(12) }),
        (turn, Options::default()),
        (super::raked(&RandomSpot { classes: 14, ..RandomSpot::new(3, 4) }), Options::default()),
        (builtin("rhode-island:ranks=4,suits=2"), iterations(12)),
        (builtin("leduc:ranks=8"), Options { gap: Some(1e-9), ..Options::default() }),
        (builtin("kuhn"), Options::default()),
    ];
    for (game, options) in cases {
        let alone = outcome(&game, &options);
        for count in [2, 3] {
            let spread = on_ranks(count, &Ok(game.clone()), &options, |options| outcome(&game, options));
            assert_eq!(spread.0, alone.0, "{game:?} on {count} ranks");
            assert!(spread == alone, "{game:?} on {count} ranks");
        }
    }
}

#[test]
fn a_checkpoint_resumes_on_another_number_of_ranks() {
    let (game, folder) = (flop(), tempfile::tempdir().unwrap());
    for regrets in [Regrets::Full, Regrets::Half] {
        let path = Some(folder.path().join(regrets.to_string()));
        let expected = outcome(&game, &Options { regrets: Some(regrets), ..iterations(15) });
        let mut options = Options { regrets: Some(regrets), checkpoint: path.clone(), ..iterations(0) };
        let legs = [(3, 4), (1, 7), (2, 15)].map(|(count, until)| {
            options.iterations = Some(until);
            let found = on_ranks(count, &Ok(game.clone()), &options, |options| outcome(&game, options));
            (options.resume, options.regrets) = (path.clone(), None);
            found
        });
        assert!(legs[2] == expected && legs[1] != expected, "{regrets}");
    }
}

#[test]
fn an_answer_outlives_further_iterations_on_every_rank() {
    let game = flop();
    let early_values = |options: &Options| {
        let mut solver = Solver::new(&game, options).unwrap();
        solver.advance(3).unwrap();
        let early = solver.average().unwrap().unwrap();
        solver.advance(5).unwrap();
        assert!(solver.average().unwrap().unwrap() != early);
        let values = game.values_at(&early, "x x / 2d / x").unwrap();
        (game.evaluate(&early).unwrap(), Vec::from_iter(values.iter().map(|at| at.reach)))
    };
    let alone = early_values(&iterations(8));
    assert_eq!(alone.0, solve(&game, &iterations(3)).unwrap().evaluation);
    assert_eq!(on_ranks(3, &Ok(game.clone()), &iterations(8), early_values), alone);
}

#[test]
fn a_rank_that_cannot_take_part_is_named() {
    let refusal = |game: &SequenceForm, others: Result<SequenceForm>, options: &Options| {
        on_ranks(2, &others, options, |options| solve(game, options)).unwrap_err().to_string()
    };
    let (game, options) = (flop(), iterations(1));
    let missing = refusal(&game, Err(ErrorKind::Io.because("no such file")), &options);
    assert_eq!(missing, "rank 1 cannot take part: no such file");
    let locked = game.locked([(Player::One, 0, [0.5, 0.5])]);
    assert!(refusal(&game, locked, &options).contains("another game, other locks"));
    assert!(
        refusal(&game, Ok(game.clone()), &Options { algorithm: Algorithm::Vogda, ..options.clone() }).contains("vogda")
    );
    let goofspiel = SequenceForm::builtin("goofspiel").unwrap();
    assert!(refusal(&goofspiel, Ok(goofspiel.clone()), &options).contains("public tree"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_leaves_the_ranks_in_step() {
    let (game, options) = (flop(), Options { checkpoint: Some("/dev/full".into()), ..iterations(3) });
    let found = on_ranks(2, &Ok(game.clone()), &options, |options| {
        let solution = solve(&game, options).unwrap();
        (solution.status, solution.evaluation, solution.notes)
    });
    assert_eq!((found.0, found.1), (Status::IterationLimit, solve(&game, &iterations(3)).unwrap().evaluation));
    assert!(matches!(found.2[..], [crate::Note::CheckpointFailed(_)]), "{:?}", found.2);
}
