//! Matrix games: one infoset for each player.

use std::borrow::Cow;
use std::sync::Arc;

use ndarray::Array2;

use crate::Player;
use crate::error::{Result, bail};
use crate::form::stored::{Entry, GATHERING_BYTES_PER_ENTRY, LeafChances, gather_blocks, pays_to_be_dense};
use crate::form::{GivenNumbers, Origin, Scale, SequenceForm, StoredMatrix, TableReading, Treeplex};
use crate::limits::Size;
use crate::tree::{Labels, Numbered, TextList, Tree, TreeSink, check_payoff};

/// Shifting the payoffs rounds them, so up to this many are kept as they were, for a proof in fractions.
const MOST_KEPT_CELLS: usize = 1 << 20;

struct GivenMatrix(Array2<f64>);

/// A table of payoffs to the row player.
pub(crate) struct MatrixGame {
    payoffs: Array2<f64>,
    /// What the two players' payoffs add up to.
    total: f64,
    labels: MatrixLabels,
    building_bytes: usize,
    reading: Option<TableReading>,
}

#[derive(Default)]
pub(crate) struct MatrixLabels {
    pub title: String,
    pub players: Option<[String; 2]>,
    /// Where absent, strategies are numbered.
    pub strategies: [Option<TextList>; 2],
}

impl MatrixGame {
    pub(crate) fn new(payoffs: Array2<f64>, total: f64, labels: MatrixLabels) -> Result<Self> {
        if payoffs.is_empty() {
            bail!(Malformed, "the payoff matrix is empty");
        }
        Self::check_size(payoffs.nrows() as f64, payoffs.ncols() as f64)?;
        let building_bytes = size_of::<f64>() * payoffs.len() * if payoffs.is_standard_layout() { 1 } else { 2 };
        let payoffs = if payoffs.is_standard_layout() { payoffs } else { payoffs.as_standard_layout().into_owned() };
        for (place, &payoff) in cells(&payoffs).iter().enumerate() {
            if let Err(error) = check_payoff(payoff) {
                bail!(
                    Malformed,
                    "row {}, column {}: {error}",
                    place / payoffs.ncols() + 1,
                    place % payoffs.ncols() + 1
                );
            }
        }
        Ok(Self { payoffs, total, labels, building_bytes, reading: None })
    }

    /// Notes that reading the payoffs held so many bytes as well.
    pub(crate) fn read_beside(self, bytes: usize) -> Self {
        Self { building_bytes: self.building_bytes + bytes, ..self }
    }

    pub(crate) fn read_as(self, reading: TableReading) -> Self {
        Self { reading: Some(reading), ..self }
    }

    pub(crate) fn in_sheet(self, name: String) -> Self {
        Self { reading: self.reading.map(|reading| TableReading { sheet: Some(name), ..reading }), ..self }
    }

    pub(crate) fn check_size(rows: f64, columns: f64) -> Result<()> {
        Size { sequences: rows + columns, cells: rows * columns, ..Size::default() }.check()
    }

    /// For payoffs that came from no file, and so could not be read again.
    pub(crate) fn into_form_keeping_numbers(self) -> Result<SequenceForm> {
        let is_kept = self.payoffs.len() <= MOST_KEPT_CELLS && Scale::of(cells(&self.payoffs)).offset != 0.0;
        let source = is_kept.then(|| Arc::new(GivenMatrix(self.payoffs.clone())) as _);
        let mut game = self.into_form()?;
        game.source = source;
        Ok(game)
    }

    pub(crate) fn into_form(self) -> Result<SequenceForm> {
        let scale = Scale::of(cells(&self.payoffs));
        let losses = self.payoffs.mapv_into(|payoff| scale.loss(payoff));
        let shape = [losses.nrows(), losses.ncols()];
        let mut treeplexes = [Treeplex::new(), Treeplex::new()];
        let sequences = Player::try_both(|player| treeplexes[player].add_infoset(0, shape[player]))?;

        let mut matrix = if pays_to_be_dense(losses.len(), cells(&losses).iter().filter(|&&loss| loss != 0.0).count()) {
            let [rows, columns] = sequences.map(|range| range.map(|sequence| sequence as u32).collect::<Vec<_>>());
            let mut matrix = StoredMatrix::default();
            matrix.tables.push(losses);
            matrix.add_block(0, 1.0, [&rows, &columns]);
            matrix
        } else {
            let mut entries = Vec::new();
            for (line, row) in cells(&losses).chunks_exact(shape[1]).zip(1..) {
                let non_zeros = line.iter().zip(1..).filter(|&(&loss, _)| loss != 0.0);
                entries.extend(non_zeros.map(|(&loss, column)| Entry { sequences: [row, column], loss }));
            }
            gather_blocks(entries, sequences.map(|range| range.end))
        };
        matrix.chances = LeafChances::Matrix(shape);
        let building_bytes = self.building_bytes as f64 + GATHERING_BYTES_PER_ENTRY * matrix.entries.len() as f64;
        let (labels, origin) = (Arc::new(self.labels), Origin::Matrix);
        let mut game = SequenceForm::stored(treeplexes, matrix, scale, labels, origin).built_with(building_bytes);
        (game.table, game.total) = (self.reading.map(Arc::new), self.total);
        Ok(game)
    }
}

fn cells(matrix: &Array2<f64>) -> &[f64] {
    matrix.as_slice().expect("the matrix is stored row by row")
}

impl Tree for MatrixGame {
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        emit_matrix(&self.payoffs, self.total, &self.labels, sink)
    }
}

impl Tree for GivenMatrix {
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        emit_matrix(&self.0, 0.0, &Numbered, sink)
    }
}

impl GivenNumbers for GivenMatrix {
    fn text(&self) -> Result<Option<String>> {
        Ok(None)
    }

    fn bytes(&self) -> usize {
        size_of::<f64>() * self.0.len()
    }
}

/// Streams a matrix as a tree in which player 2 does not see player 1's move.
pub(in crate::form) fn emit_matrix(
    payoffs: &Array2<f64>,
    total: f64,
    labels: &dyn Labels,
    sink: &mut dyn TreeSink,
) -> Result<()> {
    sink.begin(labels)?;
    sink.decision(Player::One, 0, payoffs.nrows(), labels)?;
    for row in payoffs.rows() {
        sink.decision(Player::Two, 0, row.len(), labels)?;
        row.iter().try_for_each(|&payoff| sink.leaf([payoff, total - payoff], &String::new))?;
    }
    Ok(())
}

impl Labels for MatrixLabels {
    fn title(&self) -> &str {
        &self.title
    }

    fn player(&self, player: Player) -> &str {
        self.players.as_ref().map_or(["Row", "Column"][player], |names| &names[player])
    }

    fn action(&self, player: Player, _infoset: usize, action: usize) -> Cow<'_, str> {
        match &self.strategies[player] {
            Some(names) => names.get(action).into(),
            None => (action + 1).to_string().into(),
        }
    }
}
