//! Nothing that a user had is lost: old checkpoints, logs, or the text of a label.

use std::process::Command;

use crate::{Desk, Outcome};

#[test]
fn a_checkpoint_of_another_run_is_kept_aside_and_the_path_still_works() {
    let desk = Desk::new();
    let iterations = |game: &str, file: &str| {
        desk.json(&format!("solve {game} --iterations 0 --resume {file}"), 0)["iterations"].as_u64().unwrap()
    };
    desk.json("solve kuhn --iterations 30 --checkpoint c.gz", 0);
    desk.json("solve kuhn --iterations 35 --checkpoint c.gz --resume c.gz", 0);
    desk.json("solve kuhn --iterations 38 --checkpoint c.gz", 0);
    assert_eq!(desk.names_in(""), ["c.gz"], "a run's own past is not kept");

    let outcome = desk.run("solve leduc --iterations 20 --checkpoint c.gz --checkpoint-every 0");
    assert!(outcome.status == 0 && outcome.err.contains("kept as c.gz.old-1"), "{}", outcome.err);
    desk.json("solve leduc --iterations 5 --checkpoint c.gz", 0);
    desk.json("solve leduc --iterations 9 --checkpoint c.gz --algorithm cfr", 0);
    assert_eq!(desk.names_in("").len(), 4);
    let kept = [iterations("kuhn", "c.gz.old-1"), iterations("leduc", "c.gz.old-2"), iterations("leduc", "c.gz.old-3")];
    assert_eq!((kept, iterations("leduc --algorithm cfr", "c.gz")), ([38, 20, 5], 9));

    let zipped = std::fs::read(desk.path("c.gz")).unwrap();
    desk.write("cut.gz", &zipped[..zipped.len() - 30]);
    assert_eq!(desk.json("solve leduc --algorithm cfr --resume cut.gz", 1)["error"]["kind"], "invalid-checkpoint");
}

#[cfg(unix)]
#[test]
fn an_output_that_the_shell_has_opened_is_added_to() {
    let desk = Desk::new();
    let scripts = [
        ("solve kuhn --output /dev/stdout >> log", "treeplex-strategy"),
        ("solve kuhn --output log >> log", "treeplex-strategy"),
        ("solve kuhn --trace /dev/stderr 2>> log", "iteration,seconds"),
        ("solve kuhn --output /dev/fd/3 3>> log", "treeplex-strategy"),
        ("export kuhn --output /dev/stdout >> log", "EFG 2 R"),
    ];
    for (script, written) in scripts {
        desk.write("log", "earlier\n");
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec \"$0\" {script}"), env!("CARGO_BIN_EXE_treeplex")]).current_dir(desk.path(""));
        let (outcome, log) = (Outcome::from(shell.output().unwrap()), desk.read("log"));
        assert!(outcome.status == 0 && log.starts_with("earlier\n") && log.contains(written), "{script}: {log}");
        assert!((log + &outcome.out).contains(if script.starts_with("solve") { "solved" } else { "t \"\"" }));
        assert!(!desk.read("log").contains("wrote"));
    }
}

#[cfg(unix)]
#[test]
fn no_escape_code_reaches_the_terminal() {
    let (desk, name) = (Desk::new(), "a\u{1b}[2J\u{9b}1m\u{7}");
    desk.write(&format!("{name}.csv"), "3,-1\n-2,1\n");
    desk.write(&format!("{name}.efg"), "EFG 2 R");
    let commands = [
        "solve @.csv",
        "solve @.efg",
        "solve @.nfg --json",
        "info @.csv --json",
        "solve kuhn --algorithm @",
        "solve kuhn --output @/s.json",
        "export kuhn --output @.out",
        "batch @.efg --out-dir @",
        "evaluate kuhn @.json",
    ];
    for command in commands {
        let Outcome { out, err, .. } = desk.run(&command.replace('@', name));
        let shown = out + &err;
        assert!(shown.contains("1m") && !shown.contains(|c: char| c.is_control() && c != '\n'), "{command}: {shown:?}");
    }
}

#[test]
fn columns_of_text_stay_text_in_a_spreadsheet_and_come_back() {
    let (desk, names) = (Desk::new(), ["3-4", "0012", "Mar 1", "OCT4", "TRUE"]);
    names.iter().for_each(|name| desk.write(name, "3,-1\n-2,1\n"));
    let mut batch = desk.command("batch --algorithm domwu --eta 0.5 --iterations 5 --out-dir out");
    assert!(batch.args(names).output().unwrap().status.success());
    let summary = desk.read("out/summary.csv");
    assert!(
        names.iter().all(|name| summary.contains(&format!("\n'{name},domwu,"))) && !summary.contains(",'"),
        "{summary}"
    );

    let actions: String = names.iter().map(|name| format!("\"{name}\" ")).collect();
    desk.write(
        "g.nfg",
        format!("NFG 1 R \"\" {{ \"a\" \"b\" }} {{ {{ {actions}}} {{ \"x\" }} }} 1 -1 5 -5 2 -2 3 -3 4 -4"),
    );
    desk.json("solve g.nfg --output s.csv", 0);
    assert!(names.iter().all(|name| desk.read("s.csv").contains(&format!(",'{name},"))));
    // With no positions, only the labels can put these rows in order.
    desk.write(
        "s.csv",
        "player,id,action,probability\n1,1,'TRUE,0\n1,1,'OCT4,0\n1,1,'Mar 1,0\n1,1,'0012,1\n1,1,'3-4,0\n",
    );
    approx::assert_abs_diff_eq!(
        crate::number(&desk.json("evaluate g.nfg s.csv", 0)["guarantee"]),
        5.0,
        epsilon = 1e-12
    );
}

#[test]
fn a_strategy_goes_to_the_player_that_it_names() {
    let desk = Desk::new();
    desk.write("g.csv", "3,-1\n-2,1\n");
    let entry =
        |name: &str| format!("{{\"name\": \"{name}\", \"infosets\": [{{\"id\": 1, \"probabilities\": [1, 0]}}]}}");
    let (row, column, stranger) = (entry("Row"), entry("Column"), entry("Someone"));
    let cases = [
        (format!("{column}, null"), 2),
        (format!("{column}, {{}}"), 2),
        (format!("null, {row}"), 1),
        (format!("{row}, null"), 1),
        (format!("null, {stranger}"), 2),
    ];
    for (players, player) in cases {
        desk.write("s.json", format!("{{\"players\": [{players}]}}"));
        assert_eq!(desk.json("evaluate g.csv s.json", 0)["player"], player, "{players}");
    }
    desk.write("s.json", format!("{{\"players\": [{column}, {column}]}}"));
    assert_eq!(desk.json("evaluate g.csv s.json", 1)["error"]["kind"], "invalid-strategy");
}
