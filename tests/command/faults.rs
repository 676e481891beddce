//! Machines that misbehave, as `faults.c` mocks them: no sync, locked files and little memory.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::common::repository;
use crate::signals::{stop, wait_until};
use crate::{Desk, Outcome, number};

static MOCK: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("faults.so");
    let source = repository("tests/command/faults.c");
    assert!(Command::new("cc").args(["-shared", "-fPIC", "-o"]).args([&library, &source]).status().unwrap().success());
    library
});

fn faulty(desk: &Desk, arguments: &str) -> Command {
    let mut command = desk.command(&format!("{arguments} --json"));
    command.env("LD_PRELOAD", &*MOCK);
    command
}

fn finish(command: &mut Command) -> Outcome {
    command.output().unwrap().into()
}

#[test]
fn a_refusal_to_sync_is_no_failure_and_a_failed_sync_loses_nothing() {
    let (unsupported, invalid, input_output) = ("95", "22", "5");
    for code in [unsupported, invalid] {
        let desk = Desk::new();
        for arguments in ["solve kuhn --output s.json --checkpoint c --trace t.csv", "batch kuhn --out-dir out"] {
            assert_eq!(finish(faulty(&desk, arguments).env("SYNC_ERRNO", code)).status, 0, "{arguments}");
        }
        assert_eq!(desk.names_in(""), ["c", "out", "s.json", "t.csv"]);
    }
    let desk = Desk::new();
    let outcome = finish(faulty(&desk, "solve kuhn --output s.json").env("SYNC_ERRNO", input_output));
    assert!(outcome.status == 1 && outcome.err.contains("kept as rescued-1-s.json"), "{}", outcome.err);
    assert_eq!(desk.json("evaluate kuhn rescued-1-s.json", 0)["gap"], outcome.json()["gap"]);
}

#[test]
fn a_result_whose_file_is_locked_ends_up_beside_it() {
    let desk = Desk::new();
    desk.write("games/a.csv", "3,-1\n-2,1\n");
    for name in ["s.csv", "s.csv.locked", "rescued-1-s.csv", "games/summary.csv.locked", "t.csv.locked"] {
        desk.write(name, "old");
    }
    let outcome = finish(&mut faulty(&desk, "solve kuhn --output s.csv"));
    assert_eq!((outcome.status, &outcome.json()["status"]), (1, &"solved".into()));
    assert!(outcome.json()["error"]["message"].as_str().unwrap().contains("kept as rescued-2-s.csv"));
    assert_eq!([desk.read("s.csv"), desk.read("rescued-1-s.csv")], ["old", "old"]);
    desk.json("evaluate kuhn rescued-2-s.csv", 0);

    let outcome = finish(&mut faulty(&desk, "compare kuhn --iterations 5 --trace t.csv"));
    assert!(outcome.status == 1 && outcome.json()["runs"].is_array() && desk.path("rescued-1-t.csv").exists());

    let outcome = finish(&mut faulty(&desk, "batch games --out-dir games"));
    assert!(outcome.status == 1 && outcome.json()["done"] == 1, "{}", outcome.out);
    assert!(desk.read("games/rescued-1-summary.csv").contains("games/a.csv,auto,solved"));
    assert_eq!(desk.json("batch games --out-dir games", 0)["jobs"], 1, "a rescued summary is no game");
}

#[test]
fn a_run_outlives_a_checkpoint_that_fails_and_tries_again() {
    let desk = Desk::new();
    desk.write("c.locked", "");
    let run = "solve leduc --algorithm cfr --iterations 1e15 --checkpoint c --checkpoint-every 0.05 --output s.json";
    let child = faulty(&desk, run).stderr(fs::File::create(desk.path("log")).unwrap()).spawn().unwrap();
    wait_until(|| desk.read("log").contains("warning: the checkpoint was not saved: c: "));
    fs::remove_file(desk.path("c.locked")).unwrap();
    wait_until(|| desk.path("c").exists());
    let outcome = stop(child, "TERM");
    let report = outcome.json();
    assert_eq!((outcome.status, &report["error"]["kind"]), (1, &"io".into()));
    assert_eq!(
        desk.json("solve leduc --algorithm cfr --iterations 0 --resume c", 0)["iterations"],
        report["iterations"]
    );
    desk.json("evaluate leduc s.json", 0);

    desk.write("c.locked", "");
    assert_eq!(finish(&mut faulty(&desk, "solve kuhn --iterations 7 --checkpoint c")).status, 1);
    assert_eq!(desk.json("solve kuhn --iterations 0 --resume rescued-1-c", 0)["iterations"], 7);
}

#[test]
fn a_batch_under_a_nested_limit_makes_its_jobs_wait() {
    let (game, settings) = ("leduc:ranks=13", "--algorithm cfr");
    let need = number(&Desk::new().json(&format!("info {game} {settings}"), 0)["memory_bytes"]);
    for (jobs_that_fit, room) in [(1, 2.0 * need), (2, 3.0 * need)] {
        let desk = Desk::new();
        desk.write("proc/self/cgroup", "0::/slurm/job/step\n");
        desk.write("sys/fs/cgroup/slurm/job/memory.max", format!("{}\n", room as u64));
        desk.write("sys/fs/cgroup/slurm/job/step/memory.max", "max\n");
        let batch = format!(
            "batch {game} {settings} --iterations 1e15,2e15,3e15 --jobs 3 --checkpoint-every 0.02 --out-dir out"
        );
        let child = faulty(&desk, &batch).env("CGROUP_ROOT", desk.path("")).spawn().unwrap();
        let checkpoints = || -> Vec<Vec<u8>> {
            let jobs = desk.path("out/jobs").read_dir().into_iter().flatten().flatten();
            jobs.filter_map(|job| fs::read(job.path().join("checkpoint")).ok()).collect()
        };
        wait_until(|| checkpoints().len() >= jobs_that_fit);
        for _ in 0..10 {
            let before = checkpoints();
            wait_until(|| checkpoints() != before);
        }
        assert_eq!(stop(child, "TERM").json()["missing_rows"], 3 - jobs_that_fit);

        let quick = format!("batch {game} {settings} --iterations 10,20,30 --jobs 3 --out-dir out");
        assert_eq!(finish(faulty(&desk, &quick).env("CGROUP_ROOT", desk.path(""))).json()["done"], 3);
    }
}

#[test]
fn newton_steps_keep_to_a_limit_and_a_run_that_cannot_is_refused() {
    let desk = Desk::new();
    desk.write("proc/self/cgroup", "4:memory:/job\n");
    desk.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "25000000\n");
    let limited = |arguments: &str| finish(faulty(&desk, arguments).env("CGROUP_ROOT", desk.path(""))).json();
    let report = limited("solve leduc:ranks=30 --gap 1e-12 --iterations 1500");
    assert!(report["newton_steps"] == 0 && report["notes"][0].as_str().unwrap().contains("of memory"), "{report}");
    assert_eq!(limited("solve leduc:ranks=30 --algorithm interior-point")["error"]["kind"], "too-large");
    assert_eq!(limited("solve liars-dice:sides=7 --algorithm vogda")["error"]["kind"], "too-large");
}
