//! The checkpoint file. `docs/batches.md` describes its layout.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::game_print::{GamePrint, Likeness};
use super::settings::{ORIGINAL, SETTINGS, Topic};
use super::state::State;
use super::{Options, Schedule, Weights};
use crate::backend::{Engine, Field, LocalRule, Rule};
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::message::{Message, option, option_set_to};
use crate::output::write_whole;
use crate::{Player, Precision, SequenceForm, Strategy};

const MAGIC: &[u8; 20] = b"treeplex-checkpoint\n";
const VERSION: u32 = 1;
const CHECKSUM_BYTES: u64 = 16;
const LARGEST_VALUE: f64 = 1e37;

#[derive(Serialize, Deserialize)]
struct Header {
    game: GamePrint,
    /// The settings that decide the iterates, as `--key value` with spaces between.
    method: String,
    /// A digest of the starting strategies, if any were given.
    init: Option<u64>,
    precision: String,
    state: State,
}

/// What a checkpoint is tied to.
pub(super) struct Identity {
    game: SequenceForm,
    print: GamePrint,
    method: String,
    init: Option<u64>,
    fields: Vec<Field>,
}

/// A checkpoint that has been checked, and whose vectors are yet to be read.
pub(super) struct Saved {
    pub state: State,
    pub precision: Precision,
    likeness: Likeness,
    vectors: BufReader<File>,
}

impl Identity {
    pub(super) fn new(game: &SequenceForm, options: &Options, schedule: &Schedule) -> Result<Self> {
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
            fields: schedule.stored_fields(),
        })
    }

    pub(super) fn save(&self, path: &Path, state: &State, precision: Precision, engine: &mut dyn Engine) -> Result<()> {
        let (game, method, state) = (self.print.clone(), self.method.clone(), state.clone());
        let header = Header { game, method, init: self.init, precision: precision.to_string(), state };
        let header = serde_json::to_vec(&header).map_err(io::Error::from)?;
        write_whole(path, |out| {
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

    /// Whether the run began from given strategies, even if it is being resumed without them.
    pub(super) fn has_init(&self) -> bool {
        self.init.is_some()
    }

    pub(super) fn open(&mut self, path: &Path) -> Result<Saved> {
        self.open_unnamed(path).map_err(|error| error.in_file(path))
    }

    fn open_unnamed(&mut self, path: &Path) -> Result<Saved> {
        let mut file = BufReader::new(File::open(path)?);
        let length = file.get_ref().metadata()?.len();
        if take(&mut file).ok().as_ref() != Some(MAGIC) {
            bail!(InvalidCheckpoint, "this is not a treeplex checkpoint");
        }
        let version = u32::from_le_bytes(take(&mut file)?);
        if version != VERSION {
            bail!(InvalidCheckpoint, "the checkpoint has version {version}, and this treeplex reads version {VERSION}");
        }
        let (body_start, mut digest) = (file.stream_position()?, Xxh3Default::new());
        file.rewind()?;
        io::copy(&mut file.by_ref().take(length - CHECKSUM_BYTES), &mut digest)?;
        if digest.digest128().to_le_bytes() != take(&mut file)? {
            return Err(damaged("its checksum does not match"));
        }

        file.seek(io::SeekFrom::Start(body_start))?;
        let header_bytes = u64::from_le_bytes(take(&mut file)?);
        let header: Header = serde_json::from_reader(file.by_ref().take(header_bytes)).map_err(damaged)?;
        let Some(likeness) = self.print.likeness(&self.game, &header.game) else {
            bail!(InvalidCheckpoint, "the checkpoint belongs to another game");
        };
        if header.method != self.method {
            let (stored, given) = (describe(&header.method), describe(&self.method));
            bail!(InvalidCheckpoint, ["the checkpoint was made with other settings: ", stored, ", not ", given]);
        }
        if self.init.is_some_and(|init| header.init != Some(init)) {
            bail!(InvalidCheckpoint, ["the checkpoint was made with other settings: it has another ", option("init")]);
        }
        let vector_bytes = 8 * self.fields.len() * self.game.sequence_counts().iter().sum::<usize>();
        if file.stream_position()? + vector_bytes as u64 + CHECKSUM_BYTES != length || !header.state.is_coherent() {
            return Err(damaged("its parts do not fit together"));
        }
        self.init = header.init;
        Ok(Saved {
            state: header.state,
            precision: header.precision.parse().map_err(damaged)?,
            likeness,
            vectors: file,
        })
    }

    /// Writes the vectors into the engine, and returns the state. Both are brought to the scale of G as it is now.
    pub(super) fn restore(&self, mut saved: Saved, schedule: &Schedule, engine: &mut dyn Engine) -> Result<State> {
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
            engine.write(player, field, &values)?;
        }
        if let Likeness::Rescaled(factor) = saved.likeness {
            saved.state.rescale(factor, engine.least_losses(schedule.best())?);
            // The step that goes with scaled weights is a pure number.
            if schedule.weights != Some(Weights::Scaled) {
                saved.state.watch.rescale(1.0 / factor);
            }
        }
        Ok(saved.state)
    }

    fn vectors(&self) -> impl Iterator<Item = (Field, Player)> {
        self.fields.iter().flat_map(|&field| Player::BOTH.map(|player| (field, player)))
    }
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
