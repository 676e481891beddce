//! `treeplex show`

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;

use crate::Player;
use crate::cli::console::Style;
use crate::cli::study::{SolutionArguments, warn_if_solved_again};
use crate::error::Result;
use crate::report::Verdict;

const EXAMPLES: &str = "\
Examples:
  treeplex show flop.npz
  treeplex show flop.npz --line 'x b125 c'
  treeplex show flop.npz --line 'x b125 c / Qd' --range ip
  treeplex show leduc strategy.json --line 2:1";

/// Print one decision of a solution, or a player's range there
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct ShowArguments {
    /// Print only this player's range, as text that other programs can paste
    #[arg(long, value_name = "PLAYER", ignore_case = true, value_parser = player())]
    range: Option<Player>,
    #[command(flatten)]
    solution: SolutionArguments,
}

fn player() -> impl TypedValueParser<Value = Player> {
    PossibleValuesParser::new(["oop", "ip"]).map(|name| Player::BOTH[usize::from(name.eq_ignore_ascii_case("ip"))])
}

impl ShowArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        let (study, line) = (self.solution.open()?, self.solution.study.line.as_deref());
        if let Some(player) = self.range {
            let range = study.range(line.unwrap_or_default(), player)?;
            warn_if_solved_again(&study, line.unwrap_or_default())?;
            style.print(&json!({ "range": range }), || range.clone())?;
        } else {
            let shown = study.show(line)?;
            style.print(&shown.json, || shown.text)?;
        }
        Ok(Verdict::Done)
    }
}
