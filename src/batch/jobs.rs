//! Turns games and settings into a list of jobs, the same on every machine.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Map, Value};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::boards::{BoardList, Template, board_name};
use super::manifest;
use super::names::{JOBS, REPORT_CSV, REPORT_PAGE, SUMMARY_CSV};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::formats::{holds_a_spot, open_spot};
use crate::games::holdem::{Card, Street};
use crate::limits::show_bytes;
use crate::message::{Message, message, option_set_to};
use crate::output::{extension, is_rescued};
use crate::solver::SettingLists;
use crate::solver::settings::ORIGINAL;
use crate::source::Source;
use crate::study::check_street;
use crate::{Options, ReadOptions};

const GAME_EXTENSIONS: [&str; 10] = ["efg", "nfg", "gbt", "game", "csv", "tsv", "npy", "xlsx", "xls", "ods"];
/// Such a file is a game only if it holds a spot.
const SPOT_EXTENSIONS: [&str; 3] = ["toml", "txt", "json"];
/// Part of the stored format: the order in which a job's name digests the original settings. It never grows.
const DIGESTED_FIRST: &str = "algorithm backend gap iterations time_limit precision eta weights updates iterate";
/// Saves that take more than this together get a warning.
const MANY_BYTES: f64 = 10e9;
/// Later options for tables join the name only where they are given.
const ORIGINAL_TABLE_OPTIONS: usize = 3;

pub(super) struct ListedGame {
    /// As the user wrote it.
    pub name: String,
    pub lock: Option<ListedLock>,
    /// Where it comes from, and text that changes whenever the game or its lock does.
    pub found: Result<(Found, String)>,
}

#[derive(Clone)]
pub(super) enum Found {
    Source(Source),
    Board(Arc<Template>, Vec<Card>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ListedLock {
    /// As the user wrote it.
    pub name: String,
    pub path: PathBuf,
}

/// What is to be done with each of some games.
struct Runs<'a> {
    options: &'a [Options],
    locks: Vec<Option<ListedLock>>,
}

pub(super) struct Job {
    /// The name of the job's folder. It holds a digest of the game's content and of every setting.
    pub id: String,
    pub game: usize,
    /// The name of its file of locks.
    pub lock: Option<String>,
    pub options: Options,
    pub settings: Map<String, Value>,
    /// The last street that is saved, if the game is a spot.
    pub keep: Option<Street>,
}

#[derive(Default)]
pub(crate) struct JobList {
    pub(super) games: Vec<ListedGame>,
    pub(super) jobs: Vec<Job>,
    pub(super) reading: ReadOptions,
    /// Present if the games are one spot on many boards.
    pub(super) boards: Option<BoardList>,
    keep: Option<Street>,
    out_dir: Option<PathBuf>,
    game_index: HashMap<(String, Option<ListedLock>), usize>,
    /// Each job's position, by its id.
    ids: HashMap<String, usize>,
}

impl<'a> Runs<'a> {
    /// An empty name, or no name at all, stands for no lock.
    fn new(options: &'a [Options], locks: &[impl AsRef<Path>], base: &Path) -> Self {
        let listed = |name: &Path| ListedLock { name: name.display().to_string(), path: base.join(name) };
        let locks = locks.iter().map(|name| Some(listed(name.as_ref())).filter(|lock| !lock.name.is_empty()));
        Self { options, locks: if locks.len() == 0 { vec![None] } else { locks.collect() } }
    }
}

impl JobList {
    /// The jobs of one manifest, or of games and folders of games. `sweep` and `locks` override a manifest's own.
    ///
    /// A game that cannot be found fails alone when it is listed, and stops everything when a manifest names it.
    pub(crate) fn new(
        inputs: &[OsString],
        (sweep, locks): (&SettingLists, &[OsString]),
        (reading, keep): (ReadOptions, Option<Street>),
        out_dir: &Path,
    ) -> Result<Self> {
        let mut list = Self { reading, keep, out_dir: out_dir.canonicalize().ok(), ..Self::default() };
        let Some(path) = inputs.iter().map(Path::new).find(|input| extension(input) == "toml" && !holds_a_spot(input))
        else {
            let options = sweep.cross()?;
            let runs = Runs::new(&options, locks, Path::new(""));
            inputs.iter().try_for_each(|name| list.add(name, Path::new(""), &runs))?;
            return Ok(list);
        };
        if inputs.len() > 1 {
            bail!(InvalidOption, "give one manifest, or a list of games, not both");
        }
        let in_manifest = |error: Error| ErrorKind::Malformed.because(error.message()).in_file(path);
        let sections = manifest::read(path)?;
        let as_written: Vec<SettingLists> = sections.iter().map(|section| section.sweep.clone()).collect();
        let overridden: Vec<SettingLists> = as_written.iter().map(|own| sweep.clone().or(own)).collect();
        // A setting of the file's is not at fault where only the flags have taken its use away.
        let (mut refused, useless_as_written) =
            (SettingLists::useless_in(&overridden)?, SettingLists::useless_in(&as_written)?);
        refused.retain(|name| sweep.gives(name) || useless_as_written.contains(name));
        let blame =
            |error: Error| if error.options().any(|name| sweep.gives(name)) { error } else { in_manifest(error) };
        for (section, settings) in sections.iter().zip(&overridden) {
            let options = settings.cross_refusing(&refused).map_err(blame)?;
            let base = path.parent().unwrap_or(Path::new(""));
            let runs = if locks.is_empty() {
                Runs::new(&options, &section.locks, base)
            } else {
                Runs::new(&options, locks, Path::new(""))
            };
            section.games.iter().try_for_each(|name| list.add(name.as_ref(), base, &runs)).map_err(in_manifest)?;
        }
        match list.games.iter().find_map(|game| game.found.as_ref().err()) {
            Some(error) => Err(error.kind().because(error.message()).in_file(path)),
            None => Ok(list),
        }
    }

