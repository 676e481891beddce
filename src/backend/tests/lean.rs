//! What a lean run holds: symmetric sequences once, and regrets in 16 bits if it must.

use crate::backend::Field;
use crate::form::Behaviour;
use crate::random_spot::RandomSpot;
use crate::solver::{Run, Sample};
use crate::{Algorithm, Backend, Note, Options, Player, Precision, Regrets, SequenceForm, Status, Strategy, solve};

/// Hearts, diamonds and clubs are alike.
fn monotone_turn() -> SequenceForm {
    let text = "game = 'holdem'\nboard = 'Ks 8s 5s 2s'\npot = 50\nstack = 80\noop = 'AA, QQ, AQ, JTs'\nip = 'JJ, AJ, QT'\n\
                [sizes]\nbet = '60%'\nraise = 'a'";
    SequenceForm::read(text.as_bytes(), &Default::default()).unwrap()
}

/// Locks each infoset of IP's whose label passes a test to its first action.
fn locked_where(game: &SequenceForm, is_locked: impl Fn(&str) -> bool) -> SequenceForm {
    let infosets = 0..game.treeplex(Player::Two).infosets();
    let locks = infosets.filter(|&infoset| is_locked(&game.infoset_label(Player::Two, infoset))).map(|infoset| {
        let mut play = vec![0.0; game.treeplex(Player::Two).actions(infoset).len()];
        play[0] = 1.0;
        (Player::Two, infoset, play)
    });
    game.locked(locks).unwrap()
}

fn half() -> Options {
    Options { regrets: Some(Regrets::Half), ..Options::default() }
}

#[test]
fn locks_and_starts_keep_the_symmetries_that_they_do_not_break() {
    let game = monotone_turn();
    let by_kind = locked_where(&game, |label| label.starts_with('A'));
    let on_one_river = locked_where(&game, |label| label.contains("3h"));
    let on_two_rivers = locked_where(&game, |label| label.contains("3h") || label.contains("4d"));
    for (locked, renamings) in [(by_kind, 6), (on_one_river, 2), (on_two_rivers, 0)] {
        assert_eq!(locked.symmetry_keeping(None).to_cards().len(), renamings);
        // As strategies of the free game, they have the same symmetries.
        let start = Player::BOTH
            .map(|player| Strategy::from_behaviour(&game, player, Strategy::uniform(&locked, player).to_behaviour()));
        assert_eq!(game.symmetry_keeping(Some([&start[0], &start[1]])).to_cards().len(), renamings);

        for (game, init) in [(&locked, None), (&game, Some(start))] {
            let sample = |backend: Backend, precision: Precision| {
                let options = Options {
                    backend,
                    precision: Some(precision),
                    init: init.clone(),
                    algorithm: Algorithm::Domwu,
                    ..Options::default()
                };
                Sample::take(Run::new(game, &options).unwrap(), super::ITERATIONS).unwrap()
            };
            let expected = sample(Backend::Reference, Precision::F64);
            for (backend, _) in
                super::fast_back_ends().into_iter().filter(|&(_, precision)| precision == Precision::F64)
            {
                let deviations = sample(backend, Precision::F64).deviations(&expected);
                assert!(deviations.iter().all(|&found| found <= 1e-10), "{renamings} on {backend}: {deviations:?}");
            }
        }
    }
}

#[test]
fn a_resumed_run_keeps_the_symmetries_of_its_start() {
    let (game, folder) = (monotone_turn(), tempfile::tempdir().unwrap());
    let locked = locked_where(&game, |label| label.contains("3h"));
    let init = Some(
        Player::BOTH
            .map(|player| Strategy::from_behaviour(&game, player, Strategy::uniform(&locked, player).to_behaviour())),
    );
    let run =
        |iterations: u64, options: Options| solve(&game, &Options { iterations: Some(iterations), ..options }).unwrap();
    let path = Some(folder.path().join("run"));
    run(5, Options { init: init.clone(), checkpoint: path.clone(), ..Options::default() });
    let resumed = run(12, Options { resume: path, ..Options::default() });
    assert!(resumed.strategies == run(12, Options { init, ..Options::default() }).strategies);
}

