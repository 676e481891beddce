//! The CSV strategy file: a row for each action.

use std::collections::BTreeMap;
use std::io::Write;

use super::origin::{GAME, Origin, describe};
use super::record::{InfosetRecord, StrategyCollector, fractions_in, infoset_name};
use super::{VERSION, check_version};
use crate::error::{ErrorKind, Result, bail, quoted};
use crate::form::ELSEWHERE;
use crate::formats::table::cell::{decimal_mark, number};
use crate::formats::table::guard::{guard, unguard};
use crate::formats::table::rows::{Row, Table};
use crate::{DecimalMark, Player, ReadOptions, SequenceForm, Strategy};

pub(super) const HEADER: [&str; 7] = ["player", "id", "label", "position", "action", "probability", "version"];

/// An infoset's player, and its id or else its label.
type InfosetKey<'a> = (Player, Option<u64>, Option<&'a str>);

/// Where each column is. Only the player, the probability and one of the id and the label are required.
struct Columns {
    player: usize,
    id: Option<usize>,
    label: Option<usize>,
    probability: usize,
    position: Option<usize>,
    action: Option<usize>,
    version: Option<usize>,
    game: Option<usize>,
}

impl Columns {
    fn find(row: &Row) -> Option<Self> {
        let find = |name: &str| row.cells().position(|cell| cell.eq_ignore_ascii_case(name));
        let (player, id, label, probability) = (find("player")?, find("id"), find("label"), find("probability")?);
        id.or(label)?;
        Some(Self {
            player,
            id,
            label,
            probability,
            position: find("position"),
            action: find("action"),
            version: find("version"),
            game: find(GAME),
        })
    }
}

pub(super) fn read(text: &str, options: &ReadOptions, origin: &Origin, collect: StrategyCollector<'_>) -> Result<()> {
    let table = Table::parse(text, options.delimiter, |row| Columns::find(row).is_some().into())?;
    let mut rows = table.rows.iter();
    let Some(columns) = rows.find_map(Columns::find) else {
        bail!(Malformed, "not a strategy file: expected JSON, or a table with the columns player, id and probability");
    };
    let rows = rows.filter(|row| Columns::find(row).is_none());
    // A probability has no thousands, so a mark that could be either is a decimal mark.
    let commas = rows.clone().any(|row| row.get(columns.probability).contains(','));
    let guessed = decimal_mark(rows.clone().map(|row| (row, columns.probability)), table.delimiter);
    let mark = options.decimal.or(guessed.ok()).unwrap_or(if commas { DecimalMark::Comma } else { DecimalMark::Point });

    let has_fractions = rows.clone().any(|row| row.get(columns.probability).contains(['/', '\'']));

    let mut infosets: BTreeMap<InfosetKey<'_>, Vec<(u64, &Row)>> = BTreeMap::new();
    let label_in = |row| columns.label.map(|column| unguard(Row::get(row, column)));
    for row in rows {
        columns.game.iter().for_each(|&column| origin.note(unguard(row.get(column))));
        if let Some(column) = columns.version {
            check_version(whole(row, column, "version")?).map_err(|error| error.on_line(row.line))?;
        }
        let Some(player) = Player::from_number(whole(row, columns.player, "player")?) else {
            return Err(row.error(ErrorKind::InvalidStrategy, columns.player, "the player must be 1 or 2"));
        };
        let has_id = |&column: &usize| columns.label.is_none() || !row.get(column).is_empty();
        let id = columns.id.filter(has_id).map(|column| whole(row, column, "id")).transpose()?;
        let actions = infosets.entry((player, id, label_in(row).filter(|_| id.is_none()))).or_default();
        let position =
            columns.position.map_or(Ok(actions.len() as u64 + 1), |column| whole(row, column, "position"))?;
        actions.push((position, row));
    }

    for ((player, id, label), mut actions) in infosets {
        let name = || infoset_name(player, id, label);
        actions.sort_by_key(|&(position, _)| position);
        let (mut labels, mut probabilities) = (Vec::new(), Vec::new());
        for (&(position, row), expected) in actions.iter().zip(1..) {
            if position != expected {
                let cause = format_args!("{} has action {position} where {expected} is due", name());
                return Err(ErrorKind::InvalidStrategy.because(cause).on_line(row.line));
            }
            let cell = unguard(row.get(columns.probability));
            probabilities.push(number(cell, mark).ok_or_else(|| {
                let cause = format_args!("{} has the probability {}", name(), quoted(cell));
                row.error(ErrorKind::InvalidStrategy, columns.probability, cause)
            })?);
            labels.extend(columns.action.map(|column| unguard(row.get(column))));
        }
        let entry = InfosetRecord {
            player,
            id,
            label: label_in(actions[0].1),
            actions: &labels,
            probabilities: &probabilities,
            fractions: if has_fractions {
                &fractions_in(actions.iter().map(|(_, row)| Some(unguard(row.get(columns.probability)))))
            } else {
                &[]
            },
        };
        collect(entry).map_err(|error| error.on_line(actions[0].1.line))?;
    }
    Ok(())
}

/// A whole number, which a spreadsheet may have given decimals or thousands.
fn whole(row: &Row, column: usize, name: &str) -> Result<u64> {
    let cell = row.get(column);
    let readings = [DecimalMark::Point, DecimalMark::Comma].into_iter().filter_map(|mark| number(cell, mark));
    let respelled = || readings.filter(|value| value.fract() == 0.0 && *value >= 0.0).map(|value| value as u64).next();
    cell.parse().ok().or_else(respelled).ok_or_else(|| {
        row.error(ErrorKind::Malformed, column, format_args!("the {name} must be a whole number, not {}", quoted(cell)))
    })
}

/// The row that says how a strategy of a walked game plays where it lists nothing.
pub(super) fn elsewhere_row(strategy: &Strategy) -> Option<impl serde::Serialize> {
    strategy
        .elsewhere_in_text()
        .map(|rule| (strategy.player().number(), "", ELSEWHERE, 1, rule.to_string(), 1, VERSION))
}

pub(super) fn write(
    game: &SequenceForm,
    strategies: [Option<&Strategy>; 2],
    delimiter: u8,
    out: &mut dyn Write,
) -> Result<()> {
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(out);
    // Scripts count on the columns, so only a spot gets one more, for the weights that its labels lack.
    let mut description = Vec::from_iter(game.spot().map(|_| describe(game)));
    writer.write_record(HEADER.into_iter().chain(description.iter().map(|_| GAME))).map_err(std::io::Error::from)?;
    for strategy in strategies.into_iter().flatten() {
        let player = strategy.player();
        elsewhere_row(strategy).map(|row| writer.serialize(row)).transpose().map_err(std::io::Error::from)?;
        strategy.try_for_each(|infoset, probabilities| {
            let (id, label) = (game.infoset_id(player, infoset), game.infoset_label(player, infoset));
            let fractions = strategy.fractions(infoset);
            for (action, probability) in probabilities.iter().enumerate() {
                let name = game.action_label(player, infoset, action);
                let start = (player.number(), id, guard(&label), action + 1, guard(&name));
                match &fractions {
                    Some(fractions) => {
                        writer.serialize((start, guard(&fractions[action].to_string()), VERSION, &description))
                    }
                    None => writer.serialize((start, probability, VERSION, &description)),
                }
                .map_err(std::io::Error::from)?;
                description.iter_mut().for_each(String::clear);
            }
            Ok(())
        })?;
    }
    Ok(writer.flush()?)
}
