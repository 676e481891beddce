//! Games that are too large to store, and exact values, at the command line.

use serde_json::{Value, json};

use crate::{Desk, number};

const ABRUPT_HEX: &str = "dark-hex:abrupt=true";
const ABRUPT_HEX_VALUE: f64 = 57_641_363_828.0 / 149_938_100_933.0;

fn assert_bounds_hold(report: &Value, value: f64) {
    let bounds = &report["value_bounds"];
    assert!(number(&bounds[0]) <= value && value <= number(&bounds[1]), "{report}");
}

/// The counts are those of Rudolph et al. (2025).
#[test]
fn info_counts_the_leaves_that_are_not_stored() {
    let report = Desk::new().json("info phantom-ttt", 0);
    assert_eq!((&report["walked"], &report["leaves"]), (&json!(true), &json!(9_829_101_024_u64)));
}

#[test]
fn an_exact_value_is_printed_saved_and_checked_again() {
    let desk = Desk::new();
    let solved = desk.json("solve phantom-ttt --exact --output exact.json", 0);
    assert_eq!(solved["exact_value"], "2/3");
    assert!(desk.read("exact.json").len() < 1 << 20);
    assert_eq!(desk.json("evaluate phantom-ttt exact.json --exact", 0)["exact_value"], "2/3");
    assert_bounds_hold(&desk.json("evaluate phantom-ttt exact.json", 0), 2.0 / 3.0);
    assert!(desk.run("solve kuhn --exact").out.contains("-1/18"));
}

#[test]
fn no_fraction_is_printed_without_a_proof() {
    let desk = Desk::new();
    let cut_short = desk.json(&format!("solve {ABRUPT_HEX} --exact --iterations 5 --output early.csv"), 3);
    assert!(cut_short["exact_value"].is_null());
    assert_bounds_hold(&cut_short, ABRUPT_HEX_VALUE);
    let checked = desk.run(&format!("evaluate {ABRUPT_HEX} early.csv --exact --json")).json();
    assert!(checked["exact_value"].is_null() && checked["exact_bounds"][0] != checked["exact_bounds"][1], "{checked}");
}

#[test]
fn a_time_limit_ends_a_best_response_that_would_take_hours() {
    let report = Desk::new().json("solve dark-hex:rows=6,columns=6,abrupt=true --gap 0.01 --time-limit 0.5", 3);
    assert_eq!(report["status"], "time-limit");
    assert!(number(&report["value_bounds"][0]) < number(&report["value_bounds"][1]));
}

#[test]
fn what_cannot_work_is_refused_with_the_reason() {
    let desk = Desk::new();
    for (arguments, reason) in [
        ("export phantom-ttt --output all.efg", "too many to store"),
        ("solve phantom-ttt --algorithm interior-point", "too large to store"),
        ("solve phantom-ttt --algorithm cfr+ --exact", "can prove its value"),
        ("solve phantom-ttt --backend gpu", "too large to store"),
        ("solve kuhn --exact --output s.npz", "fractions"),
        ("solve dark-hex:rows=20,columns=20", "128 cells"),
    ] {
        let outcome = desk.run(arguments);
        assert!([1, 2].contains(&outcome.status) && outcome.err.contains(reason), "{arguments}: {}", outcome.err);
    }
    assert!(desk.names_in(".").is_empty());
}

#[test]
fn a_lock_is_kept_and_values_and_the_page_list_what_is_reached() {
    let desk = Desk::new();
    desk.write("corner.csv", "player,label,action,probability\n1,x,a1,1");
    let flags = "--lock corner.csv --gap 1e-6 --output s.json --values v.csv --view p.html --trace t.csv";
    let solved = desk.json(&format!("solve dark-hex {flags}"), 0);
    assert_eq!(solved["locks"]["infosets"], json!([1, 0]));
    assert!(number(&solved["value_bounds"][1]) < 0.99, "only some first moves are sure to win: {solved}");
    assert_eq!(desk.json("evaluate dark-hex s.json --lock corner.csv", 0)["value_bounds"], solved["value_bounds"]);
    assert_eq!(desk.json("evaluate dark-hex v.csv --lock corner.csv", 0)["value_bounds"], solved["value_bounds"]);
    assert!(desk.read("p.html").contains("x a1 ok"));
    assert!(desk.read("t.csv").lines().count() > 3);
}

#[test]
fn a_batch_solves_them_once() {
    let desk = Desk::new();
    let batch = "batch dark-hex kuhn --exact --out-dir out";
    assert_eq!(desk.json(batch, 0)["done"], 2);
    assert_eq!(Vec::from_iter(desk.summary("out").iter().map(|row| row["exact_value"].clone())), ["1", "-1/18"]);
    assert_eq!(desk.json(batch, 0)["skipped"], 2);
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_true_bounds_and_the_run_resumes_to_the_same_bits() {
    use crate::signals::{stop, wait_until};

    let (desk, run) = (Desk::new(), "solve phantom-ttt:abrupt=true --gap 1e-9");
    let child = desk.command(&format!("{run} --checkpoint run --checkpoint-every 0.05 --json")).spawn().unwrap();
    wait_until(|| desk.path("run").exists());
    let outcome = stop(child, "INT");
    assert_eq!((outcome.status, &outcome.json()["status"]), (130, &json!("interrupted")));
    assert_bounds_hold(&outcome.json(), 0.55017);

    let end = outcome.json()["iterations"].as_u64().unwrap() + 2;
    desk.json(&format!("{run} --iterations {end} --resume run --output resumed.json"), 3);
    desk.json(&format!("{run} --iterations {end} --output whole.json"), 3);
    assert!(desk.read("resumed.json") == desk.read("whole.json"));
}

#[test]
fn a_first_order_method_runs_on_all_of_phantom_tic_tac_toe() {
    let desk = Desk::new();
    let report = desk.json("solve phantom-ttt --algorithm dcfr --iterations 8 --output all.npz", 0);
    assert_eq!((&report["sequences"], &report["listed"]), (&json!([6_384_802, 5_772_466]), &Value::Null));
    let [lowest, highest] = [0, 1].map(|end| number(&report["value_bounds"][end]));
    assert!(0.0 < lowest && lowest < 2.0 / 3.0 && 2.0 / 3.0 < highest && highest < 0.9, "{report}");
    let judged = desk.json("evaluate phantom-ttt all.npz --values some.csv --line x", 0);
    assert_eq!(judged["value_bounds"], report["value_bounds"]);
    assert!(desk.run("evaluate dark-hex all.npz").err.contains("belong to another game"));
}