    /// A job for each board that the ranges leave possible.
    pub(crate) fn over_boards(mut boards: BoardList, options: &Options, keep: Option<Street>) -> Result<Self> {
        let (template, mut list) = (boards.template.clone(), Self { keep, ..Self::default() });
        let content = template.content();
        check_street(template.spot.street(), keep)?;
        for board in boards.boards.iter_mut().filter(|board| board.dealt_weight > 0.0) {
            let found = Ok((Found::Board(template.clone(), board.cards.clone()), content.clone()));
            list.games.push(ListedGame { name: board_name(&board.cards), lock: None, found });
            board.job = Some(list.add_job(list.games.len() - 1, options)?);
        }
        Ok(Self { boards: Some(boards), ..list })
    }

    /// A warning, if whole saves of all boards would take much of a disk.
    pub(crate) fn doubt_of_the_disk(&self) -> Option<Message> {
        let spot = &self.boards.as_ref().filter(|_| self.keep.is_none())?.template.spot;
        let bytes = (size_of::<f32>() * self.jobs.len()) as f64 * spot.size().ok()?.sequences;
        let remedy = message![option_set_to("keep", spot.street()), " leaves the later streets out"];
        (bytes > MANY_BYTES && spot.street() < Street::River)
            .then(|| message!["the saves will take about ", show_bytes(bytes), "; ", remedy])
    }

    /// Returns its position. A job that is there already is not added again.
    fn add_job(&mut self, game: usize, options: &Options) -> Result<usize> {
        let (settings, keep) = (options.report()?, self.keep.filter(|&street| street < Street::River));
        let id = job_id(&self.games[game], &self.reading, &options.with_defaults()?, keep);
        let position = *self.ids.entry(id.clone()).or_insert(self.jobs.len());
        if position == self.jobs.len() {
            let lock = self.games[game].lock.as_ref().map(|lock| lock.name.clone());
            self.jobs.push(Job { id, game, lock, options: options.clone(), settings, keep });
        }
        Ok(position)
    }

    /// Adds a job for each of `runs` on a game, or on every game file under a folder.
    fn add(&mut self, name: &OsStr, base: &Path, runs: &Runs<'_>) -> Result<()> {
        match Source::find(name, base) {
            Ok(Source::StandardInput) => {
                bail!(InvalidOption, "a batch must be able to read its games again, so not from standard input")
            }
            Ok(Source::File(folder)) if folder.is_dir() => {
                let mut files = self.files_under(&folder).map_err(|error| error.in_file(&folder))?;
                // A table of locks may lie among the games.
                let locks: Vec<PathBuf> =
                    runs.locks.iter().flatten().flat_map(|lock| lock.path.canonicalize()).collect();
                if !locks.is_empty() {
                    files.retain(|file| !file.canonicalize().is_ok_and(|file| locks.contains(&file)));
                }
                if files.is_empty() {
                    bail!(Io, "{} holds no spot, and no .{} file", folder.display(), GAME_EXTENSIONS.join(", ."));
                }
                files.into_iter().try_for_each(|file| {
                    let name = Path::new(name).join(file.strip_prefix(&folder).unwrap_or(&file));
                    self.add_game(name.as_os_str(), Ok(Source::File(file)), runs)
                })
            }
            source => self.add_game(name, source, runs),
        }
    }

