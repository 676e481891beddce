//! A hold'em spot wherever a game can go.

use crate::{Desk, number};

/// Half of OOP's range is the nuts, and half is air. IP beats only the air.
const POLAR: &str = "game = 'holdem'\nboard = '2c 2d 7h 8s Kd'\npot = 100\nstack = 100\noop = 'AsAh, 4s3s'\nip = 'QsQh'\n\
                     [sizes.oop]\nbet = 'a'\n";

#[test]
fn the_report_speaks_of_ev_equity_exploitability_and_the_first_decision() {
    let desk = Desk::new();
    desk.write("polar.toml", POLAR);
    let report = desk.json("solve polar.toml --exploitability 1e-8% -o polar.npz", 0);
    // OOP bets all of the nuts and half of the air, and wins the pot whenever they bet.
    for (pointer, expected) in
        [("/ev/0", 75.0), ("/ev/1", 25.0), ("/equity/0", 0.5), ("/first_decision/1/frequency", 0.75)]
    {
        assert!((number(report["spot"].pointer(pointer).unwrap()) - expected).abs() < 1e-6, "{pointer}: {report}");
    }
    assert_eq!(number(&report["spot"]["exploitability_share"]), number(&report["gap"]) / 2.0 / 100.0);
    assert_eq!(
        (&report["spot"]["first_decision"][1]["action"], &report["settings"]["exploitability"]),
        (&"a100".into(), &"0.00000001%".into())
    );
    assert_eq!(desk.json("evaluate polar.toml polar.npz", 0)["spot"]["equity"], report["spot"]["equity"]);
    assert!(desk.run("solve polar.toml").out.contains("% of the pot"));
    assert_eq!(desk.json("solve polar.toml --exploitability 0.0001% --iterations 3", 3)["status"], "iteration-limit");
    assert_eq!(desk.run("solve kuhn --exploitability 1%").status, 2);
    assert!(desk.json("solve kuhn", 0).get("spot").is_none());
}

#[test]
fn every_command_takes_a_spot() {
    let desk = Desk::new();
    desk.write("polar.toml", POLAR);
    assert_eq!(desk.json("info polar.toml", 0)["players"][1], "IP");
    assert_eq!(desk.json("validate polar.toml --backend cpu", 0)["passed"], true);
    assert_eq!(desk.json("compare polar.toml --iterations 20", 0)["runs"].as_array().unwrap().len(), 6);
    assert_eq!(desk.json("bench polar.toml --backend cpu --seconds 0.01", 0)["measurements"][0]["precision"], "f32");
    desk.json("export polar.toml -o polar.efg", 0);
    assert!((number(&desk.json("solve polar.efg --gap 1e-9", 0)["value"]) - 75.0).abs() < 1e-8);
    assert_eq!(desk.pipe("solve - --json", POLAR.as_bytes()).json()["status"], "solved");

    desk.write(
        "wide.toml",
        "game = 'holdem'\nboard = '2c 2d 7h 8s'\npot = 100\nstack = 300\noop = 'random'\nip = 'random'",
    );
    assert_eq!(desk.json("export wide.toml -o wide.efg", 1)["error"]["kind"], "too-large");
    assert!(!desk.path("wide.efg").exists());
}

