//! Batches: manifests, reruns and shards.

use serde_json::{Value, json};

use crate::common::{fixture, gpu, repository};
use crate::{Desk, number};

fn column(rows: &[Value], key: &str) -> Value {
    rows.iter().map(|row| row.pointer(key).cloned().unwrap_or_default()).collect()
}

#[test]
fn a_bad_game_fails_alone() {
    let desk = Desk::new();
    desk.write("games/a.csv", "3,-1\n-2,1\n");
    desk.write("games/deep/b.CSV", "1,2\n3\n");
    desk.write("games/notes.txt", "not a game");
    let report = desk.json("batch games kuhn =gone.efg --gap 1e-9 --out-dir games/out", 1);
    assert_eq!([&report["done"], &report["failed"]], [2, 2]);
    let rows = desk.summary("games/out");
    assert_eq!(column(&rows, "/status"), json!(["solved", "failed", "solved", "failed"]));
    assert_eq!(column(&rows, "/error/kind"), json!([null, "malformed", null, "io"]));

    let solve = desk.json("solve kuhn --gap 1e-9", 0);
    for (key, value) in solve.as_object().unwrap().iter().filter(|(key, _)| *key != "seconds") {
        assert_eq!(&rows[2][key], value, "{key}");
    }
    let folder = format!("games/out/{}", rows[2]["job"].as_str().unwrap());
    assert_eq!(desk.names_in(&folder), ["result.json", "strategy.json", "trace.csv"]);
    assert!(number(&desk.json(&format!("evaluate kuhn {folder}/strategy.json"), 0)["gap"]) <= 1e-9);
    let table = desk.read("games/out/summary.csv");
    assert!(
        table.starts_with("game,algorithm,status,value,gap,") && table.contains("\n'=gone.efg,auto,failed,"),
        "{table}"
    );

    desk.write("games/deep/b.CSV", "1,2\n3,4\n");
    let again = desk.json("batch games kuhn --gap 1e-9 --out-dir games/out", 0);
    assert_eq!([&again["jobs"], &again["skipped"]], [3, 2], "results are not mistaken for games");
}

#[test]
fn a_changed_game_or_setting_is_never_taken_for_finished() {
    let desk = Desk::new();
    let skipped =
        |flags: &str| desk.json(&format!("batch game.csv --out-dir out --iterations 20 {flags}"), 0)["skipped"] == 1;
    desk.write("game.csv", "3,-1\n-2,1\n");
    assert!(!skipped("--algorithm domwu") && skipped("--algorithm domwu") && skipped("--algorithm domwu --eta auto"));
    for change in [
        "--eta 1",
        "--weights theory",
        "--updates alternating",
        "--iterate average",
        "--precision f32",
        "--backend reference",
        "--gap 9",
        "--time-limit 99",
    ] {
        assert!(!skipped(&format!("--algorithm domwu {change}")), "{change}");
    }
    desk.write("game.csv", "3,-1\n-2,2\n");
    assert!(!skipped("--algorithm domwu"));
    std::fs::remove_file(desk.path("out").join(desk.summary("out")[0]["job"].as_str().unwrap()).join("strategy.json"))
        .unwrap();
    assert!(!skipped("--algorithm domwu"));
}

#[test]
fn a_manifest_crosses_what_applies_with_paths_relative_to_itself() {
    let desk = Desk::new();
    desk.write("plans/local.csv", "3,-1\n-2,1\n");
    desk.write("plans/m.toml", "\u{feff}games = ['local.csv']\r\niterations = 30\r\n[[sweep]]\nalgorithms = ['dogda', 'cfr+']\neta = [0.5, 'auto']\n[[sweep]]\ngames = 'rps'\niterations = 1e1\n");
    desk.json("batch plans/m.toml --out-dir out", 0);
    let rows = desk.summary("out");
    assert_eq!(column(&rows, "/algorithm"), json!(["dogda", "dogda", "cfr+", "auto"]));
    assert_eq!(column(&rows, "/settings/eta"), json!(["0.5", "auto", null, null]));
    assert_eq!(column(&rows, "/iterations"), json!([30, 30, 30, 10]));

    let example = repository("games/quick.toml");
    assert!(desk.command("batch --out-dir quick").arg(example).output().unwrap().status.success());
    assert_eq!(column(&desk.summary("quick"), "/status"), json!(vec!["solved"; 6]));
}

#[test]
fn a_faulty_manifest_stops_everything_before_any_work() {
    let desk = Desk::new();
    let faults = [
        ("games = ['kuhn']\nalgoritms = ['cfr']", "line 2"),
        (
            "games = ['kuhn']\n[[sweep]]\n[[sweep]]\nalgorithms = ['cfr', 'domwo']",
            "line 4, column 14: \"domwo\" is not a choice; did you mean `domwu`?",
        ),
        ("games = ['kuhn', 'missing.efg']", "missing.efg"),
        ("games = ['kuhn', 'leduc:rank=4']", "`ranks`"),
        ("games = ['kuhn']\neta = 1", "does not apply"),
        ("games = ['kuhn']\ngap = [1e-3, -1]", "0 or more"),
        ("games = ['kuhn']\nversion = 2", "version 2"),
        ("games = ['kuhn'", "line 1"),
        ("gap = 1", "no games"),
    ];
    for (manifest, words) in faults {
        desk.write("m.toml", manifest);
        let message = desk.json("batch m.toml --out-dir out", 1)["error"]["message"].take();
        assert!(message.as_str().unwrap().contains(words) && !desk.path("out").exists(), "{message}");
    }
}

