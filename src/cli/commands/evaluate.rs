//! `treeplex evaluate`

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::arguments::{GameArguments, is_standard_stream};
use crate::cli::console::{self, Style};
use crate::cli::study::StudyArguments;
use crate::error::{Result, bail};
use crate::report::text::{exact_value, facts, gains, gap, payoff, payoffs};
use crate::report::{LockReport, SpotReport, Verdict};
use crate::source::Source;
use crate::{ExactEvaluation, Player, SequenceForm, Strategy};

const EXAMPLES: &str = "\
Examples:
  treeplex evaluate leduc strategy.json
  treeplex evaluate leduc strategy.csv --best-responses responses.json
  treeplex evaluate leduc strategy.json --player 2
  treeplex evaluate leduc fractions.json --exact
  treeplex evaluate river.npz --values values.csv --line 'x b76'";

/// Find the value and the gap of anyone's strategies, or what one strategy guarantees
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct EvaluateArguments {
    /// Judge only this player's strategy
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=2))]
    player: Option<u64>,
    /// Also judge them in exact arithmetic, and fail unless they prove the game's value
    #[arg(long, conflicts_with = "player")]
    exact: bool,
    /// Write the best responses as a strategy file
    #[arg(long, value_name = "STRATEGY")]
    best_responses: Option<PathBuf>,
    /// Write each action's probability, reach and value
    #[arg(long, value_name = "CSV", help_heading = "Study")]
    values: Option<PathBuf>,
    #[command(flatten)]
    study: StudyArguments,
    #[command(flatten)]
    game: GameArguments,
    /// A strategy file (JSON, CSV or .npz), or `-` for standard input. A saved .npz needs no game before it
    #[arg(help_heading = None)]
    strategy: Option<PathBuf>,
}

impl EvaluateArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        let file = self.game.strategies_or_save(self.strategy.as_deref())?;
        if is_standard_stream(file) && matches!(self.game.source()?, Source::StandardInput) {
            bail!(InvalidOption, "standard input can hold the game or the strategies, not both");
        }
        if self.study.line.is_some() && self.values.is_none() {
            bail!(InvalidOption, "--line needs --values");
        }
        if self.values.as_deref().is_some_and(is_standard_stream) {
            bail!(InvalidOption, "standard output carries the report; name a file, or /dev/stdout to have both");
        }
        let outputs = [self.best_responses.as_ref(), self.values.as_ref()];
        self.game.check_outputs(&[self.strategy.as_ref(), self.study.lock.as_ref()], &outputs)?;
        let game = self.study.load(&self.game)?;
        let strategies = self.read(&game, file)?;
        if let Some(path) = &self.values {
            let Ok(both) = <&[Strategy; 2]>::try_from(&*strategies) else {
                bail!(InvalidOption, "--values needs both players' strategies")
            };
            self.study.write_values(path, &game, both)?;
        }
        if let Some(path) = &self.best_responses {
            let responses = strategies.iter().map(|strategy| Ok(game.best_response(strategy)?.strategy));
            game.deliver_strategies(path, &responses.collect::<Result<Vec<_>>>()?)?;
        }
        match <[Strategy; 2]>::try_from(strategies) {
            Ok(both) => report_pair(&game, &both, self.exact.then(|| game.evaluate_exactly(&both)).transpose()?, style),
            Err(_) if self.exact => bail!(InvalidOption, "--exact needs both players' strategies"),
            Err(one) => report_guarantee(&game, &one[0], style).map(|()| Verdict::Done),
        }
    }

    /// One strategy or two.
    fn read(&self, game: &SequenceForm, file: &Path) -> Result<Vec<Strategy>> {
        let mut found = self.game.strategies(game, file)?;
        if let Some(player) = self.player.and_then(Player::from_number) {
            found[player.opponent()] = None;
            if found[player].is_none() {
                bail!(InvalidStrategy, "{} has no strategy for {player}", file.display());
            }
        }
        Ok(found.into_iter().flatten().collect())
    }
}

fn report_pair(
    game: &SequenceForm,
    strategies: &[Strategy; 2],
    exact: Option<ExactEvaluation>,
    style: Style,
) -> Result<Verdict> {
    let found = game.evaluate(strategies)?;
    let spot = SpotReport::new(game, strategies, &found);
    let mut report = json!({
        "value": found.value, "gap": found.gap, "gains": found.gains, "payoffs": found.payoffs,
        "value_bounds": found.bounds(),
    });
    let locks = LockReport::new(game, strategies)?;
    locks.iter().for_each(|locks| report["locks"] = json!(locks));
    spot.iter().for_each(|spot| report["spot"] = json!(spot));
    let (mut verdict, mut exact_facts) = (Verdict::Done, Vec::new());
    if let Some(exact) = exact {
        let (value, bounds) =
            (exact.value().map(ToString::to_string), exact.value_bounds.each_ref().map(ToString::to_string));
        exact.note.iter().for_each(|note| console::tell("note", &note.into()));
        exact_facts.push(("exact value", exact_value(value.as_deref())));
        if value.is_none() {
            exact_facts.push(("exact bounds", bounds.join(" and ")));
            verdict = Verdict::GapMissed;
        }
        (report["exact_value"], report["exact_bounds"]) = (json!(value), json!(bounds));
    }
    style.print(&report, || {
        let bounds = found.bounds().map(|bounds| bounds.map(payoff));
        let worth = if bounds.is_some() {
            ("value", format!("{} to player 1", payoff(found.value)))
        } else {
            payoffs(found.payoffs)
        };
        let bounds = bounds.map(|[lowest, highest]| ("game's value", format!("between {lowest} and {highest}")));
        facts([worth, ("gap", gap(found.gap)), gains(found.gains)].into_iter().chain(bounds).chain(exact_facts))
            + &spot.map(|spot| format!("\n\n{}", spot.text())).unwrap_or_default()
            + &locks.map(|locks| format!("\n\n{}", locks.text())).unwrap_or_default()
    })?;
    Ok(verdict)
}

fn report_guarantee(game: &SequenceForm, strategy: &Strategy, style: Style) -> Result<()> {
    let (player, guarantee) = (strategy.player(), game.bound_from(strategy)?);
    let bounds = Player::BOTH.map(|bounder| (bounder == player).then_some(guarantee));
    let report = json!({ "player": player.number(), "guarantee": guarantee, "value_bounds": bounds });
    style.print(&report, || {
        format!(
            "{player}'s strategy guarantees that player 1 gets {} {}",
            ["at least", "at most"][player],
            payoff(guarantee)
        )
    })
}
