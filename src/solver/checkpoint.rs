//! The checkpoint file. `docs/batches.md` describes its layout.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::game_print::{GamePrint, Likeness, lock_digest};
use super::settings::{ORIGINAL, SETTINGS, Topic};
use super::state::RunState;
use super::{Options, Schedule, Weights};
use crate::backend::{Engine, Field, LocalRule, Rule};
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::limits::Supply;
use crate::message::{Message, option, option_set_to};
use crate::output::{GZIP_MAGIC, OldFile, OnFailure, is_stream, write_file};
use crate::{Player, Precision, SequenceForm, Strategy};

const MAGIC: &[u8; 20] = b"treeplex-checkpoint\n";
const VERSION: u32 = 1;
const CHECKSUM_BYTES: usize = 16;
const LARGEST_VALUE: f64 = 1e37;

#[derive(Serialize, Deserialize)]
struct CheckpointHeader {
    game: GamePrint,
    /// The settings that decide the iterates, as `--key value` with spaces between.
    method: String,
    /// A digest of the starting strategies, if any were given.
    init: Option<u64>,
    /// The same for the locks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    locks: Option<u64>,
    /// Whether the machine was too small for a full run.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    short_of_memory: bool,
    precision: String,
    state: RunState,
}

/// What a checkpoint is tied to.
pub(super) struct Identity {
    game: SequenceForm,
    print: GamePrint,
    method: String,
    init: Option<u64>,
    locks: Option<u64>,
    supply: Supply,
    fields: Vec<Field>,
}

/// A checkpoint that has been checked, and whose vectors are yet to be read.
pub(super) struct Saved {
    pub state: RunState,
    pub precision: Precision,
    likeness: Likeness,
    vectors: Box<dyn BufRead>,
}

impl Identity {
    pub(super) fn new(game: &SequenceForm, options: &Options, schedule: &Schedule, supply: Supply) -> Result<Self> {
        let filled = options.with_defaults()?;
        let original = ORIGINAL.iter().filter_map(|setting| Some((setting, setting.text(&filled)?)));
        let ties = original.chain(filled.added_settings()).filter(|(setting, _)| setting.topic == Topic::Method);
        let ties: Vec<String> = ties.map(|(setting, text)| format!("--{} {text}", setting.key())).collect();
        let digest = |strategies: &[Strategy; 2]| {
            let mut digest = Xxh3Default::new();
            strategies.iter().flat_map(Strategy::behaviour).for_each(|p| digest.update(&p.to_le_bytes()));
            digest.finish()
        };
        Ok(Self {
            game: game.clone(),
            print: GamePrint::new(game),
            method: ties.join(" "),
            init: options.init.as_ref().map(digest),
            locks: lock_digest(game),
            supply,
            fields: schedule.stored_fields(),
        })
    }

    /// Returns where the file that was there has been moved, if it was worth keeping.
    pub(super) fn save(
        &self,
        path: &Path,
        on_failure: OnFailure,
        state: &RunState,
        precision: Precision,
        engine: &mut dyn Engine,
    ) -> Result<Option<PathBuf>> {
        let old = if self.would_lose_work(path, state) { OldFile::SetAside } else { OldFile::Replace };
        let (game, method, state) = (self.print.clone(), self.method.clone(), state.clone());
        let header = CheckpointHeader {
            game,
            method,
            init: self.init,
            locks: self.locks,
            short_of_memory: self.supply == Supply::Short,
            precision: precision.to_string(),
            state,
        };
        let header = serde_json::to_vec(&header).map_err(io::Error::from)?;
        write_file(path, old, on_failure, &mut |out: &mut dyn Write| {
            let mut digest = Xxh3Default::new();
            let mut put = |bytes: &[u8]| {
                digest.update(bytes);
                out.write_all(bytes)
            };
            put(&[MAGIC.as_slice(), &VERSION.to_le_bytes(), &(header.len() as u64).to_le_bytes(), &header].concat())?;
            for (field, player) in self.vectors() {
                for values in engine.read(player, field)?.chunks(1 << 12) {
                    put(&values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>())?;
                }
            }
            Ok(out.write_all(&digest.digest128().to_le_bytes())?)
        })
    }

