//! The checkpoint of a run that iterates: its state and its vectors, and what they are tied to.

use std::hash::Hasher;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::checkpoint_file::{self, Heading, Opened, another_game, check_init, check_locks, damaged, misfit, take};
use super::game_print::{GamePrint, Likeness, lock_digest};
use super::settings::{ORIGINAL, SETTINGS, Topic};
use super::state::RunState;
use super::{Options, Schedule, Weights};
use crate::backend::{Engine, Field, LocalRule, Mode, Rule};
use crate::error::{Result, bail, quoted};
use crate::form::Symmetry;
use crate::limits::Supply;
use crate::message::{Message, option_set_to};
use crate::output::OnFailure;
use crate::{Player, Precision, Regrets, SequenceForm, Strategy};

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
    /// Where a file does not say, this follows from the size of the game and from the memory.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lean: Option<bool>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    half_regrets: bool,
    /// With a start or locks, the renamings of the cards that the run has kept.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    symmetries: Vec<Vec<usize>>,
    precision: String,
    state: RunState,
}

impl Heading for CheckpointHeader {
    const IS_WALKED: bool = false;
}

/// What a checkpoint is tied to.
pub(super) struct Identity {
    game: SequenceForm,
    print: GamePrint,
    method: String,
    init: Option<u64>,
    locks: Option<u64>,
    supply: Supply,
    /// It changes if a lean run becomes a full one.
    pub schedule: Schedule,
    pub symmetry: Symmetry,
}

/// What the run of a checkpoint had and held.
#[derive(Clone, Copy)]
pub(super) struct Footing {
    pub supply: Supply,
    pub mode: Option<Mode>,
    pub regrets: Regrets,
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
        let ties = original
            .chain(filled.added_settings())
            .filter(|(setting, _)| matches!(setting.topic, Topic::Method | Topic::Equilibrium));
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
            schedule: *schedule,
            symmetry: game.symmetry(),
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
        let (game, method, state) = (self.print.clone(), self.method.clone(), state.clone());
        let header = CheckpointHeader {
            game,
            method,
            init: self.init,
            locks: self.locks,
            short_of_memory: self.supply == Supply::Short,
            lean: Some(self.schedule.is_lean()),
            half_regrets: self.schedule.regrets == Regrets::Half,
            symmetries: if self.init.or(self.locks).is_some() { self.symmetry.to_cards() } else { Vec::new() },
            precision: precision.to_string(),
            state,
        };
        let is_earlier = |old: CheckpointHeader| {
            (&old.method, old.init, old.locks) == (&self.method, self.init, self.locks)
                && old.state.iteration <= header.state.iteration
                && self.print.likeness(&self.game, &old.game).is_some()
        };
        checkpoint_file::save((path, on_failure), &header, is_earlier, |put| {
            for (field, player) in self.vectors() {
                engine.read_in_parts(player, field, &mut |part| {
                    let bytes = |values: &[f64]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
                    Ok(part.chunks(1 << 12).try_for_each(|values| put(&bytes(values)))?)
                })?;
            }
            Ok(())
        })
    }

    pub(super) fn open(&mut self, path: &Path) -> Result<Saved> {
        self.open_unnamed(path).map_err(|error| error.in_file(path))
    }

    fn open_unnamed(&mut self, path: &Path) -> Result<Saved> {
        let Opened { header, body, body_bytes } = checkpoint_file::open::<CheckpointHeader>(path)?;
        let likeness = self.print.likeness(&self.game, &header.game).ok_or_else(another_game)?;
        check_locks(header.locks, self.locks)?;
        if header.method != self.method {
            let (stored, given) = (describe(&header.method), describe(&self.method));
            bail!(InvalidCheckpoint, ["the checkpoint was made with other settings: ", stored, ", not ", given]);
        }
        check_init(header.init, self.init)?;
        let vector_bytes = 8 * self.schedule.stored_fields().len() * self.game.sequence_counts().iter().sum::<usize>();
        if body_bytes != vector_bytes as u64 || !header.state.is_coherent() {
            return Err(misfit());
        }
        self.init = header.init;
        if self.init.or(self.locks).is_some() {
            self.symmetry = self.symmetry.named(&header.symmetries);
        }
        Ok(Saved {
            state: header.state,
            precision: header.precision.parse().map_err(damaged)?,
            likeness,
            vectors: body,
        })
    }

    /// Writes the vectors into the engine, and returns the state. Both are brought to the scale of G as it is now,
    /// and to the engine's `precision`.
    pub(super) fn restore(&self, mut saved: Saved, precision: Precision, engine: &mut dyn Engine) -> Result<RunState> {
        let schedule = &self.schedule;
        let enters_f64 = (saved.precision, precision) == (Precision::F32, Precision::F64);
        let memory_holds_losses = match schedule.rule {
            Some(Rule::Local(LocalRule::RegretMatching)) | None => true,
            Some(Rule::Local(LocalRule::DilatedEntropy | LocalRule::DilatedEuclidean) | Rule::Vanilla(_)) => false,
        };
        for (field, player) in self.vectors() {
            let holds_losses = field == Field::Weight || (field == Field::Memory && memory_holds_losses);
            let factor =
                if let (Likeness::Rescaled(factor), true) = (saved.likeness, holds_losses) { factor } else { 1.0 };
            let mut fill = |part: &mut [f64]| {
                for value in part {
                    *value = match take(&mut saved.vectors).map(f64::from_le_bytes)? {
                        stored if stored.abs() <= LARGEST_VALUE => stored * factor,
                        _ => return Err(damaged("it holds a number that no run reaches")),
                    };
                }
                Ok(())
            };
            let treeplex = self.game.treeplex(player);
            if enters_f64 {
                let mut values = vec![0.0; treeplex.sequences()];
                fill(&mut values)?;
                engine.write(player, field, &field.refine(treeplex, values))?;
            } else {
                engine.write_in_parts((player, treeplex.sequences()), field, &mut fill)?;
            }
        }
        if let Likeness::Rescaled(factor) = saved.likeness {
            saved.state.rescale(factor, engine.least_losses_in(&self.game, schedule.best())?);
            // The step that goes with weights in the units of G is a pure number.
            if !matches!(schedule.weights, Some(Weights::Scaled | Weights::Adaptive)) {
                saved.state.watch.rescale(1.0 / factor);
            }
        }
        if enters_f64 {
            saved.state.enter_f64(engine.least_losses_in(&self.game, schedule.best())?);
        }
        Ok(saved.state)
    }

    fn vectors(&self) -> impl Iterator<Item = (Field, Player)> {
        self.schedule.stored_fields().into_iter().flat_map(|field| Player::BOTH.map(|player| (field, player)))
    }
}

/// Nothing, if the checkpoint cannot be read. Opening it says why not.
pub(super) fn footing_of(path: &Path) -> Option<Footing> {
    let header: CheckpointHeader = checkpoint_file::peek(path)?;
    let supply = if header.short_of_memory { Supply::Short } else { Supply::Ample };
    let regrets = if header.half_regrets { Regrets::Half } else { Regrets::Full };
    Some(Footing { supply, regrets, mode: header.lean.map(|is_lean| if is_lean { Mode::Lean } else { Mode::Full }) })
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
