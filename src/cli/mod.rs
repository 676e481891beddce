//! The `treeplex` command. `docs/command-line.md` is its manual.

mod arguments;
mod batch;
mod commands;
mod console;
mod plot;
mod report;
mod signals;
mod source;
mod sweep;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{bench, compare, evaluate, export, info, lists, paper, solve, validate};
use serde_json::json;

use crate::error::{Error, ErrorKind, Result};

/// Nash equilibria of two-player zero-sum games, with a proven gap
#[derive(Parser)]
#[command(name = "treeplex", version, max_term_width = 110, after_help = OVERVIEW)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object instead of text
    #[arg(long, global = true, display_order = 900)]
    json: bool,
}

const OVERVIEW: &str = "\
Examples:
  treeplex solve leduc
  treeplex solve poker.efg --gap 1e-9 --output strategy.json
  treeplex help solve

Exit status: 0 done, 1 refused or failed, 2 wrong usage, 3 --gap not reached, 130 interrupted.";

#[derive(Subcommand)]
enum Command {
    Solve(solve::Arguments),
    Info(info::Arguments),
    Evaluate(evaluate::Arguments),
    Validate(validate::Arguments),
    Compare(compare::Arguments),
    Export(export::Arguments),
    Batch(batch::Arguments),
    Bench(bench::Arguments),
    Paper(paper::Arguments),
    /// List the GPU adapters
    #[command(
        after_help = "Examples:\n  treeplex devices\n  WGPU_ADAPTER_NAME=radeon treeplex solve leduc --backend gpu"
    )]
    Devices,
    /// List the built-in games and their parameters
    #[command(after_help = "Examples:\n  treeplex games\n  treeplex info leduc:ranks=5,raises=3")]
    Games,
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  source <(treeplex completions bash)\n  treeplex completions fish > ~/.config/fish/completions/treeplex.fish"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// How results are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Text,
    Json,
}

/// How a command ended, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Done,
    GapMissed,
    Failed,
    WrongUsage,
    Interrupted,
}

impl Exit {
    fn status(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Failed => 1,
            Self::WrongUsage => 2,
            Self::GapMissed => 3,
            Self::Interrupted => 130,
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    let exit = match Cli::try_parse() {
        Ok(Cli { command, json }) => {
            let style = if json { Style::Json } else { Style::Text };
            signals::listen();
            command.run(style).unwrap_or_else(|error| refuse(&error, style))
        }
        Err(usage) => explain_usage(&usage),
    };
    exit.status().into()
}

impl Command {
    fn run(self, style: Style) -> Result<Exit> {
        match self {
            Self::Solve(arguments) => arguments.run(style),
            Self::Info(arguments) => arguments.run(style),
            Self::Evaluate(arguments) => arguments.run(style),
            Self::Validate(arguments) => arguments.run(style),
            Self::Compare(arguments) => arguments.run(style),
            Self::Export(arguments) => arguments.run(style),
            Self::Batch(arguments) => arguments.run(style),
            Self::Bench(arguments) => arguments.run(style),
            Self::Paper(arguments) => arguments.run(style),
            Self::Devices => lists::devices(style),
            Self::Games => lists::games(style),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "treeplex", &mut script);
                console::print(String::from_utf8_lossy(&script).trim_end()).map(|()| Exit::Done)
            }
        }
    }
}

fn refuse(error: &Error, style: Style) -> Exit {
    console::tell("error", error);
    if style == Style::Json {
        // If standard output is what failed, the message above has said so.
        drop(console::print(json!({ "error": report::ErrorReport::from(error) })));
    }
    if error.kind() == ErrorKind::InvalidOption { Exit::WrongUsage } else { Exit::Failed }
}

/// Prints help, the version or a usage error.
fn explain_usage(usage: &clap::Error) -> Exit {
    drop(usage.print());
    if !usage.use_stderr() {
        return Exit::Done;
    }
    if std::env::args_os().any(|argument| argument == "--json") {
        let text = usage.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        drop(console::print(json!({ "error": report::ErrorReport::from(&ErrorKind::InvalidOption.because(cause)) })));
    }
    Exit::WrongUsage
}
