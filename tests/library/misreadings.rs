//! Files that could be taken for another game.

use std::fs;
use std::path::PathBuf;

use treeplex::{ReadOptions, SequenceForm, Status, StrategyFormat};

use crate::common::{fixture, repository, tsv};
use crate::layouts::offered;
use crate::{builtin, read, solve};

fn doubts(read: &treeplex::Result<SequenceForm>) -> String {
    read.as_ref().map_or_else(ToString::to_string, |game| game.warnings().collect::<Vec<_>>().join("; "))
}

fn has_value(game: &SequenceForm, value: &str) -> bool {
    let (solution, value) = (solve(game, |_| {}), value.parse::<f64>().unwrap());
    let [lower, upper] = solution.evaluation.value_bounds;
    solution.status == Status::Solved && (lower - 1e-3 * value..=upper + 1e-3 * value).contains(&value)
}

#[test]
fn inputs_are_solved_as_they_were_meant_or_doubted_with_the_way_to_mend_them() {
    let mendings = [
        ("size_fraction_text.toml", "75%", vec![("0.75\"", "75%\"")]),
        ("raise_bare_three.toml", "3x", vec![("= 3", "= '3x'")]),
        ("threshold_percent_both.toml", "\"15%\"", vec![("= 150", "= '150%'"), ("= 15\n", "= '15%'\n")]),
        ("rounded_sizes_merge.toml", "chip = 0.01", vec![("pot =", "chip = 0.01\npot =")]),
        ("cut_short.game", "cut short", vec![("nodes /\n", "nodes /\ninfoset second nodes /P1:u /P1:d\n")]),
    ];
    for row in tsv(&fixture("inputs/expected.tsv")) {
        let (name, value, path) = (&row["path"], &row["value"], fixture("inputs").join(&row["path"]));
        let game = SequenceForm::open(&path, &ReadOptions::default());
        let doubts = doubts(&game);
        assert_eq!(doubts.is_empty(), row["verdict"] == "solve", "{name}: {doubts}");
        if doubts.is_empty() {
            assert!(has_value(&game.unwrap(), value), "{name}");
        } else if let Some((_, advice, edits)) = mendings.iter().find(|mending| mending.0 == name) {
            let text = edits.iter().fold(fs::read_to_string(&path).unwrap(), |text, (old, new)| text.replace(old, new));
            let mended = read(text).unwrap();
            assert!(doubts.contains(advice) && mended.warnings().count() == 0, "{name}: {doubts}");
            assert!(has_value(&mended, value), "{name}");
        } else if name.ends_with(".csv") {
            let mut games =
                offered(&doubts, &ReadOptions::default()).into_iter().flat_map(|own| SequenceForm::open(&path, &own));
            assert!(doubts.contains("win_rate") && games.any(|game| has_value(&game, value)), "{doubts}");
        }
    }
}

#[test]
fn no_file_of_another_kind_is_a_table_without_a_doubt() {
    let folders = ["src", "docs", "benches", "examples", "page", "python", "scripts", "shaders", "tests", ".ci"];
    let mut pending = Vec::from_iter(folders.map(repository));
    pending.extend(repository("").read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()));
    let tables = ["tables", "cases", "inputs", "stored/positive", "stored/batch-v1/game.csv", "matrix.npy"];
    // Numbers under a header, with a name for each row, are a table whatever they measure.
    let measurements = ["games.tsv", "holdem/expected.tsv", "holdem/raked.tsv"];
    let holds_tables = |path: &PathBuf| {
        tables.iter().chain(&measurements).any(|name| fixture(name) == *path)
            || ["node_modules", "__pycache__", "target"].iter().any(|name| path.ends_with(name))
            || path.extension().is_some_and(|extension| extension == "so")
    };
    let (mut tried, mut silent) = (0, Vec::new());
    while let Some(path) = pending.pop() {
        if holds_tables(&path) {
        } else if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            let game = SequenceForm::open(&path, &ReadOptions::default());
            let is_table = game.as_ref().is_ok_and(|game| game.table_reading().is_some());
            silent.extend((is_table && doubts(&game).is_empty()).then_some(path));
            tried += 1;
        }
    }
    assert!(tried > 300 && silent.is_empty(), "{silent:#?}");
}

