//! `treeplex view`

use std::path::PathBuf;

use serde_json::json;

use crate::cli::arguments::{GameArguments, is_standard_stream};
use crate::cli::console::Style;
use crate::cli::study::StudyArguments;
use crate::error::{Result, bail};
use crate::report::{Verdict, read_gaps, text};
use crate::view::Page;

const EXAMPLES: &str = "\
Examples:
  treeplex view leduc strategy.json --output leduc.html
  treeplex view games/flop.toml flop.npz --line 'x b125 c / Qd' --output turn.html";

/// Make a page to explore strategies in a browser, as one file that works offline
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct ViewArguments {
    /// Where the page goes
    #[arg(short, long, value_name = "PAGE.html")]
    output: PathBuf,
    /// Plot this trace, as `solve --trace` has written it
    #[arg(long, value_name = "CSV")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    study: StudyArguments,
    #[command(flatten)]
    game: GameArguments,
    /// A file with both players' strategies: JSON, CSV or .npz
    #[arg(help_heading = None)]
    strategy: PathBuf,
}

impl ViewArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        if is_standard_stream(&self.output) || is_standard_stream(&self.strategy) {
            bail!(InvalidOption, "name a file for the strategies, and one for the page");
        }
        let inputs = [Some(&self.strategy), self.trace.as_ref(), self.study.lock.as_ref()];
        self.game.check_outputs(&inputs, &[Some(&self.output)])?;
        let trace = self.trace.as_deref().map(read_gaps).transpose()?.unwrap_or_default();
        let game = self.study.load(&self.game)?;
        let strategies = self.game.both_strategies(&game, &self.strategy)?;
        Page { trace, ..self.study.page(&self.game, &game, &strategies, Some(&self.strategy))? }
            .deliver(&self.output)?;
        let path = self.output.display().to_string();
        style.print(&json!({ "output": path }), || format!("wrote {}", text::printable(&path)))?;
        Ok(Verdict::Done)
    }
}
