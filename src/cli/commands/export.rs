//! `treeplex export`

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use crate::cli::arguments::{GameArguments, is_standard_stream};
use crate::cli::console::{self, Style};
use crate::error::{Result, bail};
use crate::formats::{Alphabet, EfgWriter};
use crate::output::{extension, is_standard_output, write_whole};
use crate::report::Verdict;
use crate::report::text::printable;

/// Write a game as a Gambit .efg file, with exact fractions and labels
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  treeplex export leduc --output leduc.efg\n  treeplex export payoffs.csv --output game.efg.gz"
)]
pub(crate) struct ExportArguments {
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "FILE.efg")]
    output: PathBuf,
    /// Write other characters in labels as U+0416 and so on, since Gambit 16.7 refuses them
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    game: GameArguments,
}

impl ExportArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        if ["nfg", "csv", "tsv", "npy", "json"].contains(&extension(&self.output).as_str()) {
            bail!(InvalidOption, "export writes the .efg format, which {} would misname", self.output.display());
        }
        self.game.check_outputs(&[], &[Some(&self.output)])?;
        let source = self.game.source()?;
        let export = |out: &mut dyn Write| {
            let mut writer = EfgWriter::new(out, if self.ascii { Alphabet::Ascii } else { Alphabet::Unicode });
            let mut warnings = source.emit(&self.game.reading.options(), &mut writer)?;
            let advice =
                "some labels are not ASCII, which Gambit 16.7 refuses; --ascii writes them as it can read them";
            warnings.extend(writer.went_beyond_ascii().then(|| advice.into()));
            warnings.iter().for_each(|warning| console::tell("warning", warning));
            Ok(out.flush()?)
        };
        if is_standard_stream(&self.output) {
            export(&mut std::io::BufWriter::new(std::io::stdout().lock()))?;
        } else {
            write_whole(&self.output, export)?;
            let name = self.output.to_string_lossy();
            if style == Style::Json || !is_standard_output(&self.output) {
                let text = || format!("wrote {}", printable(&name));
                style.print(&json!({ "game": self.game.name(), "output": name }), text)?;
            }
        }
        Ok(Verdict::Done)
    }
}