#[test]
fn shards_share_one_folder_at_once_and_the_summary_comes_out_whole() {
    let desk = Desk::new();
    let batch = "batch kuhn leduc goofspiel --algorithm auto,cfr,domwu --iterations 50,100,200 --json";
    let shards: Vec<_> =
        (1..=4).map(|k| desk.command(&format!("{batch} --out-dir shared --shard {k}/4")).spawn().unwrap()).collect();
    let reports: Vec<Value> =
        shards.into_iter().map(|shard| crate::Outcome::from(shard.wait_with_output().unwrap()).json()).collect();
    assert_eq!(column(&reports, "/done"), json!([7, 7, 7, 6]));
    desk.run(&format!("{batch} --out-dir whole"));
    assert_eq!(desk.summary("shared"), desk.summary("whole"));
    assert_eq!(desk.read("shared/summary.csv").lines().count(), 28);
}

#[test]
fn parallel_jobs_share_the_gpu() {
    if gpu::precisions().is_empty() {
        return;
    }
    let desk = Desk::new();
    for (jobs, folder) in [(4, "together"), (1, "alone")] {
        desk.json(&format!("batch kuhn leduc --algorithm auto,domwu,vogda --backend gpu --iterations 90 --jobs {jobs} --out-dir {folder}"), 0);
    }
    assert_eq!(desk.summary("together"), desk.summary("alone"));
}

/// These files were written by the release that introduced their version, and must never be regenerated.
#[test]
fn version_1_results_are_still_found() {
    let desk = Desk::new();
    for job in fixture("stored/batch-v1/jobs").read_dir().unwrap().flatten() {
        for file in job.path().read_dir().unwrap().flatten() {
            desk.write(
                &format!("out/jobs/{}/{}", job.file_name().display(), file.file_name().display()),
                std::fs::read(file.path()).unwrap(),
            );
        }
    }
    let report =
        desk.command("batch --out-dir out --json").arg(fixture("stored/batch-v1/manifest.toml")).output().unwrap();
    assert_eq!(crate::Outcome::from(report).json()["skipped"], 2);
    for name in ["summary.jsonl", "summary.csv"] {
        let (stored, rewritten) = (
            std::fs::read_to_string(fixture("stored/batch-v1").join(name)).unwrap(),
            desk.read(&format!("out/{name}")),
        );
        assert!(
            stored.lines().zip(rewritten.lines()).all(|(old, new)| new.starts_with(old))
                && stored.lines().count() == rewritten.lines().count()
        );
    }
}

#[test]
fn discounts_and_powers_are_swept_and_only_new_values_make_new_jobs() {
    let desk = Desk::new();
    desk.json("batch kuhn --algorithm dcfr --iterations 50 --out-dir out", 0);
    let flags = "--discount 1.5,0 --discount -inf,1 --average-power 2,5 --iterations 50 --out-dir out";
    let report = desk.json(&format!("batch kuhn --algorithm dcfr,domwu {flags}"), 0);
    assert_eq!((&report["jobs"], &report["skipped"]), (&5.into(), &1.into()));
    let rows = desk.summary("out");
    assert_eq!(
        (&rows[3]["settings"]["discount"], &rows[3]["settings"]["average_power"]),
        (&"-inf,1".into(), &5.0.into())
    );
    assert!(
        desk.read("out/summary.csv")
            .lines()
            .next()
            .unwrap()
            .contains("format_version,setting_discount,setting_average_power,")
    );

    for (discount, jobs) in [("[1.5, 0]", 2), ("[[1.5, 0], [-inf, 1]]", 4), ("['1.5,0', '-inf, 1']", 4)] {
        let manifest = format!(
            "games = 'kuhn'\nalgorithm = 'dcfr'\niterations = 5_0\naverage-power = [2, 5.0]\ndiscount = {discount}"
        );
        desk.write("sweep.toml", manifest);
        let report = desk.json("batch sweep.toml --out-dir out", 0);
        assert_eq!((&report["jobs"], &report["skipped"]), (&jobs.into(), &jobs.into()), "{discount}");
    }
}

