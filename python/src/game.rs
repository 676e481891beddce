//! A game in sequence form, and all that is asked of it.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use treeplex::bindings::{Listing, NamedContents};
use treeplex::{Player, ReadOptions, SequenceForm, Strategy, Treeplex, bindings};

use crate::errors::{guarded, released};
use crate::public::ListedPublicGame;
use crate::recorded::{Infosets, Recorded};
use crate::strategy::{Play, pair};
use crate::table::ActionTable;
use crate::waiting::{wait_or_abandon, wait_ticking};

pub(crate) type NumpyVector<'py, T> = Bound<'py, PyArray1<T>>;
/// A sparse matrix: rows, columns and numbers.
type Entries<'py> = (NumpyVector<'py, usize>, NumpyVector<'py, usize>, NumpyVector<'py, f64>);
type Listed<'py> = (NumpyVector<'py, u8>, NumpyVector<'py, u32>, NumpyVector<'py, f64>, [Vec<String>; 2]);
type Settings = Vec<(String, String)>;

/// A [`SequenceForm`]. Players are 0 and 1, and Python has checked every position.
#[pyclass(frozen, module = "treeplex._core")]
pub(crate) struct Form(pub SequenceForm);

/// Work without the GIL needs its own copy, as another thread could change the array.
fn copy<T: numpy::Element + Clone>(vector: &PyReadonlyArray1<'_, T>) -> Vec<T> {
    vector.as_array().to_vec()
}

fn columns(py: Python<'_>, entries: Vec<(usize, usize, f64)>) -> Entries<'_> {
    let (rows, columns, numbers): (Vec<usize>, Vec<usize>, Vec<f64>) = entries.into_iter().collect();
    (rows.into_pyarray(py), columns.into_pyarray(py), numbers.into_pyarray(py))
}

fn read_options(settings: &Settings) -> treeplex::Result<ReadOptions> {
    let mut options = ReadOptions::default();
    settings.iter().try_for_each(|(name, text)| bindings::set_read_option(&mut options, name, text))?;
    Ok(options)
}

impl Form {
    /// A walk can take long, so Ctrl-C must get through.
    pub(crate) fn judge<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&SequenceForm) -> treeplex::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let game = self.0.clone();
        if game.is_walked() { wait_or_abandon(py, move || work(&game)) } else { released(py, || work(&game)) }
    }
}

#[pymethods]
impl Form {
    #[staticmethod]
    fn named(py: Python<'_>, name: String) -> PyResult<Option<Self>> {
        wait_or_abandon(py, move || Ok(bindings::named_game(&name)?.map(Self)))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, settings: Settings) -> PyResult<Self> {
        wait_or_abandon(py, move || SequenceForm::open(path, &read_options(&settings)?).map(Self))
    }

