//! What the commands read and write.

use approx::assert_abs_diff_eq;
use serde_json::{Value, json};
use treeplex::{Player, ReadOptions, SequenceForm, Strategy};

use crate::common::repository;
use crate::{Desk, number};

type Labelled = (Player, u64, Vec<String>);

/// Each infoset's label and actions by player and id, and the worth of a strategy that depends only on those.
fn essence(game: &SequenceForm) -> (Vec<Labelled>, [f64; 3]) {
    let mut infosets = Vec::new();
    let strategies = Player::BOTH.map(|player| {
        let play = |infoset: usize| {
            let (id, actions) = (game.infoset_id(player, infoset), 0..game.treeplex(player).actions(infoset).len());
            let labels = actions.clone().map(|action| game.action_label(player, infoset, action));
            infosets.push((
                player,
                id,
                labels.chain([game.infoset_label(player, infoset)]).map(String::from).collect(),
            ));
            let weights: Vec<f64> = actions.map(|action| 1.0 + ((id as usize * 7 + action * 3) % 5) as f64).collect();
            weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect::<Vec<_>>()
        };
        Strategy::from_fn(game, player, play).unwrap()
    });
    infosets.sort();
    let evaluation = game.evaluate(&strategies).unwrap();
    (infosets, [evaluation.value, evaluation.gap, game.payoff_range()])
}

#[test]
fn an_export_reads_back_as_the_same_game() {
    let desk = Desk::new();
    let awkward = "EFG 2 R \"a \\\"b\\\"\" { \"Ж\" \"名\" } c \"\" 1 { \"x\" 0.1234567891234 \"y\" 0.8765432108766 } 1 { 2 0 }\n\
        p \"\" 1 5 \"one line\" { \"back\\slash\" \"\\\" {}\" } 0 t \"\" 2 { 1e-7 -1e-7 } t \"\" 0 t \"\" 3 { 2/7 -2/7 }";
    desk.write("awkward.efg", awkward);
    for name in ["penalty.csv", "morra.nfg", "inspection.efg"] {
        desk.write(name, std::fs::read(repository("games").join(name)).unwrap());
    }
    let builtins = [
        "rps",
        "kuhn",
        "leduc",
        "leduc:ranks=4,suits=1,raises=3",
        "liars-dice:dice=2,sides=2",
        "goofspiel",
        "pursuit:rounds=3,traces=true",
    ];
    for name in builtins.into_iter().chain(["awkward.efg", "penalty.csv", "morra.nfg", "inspection.efg"]) {
        let open = |name: &str| SequenceForm::open(desk.path(name), &ReadOptions::default());
        desk.json(&format!("export {name} --output copy.efg.gz"), 0);
        let (original, copy) =
            (open(name).or_else(|_| SequenceForm::builtin(name)).unwrap(), open("copy.efg.gz").unwrap());
        let (expected, found) = (essence(&original), essence(&copy));
        assert_eq!(
            (&found.0, copy.title(), copy.player_name(Player::Two)),
            (&expected.0, original.title(), original.player_name(Player::Two)),
            "{name}"
        );
        assert_abs_diff_eq!(found.1[..], expected.1[..], epsilon = 1e-13);
    }
    assert!(desk.run("export leduc --output -").out.contains("\"J v J\" 1/15 \"J v Q\" 2/15"));
}

#[test]
fn content_decides_the_format_and_standard_input_works() {
    let desk = Desk::new();
    let tree = std::fs::read(repository("games/inspection.efg")).unwrap();
    desk.write("TREE.CSV", &tree);
    desk.write("table.efg", "1,0,0\n0,1,0\n0,0,1\n");
    let reports =
        [desk.json("solve TREE.CSV", 0), desk.json("solve table.efg", 0), desk.pipe("solve - --json", &tree).json()];
    for report in reports {
        assert_abs_diff_eq!(number(&report["value"]), 1.0 / 3.0, epsilon = 1e-6);
    }
}

#[test]
fn evaluate_agrees_with_solve_and_finds_best_responses() {
    let desk = Desk::new();
    for name in ["s.json", "s.CSV", "s.tsv.gz"] {
        let solved = desk.json(&format!("solve leduc --iterations 50 --output {name}"), 0);
        let judged = desk.json(&format!("evaluate leduc {name} --best-responses responses.json"), 0);
        for key in ["value", "gap"] {
            assert_abs_diff_eq!(number(&judged[key]), number(&solved[key]), epsilon = 1e-14);
        }
        assert_eq!(desk.json(&format!("evaluate leduc {name} --player 2"), 0)["guarantee"], judged["value_bounds"][1]);
    }
    assert!(desk.read("s.CSV").starts_with("player,id,label,position,action,probability,version\n1,1,J,1,check,"));

    let [mut mixed, responses] = ["s.json", "responses.json"].map(|name| desk.read(name).parse::<Value>().unwrap());
    assert_eq!([&mixed["format"], &mixed["version"]], [&json!("treeplex-strategy"), &json!(1)]);
    mixed["players"][1] = responses["players"][1].clone();
    let against_response = desk.pipe("evaluate leduc - --json", mixed.to_string().as_bytes()).json();
    assert_abs_diff_eq!(number(&against_response["gains"][1]), 0.0, epsilon = 1e-14);
    assert_eq!(desk.json("evaluate kuhn s.json", 1)["error"]["kind"], "invalid-strategy");
}

