//! `treeplex info`

use serde_json::json;

use crate::cli::arguments::GameArguments;
use crate::cli::console::{self, Style};
use crate::cli::flags::{SettingFlags, flag};
use crate::error::Result;
use crate::form::Walked;
use crate::limits::show_bytes;
use crate::report::{Corners, Verdict, betting_tree, text};
use crate::solver::MemoryNeed;
use crate::{Player, SequenceForm};

const EXAMPLES: &str = "\
Examples:
  treeplex info liars-dice
  treeplex info poker.efg --json
  treeplex info games/flop.toml --tree
  treeplex info leduc:ranks=30 --algorithm interior-point

The memory is that of `treeplex solve` with the same settings.";

/// Show a game's sizes, its depth and the memory that solving it needs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct InfoArguments {
    /// Print a spot's betting tree instead, which takes no time whatever its size
    #[arg(long)]
    tree: bool,
    /// Start that tree after a line, such as "x b100 c"
    #[arg(long, value_name = "LINE", requires = "tree")]
    line: Option<String>,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    game: GameArguments,
}

impl InfoArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        self.settings.0.with_defaults()?;
        if self.tree {
            let file = self.game.spot()?;
            file.warnings.iter().for_each(|warning| console::tell("warning", warning));
            let (tree, text) = betting_tree(&file.spot, self.line.as_deref().unwrap_or_default(), flag)?;
            let report = json!({ "game": self.game.name(), "tree": tree.branches, "whole": tree.is_whole });
            return style.print(&report, || text).map(|()| Verdict::Done);
        }
        let game = self.game.load()?;
        let need = MemoryNeed::of(&game, &self.settings.0)?;
        if let Some(walked) = game.walked() {
            return report_walked(&self.game.name(), (&game, walked), need, style);
        }
        let (infosets, sequences, size) = (game.infoset_counts(), game.sequence_counts(), game.size());
        let (names, depth) =
            (Player::BOTH.map(|p| game.player_name(p)), Player::BOTH.map(|p| game.treeplex(p).depth()));
        let (blocks, tables) = game.payoffs.blocks_and_tables();
        let corners = Corners::of(&game);
        let merged =
            (size.merged_share > 0.0).then(|| ((size.sequences - 2.0) * (1.0 - size.merged_share)).round() as u64 + 2);
        let mut report = json!({
            "game": self.game.name(),
            "title": game.title(),
            "players": names,
            "infosets": infosets,
            "sequences": sequences,
            "depth": depth,
            "payoff_range": game.payoff_range(),
            "dense_blocks": blocks,
            "dense_cells": size.cells as u64,
            "sparse_entries": size.entries as u64,
            "memory_bytes": need.most as u64,
            "least_memory_bytes": need.least as u64,
        });
        merged.iter().for_each(|merged| report["merged_sequences"] = json!(merged));
        game.table.iter().for_each(|table| report["table"] = json!(**table));
        corners.iter().for_each(|corners| report["corners"] = json!(corners));
        let both = |counts: [usize; 2]| format!("{} + {}", counts[0], counts[1]);
        style.print(&report, || {
            let mut facts = vec![
                ("game", if game.title().is_empty() { self.game.name() } else { game.title().to_owned() }),
                ("players", names.join(", ")),
                ("infosets", both(infosets)),
                ("sequences", both(sequences)),
                ("depth", format!("{} and {} moves of their own", depth[0], depth[1])),
                ("payoff range", text::payoff(game.payoff_range())),
                (
                    "dense payoffs",
                    format!("{blocks} blocks, which share {tables} tables of {} cells in all", size.cells),
                ),
                ("sparse payoffs", size.entries.to_string()),
                ("memory to solve", memory(need)),
            ];
            facts.splice(
                4..4,
                merged.map(|merged| ("merged", format!("{merged} sequences, once symmetric ones share their numbers"))),
            );
            facts.splice(1..1, game.table_reading().map(|table| ("table", table)));
            text::facts(facts) + &corners.as_ref().map(|corners| format!("\n\n{}", corners.text())).unwrap_or_default()
        })?;
        Ok(Verdict::Done)
    }
}

/// A count that would take too long is null.
fn report_walked(
    name: &str,
    (game, walked): (&SequenceForm, &Walked),
    need: MemoryNeed,
    style: Style,
) -> Result<Verdict> {
    let (sizes, leaves) = (walked.treeplex_sizes(), walked.leaves(u64::MAX));
    let (infosets, sequences) =
        (sizes.map(|both| both.map(|own| own.infosets)), sizes.map(|both| both.map(|own| own.sequences)));
    let names = Player::BOTH.map(|player| game.player_name(player));
    let report = json!({
        "game": name,
        "title": game.title(),
        "players": names,
        "walked": true,
        "infosets": infosets,
        "sequences": sequences,
        "leaves": leaves,
        "depth": sizes.map(|both| both.map(|own| own.depth)),
        "payoff_range": game.payoff_range(),
        "dense_blocks": 0,
        "dense_cells": 0,
        "sparse_entries": 0,
        "memory_bytes": need.most as u64,
        "least_memory_bytes": need.least as u64,
    });
    let or_many = |count: Option<String>| count.unwrap_or_else(|| "too many to count quickly".to_owned());
    let both = |counts: Option<[u64; 2]>| or_many(counts.map(|[one, two]| format!("{one} + {two}")));
    style.print(&report, || {
        text::facts([
            ("game", game.title().to_owned()),
            ("players", names.join(", ")),
            ("infosets", both(infosets)),
            ("sequences", both(sequences)),
            ("leaves", or_many(leaves.map(|leaves| leaves.to_string()))),
            ("payoff range", text::payoff(game.payoff_range())),
            ("payoffs", "too many to store, so the game is walked".to_owned()),
            ("memory to solve", format!("follows the supports, and keeps within {}", show_bytes(need.most))),
        ])
    })?;
    Ok(Verdict::Done)
}

fn memory(need: MemoryNeed) -> String {
    match [need.least, need.most].map(show_bytes) {
        [least, most] if least == most => format!("about {most}"),
        [least, most] => format!("about {least} to iterate, and at most {most} with f64 or Newton steps"),
    }
}
