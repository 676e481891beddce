//! `report.csv` and `report.html`: one decision of a spot, board by board.

use std::path::Path;

use serde_json::{Value, json};

use super::boards::{BoardList, ListedBoard, board_name};
use super::claim::Claim;
use super::folder::JobFolder;
use super::jobs::Job;
use super::names::{REPORT_CSV, REPORT_PAGE};
use super::row::BoardRow;
use crate::error::Result;
use crate::games::holdem::Texture;
use crate::output::deliver;
use crate::report::write_csv;
use crate::view::html;

/// Scripts may take columns by position, so new ones go at the end.
#[rustfmt::skip]
const FIRST_COLUMNS: [&str; 6] =
    ["board", "weight", "texture_high", "texture_suits", "texture_pairing", "texture_connection"];
const NUMBER_COLUMNS: [&str; 4] = ["ev_oop", "ev_ip", "equity_oop", "equity_ip"];
const LAST_COLUMNS: [&str; 6] = ["reach", "occurrence", "status", "exploitability_share", "solved_again", "job"];

struct Entry<'a> {
    board: &'a ListedBoard,
    /// Null until its job has one.
    result: Value,
    /// Present once its job is finished.
    row: Option<BoardRow>,
}

impl<'a> Entry<'a> {
    fn read(out_dir: &Path, board: &'a ListedBoard, jobs: &[Job], line: &str) -> Result<Self> {
        let Some(job) = board.job.map(|job| &jobs[job]) else {
            return Ok(Self { board, result: Value::Null, row: None });
        };
        let folder = JobFolder::new(out_dir, job);
        let result = folder.stored_result();
        let finished = result.as_ref().filter(|result| result.is_finished(job));
        let row = finished.map(|result| BoardRow::of(&folder.path, &result.0, line)).transpose()?;
        Ok(Self { board, result: result.map(|result| result.0).unwrap_or_default(), row })
    }

    fn numbers(&self) -> &[f64] {
        self.row.as_ref().map_or(&[], |row| &row.numbers)
    }

    /// How often play is at the line on this board, up to a factor.
    fn occurrence(&self) -> f64 {
        self.board.weight * self.board.dealt_weight * self.row.as_ref().map_or(0.0, |row| row.reach)
    }
}

/// Writes both files from the results of all shards. Returns the page's data.
pub(super) fn write(out_dir: &Path, list: &BoardList, jobs: &[Job]) -> Result<Value> {
    let _claim = Claim::wait_for(out_dir);
    let entries =
        list.boards.iter().map(|board| Entry::read(out_dir, board, jobs, &list.line)).collect::<Result<Vec<_>>>()?;
    let frequencies = list.actions.iter().map(|action| format!("frequency_{action}"));
    let measures = Vec::from_iter(NUMBER_COLUMNS.map(str::to_owned).into_iter().chain(frequencies));
    let columns =
        Vec::from_iter(FIRST_COLUMNS.into_iter().chain(measures.iter().map(String::as_str)).chain(LAST_COLUMNS));

    let occurrences: f64 = entries.iter().map(Entry::occurrence).sum();
    let rows = Vec::from_iter(entries.iter().map(|entry| row(entry, &measures, occurrences)));
    let missing = entries.iter().filter(|entry| entry.board.job.is_some() && entry.row.is_none()).count();
    let mut mean = means(&entries, &measures, |entry| entry.board.weight);
    mean["board"] = "mean".into();
    mean["status"] = json!((missing > 0).then(|| format!("{missing} boards are missing")));
    let cell = |value: &Value| {
        value.as_str().map_or_else(|| if value.is_null() { String::new() } else { value.to_string() }, str::to_owned)
    };
    let cells = |row: &Value| Vec::from_iter(columns.iter().map(|&column| cell(&row[column])));
    deliver(&out_dir.join(REPORT_CSV), |out| write_csv(out, &columns, rows.iter().chain([&mean]).map(cells)))?;

    let mut as_played = means(&entries, &measures, Entry::occurrence);
    as_played["weight"] = mean["weight"].clone();
    let report = json!({
        "line": list.line, "actions": list.actions, "columns": columns, "boards": rows, "missing": missing,
        "mean": mean, "mean_as_played": as_played,
    });
    let page = html(&json!({ "name": list.template.name, "report": report }));
    deliver(&out_dir.join(REPORT_PAGE), |out| Ok(out.write_all(page.as_bytes())?)).map(|()| report)
}

fn row(entry: &Entry<'_>, measures: &[String], occurrences: f64) -> Value {
    let (Entry { board, result, row }, texture) = (entry, Texture::of(&entry.board.cards));
    let status = result["status"].as_str().unwrap_or(if board.job.is_some() { "unfinished" } else { "no-deal" });
    let mut cells = json!({
        "board": board_name(&board.cards), "weight": board.weight,
        "texture_high": texture.high, "texture_suits": texture.suits,
        "texture_pairing": texture.pairing, "texture_connection": texture.connection,
        "reach": row.as_ref().map(|row| row.reach), "occurrence": row.as_ref().map(|_| entry.occurrence() / occurrences),
        "status": status, "exploitability_share": result["spot"]["exploitability_share"],
        "solved_again": row.as_ref().map(|row| row.is_solved_again), "job": result["job"],
    });
    measures.iter().zip(entry.numbers()).for_each(|(name, &number)| cells[name] = number.into());
    cells
}

/// Over the boards on which play gets to the line.
fn means<'a>(entries: &[Entry<'a>], measures: &[String], weigh: fn(&Entry<'a>) -> f64) -> Value {
    let known = || entries.iter().filter(|entry| !entry.numbers().is_empty());
    let total: f64 = known().map(weigh).sum();
    let mean = |column: usize| known().map(|entry| weigh(entry) * entry.numbers()[column]).sum::<f64>() / total;
    let mut means: Value = measures.iter().zip((0..).map(mean)).collect();
    means["weight"] = (total + 0.0).into();
    means
}
