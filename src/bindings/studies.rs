//! A solution to save, show and serve, and a spot over many boards.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::text::keyword;
use crate::batch::{ALL_FLOPS, Batch, BoardList, Boards, Event, JobList, Shard, Template};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::games::holdem::{Spot, Street};
use crate::message::{message, option};
use crate::output::write_whole;
use crate::study::{Study, lack_of_game};
use crate::view::{Page, Server};
use crate::{Options, Player, SequenceForm, Strategy, StrategyFormat, report};

/// A game with its strategies, or with those of its early streets.
#[derive(Clone)]
pub struct Studied(Arc<Study>);

/// It serves until it is dropped.
pub struct Serving(Server);

impl Serving {
    /// With its token.
    pub fn address(&self) -> &str {
        &self.0.address
    }
}

impl Studied {
    /// The report is JSON, and the trace has iterations and their gaps.
    pub fn new(
        (name, game): (&str, &SequenceForm),
        strategies: &[Strategy; 2],
        report: Option<&str>,
        trace: Vec<(u64, f64)>,
    ) -> Result<Self> {
        let report = report.map(serde_json::from_str).transpose().map_err(std::io::Error::from)?;
        Ok(Self(Study::new(name, game, strategies)?.reported(report, trace).into()))
    }

    /// Reads a save.
    pub fn open(path: &Path) -> Result<Self> {
        Study::open(path).map(|study| Self(study.into()))
    }

    /// The game's name, and the report as JSON if there is one.
    pub fn about(&self) -> (String, Option<String>) {
        (self.0.name.clone(), self.0.report.as_ref().map(ToString::to_string))
    }

    /// With its locks.
    pub fn game(&self) -> &SequenceForm {
        self.0.game()
    }

    /// There are none in a save of early streets.
    pub fn strategies(&self) -> Result<[Strategy; 2]> {
        self.0.strategies().cloned()
    }

    /// In the format that the extension names. Returns any warning.
    pub fn save(&self, path: &Path, keep: Option<&str>) -> Result<Option<String>> {
        let (keep, mut holds_game) = (street(keep)?, true);
        match StrategyFormat::named_by(path) {
            StrategyFormat::Npz => {
                write_whole(path, |out| self.0.write_save(out, keep).map(|holds| holds_game = holds))?
            }
            _ if keep.is_some() => bail!(InvalidOption, [option("keep"), " needs a path that ends in .npz"]),
            _ => self.0.game().save_strategies(path, self.0.strategies()?)?,
        }
        Ok((!holds_game).then(|| lack_of_game(path).spelled(keyword)))
    }

    /// What `show` prints: with `--json`, and without.
    pub fn show(&self, line: Option<&str>) -> Result<(String, String)> {
        self.0.show(line).map(|shown| (shown.json.to_string(), shown.text))
    }

    /// A player's range after a line, or with no player the spot that starts there. Also returns whether that comes
    /// from a street that was solved again.
    pub fn after(&self, line: &str, player: Option<Player>) -> Result<(String, bool)> {
        let text = player.map_or_else(|| Ok(self.0.spot(line)?.to_string()), |player| self.0.range(line, player))?;
        Ok((text, self.0.has_ranges_solved_again(line)?))
    }

    /// The page of `view --output`, with at most so many bytes of data if that is given.
    pub fn html(&self, line: Option<String>, most_bytes: Option<usize>) -> Result<String> {
        self.page(line).html(most_bytes)
    }

    /// With the port 0, the system picks a free one.
    pub fn serve(&self, line: Option<String>, port: u16) -> Result<Serving> {
        Server::start(&self.page(line), port).map(Serving)
    }

    fn page(&self, line: Option<String>) -> Page {
        Page { study: self.0.clone(), line, command: ["solution.serve(line=".to_owned(), ")".to_owned()] }
    }
}

fn street(name: Option<&str>) -> Result<Option<Street>> {
    let blame = |error: Error| ErrorKind::InvalidOption.because(message![option("keep"), ": ", error.message()]);
    name.map(str::parse).transpose().map_err(blame)
}

fn spot_of(game: &SequenceForm) -> Result<&Spot> {
    game.spot().map(|pot| &pot.spot).ok_or_else(|| ErrorKind::InvalidOption.because("this game is no hold'em spot"))
}

/// What `info --tree` prints.
pub fn betting_tree(game: &SequenceForm, line: &str) -> Result<String> {
    report::betting_tree(spot_of(game)?, line, keyword).map(|(_, text)| text)
}

/// Where boards are listed.
pub enum BoardSource {
    /// In a file.
    File(PathBuf),
    /// In the text of one, or `all` for all flops.
    Text(String),
}

/// What `batch --boards` takes besides a spot and its settings.
pub struct BoardRun {
    /// The boards.
    pub boards: BoardSource,
    /// The contents of files of locks.
    pub locks: Vec<Vec<u8>>,
    /// The decision to report.
    pub report: String,
    /// The last street to save.
    pub keep: Option<String>,
    /// Where the results go.
    pub out_dir: PathBuf,
    /// The most jobs at once.
    pub jobs: Option<NonZeroUsize>,
    /// As `K/N`.
    pub shard: Option<String>,
}

/// Returns the report as JSON, and warnings. `progress` is told how many jobs have ended, and of how many.
pub fn solve_boards(
    (name, game): (&str, &SequenceForm),
    run: BoardRun,
    options: &Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<(String, Vec<String>)> {
    if game.has_locks() {
        bail!(
            InvalidOption,
            ["a save's locks are for its own board; give a spot without them, and a ", option("lock")]
        );
    }
    let locks = run.locks.into_iter().map(|content| ("the lock".to_owned(), content)).collect();
    let template = Template { name: name.to_owned(), spot: spot_of(game)?.clone(), locks };
    let boards = match &run.boards {
        BoardSource::File(path) => Boards::File(path),
        BoardSource::Text(text) if text == ALL_FLOPS => Boards::AllFlops,
        BoardSource::Text(text) => Boards::Text(text),
    };
    let list =
        JobList::over_boards(BoardList::new(template, boards, &run.report)?, options, street(run.keep.as_deref())?)?;
    let told = std::sync::Mutex::new((0, 0, Vec::from_iter(list.doubt_of_the_disk())));
    let observe = |event: Event<'_>| {
        let (ended, all, warnings) = &mut *told.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        match event {
            Event::Began { jobs } => *all = jobs,
            Event::CheckpointFailed { id, note } => warnings.push(message!["job ", id, ": ", note.message()]),
            Event::JobEnded { id, error } => {
                warnings.extend(error.map(|error| message!["job ", id, ": ", error.message()]));
                *ended += 1;
            }
        }
        progress(*ended, *all);
    };
    let batch = Batch {
        out_dir: &run.out_dir,
        workers: run.jobs,
        devices: options.device.as_slice(),
        device_memory: 0.0,
        shard: run.shard.as_deref().map_or(Ok(Shard::WHOLE), str::parse)?,
        checkpoint_interval: None,
        interrupt: options.interrupt.clone().unwrap_or_default(),
        spelling: keyword,
        observer: &observe,
    };
    let tally = batch.run(&list)?;
    let report = tally.missing_rows.and(tally.report.transpose())?.unwrap_or_default();
    let (.., warnings) = told.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
    Ok((report.to_string(), warnings.iter().map(|warning| warning.spelled(keyword)).collect()))
}