#[test]
fn memory_is_charged_for_exactly_the_sequences_that_merging_leaves() {
    use crate::layout::{ForcedMoves, RowSizes, Rows, TileWidth};
    let flops = (0..4).map(|seed| RandomSpot { classes: 2, sizes: "bet = 'a'", ..RandomSpot::new(seed, 3) }.game());
    for game in flops.chain([monotone_turn(), SequenceForm::builtin("rhode-island:ranks=3").unwrap()]) {
        let sizes = RowSizes { tile_width: TileWidth::WholeRow, leaves: 100, forced_moves: ForcedMoves::Kept };
        let (rows, size) = (Rows::new(game.payoffs.public_tree().unwrap(), sizes, &game.symmetry()), game.size());
        let slots = rows.slots(Player::One) + rows.slots(Player::Two);
        assert_eq!(((size.sequences - 2.0) * (1.0 - size.merged_share)).round(), slots as f64, "{game:?}");
    }
}

#[test]
fn regrets_of_16_bits_follow_those_of_32_and_reach_the_target() {
    for game in
        [monotone_turn(), RandomSpot { classes: 20, ..RandomSpot::new(3, 4) }.game(), RandomSpot::new(1, 5).game()]
    {
        let [full, half_regrets] = [Options::default(), half()].map(|options| {
            let mut run = Run::new(&game, &Options { backend: Backend::Cpu, ..options }).unwrap();
            run.iterate_to(2).unwrap();
            run.engine.read(Player::One, Field::Memory).unwrap()
        });
        assert!(half_regrets.iter().all(|&regret| (regret as f32).to_bits() as u16 == 0) && half_regrets != full);
        assert!(full.iter().zip(&half_regrets).all(|(full, half)| (full - half).abs() <= full.abs() / 128.0));

        let [full, solution] = [Options::default(), half()].map(|options| solve(&game, &options).unwrap());
        assert_eq!((solution.status, solution.regrets), (Status::Solved, Regrets::Half));
        assert!(solution.iterations <= 2 * full.iterations && solution.evaluation.gap <= 0.002 * game.pot().unwrap());
    }
}

#[test]
fn a_stall_on_16_bits_is_named() {
    let game = RandomSpot { classes: 8, ..RandomSpot::new(1, 5) }.game();
    let solution = solve(&game, &Options { gap: Some(1e-12), ..half() }).unwrap();
    assert_eq!((solution.status, solution.precision), (Status::Stalled, Precision::F32));
    assert_eq!(solution.notes, [Note::RegretsExhausted]);
}

#[test]
fn sixteen_bits_are_refused_where_they_do_not_apply() {
    let (spot, goofspiel) = (monotone_turn(), SequenceForm::builtin("goofspiel").unwrap());
    let cases = [
        (&goofspiel, half(), "public tree"),
        (&spot, Options { algorithm: Algorithm::Domwu, ..half() }, "a lean run"),
        (&spot, Options { precision: Some(Precision::F64), ..half() }, "f64"),
        (&spot, Options { backend: Backend::Gpu, ..half() }, "gpu"),
    ];
    for (game, options, cause) in cases {
        let error = solve(game, &options).unwrap_err().to_string();
        assert!(error.contains("16-bit") && error.contains(cause), "{error}");
    }
}

#[test]
fn the_parts_of_a_table_of_values_make_up_the_whole() {
    let game = RandomSpot { classes: 20, ..RandomSpot::new(3, 4) }.game();
    let strategies = solve(&game, &Options { iterations: Some(20), ..Options::default() }).unwrap().strategies;
    let (whole, mut parts) = (game.values(&strategies).unwrap(), 0);
    let mut expected = whole.iter();
    let compare = |part: &crate::Values| {
        parts += 1;
        part.iter().for_each(|found| assert_eq!(Some(found), expected.next()));
        Ok(())
    };
    game.for_each_part_of_values(&strategies, compare).unwrap();
    assert!(expected.next().is_none() && parts > 2);
}
