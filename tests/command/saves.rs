//! Saves that stand alone, and what `show` and `spot` find in them.

use std::collections::HashMap;

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::common::repository;
use crate::{Desk, number};

pub const FLOP: &str = "game = 'holdem'\nboard = 'Kd 9h 5h'\npot = 100\nstack = 150\n\
    oop = 'KQs, 55:0.5, 8h7h, A4s'\nip = 'AKs, QJs, 99'\nsizes = { bet = '50%', raise = 'a' }\n";
const LOCKS: &str = "[[lock]]\nline = 'x'\nhands = 'sets, top pair'\nplay = { x = 0.5, b50 = 0.5 }\n\
    [[lock]]\nline = 'x x / * / x'\nhands = 'draws'\nplay = { x = 0.25, b50 = 0.75 }";

/// With the flop solved under its locks, and neither file left.
pub fn solved(outputs: &[&str]) -> (Desk, Value) {
    let desk = Desk::new();
    desk.write("flop.toml", FLOP);
    desk.write("locks.toml", LOCKS);
    let solve = |output: &&str| desk.json(&format!("solve flop.toml --lock locks.toml --iterations 30 -o {output}"), 0);
    let report = Vec::from_iter(outputs.iter().map(solve)).pop().unwrap();
    for name in ["flop.toml", "locks.toml"] {
        std::fs::remove_file(desk.path(name)).unwrap();
    }
    (desk, report)
}

