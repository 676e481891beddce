//! Keys, exit statuses and help: what scripts depend on.

use serde_json::json;

use crate::common::{fixture, gpu};
use crate::{Desk, number};

#[test]
fn solve_reports_every_promised_key_and_nothing_on_standard_error() {
    let outcome = Desk::new().run("solve leduc --json");
    assert_eq!((outcome.status, outcome.err.as_str()), (0, ""));
    let report = outcome.json();
    let expected = json!({
        "status": "solved", "algorithm": "auto", "backend": "cpu", "precision": "f64", "adapter": null, "eta": null,
        "infosets": [144, 144], "sequences": [337, 337], "game": "leduc", "notes": [], "version": env!("CARGO_PKG_VERSION"),
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(report.get(key), Some(value), "{key}");
    }
    assert!(number(&report["gap"]) <= 26e-6 && report["iterations"].is_u64() && report["newton_steps"].is_u64());
    assert!((number(&report["value_bounds"][0])..=number(&report["value_bounds"][1])).contains(&-0.085_606_424_078));
    assert!(number(&report["seconds"]["setup"]) > 0.0 && number(&report["seconds"]["solve"]) > 0.0);
}

#[test]
fn a_small_games_strategies_are_shown() {
    let out = Desk::new().run("solve kuhn --gap 1e-9").out;
    assert!(out.contains("-0.05555555") && out.contains("Q: bet    fold 0.6667, call 0.3333"), "{out}");
}

#[test]
fn each_way_to_end_has_its_exit_status() {
    let desk = Desk::new();
    assert_eq!(desk.json("solve leduc --iterations 1e1", 0)["status"], "iteration-limit");
    assert_eq!(desk.json("solve leduc --gap 1e-9 --iterations 10 --output best.json", 3)["status"], "iteration-limit");
    assert!(desk.path("best.json").exists());
    assert_eq!(desk.json("solve leduc --gap 1e-9 --time-limit 0", 3)["status"], "time-limit");
    assert_eq!(desk.json("solve leduc --gap 1e-12 --precision f32", 3)["status"], "stalled");

    desk.write("forgetful.efg", std::fs::read(fixture("cases/absent_minded.efg")).unwrap());
    let refusals = [
        ("solve forgetful.efg", 1, "imperfect-recall"),
        ("solve missing.efg", 1, "io"),
        ("info ledcu", 1, "unknown-game"),
        ("info goofspiel:cards=13", 1, "too-large"),
        ("solve -", 1, "malformed"),
        ("solve kuhn --eta 1", 2, "invalid-option"),
        ("solve kuhn --algorithm domwu --eta -1", 2, "invalid-option"),
        ("solve kuhn --algorithm nope", 2, "invalid-option"),
        ("solve kuhn --time-limit nan", 2, "invalid-option"),
        ("solve kuhn --plot gap.pdf", 2, "invalid-option"),
        ("compare kuhn --algorithm cfr,dcfr --eta 1", 2, "invalid-option"),
        ("batch kuhn --out-dir out --shard 0/2", 2, "invalid-option"),
    ];
    for (arguments, status, kind) in refusals {
        let error = &desk.json(arguments, status)["error"];
        assert!(error["kind"] == kind && error["message"].is_string(), "{arguments}: {error}");
    }
}

#[test]
fn the_gpu_is_never_replaced_silently() {
    let desk = Desk::new();
    for arguments in ["solve kuhn --backend gpu --json", "validate kuhn --json"] {
        let outcome =
            crate::Outcome::from(desk.command(arguments).env("WGPU_ADAPTER_NAME", "no such adapter").output().unwrap());
        assert!(
            outcome.status == 1
                && outcome.json()["error"]["kind"] == "no-gpu"
                && outcome.err.contains("mesa-vulkan-drivers")
        );
    }
    if gpu::precisions().is_empty() {
        return;
    }
    let adapter = &desk.json("devices", 0)["adapters"][0];
    assert_eq!(desk.json("solve kuhn --backend gpu --gap 1e-3", 0)["adapter"], adapter["name"]);
    let large = desk.json("solve liars-dice:sides=8 --iterations 1", 0);
    assert_eq!(large["backend"] == "cpu", adapter["kind"] == "software", "auto takes hardware, and only hardware");
}

#[test]
fn validate_passes_and_can_fail() {
    let desk = Desk::new();
    let backends = if gpu::precisions().is_empty() { "cpu" } else { "cpu,gpu" };
    let report = desk.json(&format!("validate goofspiel --backend {backends}"), 0);
    assert_eq!(report["checks"].as_array().unwrap().len(), 11 * (2 + gpu::precisions().len()));
    assert_eq!(desk.json("validate leduc --backend cpu --tolerance 1e-12", 1)["passed"], false);
}

#[test]
fn info_games_and_bench_give_their_figures() {
    let desk = Desk::new();
    let info = desk.json("info liars-dice", 0);
    assert_eq!(
        [&info["sequences"], &info["depth"], &info["dense_blocks"]],
        [&json!([24571, 24571]), &json!([7, 6]), &json!(4095)]
    );
    assert_eq!(desk.json("games", 0)["games"][2]["parameters"], json!({ "ranks": 3, "suits": 2, "raises": 2 }));
    let measurements = desk.json("bench leduc --algorithm domwu --seconds 0.01", 0)["measurements"].take();
    for measurement in measurements.as_array().unwrap() {
        assert!(
            ["seconds_per_iteration", "setup_seconds", "bytes_per_iteration", "bandwidth_share"]
                .iter()
                .all(|key| number(&measurement[key]) > 0.0)
        );
        assert_eq!(
            measurement["dispatches_per_iteration"],
            if measurement["backend"] == "gpu" { json!(2) } else { json!(null) }
        );
    }
}

#[test]
fn every_command_has_examples_and_completions() {
    let desk = Desk::new();
    let completions = desk.run("completions bash").out;
    for command in [
        "solve",
        "info",
        "evaluate",
        "view",
        "validate",
        "compare",
        "export",
        "batch",
        "bench",
        "paper",
        "devices",
        "games",
        "completions",
    ] {
        let help = desk.run(&format!("{command} --help"));
        assert!(help.status == 0 && help.out.contains("Examples:") && completions.contains(command), "{command}");
    }
    assert!(completions.contains("restarted-dcfr"));
}

#[test]
fn the_command_writes_the_librarys_options_as_flags() {
    let desk = Desk::new();
    desk.write("doubt.csv", ",10,20\n5,1,-1\n7,-2,3");
    desk.write("warned.csv", "0,1,2\n5,-1,3\n-2,4,0");
    let faults = [
        ("solve kuhn --algorithm domwu --average-power 2", 2, "--average-power needs --iterate average"),
        ("solve kuhn --checkpoint-every 5", 2, "--checkpoint-every needs --checkpoint"),
        ("compare kuhn --algorithm domwu --discount 1,1", 2, "--discount does not apply to --algorithm domwu"),
        ("solve doubt.csv", 1, "give --labels both"),
    ];
    for (arguments, status, expected) in faults {
        assert!(desk.run(arguments).err.contains(expected), "{arguments}");
        assert!(desk.json(arguments, status)["error"]["message"].as_str().unwrap().contains(expected));
    }
    assert!(desk.json("solve warned.csv", 0)["notes"][0].as_str().unwrap().ends_with("give --labels"));
}

#[test]
fn validate_checks_the_default_and_says_where_it_checks_only_products() {
    let report = Desk::new().json("validate kuhn --backend cpu --precision f64", 0);
    let scope = |algorithm: &str| {
        report["checks"].as_array().unwrap().iter().find(|check| check["algorithm"] == algorithm).unwrap()["scope"]
            .clone()
    };
    assert_eq!(["auto", "vogda", "vomwu"].map(scope), ["iterations", "products", "products"]);
}