#[test]
fn a_strategy_file_says_how_its_game_differs() {
    let spot = "game = 'holdem'\nboard = 'Kd 9s 5h 2c 7d'\npot = 100\nstack = 400\noop = 'AA, 86s:0.5'\nip = 'TT'\n\
                sizes = { bet = '50%' }";
    let folder = tempfile::tempdir().unwrap();
    for (text, edit, difference) in [
        (spot, ("0.5", "50%"), None),
        (spot, ("Kd 9s", "9s Kd"), None),
        (spot, ("0.5", "0.6"), Some("another game: OOP's range differs")),
        (spot, ("TT", "JJ"), Some("another game: IP's range differs")),
        (spot, ("50%", "60%"), Some("another game: its bet sizes or its lines differ")),
        (spot, ("400", "300"), Some("another game: its stack is 400, not 300")),
        (spot, ("Kd", "Qd"), Some("its board is Kd9s7d5h2c, not Qd9s7d5h2c")),
        ("3,-1\n-2,1\n", (",", ";"), None),
        ("3,-1\n-2,1\n", ("3", "3.000001"), Some("its payoffs or its chances differ")),
    ] {
        let (game, other) = (read(text).unwrap(), read(text.replace(edit.0, edit.1)).unwrap());
        for name in ["strategy.json", "strategy.npz"].into_iter().chain(game.pot().map(|_| "strategy.csv")) {
            let path = folder.path().join(name);
            game.save_strategies(&path, &solve(&game, |_| {}).strategies).unwrap();
            let warning = other.open_strategy_file(&path, &ReadOptions::default()).unwrap().warning;
            assert_eq!(warning.is_some(), difference.is_some(), "{name}, {edit:?}: {warning:?}");
            assert!(warning.unwrap_or_default().contains(difference.unwrap_or_default()), "{name}, {edit:?}");
        }
    }

    // A file that does not fit gets the cause as advice, and one that says nothing of its game has its labels.
    let (game, path) = (read(spot).unwrap(), folder.path().join("strategy.json"));
    let wider = read(spot.replace("TT", "TT+")).unwrap();
    let mut json = Vec::new();
    game.write_strategies(&mut json, &solve(&game, |_| {}).strategies, StrategyFormat::Json).unwrap();
    let refusal = wider.read_strategies(&*json, &ReadOptions::default()).unwrap_err().to_string();
    assert!(refusal.contains("IP's range differs"), "{refusal}");
    fs::write(&path, String::from_utf8(json).unwrap().replace("\"game\"", "\"other\"")).unwrap();
    let warning = |game: &SequenceForm| game.open_strategy_file(&path, &ReadOptions::default()).unwrap().warning;
    assert_eq!(warning(&game), None);
    assert!(warning(&read(spot.replace("50%", "60%")).unwrap()).unwrap().contains("b50"));
}

#[test]
fn a_strategy_file_knows_its_game_however_that_is_held() {
    let folder = tempfile::tempdir().unwrap();
    let (tree, strategies) = (folder.path().join("game.efg"), folder.path().join("strategy.npz"));
    for game in ["kuhn", "leduc", "liars-dice:sides=3", "goofspiel:cards=3"].map(builtin) {
        game.save_efg(&tree).unwrap();
        game.save_strategies(&strategies, &solve(&game, |_| {}).strategies).unwrap();
        let exported = SequenceForm::open(&tree, &ReadOptions::default()).unwrap();
        assert_eq!(exported.open_strategy_file(&strategies, &ReadOptions::default()).unwrap().warning, None);
    }
}