    /// Also returns the files that it names. Those in `named` are not looked for.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        content: &[u8],
        file: Option<PathBuf>,
        named: (PathBuf, NamedContents),
        settings: Settings,
    ) -> PyResult<(Self, NamedContents)> {
        let (content, options) = (content.to_vec(), guarded(py, || read_options(&settings))?);
        let (game, named) =
            wait_or_abandon(py, move || bindings::read_game(&content, file.as_deref(), named, &options))?;
        Ok((Self(game), named))
    }

    #[staticmethod]
    fn of_matrix(
        py: Python<'_>,
        payoffs: PyReadonlyArray2<'_, f64>,
        total: f64,
        labels: Option<[Vec<String>; 2]>,
    ) -> PyResult<Self> {
        let payoffs = payoffs.as_array().to_owned();
        released(py, || bindings::labelled_matrix(payoffs, total, labels).map(Self))
    }

    /// `infosets` has each one's parent and number of actions.
    #[staticmethod]
    fn of_entries(
        py: Python<'_>,
        infosets: [Vec<(usize, usize)>; 2],
        rows: PyReadonlyArray1<'_, i64>,
        columns: PyReadonlyArray1<'_, i64>,
        payoffs: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Self> {
        let entries = copy(&rows).into_iter().zip(copy(&columns)).zip(copy(&payoffs));
        released(py, || {
            let mut treeplexes = [Treeplex::new(), Treeplex::new()];
            for (treeplex, infosets) in treeplexes.iter_mut().zip(infosets) {
                infosets
                    .into_iter()
                    .try_for_each(|(parent, actions)| treeplex.add_infoset(parent, actions).map(drop))?;
            }
            let entries = entries.map(|((row, column), payoff)| (row as usize, column as usize, payoff));
            SequenceForm::from_entries(treeplexes, entries).map(Self)
        })
    }

    #[staticmethod]
    fn of_tree(
        py: Python<'_>,
        title: String,
        kinds: PyReadonlyArray1<'_, u8>,
        arguments: PyReadonlyArray1<'_, u32>,
        numbers: PyReadonlyArray1<'_, f64>,
        infosets: Infosets,
    ) -> PyResult<Self> {
        let (kinds, arguments, numbers) = (copy(&kinds), copy(&arguments), copy(&numbers));
        wait_or_abandon(py, move || {
            bindings::titled_game(Recorded::new(kinds, arguments, numbers, infosets), &title).map(Self)
        })
    }

    #[staticmethod]
    fn of_public_tree(py: Python<'_>, listed: ListedPublicGame) -> PyResult<Self> {
        let title = listed.name.clone();
        wait_or_abandon(py, move || bindings::titled_public_game(listed, &title).map(Self))
    }

    fn locked(&self, py: Python<'_>, content: &[u8]) -> PyResult<Self> {
        released(py, || self.0.read_locks(content, &ReadOptions::default()).map(Self))
    }

    fn factored(&self, py: Python<'_>, tick: &Bound<'_, PyAny>) -> PyResult<Self> {
        let game = self.0.clone();
        wait_ticking(py, Some(tick), move || game.to_factored().map(Self))
    }

    /// The arrays that `of_tree` takes, and the labels of the infosets.
    fn listing<'py>(&self, py: Python<'py>) -> PyResult<Listed<'py>> {
        let Listing { kinds, arguments, numbers, labels, .. } = released(py, || Listing::of(&self.0))?;
        Ok((kinds.into_pyarray(py), arguments.into_pyarray(py), numbers.into_pyarray(py), labels))
    }

    fn title(&self) -> &str {
        self.0.title()
    }

    fn warnings(&self) -> Vec<String> {
        bindings::warnings(&self.0)
    }

    fn table_reading(&self) -> Option<String> {
        self.0.table_reading()
    }

    fn is_walked(&self) -> bool {
        self.0.is_walked()
    }

    /// For a walked game: the same with a strategy's infosets and some more listed, and the strategy with all of them.
    fn listed_with(
        &self,
        py: Python<'_>,
        player: usize,
        play: Option<&Play>,
        labels: Vec<String>,
    ) -> PyResult<(Self, Play)> {
        let strategy = (Player::BOTH[player], play.map(|play| &play.0));
        released(py, || bindings::listed_with(&self.0, strategy, &labels).map(|(game, own)| (Self(game), Play(own))))
    }

    /// All infosets and sequences. In a walked game the next two count only the listed ones.
    fn counts(&self, py: Python<'_>) -> PyResult<[(u64, u64); 2]> {
        released(py, || Ok(bindings::counts(&self.0)?.map(Into::into)))
    }

    fn infosets(&self) -> (usize, usize) {
        Player::BOTH.map(|player| self.0.treeplex(player).infosets()).into()
    }

    fn sequences(&self) -> (usize, usize) {
        Player::BOTH.map(|player| self.0.treeplex(player).sequences()).into()
    }

    fn infoset_label(&self, py: Python<'_>, player: usize, infoset: usize) -> PyResult<String> {
        guarded(py, || Ok(self.0.infoset_label(Player::BOTH[player], infoset).into_owned()))
    }

    /// An infoset's id, its parent, its first sequence and its actions' labels.
    fn infoset(&self, py: Python<'_>, player: usize, infoset: usize) -> PyResult<(u64, usize, usize, Vec<String>)> {
        guarded(py, || {
            let (player, treeplex) = (Player::BOTH[player], self.0.treeplex(Player::BOTH[player]));
            let actions = treeplex.actions(infoset);
            let labels = (0..actions.len()).map(|action| self.0.action_label(player, infoset, action).into_owned());
            Ok((self.0.infoset_id(player, infoset), treeplex.parent(infoset), actions.start, labels.collect()))
        })
    }

    fn by_label(&self, py: Python<'_>, player: usize, label: &str) -> PyResult<Vec<usize>> {
        guarded(py, || Ok(self.0.infosets_by_label(Player::BOTH[player], label)))
    }

    fn payoff_entries<'py>(&self, py: Python<'py>) -> PyResult<Entries<'py>> {
        Ok(columns(py, released(py, || bindings::check_entries_fit(&self.0).map(|()| self.0.payoff_entries()))?))
    }

    fn constraints<'py>(&self, py: Python<'py>, player: usize) -> PyResult<Entries<'py>> {
        Ok(columns(py, released(py, || Ok(self.0.treeplex(Player::BOTH[player]).constraints()))?))
    }

    fn product<'py>(
        &self,
        py: Python<'py>,
        player: usize,
        plan: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<NumpyVector<'py, f64>> {
        let plan = copy(&plan);
        Ok(released(py, || self.0.payoff_product(Player::BOTH[player], &plan))?.into_pyarray(py))
    }

    fn uniform(&self, py: Python<'_>, player: usize) -> PyResult<Play> {
        released(py, || Ok(Play(Strategy::uniform(&self.0, Player::BOTH[player]))))
    }

    fn play_of_plan(&self, py: Python<'_>, player: usize, plan: PyReadonlyArray1<'_, f64>) -> PyResult<Play> {
        let plan = copy(&plan);
        released(py, || Strategy::from_plan(&self.0, Player::BOTH[player], &plan).map(Play))
    }

    /// `probabilities` has a list for each infoset.
    fn play_of_lists(&self, py: Python<'_>, player: usize, probabilities: Vec<Vec<f64>>) -> PyResult<Play> {
        released(py, || Strategy::from_fn(&self.0, Player::BOTH[player], |infoset| &probabilities[infoset]).map(Play))
    }

    fn open_plays(&self, py: Python<'_>, path: PathBuf) -> PyResult<([Option<Play>; 2], Option<String>)> {
        let file = self.judge(py, |game| game.open_strategy_file(path, &ReadOptions::default()))?;
        Ok((file.strategies.map(|found| found.map(Play)), file.warning))
    }

    fn read_plays(&self, py: Python<'_>, content: &[u8]) -> PyResult<[Option<Play>; 2]> {
        released(py, || Ok(self.0.read_strategies(content, &ReadOptions::default())?.map(|found| found.map(Play))))
    }

    fn pack(&self, py: Python<'_>, play: &Play) -> PyResult<Vec<u8>> {
        released(py, || bindings::pack(&self.0, &play.0))
    }

    fn best_response(&self, py: Python<'_>, play: &Play) -> PyResult<(Play, f64)> {
        let strategy = play.0.clone();
        self.judge(py, move |game| {
            game.best_response(&strategy).map(|response| (Play(response.strategy), response.value))
        })
    }

    /// The value, the gap, the gains, the bounds and the payoffs.
    #[expect(clippy::type_complexity, reason = "Python gives the parts their names")]
    fn evaluate(&self, py: Python<'_>, plays: [Py<Play>; 2]) -> PyResult<(f64, f64, [(f64, f64); 3])> {
        let strategies = pair(&plays);
        let found = self.judge(py, move |game| game.evaluate(&strategies))?;
        Ok((found.value, found.gap, [found.gains, found.value_bounds, found.payoffs].map(Into::into)))
    }

    /// The bounds as text, and any note.
    fn evaluate_exactly(&self, py: Python<'_>, plays: [Py<Play>; 2]) -> PyResult<([String; 2], Option<String>)> {
        let (game, strategies) = (self.0.clone(), pair(&plays));
        let found = wait_or_abandon(py, move || game.evaluate_exactly(&strategies))?;
        Ok((found.value_bounds.map(|bound| bound.to_string()), found.note))
    }

    fn strategy_table<'py>(&self, py: Python<'py>, plays: [Py<Play>; 2]) -> PyResult<Bound<'py, PyDict>> {
        let table = || {
            bindings::rows_of(&self.0, &pair(&plays), None).map(|(game, both)| ActionTable::of_strategies(&game, &both))
        };
        released(py, table)?.into_dict(py)
    }

    fn value_table<'py>(
        &self,
        py: Python<'py>,
        plays: [Py<Play>; 2],
        line: Option<String>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let strategies = pair(&plays);
        let table = move |game: &SequenceForm| {
            let (game, strategies) = bindings::rows_of(game, &strategies, line.as_deref())?;
            let values = line.map_or_else(|| game.values(&strategies), |line| game.values_at(&strategies, &line))?;
            Ok(ActionTable::of_values(&game, &strategies, &values))
        };
        self.judge(py, table)?.into_dict(py)
    }

    fn betting_tree(&self, py: Python<'_>, line: &str) -> PyResult<String> {
        released(py, || bindings::betting_tree(&self.0, line))
    }

    #[staticmethod]
    fn write_page(py: Python<'_>, path: PathBuf, page: &str) -> PyResult<()> {
        released(py, || bindings::write_page(&path, page))
    }
}
