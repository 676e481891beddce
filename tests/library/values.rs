//! Values equal those of a plain walk of the tree.

use approx::assert_abs_diff_eq;
use treeplex::{ErrorKind, Player, SequenceForm, Strategy, Treeplex};

use crate::common::plain_tree::{Plain, random_distribution};
use crate::common::random_game::RandomGame;
use crate::common::random_spot::RandomSpot;
use crate::{builtin, read};

fn random_strategies(game: &SequenceForm, seed: u64) -> [Strategy; 2] {
    let mut random = fastrand::Rng::with_seed(seed);
    Player::BOTH.map(|player| {
        let play = |infoset| random_distribution(&mut random, game.treeplex(player).actions(infoset).len());
        Strategy::from_fn(game, player, play).unwrap()
    })
}

fn spot(board: &str, ranges: [&str; 2], sizes: &str) -> SequenceForm {
    let [oop, ip] = ranges;
    read(format!(
        "game = 'holdem'\nboard = '{board}'\npot = 10\nstack = 30\noop = '{oop}'\nip = '{ip}'\n[sizes]\n{sizes}"
    ))
    .unwrap()
}

#[test]
fn values_equal_those_of_a_plain_walk() {
    let trees = (0..40).map(|seed| RandomGame { shift: [0.0, 0.0, 7.0][seed as usize % 3], ..RandomGame::new(seed) });
    let trees = trees.map(|game| SequenceForm::from_game(game).unwrap());
    let builtins = ["kuhn", "leduc", "liars-dice:sides=3", "goofspiel:cards=3", "pursuit:rounds=2", "rps"].map(builtin);
    let spots = [(0, 5), (1, 5), (2, 5), (3, 4)]
        .map(|(seed, cards)| RandomSpot { classes: 2, ..RandomSpot::new(seed, cards) }.game());
    let others = [spot("2s 7h Kd", ["AsAh", "AsKs, 7s7d"], "bet = 'a'"), read("6-4,3-7\n2-8,9-1").unwrap()];
    let (mut unreached_by_own, mut unreached_by_others) = (0, 0);
    for (built, seed) in trees.chain(builtins).chain(spots).chain(others).zip(0..) {
        let mut file = Vec::new();
        built.write_efg(&mut file).unwrap();
        for game in [built, read(&file).unwrap()] {
            let strategies = random_strategies(&game, seed);
            let (found, expected) =
                (game.values(&strategies).unwrap(), Plain::of_export(&game, &file).sums(&strategies));
            assert!(
                found.iter().filter(|at| at.values.is_some()).all(|at| expected.contains_key(&(at.player, at.infoset)))
            );
            for (&(player, infoset), sums) in &expected {
                let at = found.get(player, infoset).unwrap();
                assert!((at.reach - sums.reach).abs() <= 1e-10 * sums.reach, "seed {seed}: {at:?}, {}", sums.reach);
                assert_eq!(at.values.is_some(), sums.arrival > 0.0, "seed {seed}: {at:?}");
                for (value, payoff) in at.values.unwrap_or_default().iter().zip(&sums.payoffs) {
                    assert_abs_diff_eq!(*value, payoff / sums.arrival, epsilon = 1e-10 * game.payoff_range().max(1.0));
                }
                unreached_by_own += usize::from(at.reach == 0.0 && at.values.is_some());
                unreached_by_others += usize::from(at.values.is_none());
            }
        }
    }
    assert!(unreached_by_own > 100 && unreached_by_others > 100);
}

#[test]
fn a_hand_that_blocks_nearly_all_of_a_range_still_has_its_exact_values() {
    let game = spot("2s 7h Kd 9c 4c", ["AsAh", "AsKs, AhKh, 7s7d:1e-8"], "bet = 'a'");
    let strategies = Player::BOTH.map(|player| Strategy::uniform(&game, player));
    let values = game.values_at(&strategies, "x a30").unwrap();
    let at = values.iter().next().unwrap();
    assert_eq!((values.iter().count(), at.equity, at.chips_in), (1, Some(0.0), Some(0.0)));
    assert_abs_diff_eq!(at.values.unwrap(), &[0.0, -30.0][..], epsilon = 1e-12);
}

#[test]
fn equity_is_what_a_hand_gets_if_nobody_bets_again() {
    for board in ["2s 7h Kd", "2s 7h Kd 8h", "2s 7h Kd 8h Th"] {
        let game = spot(board, ["AsAh, 9h6h:0.5, QdJd", "AsKs, 7s7d:0.3, QhJh"], "bet = '50%'");
        // The first decision is mixed, so that the second player's beliefs are not the deal's.
        let strategies = Player::BOTH.map(|player| {
            let play = |infoset: usize| {
                let mut play = vec![0.0; game.treeplex(player).actions(infoset).len()];
                let bets = if (player, infoset) == (Player::One, 0) { 0.7 } else { 0.0 };
                play[0] = 1.0 - bets;
                *play.last_mut().unwrap() += bets;
                play
            };
            Strategy::from_fn(&game, player, play).unwrap()
        });
        for line in ["", "x"] {
            let values = game.values_at(&strategies, line).unwrap();
            assert_eq!(values.iter().count(), 3);
            values
                .iter()
                .for_each(|at| assert_abs_diff_eq!(10.0 * at.equity.unwrap(), at.values.unwrap()[0], epsilon = 1e-12));
        }
    }
}

#[test]
fn one_decision_has_the_values_that_it_has_among_all() {
    let (turn, leduc) = (spot("2s 7h Kd 8h", ["AA, 96s", "AK, 77"], "bet = '50%'\nraise = 'a'"), builtin("leduc"));
    let label = leduc.infoset_label(Player::Two, 17).into_owned();
    for (game, line, count) in
        [(&turn, "x b5 c / Ad / b10", 12), (&turn, "X,b5,c,ad,b10", 12), (&leduc, "2:18", 1), (&leduc, &label, 1)]
    {
        let strategies = random_strategies(game, 1);
        let (all, some) = (game.values(&strategies).unwrap(), game.values_at(&strategies, line).unwrap());
        assert_eq!(some.iter().count(), count, "{line}");
        assert!(some.iter().all(|at| at.player == Player::Two && all.get(at.player, at.infoset) == Some(at)));
        assert!(some.iter().all(|at| at.chips_in == game.pot().map(|_| 5.0)) && some.get(Player::One, 0).is_none());
    }
    for (game, line, cause) in [
        (&turn, "x x", "a card comes next"),
        (&turn, "x x *", "each card"),
        (&turn, "x x 2s", "on the board"),
        (&leduc, "3:1", "no infoset"),
    ] {
        let error = game.values_at(&random_strategies(game, 1), line).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidOption && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_game_with_no_tree_has_no_values() {
    let game = SequenceForm::from_entries([Treeplex::new(), Treeplex::new()], [(0, 0, 1.0)]).unwrap();
    assert!(game.values(&random_strategies(&game, 0)).unwrap_err().to_string().contains("no chance moves"));
}