#[test]
fn a_summary_says_what_it_lacks_and_is_rebuilt_without_solving() {
    let (desk, batch) = (Desk::new(), "batch kuhn rps leduc --out-dir out");
    desk.json(&format!("{batch} --summarise"), 1);
    assert_eq!(desk.json(&format!("{batch} --shard 1/2"), 0)["missing_rows"], 1);
    assert_eq!(column(&desk.summary("out"), "/missing_rows"), json!([1, 1]));
    let partial = desk.read("out/summary.csv");
    let mut table = csv::Reader::from_reader(partial.as_bytes());
    let place = table.headers().unwrap().iter().position(|name| name == "missing_rows").unwrap();
    assert_eq!(table.records().map(|row| row.unwrap()[place].to_owned()).collect::<Vec<_>>(), ["1", "1"]);
    let report = desk.json(&format!("{batch} --summarise"), 1);
    assert_eq!((&report["unfinished"], desk.names_in("out/jobs").len()), (&1.into(), 2));

    desk.json(&format!("{batch} --shard 2/2"), 0);
    let whole = desk.read("out/summary.csv");
    desk.write("out/summary.csv", partial);
    assert_eq!(desk.json(&format!("{batch} --summarise"), 0)["missing_rows"], 0);
    assert_eq!(
        (desk.read("out/summary.csv"), column(&desk.summary("out"), "/missing_rows")),
        (whole, json!([null, null, null]))
    );
}

#[test]
fn flags_override_a_manifest_where_they_apply_and_take_their_own_blame() {
    let desk = Desk::new();
    desk.write(
        "m.toml",
        "games = 'kuhn'\niterations = 9\n[[sweep]]\nalgorithm = 'domwu'\neta = [2, 3]\n[[sweep]]\nalgorithm = 'cfr'",
    );
    desk.json("batch m.toml --out-dir out --eta 1", 0);
    assert_eq!(column(&desk.summary("out"), "/settings/eta"), json!(["1", null]));
    assert_eq!(desk.json("batch m.toml --out-dir out --algorithm dcfr", 0)["jobs"], 1);
    for flags in ["--algorithm cfr --eta 1", "--gap=-1"] {
        let outcome = desk.run(&format!("batch m.toml --out-dir out {flags}"));
        assert!(outcome.status == 2 && !outcome.err.contains("m.toml"), "{flags}: {}", outcome.err);
    }
}

#[test]
fn copies_of_one_batch_share_its_jobs() {
    for trial in 0..4 {
        let desk = Desk::new();
        (0..60).for_each(|game| desk.write(&format!("games/{game}.csv"), format!("{game},-1\n-2,{trial}\n")));
        let copies = [(); 3].map(|()| desk.command("batch games --gap 1e-9 --out-dir out --json").spawn().unwrap());
        let reports = copies.map(|copy| crate::Outcome::from(copy.wait_with_output().unwrap()).json());
        assert!(reports.iter().all(|report| report["done"] == 60 && report["missing_rows"] == 0), "{reports:?}");
        let solved: f64 = reports.iter().map(|report| 60.0 - number(&report["skipped"])).sum();
        assert_eq!(solved, 60.0, "each job is solved once");
        assert_eq!(column(&desk.summary("out"), "/status"), json!(vec!["solved"; 60]));
        assert_eq!(desk.names_in("out"), ["jobs", "summary.csv", "summary.jsonl"]);
    }
}

#[test]
fn configs_are_games_and_a_changed_range_file_is_a_new_job() {
    let desk = Desk::new();
    for name in ["pio_config_b.txt", "postflop_config_a.json"] {
        desk.write(&format!("games/{name}"), std::fs::read(fixture("inputs").join(name)).unwrap());
    }
    desk.write(
        "games/spot.toml",
        "game = 'holdem'\nboard = 'Kd9s5h2c7d'\npot = 100\nstack = 90\noop = 'AA'\nip = 'ip.txt'",
    );
    for (range, skipped) in [("QQ", 0), ("QQ", 3), ("JJ", 2)] {
        desk.write("games/ip.txt", range);
        let report = desk.json("batch games --out-dir out", 0);
        assert_eq!([&report["done"], &report["skipped"]], [3, skipped]);
    }
}

#[test]
fn a_sweep_never_leaves_out_what_is_solved_for() {
    let desk = Desk::new();
    desk.json("batch kuhn --temperature 0,0.01,0.1 --out-dir out", 0);
    let rows = desk.summary("out");
    let plain_gaps = Vec::from_iter(rows.iter().map(|row| row["plain_gap"].as_f64()));
    assert!(plain_gaps[0].is_none() && plain_gaps[1] > Some(1e-3) && plain_gaps[2] > plain_gaps[1], "{plain_gaps:?}");
    assert!(desk.read("out/summary.csv").contains(",plain_gap,setting_temperature,"));

    let refusal = desk.json("batch kuhn --temperature 0.1 --algorithm domwu,cfr+ --out-dir other", 2);
    assert!(refusal["error"]["message"].as_str().unwrap().contains("--temperature does not apply to --algorithm cfr+"));
    assert_eq!(desk.json("compare kuhn --temperature 0.1 --iterations 5", 0)["runs"].as_array().unwrap().len(), 2);
    assert!(desk.run("solve kuhn --tremble 0.1").out.contains("with trembles, and "));
}
