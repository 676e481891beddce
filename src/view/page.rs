//! Puts the page's files and its data together.

use std::path::Path;

use serde_json::json;

use super::{matrix, spot, tree};
use crate::error::Result;
use crate::output::deliver;
use crate::report::LockReport;
use crate::strategy::Focus;
use crate::{Player, SequenceForm, Strategy};

macro_rules! page_file {
    ($name:literal) => {
        include_str!(concat!("../../page/", $name))
    };
}

/// Modules, each after those that it imports. They share one scope in the page.
const SCRIPTS: [&str; 10] = [
    page_file!("data.js"),
    page_file!("parts.js"),
    page_file!("summary.js"),
    page_file!("board.js"),
    page_file!("tree.js"),
    page_file!("matrix.js"),
    page_file!("hands.js"),
    page_file!("grid.js"),
    page_file!("spot.js"),
    page_file!("main.js"),
];
/// With the rest of the page, this stays under 20 MB.
const DATA_BYTES: usize = 18_000_000;
const MOST_POINTS: usize = 1000;

pub(crate) struct Page {
    pub game: SequenceForm,
    /// As the user wrote it.
    pub name: String,
    pub strategies: [Strategy; 2],
    /// Where it opens, and what it holds first.
    pub focus: Option<Focus>,
    /// Iterations and their gaps.
    pub trace: Vec<(u64, f64)>,
    /// The command that makes such a page, before and after its line.
    pub command: [String; 2],
}

impl Page {
    /// A page with no trace, which opens at `line`.
    pub(crate) fn new(
        (name, game): (String, &SequenceForm),
        strategies: &[Strategy; 2],
        line: Option<&str>,
        command: [String; 2],
    ) -> Result<Self> {
        let (game, strategies) = game.around(strategies, line)?;
        let focus = line.map(|line| Focus::find(&game, line)).transpose()?;
        Ok(Self { game, name, strategies, focus, trace: Vec::new(), command })
    }

    pub(crate) fn deliver(&self, path: &Path) -> Result<()> {
        let html = self.html(None)?;
        deliver(path, |out| Ok(out.write_all(html.as_bytes())?))
    }

    pub(crate) fn html(&self, data_bytes: Option<usize>) -> Result<String> {
        let script = SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
        let filled = |line: &str| match line.trim() {
            "<!-- style -->" => Ok(format!("<style>\n{}</style>\n", page_file!("page.css"))),
            "<!-- script -->" => {
                Ok(format!("<script type=\"module\">\n{}\n</script>\n", Vec::from_iter(script.clone()).join("\n")))
            }
            "<!-- data -->" => {
                let data = self.data(data_bytes.unwrap_or(DATA_BYTES))?;
                Ok(format!("<script id=\"data\" type=\"application/json\">{data}</script>\n"))
            }
            _ => Ok(format!("{line}\n")),
        };
        page_file!("page.html").lines().map(filled).collect()
    }

    fn data(&self, bytes: usize) -> Result<String> {
        let (game, focus) = (&self.game, self.focus.as_ref());
        let evaluation = game.evaluate(&self.strategies)?;
        let every = self.trace.len().div_ceil(MOST_POINTS).max(1);
        let mut data = json!({
            "name": tree::shortened(&self.name),
            "title": tree::shortened(game.title()),
            "players": Player::BOTH.map(|player| tree::shortened(game.player_name(player))),
            "value": evaluation.value,
            "gap": evaluation.gap,
            "bounds": evaluation.value_bounds,
            "infosets": game.infoset_counts(),
            "elsewhere": self.strategies.each_ref().map(|own| own.elsewhere().map(|rule| rule.to_string())),
            "locks": LockReport::new(game, &self.strategies)?,
            "trace": self.trace.rchunks(every).rev().filter_map(<[_]>::last).collect::<Vec<_>>(),
            "command": self.command,
        });
        if game.pot().is_some() {
            data["spot"] = spot::data(game, &self.strategies, focus, bytes)?;
        } else {
            let values = game.values(&self.strategies)?;
            data["matrix"] = json!(matrix::data(game, &values));
            data["tree"] = tree::data(game, &values, focus, bytes);
        }
        // In JSON a `<` can only be within a string, where it could end the element.
        Ok(data.to_string().replace('<', "\\u003c"))
    }
}