    /// Whether the file is a checkpoint, and anything but an earlier one of this same run.
    fn would_lose_work(&self, path: &Path, state: &RunState) -> bool {
        let opened = (!is_stream(path)).then(|| content(&File::open(path).ok()?).ok()).flatten();
        let Some(mut old) = opened else { return false };
        let is_earlier = |(header, _): (CheckpointHeader, u64)| {
            (&header.method, header.init, header.locks) == (&self.method, self.init, self.locks)
                && header.state.iteration <= state.iteration
                && self.print.likeness(&self.game, &header.game).is_some()
        };
        check_magic(&mut old).is_ok()
            && !check_version(&mut old).and_then(|()| read_header(&mut old)).is_ok_and(is_earlier)
    }

    /// Whether the run began from given strategies, even if it is being resumed without them.
    pub(super) fn has_init(&self) -> bool {
        self.init.is_some()
    }

    pub(super) fn open(&mut self, path: &Path) -> Result<Saved> {
        self.open_unnamed(path).map_err(|error| error.in_file(path))
    }

    fn open_unnamed(&mut self, path: &Path) -> Result<Saved> {
        let file = File::open(path)?;
        let mut start = content(&file)?;
        check_magic(&mut start).and_then(|()| check_version(&mut start))?;
        let length = checked_length(content(&file)?)?;

        let mut rest = content(&file)?;
        check_magic(&mut rest).and_then(|()| check_version(&mut rest))?;
        let (header, header_end) = read_header(&mut rest)?;
        let Some(likeness) = self.print.likeness(&self.game, &header.game) else {
            bail!(InvalidCheckpoint, "the checkpoint belongs to another game");
        };
        if header.locks != self.locks {
            let locks = if header.locks.is_none() { "no" } else { self.locks.map_or("its", |_| "other") };
            bail!(InvalidCheckpoint, "the checkpoint was made with {locks} locks, and needs the same to resume");
        }
        if header.method != self.method {
            let (stored, given) = (describe(&header.method), describe(&self.method));
            bail!(InvalidCheckpoint, ["the checkpoint was made with other settings: ", stored, ", not ", given]);
        }
        if self.init.is_some_and(|init| header.init != Some(init)) {
            bail!(InvalidCheckpoint, ["the checkpoint was made with other settings: it has another ", option("init")]);
        }
        let vector_bytes = 8 * self.fields.len() * self.game.sequence_counts().iter().sum::<usize>();
        if header_end.checked_add(vector_bytes as u64) != Some(length) || !header.state.is_coherent() {
            return Err(damaged("its parts do not fit together"));
        }
        self.init = header.init;
        Ok(Saved {
            state: header.state,
            precision: header.precision.parse().map_err(damaged)?,
            likeness,
            vectors: rest,
        })
    }

    /// Writes the vectors into the engine, and returns the state. Both are brought to the scale of G as it is now,
    /// and to the engine's `precision`.
    pub(super) fn restore(
        &self,
        mut saved: Saved,
        schedule: &Schedule,
        precision: Precision,
        engine: &mut dyn Engine,
    ) -> Result<RunState> {
        let enters_f64 = (saved.precision, precision) == (Precision::F32, Precision::F64);
        let memory_holds_losses = match schedule.rule {
            Some(Rule::Local(LocalRule::RegretMatching)) | None => true,
            Some(Rule::Local(LocalRule::DilatedEntropy | LocalRule::DilatedEuclidean) | Rule::Vanilla(_)) => false,
        };
        for (field, player) in self.vectors() {
            let values =
                (0..self.game.treeplex(player).sequences()).map(|_| take(&mut saved.vectors).map(f64::from_le_bytes));
            let mut values = values.collect::<Result<Vec<f64>>>()?;
            if !values.iter().all(|value| value.abs() <= LARGEST_VALUE) {
                return Err(damaged("it holds a number that no run reaches"));
            }
            if let (Likeness::Rescaled(factor), Field::Memory, true) = (saved.likeness, field, memory_holds_losses) {
                values.iter_mut().for_each(|value| *value *= factor);
            }
            if enters_f64 {
                values = field.refine(self.game.treeplex(player), values);
            }
            engine.write(player, field, &values)?;
        }
        if let Likeness::Rescaled(factor) = saved.likeness {
            saved.state.rescale(factor, engine.least_losses(schedule.best())?);
            // The step that goes with scaled weights is a pure number.
            if schedule.weights != Some(Weights::Scaled) {
                saved.state.watch.rescale(1.0 / factor);
            }
        }
        if enters_f64 {
            saved.state.enter_f64(engine.least_losses(schedule.best())?);
        }
        Ok(saved.state)
    }

