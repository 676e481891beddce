//! A row for each action, as columns.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use treeplex::{InfosetValues, Player, SequenceForm, Strategy, Values, bindings};

#[derive(Default)]
pub(crate) struct ActionTable {
    players: Vec<i64>,
    ids: Vec<u64>,
    labels: Vec<String>,
    actions: Vec<String>,
    probabilities: Vec<f64>,
    /// Those of [`VALUE_COLUMNS`] that the game has. What is missing is NaN.
    values: Vec<Vec<f64>>,
}

const VALUE_COLUMNS: [&str; 4] = ["reach", "value", "equity", "ev"];

impl ActionTable {
    pub(crate) fn of_strategies(game: &SequenceForm, strategies: &[Strategy; 2]) -> Self {
        let mut table = Self::default();
        for player in Player::BOTH {
            (0..game.treeplex(player).infosets()).for_each(|infoset| table.add(game, &strategies[player], infoset));
        }
        table
    }

    pub(crate) fn of_values(game: &SequenceForm, strategies: &[Strategy; 2], values: &Values) -> Self {
        let mut table = Self { values: vec![Vec::new(); if game.pot().is_some() { 4 } else { 2 }], ..Self::default() };
        for at @ InfosetValues { player, infoset, reach, .. } in values.iter() {
            table.add(game, &strategies[player], infoset);
            for action in 0..game.treeplex(player).actions(infoset).len() {
                let row = [Some(reach), at.values.map(|values| values[action]), at.equity, at.ev(action)];
                table.values.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell.unwrap_or(f64::NAN)));
            }
        }
        table
    }

    fn add(&mut self, game: &SequenceForm, strategy: &Strategy, infoset: usize) {
        let (player, probabilities) = (strategy.player(), bindings::probabilities(strategy, infoset));
        let rows = self.players.len() + probabilities.len();
        self.players.resize(rows, player as i64);
        self.ids.resize(rows, game.infoset_id(player, infoset));
        self.labels.resize(rows, game.infoset_label(player, infoset).into_owned());
        self.actions
            .extend((0..probabilities.len()).map(|action| game.action_label(player, infoset, action).into_owned()));
        self.probabilities.extend(probabilities);
    }

    pub(crate) fn into_dict(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let columns = PyDict::new(py);
        columns.set_item("player", self.players.into_pyarray(py))?;
        columns.set_item("id", self.ids.into_pyarray(py))?;
        columns.set_item("label", self.labels)?;
        columns.set_item("action", self.actions)?;
        columns.set_item("probability", self.probabilities.into_pyarray(py))?;
        for (name, column) in VALUE_COLUMNS.into_iter().zip(self.values) {
            columns.set_item(name, column.into_pyarray(py))?;
        }
        Ok(columns)
    }
}
