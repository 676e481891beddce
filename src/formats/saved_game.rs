//! The game and the locks that a save holds beside its strategies.

use std::io::{Read, Seek, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::archive::{Archive, ArchiveWriter, damaged, of_player};
use super::given::GivenFile;
use super::{NamedFiles, ReadOptions};
use crate::error::{Result, bail};
use crate::form::Locking;
use crate::tree::{Tree, TreeSink};
use crate::{Player, SequenceForm};

/// The array that makes a strategy file a save, and holds the version of all that this adds.
const SAVE: &str = "save";
const VERSION: u64 = 1;
const BUILTIN: &str = "game_builtin";
const FILE: &str = "game_file";
const OPTIONS: &str = "game_options";
const LOCKED: &str = "locked";
const LOCKED_LABELS: &str = "locked_labels";
const LOCKS: &str = "locks";

/// A game beyond these would swamp its strategies: the bytes of its file, and the cells of one that has no file.
const MOST_BYTES: u64 = 64 << 20;
const MOST_CELLS: usize = 1 << 20;

/// What a game can be made again from.
pub(crate) enum Recipe {
    Builtin(String),
    File(Vec<u8>, ReadOptions),
}

impl Recipe {
    /// Nothing, if it would be too large.
    pub(crate) fn of(game: &SequenceForm) -> Option<Self> {
        if let Some(name) = &game.builtin {
            return Some(Self::Builtin(name.to_string()));
        } else if let Some(pot) = game.spot() {
            return Some(Self::File(pot.spot.to_string().into_bytes(), ReadOptions::default()));
        }
        let given = GivenFile::of(game).filter(|file| file.content.len() <= MOST_BYTES);
        let given = given.and_then(|file| Some(Self::File(file.content.read().ok()?.into(), file.options.clone())));
        given.or_else(|| Self::of_tree(&game.unlocked()))
    }

    fn of_tree(game: &SequenceForm) -> Option<Self> {
        (game.walked_rules().is_none() && game.payoffs.cells() <= MOST_CELLS).then_some(())?;
        let mut zipped = GzEncoder::new(Vec::new(), Compression::fast());
        game.write_efg(std::io::BufWriter::new(&mut zipped)).and_then(|()| Ok(zipped.flush()?)).ok()?;
        let (content, options) = (zipped.finish().ok()?, ReadOptions::default());
        // A tree lacks the infosets that no deal leads to.
        let is_faithful = SequenceForm::read(&*content, &options).ok()?.infoset_counts() == game.infoset_counts();
        is_faithful.then_some(Self::File(content, options))
    }
}

pub(crate) fn write_game(archive: &mut ArchiveWriter<'_>, game: &SequenceForm, recipe: Option<&Recipe>) -> Result<()> {
    archive.number(SAVE, VERSION)?;
    match recipe {
        None => {}
        Some(Recipe::Builtin(name)) => archive.text(BUILTIN, name)?,
        Some(Recipe::File(content, options)) => {
            archive.list(FILE, content)?;
            archive.text(OPTIONS, &serde_json::json!(options.given()).to_string())?;
        }
    }
    for player in Player::BOTH.into_iter().filter(|&player| game.treeplex(player).locks().is_some()) {
        let locked = || game.treeplex(player).locked_infosets();
        if game.is_walked() {
            let labels = Vec::from_iter(locked().map(|(h, _)| game.infoset_label(player, h.index)));
            archive.text(&of_player(LOCKED_LABELS, player), &labels.join("\n"))?;
        } else {
            let ids = Vec::from_iter(locked().map(|(h, _)| game.infoset_id(player, h.index)));
            archive.list(&of_player(LOCKED, player), &ids)?;
        }
        let numbers = game.treeplex(player).locks().map_or(0, |locks| locks.sequences as u64);
        archive.stream(&of_player(LOCKS, player), &[numbers], |put| locked().for_each(|(_, lock)| put(lock)))?;
    }
    Ok(())
}

/// Whether these are treeplex's arrays, and no workbook.
pub(super) fn holds_strategies(archive: &Archive<impl Read + Seek>) -> bool {
    archive.has("version")
}

/// The game with its locks. Its tree is also streamed into `copy`.
pub(crate) fn read_game(
    archive: &mut Archive<impl Read + Seek>,
    copy: Option<&mut dyn TreeSink>,
) -> Result<SequenceForm> {
    if let Some(version) = archive.number(SAVE)?.filter(|&version| version != VERSION) {
        bail!(Malformed, "the save has version {version}, and this treeplex reads version {VERSION}");
    }
    let mut game = if archive.has(BUILTIN) {
        let game = SequenceForm::builtin(&archive.text(BUILTIN)?)?;
        copy.map_or(Ok(()), |copy| game.emit(copy)).map(|()| game)?
    } else if archive.has(FILE) {
        let given: Vec<(String, String)> = serde_json::from_str(&archive.text(OPTIONS)?).map_err(damaged)?;
        let mut options = ReadOptions::default();
        given.iter().try_for_each(|(name, text)| options.set(name, text)).map_err(damaged)?;
        SequenceForm::read_and_emit(&*archive.list::<u8>(FILE)?, &mut NamedFiles::inside_a_save(), &options, copy)?
    } else {
        bail!(Malformed, "this .npz holds strategies without their game; name the game first, and then this file")
    };
    // They were told when it was solved.
    game.warnings.clear();
    Player::BOTH.into_iter().try_fold(game, |game, player| with_locks(game, player, archive))
}

fn with_locks(game: SequenceForm, player: Player, archive: &mut Archive<impl Read + Seek>) -> Result<SequenceForm> {
    let numbers: Vec<f64> = archive.list(&of_player(LOCKS, player))?;
    if numbers.is_empty() {
        return Ok(game);
    }
    let (game, infosets) = if game.is_walked() {
        let labels = archive.text(&of_player(LOCKED_LABELS, player))?;
        let game = game.with_infosets(player, labels.split('\n'))?;
        let infosets = Vec::from_iter(labels.split('\n').map(|label| game.infosets_by_label(player, label).pop()));
        (game, infosets)
    } else {
        let ids: Vec<u64> = archive.list(&of_player(LOCKED, player))?;
        let infosets = Vec::from_iter(ids.into_iter().map(|id| game.infoset_by_id(player, id)));
        (game, infosets)
    };
    let (mut locking, mut rest) = (Locking::new(&game), &numbers[..]);
    let misfit = || damaged(format_args!("the locks of {player} do not fit its game"));
    for infoset in infosets {
        let infoset = infoset.ok_or_else(misfit)?;
        let lock = rest.split_off(..game.treeplex(player).actions(infoset).len()).ok_or_else(misfit)?;
        locking.add(player, infoset, lock)?;
    }
    if rest.is_empty() { Ok(locking.finish()) } else { Err(misfit()) }
}
