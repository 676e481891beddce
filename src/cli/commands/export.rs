//! `treeplex export`

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use crate::cli::arguments::{GameArguments, is_standard_stream};
use crate::cli::console::{self, Style};
use crate::error::{Result, bail};
use crate::formats::EfgWriter;
use crate::output::{extension, write_whole};
use crate::report::Verdict;

/// Write a game as a Gambit .efg file, with exact fractions and labels
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  treeplex export leduc --output leduc.efg\n  treeplex export payoffs.csv --output game.efg.gz"
)]
pub(crate) struct Arguments {
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "FILE.efg")]
    output: PathBuf,
    #[command(flatten)]
    game: GameArguments,
}

impl Arguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        if ["nfg", "csv", "tsv", "npy", "json"].contains(&extension(&self.output).as_str()) {
            bail!(InvalidOption, "export writes the .efg format, which {} would misname", self.output.display());
        }
        self.game.check_outputs(&[], &[Some(&self.output)])?;
        let source = self.game.source()?;
        let export = |out: &mut dyn Write| {
            let warnings = source.emit(&self.game.reading.options(), &mut EfgWriter::new(out))?;
            warnings.iter().for_each(|warning| console::tell("warning", warning));
            Ok(out.flush()?)
        };
        if is_standard_stream(&self.output) {
            export(&mut std::io::BufWriter::new(std::io::stdout().lock()))?;
        } else {
            write_whole(&self.output, export)?;
            let name = self.output.to_string_lossy();
            style.print(&json!({ "game": self.game.name(), "output": name }), || format!("wrote {name}"))?;
        }
        Ok(Verdict::Done)
    }
}
