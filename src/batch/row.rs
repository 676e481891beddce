//! What one board adds to a report. A job's folder keeps it for each line, since its save takes a while to read.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use xxhash_rust::xxh3::xxh3_64;

use super::names::COMPACT_STRATEGY;
use crate::Player;
use crate::error::Result;
use crate::output::write_whole;
use crate::study::Study;

const VERSION: u64 = 1;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct BoardRow {
    version: u64,
    /// The probability that play gets to the line.
    pub reach: f64,
    pub is_solved_again: bool,
    /// Both EVs, both equities, and each action's frequency. It is empty if play never gets there.
    pub numbers: Vec<f64>,
}

impl BoardRow {
    /// That of a finished job, with its result.
    pub(super) fn of(folder: &Path, result: &Value, line: &str) -> Result<Self> {
        let kept = || serde_json::from_slice(&std::fs::read(path(folder, line)).ok()?).ok();
        match Self::at_the_start(result, line).or_else(kept).filter(|row| row.version == VERSION) {
            Some(row) => Ok(row),
            None => Self::keep(folder, &Study::open(&folder.join(COMPACT_STRATEGY))?, line),
        }
    }

    /// Works it out, and keeps it for later if it can.
    pub(super) fn keep(folder: &Path, study: &Study, line: &str) -> Result<Self> {
        if let Some(row) = study.report.as_ref().and_then(|report| Self::at_the_start(report, line)) {
            return Ok(row);
        }
        let mut row = Self { version: VERSION, ..Self::default() };
        if study.is_reached(line)? {
            let situation = study.situation(line)?;
            let [one, two] = Player::BOTH.map(|player| situation.means(player, |_| true));
            row.numbers = [vec![one.ev, two.ev, one.equity, two.equity], one.frequencies, two.frequencies].concat();
            (row.reach, row.is_solved_again) = (situation.reach(), situation.solved_again.is_some());
        }
        drop(write_whole(&path(folder, line), |out| {
            Ok(serde_json::to_writer(out, &row).map_err(std::io::Error::from)?)
        }));
        Ok(row)
    }

    /// Every result has the first decision's.
    fn at_the_start(result: &Value, line: &str) -> Option<Self> {
        let spot = Some(&result["spot"]).filter(|_| line.trim().is_empty())?;
        let frequencies = spot["first_decision"].as_array()?.iter().map(|action| &action["frequency"]);
        let numbers = spot["ev"].as_array()?.iter().chain(spot["equity"].as_array()?).chain(frequencies);
        let numbers = numbers.map(Value::as_f64).collect::<Option<_>>()?;
        Some(Self { version: VERSION, reach: 1.0, is_solved_again: false, numbers })
    }
}

fn path(folder: &Path, line: &str) -> PathBuf {
    folder.join(format!("line-{:016x}.json", xxh3_64(line.as_bytes())))
}
