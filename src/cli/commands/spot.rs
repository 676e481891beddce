//! `treeplex spot`

use std::path::PathBuf;

use serde_json::json;

use crate::cli::arguments::{GameArguments, is_standard_stream};
use crate::cli::console::{self, Style};
use crate::error::{Result, bail};
use crate::formats::{NamedFiles, open_spot, spot_in};
use crate::output::write_whole;
use crate::report::Verdict;
use crate::report::text::printable;
use crate::source::Source;

/// Write a PioSOLVER, TexasSolver or Desktop Postflop config, or any other spot, as TOML that stands alone
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  treeplex spot pio-config.txt --output river.toml\n  treeplex spot games/river.toml"
)]
pub(crate) struct SpotArguments {
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "NEW.toml", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    game: GameArguments,
}

impl SpotArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        self.game.check_outputs(&[], &[Some(&self.output)])?;
        let options = self.game.reading.options();
        let file = match self.game.source()? {
            Source::File(path) => open_spot(&path, &options)?,
            Source::StandardInput => spot_in(std::io::stdin().lock(), &mut NamedFiles::default(), &options)?,
            Source::Builtin(_) => None,
        };
        let Some(file) = file else { bail!(InvalidOption, "{} is no hold'em spot or config", self.game.name()) };
        file.warnings.iter().for_each(|warning| console::tell("warning", warning));
        // What was not honoured stays in sight for whoever edits the file.
        let comments = file.warnings.iter().map(|warning| format!("# {}\n", printable(warning.as_str())));
        let text = String::from_iter(comments) + &file.spot.to_string();
        if is_standard_stream(&self.output) {
            style.print(&json!({ "game": self.game.name(), "spot": text }), || text.trim_end().to_owned())?;
        } else {
            write_whole(&self.output, |out| Ok(out.write_all(text.as_bytes())?))?;
            let name = self.output.to_string_lossy();
            style.print(&json!({ "game": self.game.name(), "output": name }), || {
                format!("wrote {}", printable(&name))
            })?;
        }
        Ok(Verdict::Done)
    }
}
