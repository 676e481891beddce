//! Further ways to get a game.

use std::path::{Path, PathBuf};

use ndarray::{Array2, ArrayView2};

use crate::error::{Result, bail};
use crate::form::{ConstantSum, MatrixGame, MatrixLabels, Outline};
use crate::formats::NamedFiles;
use crate::limits::{Size, check_memory};
use crate::source::Source;
use crate::tree::{NeverFails, check_payoff};
use crate::{Game, Player, PublicGame, ReadOptions, SequenceForm, Strategy};

/// The built-in game that the command would take this name for, or nothing if it would take it for a file.
pub fn named_game(name: &str) -> Result<Option<SequenceForm>> {
    match Source::find(name.as_ref(), Path::new(""))? {
        Source::Builtin(builtin) => builtin.build().map(Some),
        Source::File(_) | Source::StandardInput => Ok(None),
    }
}

/// The further files that a game's file names, each with its content.
pub type NamedContents = Vec<(String, Vec<u8>)>;

/// A file's content. Those that it names are looked for among `contents` and then in `folder`, and are returned too.
/// Errors name `file`, if there is one.
pub fn read_game(
    content: &[u8],
    file: Option<&Path>,
    (folder, contents): (PathBuf, NamedContents),
    options: &ReadOptions,
) -> Result<(SequenceForm, NamedContents)> {
    let mut named = NamedFiles { folder, contents, ..NamedFiles::default() };
    let game = SequenceForm::read_and_emit(content, &mut named, options, None);
    Ok((game.map_err(|error| file.into_iter().fold(error, |e, file| e.in_file(file)))?, named.contents))
}

/// A matrix game whose rows and columns may have labels, one for each. The players' payoffs add up to `total`.
pub fn labelled_matrix(payoffs: Array2<f64>, total: f64, labels: Option<[Vec<String>; 2]>) -> Result<SequenceForm> {
    let strategies = labels.map(|both| both.map(|labels| Some(labels.iter().map(String::as_str).collect())));
    let labels = MatrixLabels { strategies: strategies.unwrap_or_default(), ..MatrixLabels::default() };
    MatrixGame::new(payoffs, total, labels)?.into_form_keeping_numbers()
}

/// What the payoffs in two matrices of one shape add up to, if that is the same everywhere.
pub fn constant_sum([one, two]: [ArrayView2<'_, f64>; 2]) -> Result<f64> {
    let mut sums = ConstantSum::default();
    for (((row, column), &first), &second) in one.indexed_iter().zip(&two) {
        let place = || format!("row {}, column {}", row + 1, column + 1);
        if let Err(error) = check_payoff(first).and(check_payoff(second)) {
            bail!(Malformed, "{}: {error}", place());
        }
        sums.observe([first, second], &place);
    }
    sums.check()
}

/// [`SequenceForm::from_game`], with a title.
pub fn titled_game<G>(game: G, title: &str) -> Result<SequenceForm>
where
    G: Game<Infoset: Send + Sync> + Send + Sync + 'static,
{
    SequenceForm::walk(NeverFails(game), title)
}

/// [`SequenceForm::from_public_game`], with a title.
pub fn titled_public_game(game: impl PublicGame, title: &str) -> Result<SequenceForm> {
    SequenceForm::from_outline(Outline::new(game)?, title)
}

/// Refuses a tree that is being listed, once its nodes and so many further bytes would not fit.
pub fn check_tree_fits(nodes: usize, bytes: usize) -> Result<()> {
    check_memory(Size { entries: nodes as f64, label_bytes: bytes as f64, ..Size::default() }.least_peak())
}

/// Refuses to list the cells of a game that has too many, as a spot soon has.
pub fn check_entries_fit(game: &SequenceForm) -> Result<()> {
    const BYTES_PER_CELL: f64 = 72.0;
    game.check_stored("a matrix of payoffs")?;
    let hint = "that is for the whole matrix; `payoff_product` multiplies by it without that";
    check_memory(BYTES_PER_CELL * game.payoffs.cells() as f64).map_err(|error| error.with_hint(hint))
}

/// A walked game with the infosets of a strategy and those with these labels, and the strategy with all of them.
/// Without one, it is the strategy that takes the first action.
pub fn listed_with(
    game: &SequenceForm,
    (player, strategy): (Player, Option<&Strategy>),
    labels: &[String],
) -> Result<(SequenceForm, Strategy)> {
    let listed = game.unlisted().with_infosets_of(strategy.map(std::slice::from_ref).unwrap_or_default())?;
    let listed = listed.with_infosets(player, labels)?;
    let extended =
        strategy.filter(|own| own.is_factored()).cloned().unwrap_or_else(|| listed.as_listed(player, strategy));
    Ok((listed, extended))
}

/// The infosets and the sequences of each player, listed or not.
pub fn counts(game: &SequenceForm) -> Result<[[u64; 2]; 2]> {
    let Some(walked) = game.walked() else {
        return Ok([game.infoset_counts(), game.sequence_counts()].map(|both| both.map(|count| count as u64)));
    };
    let Some(sizes) = walked.treeplex_sizes() else { bail!(TooLarge, "the game has too many infosets to count") };
    Ok([sizes.map(|own| own.infosets), sizes.map(|own| own.sequences)])
}