#[test]
fn a_batch_tells_spots_from_manifests_and_notices_a_changed_endgame() {
    let (desk, endgame) = (Desk::new(), |pot: u32| {
        format!("-round 4\n-board 4s8hTc9hKs\n-pot {pot}\n-reach {}", "1 1 1 1 1 1 0 0 0 0 0 0 0 ".repeat(204))
    });
    desk.write("spots/polar.toml", POLAR);
    desk.write("spots/named.toml", "game = 'holdem'\nendgame = 'river.txt'\n[sizes]\nbet = '50%'");
    desk.write("spots/river.txt", endgame(30_000));
    desk.write("spots/notes.txt", "not a game");
    desk.write("spots/all.toml", "version = 1\ngames = ['polar.toml', 'named.toml']\ngap = 1e-12");
    let games = |folder: &str| {
        desk.summary(folder).iter().map(|row| row["game"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    desk.json("batch spots --out-dir folder", 0);
    assert_eq!(games("folder"), ["spots/named.toml", "spots/polar.toml", "spots/river.txt"]);
    desk.json("batch spots/polar.toml kuhn --out-dir listed", 0);
    let job = desk.summary("listed")[0]["job"].as_str().unwrap().to_owned();
    assert_eq!(
        desk.json(&format!("evaluate spots/polar.toml listed/{job}/strategy.npz"), 0)["gap"],
        desk.summary("listed")[0]["gap"]
    );

    let rerun = || desk.json("batch spots/all.toml --exploitability 1% --out-dir manifest", 0)["skipped"].clone();
    assert_eq!([rerun(), rerun()], [0, 2]);
    desk.write("spots/river.txt", endgame(32_000));
    assert_eq!(rerun(), 1);
}

#[test]
fn any_spot_converts_to_toml_that_is_the_same_game() {
    let desk = Desk::new();
    let limits = "max-raises = 1\nmerge = 0.1\nadd-all-in = '30x'\nremove = ['x x / b4.13', 'b2.75 f']\n";
    let sizes = "sizes = { bet = '50%, 75%, 3e40%', raise = '2.5xc', donk = '1c' }";
    let ranges = "oop = 'AhKh, QQ:0.3, 76:1e-9'\nip = 'JJ+, A2s+, K9s+:0.25, 8c7d'";
    let mut files =
        vec![format!("game = 'holdem'\nboard = 'Kd9s5h2c'\npot = 5.5\nstack = 40\n{ranges}\n{limits}{sizes}")];
    let names = ["pio_config_b.txt", "texas_commands_b.txt", "postflop_config_a.json", "monker_rng_a.toml"];
    files.extend(names.map(|name| std::fs::read_to_string(crate::common::fixture("inputs").join(name)).unwrap()));
    for file in files {
        desk.write("given", &file);
        desk.json("spot given --output new.toml", 0);
        assert_eq!(desk.run("spot new.toml").out, desk.read("new.toml"));
        let gap = desk.json("solve given --iterations 10 --output strategy.npz", 0)["gap"].clone();
        let again = desk.run("evaluate new.toml strategy.npz --json");
        assert_eq!((&again.json()["gap"], &*again.err), (&gap, ""), "{file}");
    }
    desk.write("other.toml", desk.read("new.toml").replace("50%", "55%"));
    assert!(desk.run("evaluate other.toml strategy.npz").err.contains("warning: strategy.npz: the file was made for"));

    desk.write("capped.txt", "#Range0#AA\n#Range1#KK\n#Board#2c3d4h\n#Pot#100\n#EffectiveStacks#90\n#CapEnabled#True");
    let capped = desk.run("spot capped.txt");
    assert!(capped.err.contains("CapEnabled") && capped.out.starts_with("# line 6, column 13: \"CapEnabled\""));
    assert_eq!(desk.run("spot kuhn").status, 2);
}

#[test]
fn info_counts_merged_sequences_only_where_suits_are_alike() {
    let desk = Desk::new();
    let info = |board: &str| {
        let rest = "pot = 10\nstack = 30\noop = 'AA'\nip = 'QQ'\nsizes = { bet = '50%' }";
        desk.write("spot.toml", format!("game = 'holdem'\nboard = '{board}'\n{rest}"));
        desk.json("info spot.toml", 0)
    };
    // The six hands of a pair are of two kinds here: with the spade, and without.
    let spades = info("Ks 9s 7s 4s 2s");
    let with_actions = number(&spades["sequences"][0]) + number(&spades["sequences"][1]) - 2.0;
    assert_eq!(number(&spades["merged_sequences"]), 2.0 + with_actions / 3.0);
    assert_eq!(info("Ks 9h 7d 4c 2s").get("merged_sequences"), None);
}

/// A look at Newton's method goes cell by cell, and would cost more than all of these iterations.
#[test]
fn a_few_hundred_iterations_on_wide_ranges_do_not_look_at_newtons_method() {
    let desk = Desk::new();
    desk.write("river.toml", include_str!("../fixtures/holdem/river_full.toml"));
    let report = desk.json("solve river.toml --iterations 500 --backend cpu", 0);
    assert!(number(&report["spot"]["exploitability_share"]) < 1e-3);
    assert_eq!(report["notes"], serde_json::json!([]));
}