    fn vectors(&self) -> impl Iterator<Item = (Field, Player)> {
        self.fields.iter().flat_map(|&field| Player::BOTH.map(|player| (field, player)))
    }
}

/// What the run of a checkpoint had, if that can be read. Opening it says why not.
pub(super) fn supply_of(path: &Path) -> Option<Supply> {
    let mut start = (!is_stream(path)).then(|| content(&File::open(path).ok()?).ok())??;
    let (header, _) =
        check_magic(&mut start).and(check_version(&mut start)).and_then(|()| read_header(&mut start)).ok()?;
    Some(if header.short_of_memory { Supply::Short } else { Supply::Ample })
}

/// The file from its start, unzipped if it was given a name that ends in `.gz`.
fn content(mut file: &File) -> Result<Box<dyn BufRead>> {
    file.rewind()?;
    let mut raw = BufReader::new(file.try_clone()?);
    let is_zipped = raw.fill_buf()?.starts_with(GZIP_MAGIC);
    Ok(if is_zipped { Box::new(BufReader::new(flate2::bufread::GzDecoder::new(raw))) } else { Box::new(raw) })
}

fn check_magic(content: &mut impl Read) -> Result<()> {
    if take(content).ok().as_ref() != Some(MAGIC) {
        bail!(InvalidCheckpoint, "this is not a treeplex checkpoint");
    }
    Ok(())
}

fn check_version(content: &mut impl Read) -> Result<()> {
    match u32::from_le_bytes(take(content)?) {
        VERSION => Ok(()),
        other => {
            bail!(InvalidCheckpoint, "the checkpoint has version {other}, and this treeplex reads version {VERSION}")
        }
    }
}

/// The header that follows the version, and where it ends.
fn read_header(content: &mut impl Read) -> Result<(CheckpointHeader, u64)> {
    let length = u64::from_le_bytes(take(content)?);
    let header = serde_json::from_reader(content.take(length)).map_err(damaged)?;
    Ok((header, length.saturating_add((MAGIC.len() + size_of_val(&VERSION) + size_of_val(&length)) as u64)))
}

/// The length of all that comes before the checksum, if that matches.
fn checked_length(mut content: impl Read) -> Result<u64> {
    let (mut digest, mut length, mut undigested) = (Xxh3Default::new(), 0, Vec::new());
    while content.by_ref().take(1 << 16).read_to_end(&mut undigested).map_err(damaged)? > 0 {
        let body = undigested.len().saturating_sub(CHECKSUM_BYTES);
        digest.update(undigested.drain(..body).as_slice());
        length += body as u64;
    }
    if undigested != digest.digest128().to_le_bytes() {
        return Err(damaged("its checksum does not match"));
    }
    Ok(length)
}

/// A header's `method` as a message.
fn describe(method: &str) -> Message {
    let mention = |tie: &str| {
        let (key, value) = tie.trim().split_once(' ')?;
        Some(option_set_to(SETTINGS.iter().find(|setting| setting.key() == key)?.name, value.escape_debug()))
    };
    let ties = method.split("--").skip(1).map(|tie| mention(tie).unwrap_or_else(|| quoted(tie).into()));
    ties.reduce(|all, tie| all.then(" ").then(tie)).unwrap_or_default()
}

fn take<const N: usize>(reader: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    ErrorKind::InvalidCheckpoint.because(format_args!("the checkpoint is truncated or damaged: {cause}"))
}
