//! Interrupts, kills and full disks.

use std::process::{Child, Command};
use std::time::{Duration, Instant};

use crate::{Desk, Outcome, number};

pub fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(300), "the run never got there");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn send(child: &Child, signal: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -s {signal} {}", child.id())]).status().unwrap().success());
}

pub fn stop(child: Child, signal: &str) -> Outcome {
    send(&child, signal);
    child.wait_with_output().unwrap().into()
}

/// Nobody reads the pipe, so the run can never finish saving.
#[test]
fn a_second_ctrl_c_ends_a_run_that_is_stuck() {
    let desk = Desk::new();
    assert!(Command::new("mkfifo").arg(desk.path("pipe")).status().unwrap().success());
    let child = desk.command("solve kuhn --checkpoint run --output pipe").spawn().unwrap();
    wait_until(|| desk.path("run").exists());
    send(&child, "INT");
    std::thread::sleep(Duration::from_millis(2500));
    assert_eq!(stop(child, "INT").status, 130);
}

#[test]
fn an_interrupted_solve_reports_saves_and_resumes_to_the_same_bits() {
    for signal in ["INT", "TERM"] {
        let desk = Desk::new();
        let run = "solve leduc --algorithm dogda";
        let child = desk
            .command(&format!(
                "{run} --iterations 1e15 --checkpoint run --checkpoint-every 0.05 --output best.json --json"
            ))
            .spawn();
        wait_until(|| desk.path("run").exists());
        let outcome = stop(child.unwrap(), signal);
        let report = outcome.json();
        assert_eq!((outcome.status, &report["status"]), (130, &"interrupted".into()));
        approx::assert_abs_diff_eq!(
            number(&desk.json("evaluate leduc best.json", 0)["gap"]),
            number(&report["gap"]),
            epsilon = 1e-14
        );

        let end = report["iterations"].as_u64().unwrap() + 500;
        desk.json(&format!("{run} --iterations {end} --resume run --output resumed.json"), 0);
        desk.json(&format!("{run} --iterations {end} --output whole.json"), 0);
        assert!(desk.read("resumed.json") == desk.read("whole.json"));
    }
}

#[test]
fn an_interrupted_export_leaves_nothing_behind() {
    let desk = Desk::new();
    let child = desk.command("export liars-dice:sides=8 --output big.efg").spawn().unwrap();
    wait_until(|| {
        desk.path("").read_dir().unwrap().flatten().any(|entry| entry.metadata().is_ok_and(|file| file.len() > 0))
    });
    assert_eq!((stop(child, "INT").status, desk.names_in("")), (130, vec![]));
}

#[test]
fn an_interrupted_batch_keeps_its_jobs_progress() {
    let desk = Desk::new();
    let batch = "batch leduc --algorithm cfr --iterations 1e15 --checkpoint-every 0.05 --out-dir out --json";
    let checkpoint = || Some(desk.path("out/jobs").read_dir().ok()?.next()?.ok()?.path().join("checkpoint"));
    let saved = || checkpoint().and_then(|path| std::fs::read(path).ok());
    let traces = [(); 2].map(|()| {
        let (before, child) = (saved(), desk.command(batch).spawn().unwrap());
        wait_until(|| saved() != before);
        assert_eq!(stop(child, "TERM").status, 130);
        assert_eq!(desk.summary("out")[0]["status"], "interrupted");
        std::fs::read_to_string(checkpoint().unwrap().with_file_name("trace.csv")).unwrap()
    });
    // A run that began again would have other times in its first rows.
    assert_eq!(traces[0].lines().nth(1), traces[1].lines().nth(1));
}

#[test]
fn twenty_kills_end_in_the_same_results_as_one_clean_run() {
    let desk = Desk::new();
    let batch = "batch kuhn leduc leduc:ranks=5 goofspiel --algorithm auto,domwu,dcfr,dogda --iterations 3000,40000 --checkpoint-every 0.01";
    let start = Instant::now();
    desk.json(&format!("{batch} --out-dir clean"), 0);
    let (clean_time, mut random, mut landed) = (start.elapsed(), fastrand::Rng::with_seed(20), 0);
    for _ in 0..20 {
        let mut child = desk.command(&format!("{batch} --out-dir killed")).spawn().unwrap();
        std::thread::sleep(clean_time.mul_f64(random.f64() / 15.0));
        child.kill().unwrap();
        landed += usize::from(child.wait().unwrap().code().is_none());
    }
    assert!(landed > 0);
    desk.json(&format!("{batch} --out-dir killed"), 0);

    assert_eq!((desk.summary("killed"), desk.names_in("killed")), (desk.summary("clean"), desk.names_in("clean")));
    for row in desk.summary("clean") {
        let contents = |folder: &str| {
            let job = format!("{folder}/{}", row["job"].as_str().unwrap());
            let without_seconds = |line: &str| {
                line.split(',').enumerate().filter(|cell| cell.0 != 1).map(|cell| cell.1).collect::<String>()
            };
            let trace: Vec<String> = desk.read(&format!("{job}/trace.csv")).lines().map(without_seconds).collect();
            (desk.names_in(&job), desk.read(&format!("{job}/strategy.json")), trace)
        };
        assert!(contents("killed") == contents("clean"), "{}", row["job"]);
    }
}

/// A limit on the size of files fails a write midway, as a full disk does.
#[test]
fn a_write_that_fails_midway_harms_no_existing_file() {
    let desk = Desk::new();
    for flag in ["--output", "--checkpoint"] {
        desk.write("kept", "old");
        let script = format!("ulimit -f 4; exec \"$0\" solve leduc --json {flag} kept");
        let outcome: Outcome = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_treeplex")])
            .current_dir(desk.path(""))
            .output()
            .unwrap()
            .into();
        assert!(
            outcome.status == 1
                && outcome.json()["error"]["kind"] == "io"
                && outcome.err.contains("kept: ")
                && outcome.json()["status"] == "solved",
            "{}",
            outcome.err
        );
        assert_eq!((desk.read("kept").as_str(), desk.names_in("").len()), ("old", 1));
    }
    if cfg!(target_os = "linux") {
        let error = desk.run("solve kuhn --output /dev/full").err;
        let (cause, place) = error.split_once("; it is kept as ").unwrap();
        assert!(cause.contains("No space left"));
        desk.json(&format!("evaluate kuhn {}", place.strip_suffix(" instead\n").unwrap()), 0);
    }
}