/// The rows of `--values`, by their columns.
pub fn table(desk: &Desk, name: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(desk.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn assert_alike(one: &Value, other: &Value) {
    match (one, other) {
        (Value::Number(_), Value::Number(_)) => assert_abs_diff_eq!(number(one), number(other), epsilon = 1e-9),
        (Value::Array(one), Value::Array(other)) if one.len() == other.len() => {
            one.iter().zip(other).for_each(|(one, other)| assert_alike(one, other))
        }
        (Value::Object(one), Value::Object(other)) if one.len() == other.len() => {
            one.iter().for_each(|(key, own)| assert_alike(own, &other[key]))
        }
        _ => assert_eq!(one, other),
    }
}

#[test]
fn a_save_opens_alone_and_shows_the_numbers_of_values() {
    let (desk, report) = solved(&["all.npz"]);
    let again = desk.json("evaluate all.npz", 0);
    assert_eq!((&again["gap"], &again["locks"]), (&report["gap"], &report["locks"]));
    let first = desk.json("show all.npz", 0);
    (0..2).for_each(|player| assert_alike(&first["ranges"][player]["ev"], &report["spot"]["ev"][player]));

    for line in ["x", "x,b50", "x,x,Qh,x", "b50,c,2c,x,x,Ks,a100"] {
        desk.json(&format!("evaluate all.npz --values v.csv --line {line}"), 0);
        let (shown, rows) = (desk.json(&format!("show all.npz --line {line}"), 0), table(&desk, "v.csv"));
        let (player, actions) = (number(&shown["player"]) as usize - 1, shown["actions"].as_array().unwrap().len());
        let [own, other] = [player, 1 - player].map(|side| &shown["ranges"][side]);
        assert_eq!(rows.len(), actions * own["hands"].as_array().unwrap().len());
        for (index, row) in rows.iter().enumerate() {
            let (hand, action) = (&own["hands"][index / actions], index % actions);
            assert_eq!(
                row["label"],
                format!("{}: {}", hand["hand"].as_str().unwrap(), shown["line"].as_str().unwrap())
            );
            let cells =
                ["reach", "equity", "probability", "ev"].map(|column| row[column].parse().unwrap_or(Value::Null));
            let numbers = [&hand["reach"], &hand["equity"], &hand["probabilities"][action], &hand["evs"][action]];
            cells.iter().zip(numbers).for_each(|(cell, shown)| assert_alike(cell, shown));
        }
        // The waiting player has no rows, but gets what the other leaves.
        assert_abs_diff_eq!(number(&own["ev"]) + number(&other["ev"]), number(&shown["pot"]), epsilon = 1e-9);
        assert_abs_diff_eq!(number(&own["equity"]) + number(&other["equity"]), 1.0, epsilon = 1e-9);
    }

    let (deck, after) = (desk.json("show all.npz --line x,x", 0), desk.json("show all.npz --line x,x,Qh", 0));
    let card = deck["cards"].as_array().unwrap().iter().find(|card| card["card"] == "Qh").unwrap();
    assert_alike(&card["frequencies"], &after["ranges"][0]["frequencies"]);
    for (key, player) in [("ev", 0), ("ev", 1), ("equity", 0), ("equity", 1)] {
        assert_alike(&card[key][player], &after["ranges"][player][key]);
    }
    assert!(desk.run("show all.npz --line x").out.contains("top pair, locked"));
}

#[test]
fn locks_take_kinds_of_hand_on_each_board() {
    let (desk, _) = solved(&["all.npz"]);
    let locked = |line: &str| {
        let shown = desk.json(&format!("show all.npz --line {line}"), 0);
        let hands = shown["ranges"][1]["hands"].as_array().unwrap().iter().filter(|hand| hand["locked"] == true);
        Vec::from_iter(hands.map(|hand| hand["hand"].as_str().unwrap())).join(" ")
    };
    assert_eq!(locked("x"), "9s9d 9s9c 9d9c AsKs AhKh AcKc");
    assert_eq!(locked("x,x,2c,x"), "QsJs QhJh QdJd QcJc AhKh");
    assert_eq!(locked("x,x,Tc,x"), "QhJh AhKh");

    desk.write("flop.toml", FLOP);
    let run = |hands: &str| {
        desk.write("l.toml", format!("[[lock]]\nline = ''\nhands = {hands}\nplay = {{ x = 1 }}"));
        desk.run("solve flop.toml --lock l.toml --iterations 1 --json")
    };
    for (hands, count) in [("'Top-Pair+'", 6), ("'combo draw, A4s'", 5), ("['set', 'KsQs']", 4)] {
        assert_eq!(run(hands).json()["locks"]["infosets"][0], count, "{hands}");
    }
    assert!(
        run("'AA, top piar'")
            .err
            .contains("line 3, column 14: this is neither a range nor a kind of hand; did you mean `top pair`?")
    );
    let idle = run("'quads'");
    assert!(idle.status == 0 && idle.err.contains("can hold none of these hands"), "{}", idle.err);
}

#[test]
fn early_streets_keep_their_values_and_later_ones_are_solved_again() {
    let (desk, _) = solved(&["all.npz", "flop.npz --keep flop", "turn.npz --keep turn"]);
    let show = |save: &str, line: &str| desk.json(&format!("show {save}.npz --line={line}"), 0);
    for (save, line) in [
        ("flop", ""),
        ("flop", "x,b50"),
        ("flop", "x,x"),
        ("turn", "x,x"),
        ("turn", "x,x,Qh,x"),
        ("turn", "x,x,Qh,x,x"),
    ] {
        assert_alike(&show(save, line), &show("all", line));
    }
    let size = |name: &str| desk.path(name).metadata().unwrap().len();
    assert!(20 * size("flop.npz") < size("all.npz"));

    let (again, saved) = (show("flop", "x,x,Qh"), show("all", "x,x,Qh"));
    assert!(number(&again["solved_again"]["exploitability_share"]) <= 1e-3 && saved["solved_again"].is_null());
    for pointer in ["/reach", "/pot", "/actions", "/ranges/0/equity", "/ranges/0/combos", "/ranges/1/combos"] {
        assert_alike(again.pointer(pointer).unwrap(), saved.pointer(pointer).unwrap());
    }
    let facing = show("flop", "x,x,Qh,x");
    let draw = facing["ranges"][1]["hands"].as_array().unwrap().iter().find(|hand| hand["hand"] == "AhKh").unwrap();
    assert_eq!(draw["kinds"][0], "flush");
    let facing = show("flop", "x,x,2c,x");
    let draw = facing["ranges"][1]["hands"].as_array().unwrap().iter().find(|hand| hand["hand"] == "AhKh").unwrap();
    assert_alike(&draw["probabilities"], &serde_json::json!([0.25, 0.75]));
    assert!(desk.run("show turn.npz --line x,x,Qh,x,x,2c").out.contains("the save's gap is not proven for it"));
    assert!(desk.run("show flop.npz --line x,x,Qh,x --range oop").err.contains("solved again"));

    desk.write("flop.toml", FLOP);
    for (command, cause) in [
        ("evaluate flop.npz", "keeps only the early streets"),
        ("solve flop.toml --init flop.npz", "keeps only the early streets"),
        ("solve flop.toml --keep flop -o s.json", "ends in .npz"),
        ("solve kuhn --keep flop -o s.npz", "for hold'em spots"),
        ("show flop.npz --line x,x,Kd", "must not be on the board"),
        ("show flop.toml", "name the strategies"),
    ] {
        let refused = desk.run(command);
        assert!(refused.status != 0 && refused.err.contains(cause), "{command}: {}", refused.err);
    }
}

#[test]
fn a_spot_from_a_line_has_the_ranges_and_the_tree_there() {
    let desk = Desk::new();
    let sizes =
        "all-in-at = 0.6\nremove = ['x b50 c / x b100']\n[sizes]\nbet = '50%, e'\nraise = '2.5x'\ndonk = '20%, 60%'";
    desk.write("turn.toml", format!("game = 'holdem'\nboard = 'Kd9h5h2c'\npot = 100\nstack = 400\noop = 'KQ, 55:0.5, T9s'\nip = 'AK, QJs'\n{sizes}"));
    desk.json("solve turn.toml --iterations 3 -o turn.npz", 0);
    desk.json("spot turn.npz --line x,b50,c,Qs -o river.toml", 0);
    let actions = |tree: Value| {
        Vec::from_iter(tree["tree"].as_array().unwrap().iter().map(|own| format!("{} {}", own["action"], own["pot"])))
    };
    let later = actions(desk.json("info turn.toml --tree --line x,b50,c", 0));
    assert!(later.contains(&"\"b40\" 240.0".to_owned()) && !later.contains(&"\"b100\" 300.0".to_owned()));
    assert_eq!(actions(desk.json("info river.toml --tree", 0)), later);

    desk.json("solve river.toml --iterations 1 -o river.npz", 0);
    let (there, alone) = (desk.json("show turn.npz --line x,b50,c,Qs", 0), desk.json("show river.npz", 0));
    for (player, name) in ["oop", "ip"].into_iter().enumerate() {
        for key in ["combos", "equity"] {
            assert_alike(&there["ranges"][player][key], &alone["ranges"][player][key]);
        }
        let range = desk.run(&format!("show turn.npz --line x,b50,c,Qs --range {name}")).out;
        desk.write(
            "pasted.toml",
            format!(
                "game = 'holdem'\nboard = 'Kd9h5h2cQs'\npot = 1\nstack = 1\noop = '{}'\nip = 'random'",
                range.trim()
            ),
        );
        desk.json("solve pasted.toml --iterations 1 -o pasted.npz", 0);
        let pasted = number(&desk.json("show pasted.npz", 0)["ranges"][0]["combos"]);
        assert_abs_diff_eq!(pasted, number(&there["ranges"][player]["combos"]), epsilon = 1e-4);
    }
    assert_eq!(desk.run("show turn.npz --range oop").out, "KQs,KQo,T9s,55:0.5\n");
    assert!(desk.run("spot turn.npz --line x,b50").err.contains("must end with a card"));
    assert!(desk.run("solve turn.toml --keep flop -o s.npz").err.contains("starts on the turn"));
}

#[test]
fn the_betting_tree_has_the_lines_of_the_game_and_is_cut_where_it_is_too_large() {
    let desk = Desk::new();
    desk.write("flop.toml", FLOP);
    let text = desk.run("info flop.toml --tree").out;
    let row = text.lines().find(|row| row.starts_with("| IP a150")).unwrap();
    assert_eq!(Vec::from_iter(row.split_whitespace()), ["|", "IP", "a150", "50%", "300"]);

    let spot = repository("tests/fixtures/holdem/river_thresholds.toml");
    desk.json(&format!("solve {} --iterations 1 --values v.csv", spot.display()), 0);
    let line =
        |row: &HashMap<String, String>| format!("{} {}", row["label"].get(6..).unwrap_or_default(), row["action"]);
    let tree = desk.json(&format!("info {} --tree", spot.display()), 0);
    let listed = tree["tree"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| ["line", "action"].map(|key| own[key].as_str().unwrap()).join(" "));
    assert_eq!(std::collections::BTreeSet::from_iter(listed), table(&desk, "v.csv").iter().map(line).collect());

    desk.write("vast.toml", FLOP.replace("150", "100000").replace("'50%'", "'25%, 50%, 99%'").replace("'a'", "'3x'"));
    assert_eq!(desk.json("info vast.toml --tree", 0)["whole"], false);
}

#[test]
fn every_kind_of_game_is_saved_with_its_strategies() {
    let desk = Desk::new();
    desk.write("table.csv", "1;2;3\n4;-1,5;2\n5;3;-2\n");
    desk.write("lock.csv", "player,label,action,probability\n2,Q: bet,call,1\n");
    desk.write("tree.efg", std::fs::read(repository("games/bluff.efg")).unwrap());
    let games = ["table.csv --labels both", "tree.efg", "kuhn --lock lock.csv", "dark-hex:abrupt=true"];
    let reports = Vec::from_iter((0..).zip(games).map(|(at, game)| desk.json(&format!("solve {game} -o {at}.npz"), 0)));
    for name in ["table.csv", "lock.csv", "tree.efg"] {
        std::fs::remove_file(desk.path(name)).unwrap();
    }
    for (at, report) in reports.iter().enumerate() {
        let again = desk.json(&format!("evaluate {at}.npz"), 0);
        for key in ["value", "gap", "locks"] {
            assert_alike(&again[key], &report[key]);
        }
        assert!(desk.json(&format!("show {at}.npz"), 0)["infosets"][0]["probabilities"].is_array());
    }
    let piped = desk.pipe("solve - --json -o again.npz", &std::fs::read(desk.path("0.npz")).unwrap());
    assert_eq!(piped.json()["value"], reports[0]["value"]);
    assert_alike(&desk.json("evaluate again.npz", 0)["value"], &reports[0]["value"]);
}

#[test]
fn stored_saves_open_and_damaged_ones_are_refused() {
    let (desk, stored) = (Desk::new(), repository("tests/fixtures/stored"));
    let show = |name: &str| desk.json(&format!("show {} --line x", stored.join(name).display()), 0);
    let shown = show("save-v1.npz");
    assert_alike(&shown, &show("save-early-v1.npz"));
    assert!(shown["ranges"][1]["hands"].as_array().unwrap().iter().any(|hand| hand["locked"] == true));
    let alone = desk.run(&format!("show {}", stored.join("strategy-v1.npz").display()));
    assert!(alone.err.contains("without their game; name the game first"), "{}", alone.err);

    let (whole, mut random) = (std::fs::read(stored.join("save-early-v1.npz")).unwrap(), fastrand::Rng::with_seed(1));
    for _ in 0..40 {
        let (mut bytes, at) = (whole.clone(), random.usize(..whole.len()));
        bytes[at] ^= 1 << random.u8(..8);
        desk.write("bad.npz", if random.bool() { &bytes[..at] } else { &bytes });
        match desk.run("show bad.npz --line x --json") {
            outcome if outcome.status == 0 => {
                assert_eq!(outcome.json()["ranges"], show("save-early-v1.npz")["ranges"], "{at}")
            }
            outcome => assert!(outcome.status < 3 && outcome.err.contains("bad.npz"), "{at}: {}", outcome.err),
        }
    }
}

#[test]
fn a_raked_spot_is_reported_locked_saved_shown_and_batched() {
    let desk = Desk::new();
    desk.write("plain.toml", FLOP);
    desk.write("raked.toml", format!("rake = '5%'\nrake-cap = 12\n{FLOP}"));
    desk.write("locks.toml", LOCKS);
    let report = desk.json("solve raked.toml --lock locks.toml -o all.npz", 0);
    let sum = |pair: &Value| number(&pair[0]) + number(&pair[1]);
    let rake = number(&report["spot"]["rake"]);
    assert!(report["value_bounds"].is_null() && 5.0 < rake && rake < 12.0 && number(&report["gap"]) <= 0.2, "{report}");
    assert_abs_diff_eq!(sum(&report["spot"]["ev"]) + rake, 100.0, epsilon = 1e-9);
    assert_eq!(sum(&report["gains"]), number(&report["gap"]));

    let (again, first) = (desk.json("evaluate all.npz", 0), desk.json("show all.npz", 0));
    for key in ["gains", "payoffs", "value_bounds", "locks", "spot"] {
        assert_alike(&again[key], &report[key]);
    }
    (0..2).for_each(|player| assert_alike(&first["ranges"][player]["ev"], &report["spot"]["ev"][player]));
    assert!(desk.run("spot all.npz --line x,x,Qh").out.contains("rake = \"5%\"\nrake-cap = 12"));
    assert!(desk.run("evaluate plain.toml all.npz").err.contains("its rake is 5%-up-to-12, not none"));
    assert!(desk.run("evaluate all.npz --player 1").err.contains("the pot is raked"));

    // A result with no rake must not stand for one with it.
    desk.write("boards.txt", "Kd 9h 5h\n2c 3d Th");
    for (spot, least_rake) in [("plain", 0.0), ("raked", 5.0)] {
        desk.json(&format!("batch {spot}.toml --boards boards.txt --iterations 10 --out-dir out"), 0);
        for row in table(&desk, "out/report.csv") {
            let rake = 100.0 - ["ev_oop", "ev_ip"].iter().map(|key| row[*key].parse::<f64>().unwrap()).sum::<f64>();
            assert!(least_rake - 1e-9 < rake && rake < 2.4 * least_rake + 1e-9, "{row:?}");
        }
    }
}
