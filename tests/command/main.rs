//! The command, as scripts and people use it.

mod batches;
mod boards;
#[path = "../common/mod.rs"]
mod common;
mod contract;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod files;
mod gpus;
mod large;
mod losses;
mod saves;
mod serving;
#[cfg(unix)]
mod signals;
mod spots;
mod study;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

/// A scratch folder to run commands in. Arguments are split at spaces.
struct Desk(tempfile::TempDir);

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn names_in(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<_> = self
            .path(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_treeplex"));
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .env("TMPDIR", self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    fn pipe(&self, arguments: &str, input: &[u8]) -> Outcome {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// The report of a command that must end with this status.
    fn json(&self, arguments: &str, status: i32) -> Value {
        let outcome = self.run(&format!("{arguments} --json"));
        assert_eq!(outcome.status, status, "{arguments}: {}", outcome.err);
        outcome.json()
    }

    /// The rows of a batch's summary, without their times.
    fn summary(&self, folder: &str) -> Vec<Value> {
        let mut rows: Vec<Value> =
            self.read(&format!("{folder}/summary.jsonl")).lines().map(|line| line.parse().unwrap()).collect();
        rows.iter_mut().for_each(|row| row["seconds"] = Value::Null);
        rows
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Outcome {
    fn json(&self) -> Value {
        self.out.parse().unwrap_or_else(|_| panic!("not one JSON value: {}{}", self.out, self.err))
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
