//! Locks, values and pages at the command line. `page/tests/` opens the pages in a browser.

use approx::assert_abs_diff_eq;
use serde_json::json;

use crate::{Desk, number};

const ALWAYS_CALLS: &str = "player,label,action,probability\n2,Q: bet,call,1\n2,J: bet,call,1\n";

#[test]
fn a_locked_solve_reports_what_a_free_opponent_would_take() {
    let desk = Desk::new();
    desk.write("game.csv", "1,-1\n-1,1");
    desk.write("lock.csv", "player,id,probability\n2,1,0.75\n2,1,0.25");
    let solved = desk.json("solve game.csv --lock lock.csv --gap 1e-12 --output s.json --values v.csv", 0);
    assert_abs_diff_eq!(number(&solved["value"]), 0.5, epsilon = 1e-12);
    let expected = json!({ "infosets": [0, 1], "losses": [1.5, 0.0], "against_free_response": [-1.0, 0.5] });
    assert_eq!(solved["locks"], expected);
    assert_eq!(desk.json("evaluate game.csv s.json --lock lock.csv --values w.csv", 0)["locks"], expected);
    assert_eq!(desk.json("evaluate game.csv s.json", 0)["gap"], 1.5);
    assert!(desk.run("solve game.csv --lock lock.csv").out.contains("player 1's strategy loses 1.50e0 to a free"));

    let rows: Vec<String> =
        desk.read("v.csv").lines().map(|row| row.rsplitn(3, ',').take(2).collect::<Vec<_>>().join(" at ")).collect();
    assert_eq!(rows, ["value at reach", "0.5 at 1.0", "-0.5 at 1.0", "-1.0 at 1.0", "1.0 at 1.0"]);
    assert_eq!(desk.read("v.csv"), desk.read("w.csv"));
    assert_eq!(desk.json("evaluate game.csv v.csv", 0)["gap"], 1.5, "a table of values is also a strategy file");
}

#[test]
fn a_fault_is_found_before_the_solve_and_no_input_is_replaced() {
    let desk = Desk::new();
    desk.write("lock.csv", ALWAYS_CALLS);
    desk.write("bad.csv", "player,id,probability\n1,1,1\n1,1,1");
    desk.run("solve kuhn --output s.json");
    for (arguments, status, expected) in [
        ("solve kuhn --lock bad.csv --output o.json", 1, "bad.csv: line 2: the probabilities"),
        ("solve kuhn --values v.csv --line 1:9 --output o.json", 2, "--line \"1:9\" names no infoset"),
        ("solve kuhn --line 1:1", 2, "--line needs --values or --view"),
        ("solve kuhn --lock lock.csv --values lock.csv", 2, "named twice"),
        ("evaluate kuhn s.json --player 1 --values v.csv", 2, "both players"),
        ("view kuhn s.json --output s.json", 2, "named twice"),
        ("view kuhn s.json --trace lock.csv --output p.html", 1, "lock.csv: line 2: not a trace"),
        ("view leduc s.json --output p.html", 1, "s.json"),
    ] {
        let outcome = desk.run(arguments);
        assert!(outcome.status == status && outcome.err.contains(expected), "{arguments}: {}", outcome.err);
    }
    assert_eq!(desk.names_in("."), ["bad.csv", "lock.csv", "s.json"]);
}

#[test]
fn a_batch_job_is_tied_to_its_lock() {
    let desk = Desk::new();
    desk.write("study/lock.csv", ALWAYS_CALLS);
    desk.write("study/sweep.toml", "games = ['kuhn']\nlock = ['', 'lock.csv']\ngap = 1e-9");
    assert_eq!(desk.json("batch kuhn --gap 1e-9 --out-dir out", 0)["done"], 1);
    assert_eq!(desk.json("batch study/sweep.toml --out-dir out", 0)["skipped"], 1);
    let rows = desk.summary("out");
    assert_eq!(
        (rows[0].get("lock"), &rows[1]["lock"], &rows[1]["locks"]["infosets"]),
        (None, &json!("lock.csv"), &json!([0, 2]))
    );
    assert!(number(&rows[1]["value"]) > number(&rows[0]["value"]) + 0.1);
    assert!(desk.read("out/summary.csv").trim_end().ends_with(",lock.csv,,,,,,,,"));

    assert_eq!(desk.json("batch study/sweep.toml --out-dir out", 0)["skipped"], 2);
    desk.write("study/lock.csv", ALWAYS_CALLS.replace("call", "fold"));
    assert_eq!(desk.json("batch study/sweep.toml --out-dir out", 0)["skipped"], 1);
    assert_eq!(desk.json("batch study/sweep.toml --lock study/lock.csv --out-dir out", 0)["jobs"], 1);
    assert_eq!(desk.json("batch kuhn --lock gone.csv --out-dir out", 1)["failed"], 1);

    desk.json("export kuhn --output study/kuhn.efg", 0);
    assert_eq!(desk.json("batch study --lock study/lock.csv --out-dir beside", 0)["jobs"], 1);
}
