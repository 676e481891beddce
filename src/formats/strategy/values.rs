//! The table of values: a strategy table with more columns.

use std::io::Write;
use std::path::Path;

use super::csv::{HEADER, elsewhere_row};
use super::{StrategyFormat, VERSION};
use crate::error::Result;
use crate::formats::table::guard::guard;
use crate::output::{deliver, write_whole};
use crate::{InfosetValues, Player, SequenceForm, Strategy, Values};

const COLUMNS: [&str; 2] = ["reach", "value"];
const SPOT_COLUMNS: [&str; 2] = ["equity", "ev"];

impl SequenceForm {
    /// Writes values, whole or not at all: a strategy table with the further columns `reach` and `value`, and for a
    /// spot `equity` and `ev`. The extension `.tsv` gives tabs, and a further `.gz` compresses the file.
    ///
    /// # Errors
    /// If the file cannot be written, or the values are not for this game.
    pub fn save_values(&self, path: impl AsRef<Path>, values: &Values) -> Result<()> {
        write_whole(path.as_ref(), |out| {
            self.with_infosets_of(&values.strategies)?.write_values(out, values, path.as_ref())
        })
    }

    /// Like [`save_values`](Self::save_values), for a caller that cannot try again.
    pub(crate) fn deliver_values(&self, path: &Path, values: &Values) -> Result<()> {
        deliver(path, |out| self.with_infosets_of(&values.strategies)?.write_values(out, values, path))
    }

    /// Delivers all values. In a public tree it holds only a few at a time.
    pub(crate) fn deliver_all_values(&self, path: &Path, strategies: &[Strategy; 2]) -> Result<()> {
        if self.payoffs.public_tree().is_none() {
            return self.deliver_values(path, &self.values(strategies)?);
        }
        deliver(path, |out| {
            let mut writer = self.begin_values(out, path)?;
            self.for_each_part_of_values(strategies, |values| self.write_rows(&mut writer, values))?;
            Ok(writer.flush()?)
        })
    }

    fn write_values(&self, out: &mut dyn Write, values: &Values, path: &Path) -> Result<()> {
        Player::try_both(|player| values.strategies[player].check_fits(self, player))?;
        let mut writer = self.begin_values(out, path)?;
        // The whole table is a strategy file, and that of one line a lock.
        if values.iter().count() == self.infoset_counts().iter().sum::<usize>() {
            for row in values.strategies.iter().filter_map(elsewhere_row) {
                writer.serialize((row, "", "")).map_err(std::io::Error::from)?;
            }
        }
        self.write_rows(&mut writer, values)?;
        Ok(writer.flush()?)
    }

    fn begin_values<'a>(&self, out: &'a mut dyn Write, path: &Path) -> Result<csv::Writer<&'a mut dyn Write>> {
        let delimiter = if StrategyFormat::named_by(path) == StrategyFormat::Tsv { b'\t' } else { b',' };
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(out);
        let of_a_spot = SPOT_COLUMNS.iter().filter(|_| self.pot().is_some());
        writer.write_record(HEADER.iter().chain(&COLUMNS).chain(of_a_spot)).map_err(std::io::Error::from)?;
        Ok(writer)
    }

    fn write_rows(&self, writer: &mut csv::Writer<&mut dyn Write>, values: &Values) -> Result<()> {
        for at @ InfosetValues { player, infoset, reach, values: worth, equity, chips_in } in values.iter() {
            let (id, label) = (self.infoset_id(player, infoset), self.infoset_label(player, infoset));
            for (action, probability) in values.strategies[player].to_probabilities(infoset).iter().enumerate() {
                let (name, value) = (self.action_label(player, infoset, action), worth.map(|worth| worth[action]));
                let row =
                    (player.number(), id, guard(&label), action + 1, guard(&name), probability, VERSION, reach, value);
                match chips_in {
                    Some(_) => writer.serialize((row, equity, at.ev(action))),
                    None => writer.serialize(row),
                }
                .map_err(std::io::Error::from)?;
            }
        }
        Ok(())
    }
}