    /// In sorted order, without hidden files or the batch's own results.
    fn files_under(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
        while let Some(folder) = folders.pop() {
            let holds_results = folder.canonicalize().ok() == self.out_dir;
            let folder_has_a_report = folder.join(REPORT_PAGE).exists();
            for entry in std::fs::read_dir(folder)? {
                let entry = entry?;
                let (name, path) = (entry.file_name(), entry.path());
                let unzipped = if extension(&path) == "gz" { path.with_extension("") } else { path.clone() };
                let is_result = name == JOBS
                    || path.file_stem() == Path::new(SUMMARY_CSV).file_stem()
                    || path.file_stem() == Path::new(REPORT_CSV).file_stem() && folder_has_a_report
                    || is_rescued(&name.to_string_lossy(), SUMMARY_CSV);
                // Excel keeps a file that starts with `~$` beside a workbook that is open.
                let is_hidden = name.as_encoded_bytes().starts_with(b".") || name.as_encoded_bytes().starts_with(b"~$");
                if is_hidden || (holds_results && is_result) {
                    continue;
                } else if entry.file_type()?.is_dir() {
                    folders.push(path);
                } else if is_game_file(&path, &extension(&unzipped)) {
                    files.push(path);
                }
            }
        }
        files.sort();
        Ok(files)
    }

    fn add_game(&mut self, name: &OsStr, source: Result<Source>, runs: &Runs<'_>) -> Result<()> {
        let name = name.to_string_lossy().into_owned();
        for lock in &runs.locks {
            let game = *self.game_index.entry((name.clone(), lock.clone())).or_insert(self.games.len());
            if game == self.games.len() {
                let with_content =
                    |source| content(&source, lock.as_ref(), &self.reading).map(|text| (Found::Source(source), text));
                let found = source.clone().and_then(with_content);
                self.games.push(ListedGame { name: name.clone(), lock: lock.clone(), found });
            }
            runs.options.iter().try_for_each(|options| self.add_job(game, options).map(drop))?;
        }
        Ok(())
    }
}

fn is_game_file(path: &Path, extension: &str) -> bool {
    GAME_EXTENSIONS.contains(&extension) || (SPOT_EXTENSIONS.contains(&extension) && holds_a_spot(path))
}

pub(super) fn content(source: &Source, lock: Option<&ListedLock>, reading: &ReadOptions) -> Result<String> {
    let game = match source {
        Source::Builtin(builtin) => builtin.memory_estimate().map(|_| builtin.to_string()),
        Source::File(path) => {
            // A spot that cannot be read fails later, as its own job.
            let named = open_spot(path, reading).ok().flatten().map(|file| file.named_files).unwrap_or_default();
            digest_of(std::iter::once(path).chain(&named))
        }
        Source::StandardInput => unreachable!("a batch refuses standard input"),
    }?;
    Ok(game + &lock.map(|lock| digest_of([&lock.path])).transpose()?.unwrap_or_default())
}

fn digest_of<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Result<String> {
    let mut digest = Xxh3Default::new();
    for path in paths {
        let read = std::fs::File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut digest));
        read.map_err(|error| Error::from(error).in_file(path))?;
    }
    Ok(format!("{:032x}", digest.digest128()))
}

/// Stored results are found by this, so the text that is digested must never change for the same job.
fn job_id(game: &ListedGame, reading: &ReadOptions, options: &Options, keep: Option<Street>) -> String {
    fn given(value: &Option<impl ToString>) -> String {
        value.as_ref().map(ToString::to_string).unwrap_or_default()
    }
    let setting =
        |name: &str| given(&ORIGINAL.iter().find(|known| known.name == name).and_then(|known| known.text(options)));
    let content = game.found.as_ref().map_or("", |found| &found.1);
    let mut lines = vec![game.name.clone(), content.to_owned()];
    lines.extend(DIGESTED_FIRST.split(' ').map(setting));
    let table_options = reading.for_tables();
    let (original, added) = table_options.split_at(ORIGINAL_TABLE_OPTIONS);
    lines.push(given(&reading.encoding));
    lines.extend(original.iter().map(|(_, value)| given(value)));
    lines.push(setting("threads"));
    lines.extend(options.added_settings().map(|(added, text)| format!("{}={text}", added.name)));
    lines.extend(added.iter().filter_map(|(name, value)| Some(format!("{name}={}", value.as_ref()?))));
    lines.extend(game.lock.iter().map(|lock| format!("lock={}", lock.name)));
    lines.extend(keep.map(|street| format!("keep={street}")));
    let (digest, algorithm) = (xxh3_64(lines.join("\n").as_bytes()), options.algorithm);
    let file_name = game.name.rsplit(['/', '\\']).next().unwrap_or_default();
    let slug: String = file_name.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!("{slug}-{algorithm}-{digest:016x}")
}
