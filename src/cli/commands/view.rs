//! `treeplex view`

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use serde_json::json;

use crate::cli::arguments::is_standard_stream;
use crate::cli::console::Style;
use crate::cli::signals;
use crate::cli::study::SolutionArguments;
use crate::error::{Result, bail};
use crate::report::{Verdict, read_gaps, text};
use crate::view::Server;

const EXAMPLES: &str = "\
Examples:
  treeplex view flop.npz
  treeplex view flop.npz --line 'x b125 c / Qd' --output turn.html
  treeplex view leduc strategy.json --output leduc.html";

/// How often a server looks for Ctrl-C.
const POLL: Duration = Duration::from_millis(50);

/// Explore strategies in a browser: served whole to this machine, or as one file that works offline
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct ViewArguments {
    /// Write a page with as much as fits, and serve nothing
    #[arg(short, long, value_name = "PAGE.html")]
    output: Option<PathBuf>,
    /// Serve on this port [default: any that is free]
    #[arg(long, value_name = "N", conflicts_with = "output")]
    port: Option<u16>,
    /// Plot this trace, as `solve --trace` has written it
    #[arg(long, value_name = "CSV")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    solution: SolutionArguments,
}

impl ViewArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        let SolutionArguments { study: flags, game, strategy } = &self.solution;
        if [&self.output, strategy].into_iter().flatten().any(|path| is_standard_stream(path)) {
            bail!(InvalidOption, "name a file for the strategies, and one for the page");
        }
        game.check_outputs(&[strategy.as_ref(), self.trace.as_ref(), flags.lock.as_ref()], &[self.output.as_ref()])?;
        let trace = self.trace.as_deref().map(read_gaps).transpose()?;
        let mut study = self.solution.open()?;
        study.trace = trace.unwrap_or(study.trace);
        let page = flags.page(game, study.into(), self.solution.files());
        if let Some(path) = &self.output {
            page.deliver(path)?;
            let path = path.display().to_string();
            style.print(&json!({ "output": path }), || format!("wrote {}", text::printable(&path)))?;
            return Ok(Verdict::Done);
        }
        let (server, is_over) = (Server::start(&page, self.port.unwrap_or(0))?, signals::interrupt_flag());
        let address = &server.address;
        style.print(&json!({ "url": address }), || format!("open {address} in a browser; Ctrl-C ends this"))?;
        while !is_over.load(Ordering::Relaxed) {
            std::thread::sleep(POLL);
        }
        Ok(Verdict::Done)
    }
}
