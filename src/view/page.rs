//! The data of a solution's page.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::html::html;
use super::tree::{Infosets, shortened};
use super::{matrix, spot};
use crate::Player;
use crate::error::Result;
use crate::output::deliver;
use crate::report::{LockReport, SpotReport};
use crate::study::Study;

/// With the rest of the page, this stays under 20 MB.
const DATA_BYTES: usize = 18_000_000;
const MOST_POINTS: usize = 1000;

pub(crate) struct Page {
    pub study: Arc<Study>,
    /// Where it opens, and what it holds first.
    pub line: Option<String>,
    /// The command that serves the whole solution, before and after its line.
    pub command: [String; 2],
}

impl Page {
    pub(crate) fn deliver(&self, path: &Path) -> Result<()> {
        let html = self.html(None)?;
        deliver(path, |out| Ok(out.write_all(html.as_bytes())?))
    }

    /// One file that works offline.
    pub(crate) fn html(&self, data_bytes: Option<usize>) -> Result<String> {
        self.data(data_bytes.unwrap_or(DATA_BYTES)).map(|(data, _)| html(&data))
    }

    /// With about so many bytes of decisions. Unless the game is a spot, all of its infosets come back as well.
    pub(super) fn data(&self, bytes: usize) -> Result<(Value, Option<Infosets>)> {
        let (study, line) = (&*self.study, self.line.as_deref());
        let infosets = study.game().spot().is_none().then(|| Infosets::new(study, line)).transpose()?;
        let (game, every) =
            (infosets.as_ref().map_or(study.game(), |own| &own.game), study.trace.len().div_ceil(MOST_POINTS).max(1));
        let rule = |player: Player| Some(infosets.as_ref()?.values.strategies[player].elsewhere()?.to_string());
        let mut data = json!({
            "name": shortened(&study.name),
            "title": shortened(game.title()),
            "players": Player::BOTH.map(|player| shortened(game.player_name(player))),
            "proof": proof(study)?,
            "infosets": game.infoset_counts(),
            "elsewhere": Player::BOTH.map(rule),
            "trace": study.trace.rchunks(every).rev().filter_map(<[_]>::last).collect::<Vec<_>>(),
            "command": self.command,
        });
        match &infosets {
            None => data["spot"] = spot::data(study, line, bytes)?,
            Some(infosets) => {
                data["matrix"] = json!(matrix::data(game, &infosets.values));
                data["tree"] = infosets.nearest(bytes);
            }
        }
        Ok((data, infosets))
    }
}

/// What is proven in the game as it was given. A report spares the evaluation, which early streets alone would not allow.
fn proof(study: &Study) -> Result<Value> {
    let is_plain = |report: &&Value| report["plain_gap"].is_null() || study.strategies().is_err();
    if let Some(report) = study.report.as_ref().filter(is_plain) {
        let (gap, [gains, bounds]) = match report["plain_gap"].as_f64() {
            Some(gap) => (&json!(gap), [&Value::Null; 2]),
            None => (&report["gap"], [&report["gains"], &report["value_bounds"]]),
        };
        let [value, spot, locks] = ["value", "spot", "locks"].map(|key| &report[key]);
        return Ok(
            json!({ "value": value, "gap": gap, "gains": gains, "bounds": bounds, "spot": spot, "locks": locks }),
        );
    }
    let (game, strategies) = (study.game(), study.strategies()?);
    let found = game.evaluate(strategies)?;
    let (spot, locks) = (SpotReport::new(game, strategies, &found), LockReport::new(game, strategies)?);
    let (gains, bounds) = (found.gains, found.bounds());
    Ok(
        json!({ "value": found.value, "gap": found.gap, "gains": gains, "bounds": bounds, "spot": spot, "locks": locks }),
    )
}
