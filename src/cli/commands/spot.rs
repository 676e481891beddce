//! `treeplex spot`

use std::path::PathBuf;

use serde_json::json;

use crate::cli::arguments::is_standard_stream;
use crate::cli::console::{self, Style};
use crate::cli::study::{SolutionArguments, warn_if_solved_again};
use crate::error::{Result, bail};
use crate::formats::SpotFile;
use crate::output::write_whole;
use crate::report::Verdict;
use crate::report::text::printable;

const EXAMPLES: &str = "\
Examples:
  treeplex spot pio-config.txt --output river.toml
  treeplex spot flop.npz --line 'x b125 c / Qd' --output turn.toml";

/// Write a spot as TOML that stands alone: from another program's config, or from a line of a solution
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct SpotArguments {
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "NEW.toml", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    solution: SolutionArguments,
}

impl SpotArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        let SolutionArguments { study, game, strategy } = &self.solution;
        game.check_outputs(&[strategy.as_ref(), study.lock.as_ref()], &[Some(&self.output)])?;
        let file = match &study.line {
            None if strategy.is_some() || study.lock.is_some() => {
                bail!(InvalidOption, "strategies and locks need --line")
            }
            None => game.spot()?,
            Some(line) => {
                let study = self.solution.open()?;
                let file = SpotFile::of(study.spot(line)?, study.game());
                warn_if_solved_again(&study, line).map(|()| file)?
            }
        };
        file.warnings.iter().for_each(|warning| console::tell("warning", warning));
        // What was not honoured stays in sight for whoever edits the file.
        let comments = file.warnings.iter().map(|warning| format!("# {}\n", printable(warning.as_str())));
        let text = String::from_iter(comments) + &file.spot.to_string();
        if is_standard_stream(&self.output) {
            style.print(&json!({ "game": game.name(), "spot": text }), || text.trim_end().to_owned())?;
        } else {
            write_whole(&self.output, |out| Ok(out.write_all(text.as_bytes())?))?;
            let name = self.output.to_string_lossy();
            style.print(&json!({ "game": game.name(), "output": name }), || format!("wrote {}", printable(&name)))?;
        }
        Ok(Verdict::Done)
    }
}