#[test]
fn bad_output_paths_are_found_before_the_solve() {
    let desk = Desk::new();
    desk.write("game.csv", "1,-1\n-1,1\n");
    let endless = "--algorithm cfr --iterations 1e15";
    for flag in ["--output", "--trace", "--checkpoint"] {
        for (path, status) in [("nowhere/file", 1), (".", 1), ("./game.csv", 2)] {
            assert!(desk.json(&format!("solve game.csv {endless} {flag} {path}"), status)["error"].is_object());
        }
    }
    desk.json(&format!("solve game.csv {endless} --output same --trace same"), 2);
    assert_eq!((desk.names_in(""), desk.read("game.csv").as_str()), (vec!["game.csv".to_owned()], "1,-1\n-1,1\n"));

    desk.write("broken.efg", "EFG 2 R \"\" { \"a\" \"b\" } p \"\" 1 1 { \"x\" \"y\" } 0 t \"\" 0");
    desk.write("kept.efg", "old");
    desk.json("export broken.efg --output kept.efg", 1);
    assert_eq!(desk.read("kept.efg"), "old");
}

#[test]
fn traces_and_plots_are_written_and_labels_stay_text() {
    let desk = Desk::new();
    desk.write("<b>&.csv", "3,-1\n-2,1\n");
    let report = desk.json("solve <b>&.csv --algorithm domwu --iterations 1000 --trace trace.csv --plot gap.svg", 0);
    let trace = desk.read("trace.csv");
    assert!(trace.starts_with("iteration,seconds,gap,value\n1,") && trace.lines().count() < 70);
    let last: Vec<f64> = trace.lines().last().unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_eq!([last[0], last[2], last[3]], [1000.0, number(&report["gap"]), number(&report["value"])]);
    assert!(desk.read("gap.svg").contains("&lt;b&gt;&amp;.csv"));

    let runs = desk.json(
        "compare kuhn --algorithm dogda,cfr+ --eta 0.5,1 --iterations 100 --plot race.png --by time --trace all.csv",
        0,
    );
    let gaps: Vec<f64> = runs["runs"].as_array().unwrap().iter().map(|run| number(&run["gap"])).collect();
    assert_abs_diff_eq!(gaps[1..], [0.004_274_157_244_606, 0.002_388_808_202_223][..], epsilon = 1e-9);
    assert!(
        std::fs::read(desk.path("race.png")).unwrap().starts_with(b"\x89PNG")
            && desk.read("all.csv").contains("\ndogda eta=0.5,100,")
    );

    // Runs with a gap of zero, or with no iteration at all, can still be drawn.
    desk.json("solve rps --plot zero.png", 0);
    desk.json("compare rps --iterations 5 --plot flat.svg", 0);
    assert!(!desk.read("flat.svg").contains("NaN"));
}

#[test]
fn paper_writes_its_figures() {
    let desk = Desk::new();
    assert_eq!(
        desk.json("paper --out-dir figures --quick", 0)["runs"].as_array().unwrap().len(),
        3 * 6 + 2 * 3 + 5 + 3 * 5
    );
    assert_eq!(
        desk.names_in("figures"),
        [
            "adaptive.csv",
            "adaptive.svg",
            "comparison.csv",
            "comparison.svg",
            "leduc-long.csv",
            "leduc-long.svg",
            "river.csv",
            "river.svg",
            "rock-paper-scissors.svg"
        ]
    );
    assert!(desk.read("figures/comparison.svg").contains("VOMWU, \u{3b7} = "));
}

#[test]
fn the_report_and_info_say_how_a_table_was_read() {
    let desk = Desk::new();
    desk.write("t.csv", "Spring\n,l,r,Total\nu,2,7,9\nm,6,1,7\nd,,3,3\n");
    assert!(desk.json("solve t.csv", 1)["error"]["message"].as_str().unwrap().contains("--empty "));
    let table = desk.json("solve t.csv --empty -1", 0)["table"].take();
    assert_eq!([&table["rows"], &table["columns"], &table["labels"]], [&json!(3), &json!(2), &json!("both")]);
    assert_eq!(table["left_out"], json!(["column D (sums)", "line 1 (above the table)"]));
    assert!(desk.run("solve t.csv --empty -1").out.contains("3 x 2 numbers at B3:C5"));
    assert!(desk.run("info t.csv --empty -1").out.ends_with("\n\n    l  r\nu   2  7\nm   6  1\nd  -1  3\n"));

    let rows =
        (0..9).map(|row| (0..8).map(|column| format!("{},", (row * 8 + column) % 13)).collect::<String>() + "\n");
    desk.write("large.csv", rows.collect::<String>());
    assert_eq!(desk.json("info large.csv", 0)["corners"]["payoffs"][5], json!([12.0, 0.0, 1.0, 4.0, 5.0, 6.0]));

    let skipped = |flags: &str| desk.json(&format!("batch t.csv --out-dir out {flags}"), 0)["skipped"] == 1;
    assert!(!skipped("--empty 0") && !skipped("--empty 1") && skipped("--empty 0"));
}
