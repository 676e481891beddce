//! Puts the page's files and its data together.

use std::io::Write;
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
const SCRIPTS: [&str; 9] = [
    page_file!("data.js"),
    page_file!("parts.js"),
    page_file!("summary.js"),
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

pub(crate) struct Page<'a> {
    pub game: &'a SequenceForm,
    /// As the user wrote it.
    pub name: String,
    pub strategies: &'a [Strategy; 2],
    /// Where it opens, and what it holds first.
    pub focus: Option<Focus>,
    /// Iterations and their gaps.
    pub trace: Vec<(u64, f64)>,
    /// The words of the command that makes such a page, up to its line and its output.
    pub command: Vec<String>,
}

impl Page<'_> {
    pub(crate) fn deliver(&self, path: &Path) -> Result<()> {
        let data = self.data()?;
        deliver(path, |out| write(out, &data))
    }

    fn data(&self) -> Result<String> {
        let (game, focus) = (self.game, self.focus.as_ref());
        let evaluation = game.evaluate(self.strategies)?;
        let every = self.trace.len().div_ceil(MOST_POINTS).max(1);
        let mut data = json!({
            "name": tree::shortened(&self.name),
            "title": tree::shortened(game.title()),
            "players": Player::BOTH.map(|player| tree::shortened(game.player_name(player))),
            "value": evaluation.value,
            "gap": evaluation.gap,
            "bounds": evaluation.value_bounds,
            "infosets": game.infoset_counts(),
            "locks": LockReport::new(game, self.strategies)?,
            "trace": self.trace.rchunks(every).rev().filter_map(<[_]>::last).collect::<Vec<_>>(),
            "command": self.command.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" "),
        });
        if game.pot.is_some() {
            data["spot"] = spot::data(game, self.strategies, focus, DATA_BYTES)?;
        } else {
            let values = game.values(self.strategies)?;
            data["matrix"] = json!(matrix::data(game, &values));
            data["tree"] = tree::data(game, &values, focus, DATA_BYTES);
        }
        // In JSON a `<` can only be within a string, where it could end the element.
        Ok(data.to_string().replace('<', "\\u003c"))
    }
}

fn write(out: &mut dyn Write, data: &str) -> Result<()> {
    let script = SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
    for line in page_file!("page.html").lines() {
        match line.trim() {
            "<!-- style -->" => writeln!(out, "<style>\n{}</style>", page_file!("page.css")),
            "<!-- data -->" => writeln!(out, "<script id=\"data\" type=\"application/json\">{data}</script>"),
            "<!-- script -->" => {
                writeln!(out, "<script type=\"module\">\n{}\n</script>", Vec::from_iter(script.clone()).join("\n"))
            }
            _ => writeln!(out, "{line}"),
        }?;
    }
    Ok(())
}

fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./:=,+%@".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
