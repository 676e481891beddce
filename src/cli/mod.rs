//! The `treeplex` command. `docs/command-line.md` is its manual.

mod arguments;
mod commands;
mod console;
mod exit;
mod failures;
mod flags;
mod ranks;
mod signals;
mod study;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{batch, bench, compare, evaluate, export, info, lists, paper, show, solve, spot, validate, view};
use console::Style;
use exit::Exit;
use flags::flag;
use serde_json::json;

use crate::error::{Error, ErrorKind, Result};
use crate::report::{ErrorReport, Verdict};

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

Exit status: 0 done, 1 refused or failed, 2 wrong usage, 3 target not reached, 130 interrupted.";

#[derive(Subcommand)]
enum Command {
    Solve(Box<solve::SolveArguments>),
    Info(Box<info::InfoArguments>),
    Evaluate(evaluate::EvaluateArguments),
    Show(show::ShowArguments),
    View(view::ViewArguments),
    Validate(validate::ValidateArguments),
    Compare(compare::CompareArguments),
    Export(export::ExportArguments),
    Spot(spot::SpotArguments),
    Batch(batch::BatchArguments),
    Bench(bench::BenchArguments),
    Paper(paper::PaperArguments),
    /// List the GPU adapters
    #[command(after_help = "Examples:\n  treeplex devices\n  treeplex solve leduc --device 1")]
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

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    run_with(std::env::args_os().collect()).into()
}

/// The same for given arguments, the first of which is the program. Returns the exit status.
pub fn run_with(arguments: Vec<OsString>) -> u8 {
    let exit = match Cli::try_parse_from(&arguments) {
        Ok(Cli { command, json }) => {
            let style = if json { Style::Json } else { Style::Text };
            signals::listen();
            command.run(style).map_or_else(|error| refuse(&error, style), Exit::After)
        }
        Err(usage) => explain_usage(&usage, &arguments),
    };
    exit.status()
}

impl Command {
    fn run(self, style: Style) -> Result<Verdict> {
        match self {
            Self::Solve(arguments) => arguments.run(style),
            Self::Info(arguments) => arguments.run(style),
            Self::Evaluate(arguments) => arguments.run(style),
            Self::Show(arguments) => arguments.run(style),
            Self::View(arguments) => arguments.run(style),
            Self::Validate(arguments) => arguments.run(style),
            Self::Compare(arguments) => arguments.run(style),
            Self::Export(arguments) => arguments.run(style),
            Self::Spot(arguments) => arguments.run(style),
            Self::Batch(arguments) => arguments.run(style),
            Self::Bench(arguments) => arguments.run(style),
            Self::Paper(arguments) => arguments.run(style),
            Self::Devices => lists::devices(style),
            Self::Games => lists::games(style),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "treeplex", &mut script);
                console::print(String::from_utf8_lossy(&script).trim_end()).map(|()| Verdict::Done)
            }
        }
    }
}

fn refuse(error: &Error, style: Style) -> Exit {
    console::tell("error", &error.message());
    if style == Style::Json {
        // If standard output is what failed, the message above has said so.
        drop(console::print_json(&json!({ "error": ErrorReport::new(error, flag) })));
    }
    match error.kind() {
        ErrorKind::InvalidOption => Exit::WrongUsage,
        // The command has no callbacks, but a signal stops a long set-up in the same way.
        ErrorKind::Callback => Exit::After(Verdict::Interrupted),
        _ => Exit::After(Verdict::Failed),
    }
}

/// Prints help, the version or a usage error.
fn explain_usage(usage: &clap::Error, arguments: &[OsString]) -> Exit {
    // The error may repeat an argument, whose escape codes could not be told from its own colours.
    if usage.use_stderr() && arguments.iter().any(|argument| argument.to_string_lossy().contains(char::is_control)) {
        drop(write!(std::io::stderr(), "{}", console::printable_lines(&usage.to_string())));
    } else {
        drop(usage.print());
    }
    if !usage.use_stderr() {
        return Exit::After(Verdict::Done);
    }
    if arguments.iter().any(|argument| argument == "--json") {
        let text = usage.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        drop(console::print_json(
            &json!({ "error": ErrorReport::new(&ErrorKind::InvalidOption.because(cause), flag) }),
        ));
    }
    Exit::WrongUsage
}
