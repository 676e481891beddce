//! Compact strategy files.

use treeplex::{ErrorKind, Player, ReadOptions, SequenceForm, Strategy, StrategyFormat};

use crate::common::random_spot::RandomSpot;
use crate::common::{fixture, repository};
use crate::{builtin, solve};

fn written(game: &SequenceForm, strategies: &[Strategy], format: StrategyFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    game.write_strategies(&mut bytes, strategies, format).unwrap();
    bytes
}

#[test]
fn strategies_come_back_with_the_same_gap_in_4_or_8_bytes_an_action() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["games/bluff.efg", "games/penalty.csv", "tests/fixtures/cases/single_leaf.efg"];
    let games = files.map(|name| SequenceForm::open(repository(name), &ReadOptions::default()).unwrap());
    let games = games.into_iter().chain([builtin("leduc")]).map(|game| (game, 8));
    for (game, bytes_each) in games.chain([(RandomSpot { classes: 14, ..RandomSpot::new(3, 4) }.game(), 4)]) {
        let solution = solve(&game, |options| options.iterations = Some(20));
        for name in ["plain.npz", "zipped.npz.gz", "text.json"] {
            game.save_strategies(folder.path().join(name), &solution.strategies).unwrap();
            let found =
                game.open_strategies(folder.path().join(name), &ReadOptions::default()).unwrap().map(Option::unwrap);
            assert_eq!(game.evaluate(&found).unwrap(), solution.evaluation, "{game:?}, {name}");
            assert!(found == solution.strategies, "{game:?}, {name}");
        }
        let actions: usize = Player::BOTH.iter().map(|&player| game.treeplex(player).sequences()).sum();
        assert!(
            std::fs::metadata(folder.path().join("plain.npz")).unwrap().len() as usize
                <= (bytes_each + 1) * actions + 4000
        );

        let alone = written(&game, &solution.strategies[1..], StrategyFormat::Npz);
        assert!(
            game.read_strategies(&*alone, &ReadOptions::default()).unwrap()
                == [None, Some(solution.strategies[1].clone())]
        );
    }
}

#[test]
fn a_damaged_or_foreign_file_is_refused() {
    let game = builtin("kuhn");
    let strategies = solve(&game, |_| {}).strategies;
    let (whole, expected) = (written(&game, &strategies, StrategyFormat::Npz), strategies.map(Some));
    let read = |game: &SequenceForm, bytes: &[u8]| game.read_strategies(bytes, &ReadOptions::default());
    for other in ["kuhn:cards=2", "kuhn:cards=4", "leduc", "rps"] {
        assert_eq!(read(&builtin(other), &whole).unwrap_err().kind(), ErrorKind::InvalidStrategy, "{other}");
    }
    for place in 0..whole.len() {
        let mut changed = whole.clone();
        changed[place] ^= 0x10;
        // Dates and the like may change freely.
        assert!(read(&game, &changed).map_or(true, |found| found == expected), "byte {place}");
        assert!(read(&game, &whole[..place]).is_err(), "cut at {place}");
    }
}

#[test]
fn version_1_stays_readable() {
    let game = builtin("kuhn");
    let found =
        game.open_strategies(fixture("stored/strategy-v1.npz"), &ReadOptions::default()).unwrap().map(Option::unwrap);
    assert!(game.evaluate(&found).unwrap().gap < 1e-9);
}
