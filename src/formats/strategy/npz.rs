//! The compact strategy file: a zip archive of NumPy arrays, which is streamed in both directions.

use std::io::{Read, Seek, Write};

use npyz::{DType, NpyFile, Order, TypeChar, WriterBuilder};
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::assembly::Roll;
use super::listed::FileListing;
use super::origin::{GAME, Origin, describe};
use super::record::{InfosetRecord, infoset_with_id};
use super::{VERSION, check_version};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::form::{check_distribution, store_distribution};
use crate::formats::npy;
use crate::{Player, SequenceForm, Strategy};

/// Infosets with consecutive numbers and equally many actions: the first number, how many, and their actions.
type Stretch = [u64; 3];

/// The digest of a factored game. Its infosets go by their positions, as they are too many for labels.
const FACTORED: &str = "factored";

fn array_names(player: Player) -> [String; 2] {
    ["infosets", "probabilities"].map(|name| format!("{name}_{}", player.number()))
}

/// A walked game's array of text: the rule for unlisted infosets, and then the label of each listed one, on a line each.
fn labels_name(player: Player) -> String {
    format!("labels_{}", player.number())
}

pub(super) fn write(game: &SequenceForm, strategies: [Option<&Strategy>; 2], out: &mut dyn Write) -> Result<()> {
    let mut archive = ZipWriter::new_stream(out);
    write_array(&mut archive, "version", &[], &[VERSION])?;
    write_text(&mut archive, GAME, &describe(game))?;
    if let Some(rules) = game.walked_rules().filter(|_| !game.is_walked()) {
        write_array(&mut archive, FACTORED, &[], &[rules.digest])?;
    }
    for strategy in strategies.into_iter().flatten() {
        let ([infosets, probabilities], mut stretches) = (array_names(strategy.player()), 0);
        for_each_stretch(game, strategy.player(), &mut |_| stretches += 1);
        stream_array(&mut archive, &infosets, &[stretches, 3], |put| for_each_stretch(game, strategy.player(), put))?;
        if let Some(rule) = strategy.elsewhere() {
            let (player, mut text) = (strategy.player(), rule.to_string());
            text.extend(
                (0..game.treeplex(player).infosets())
                    .map(|infoset| format!("\n{}", game.infoset_label(player, infoset))),
            );
            write_text(&mut archive, &labels_name(player), &text)?;
        }
        let shape = [game.treeplex(strategy.player()).sequences() as u64 - 1];
        if strategy.is_compact() {
            stream_array(&mut archive, &probabilities, &shape, |put| strategy.for_each_rounded(put))?;
        } else {
            write_array(&mut archive, &probabilities, &shape, &strategy.behaviour()[1..])?;
        }
    }
    Ok(archive.finish().map(drop).map_err(std::io::Error::from)?)
}

fn for_each_stretch(game: &SequenceForm, player: Player, visit: &mut dyn FnMut(&[u64])) {
    let (treeplex, mut open) = (game.treeplex(player), None::<Stretch>);
    let mut add = |infoset: usize, infosets: u64, own_actions: u64| match (game.infoset_id(player, infoset), &mut open)
    {
        (id, Some([first, count, actions])) if first.checked_add(*count) == Some(id) && *actions == own_actions => {
            *count += infosets;
        }
        (id, _) => open.replace([id, infosets, own_actions]).iter().for_each(|done| visit(done)),
    };
    if game.payoffs.public_tree().is_some() {
        treeplex.for_each_public_decision(|own| match own.infosets {
            0 => {}
            infosets => add(own.first_infoset, infosets.into(), own.actions.into()),
        });
    } else {
        treeplex.top_down().for_each(|h| add(h.index, 1, h.actions.len() as u64));
    }
    open.iter().for_each(|last| visit(last));
}

fn write_text(archive: &mut ZipWriter<impl Write + Seek>, name: &str, text: &str) -> std::io::Result<()> {
    write_array(archive, name, &[text.len() as u64], text.as_bytes())
}

fn write_array<N: npyz::AutoSerialize + Copy>(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    shape: &[u64],
    numbers: &[N],
) -> std::io::Result<()> {
    stream_array(archive, name, shape, |put| put(numbers))
}

/// `parts` hands over the numbers, in as many parts as it likes.
fn stream_array<N: npyz::AutoSerialize + Copy>(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    shape: &[u64],
    parts: impl FnOnce(&mut dyn FnMut(&[N])),
) -> std::io::Result<()> {
    let is_large = size_of::<N>() as u64 * shape.iter().product::<u64>() > u64::from(u32::MAX / 2);
    archive.start_file(
        format!("{name}.npy"),
        SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(is_large),
    )?;
    let mut buffered = std::io::BufWriter::new(archive);
    let mut array = npyz::WriteOptions::new().default_dtype().shape(shape).writer(&mut buffered).begin_nd()?;
    let mut outcome = Ok(());
    parts(&mut |numbers| {
        if outcome.is_ok() {
            outcome = array.extend(numbers.iter().copied());
        }
    });
    outcome?;
    array.finish()?;
    buffered.flush()
}

pub(super) fn read(game: &SequenceForm, file: impl Read + Seek, origin: &Origin) -> Result<[Option<Strategy>; 2]> {
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    match open(&mut archive, "version")?.map(|version| whole_numbers(version, 1)).transpose()?.as_deref() {
        Some(&[version]) => check_version(version)?,
        _ => bail!(Malformed, "this zip archive has no array `version`, so it is no .npz strategy file"),
    }
    // Another program's file may have any array of that name.
    origin.note(&read_text(&mut archive, GAME).unwrap_or_default());
    let listing = read_listing(game, &mut archive)?;
    let game = &listing.game;
    Player::try_both(|player| {
        let [infosets, probabilities] = array_names(player);
        let stretches = open(&mut archive, &infosets)?.map(|array| read_stretches(array, game, player)).transpose()?;
        let (stretches, array) = match (stretches, open(&mut archive, &probabilities)?) {
            (Some(_), Some(_)) if !listing.has_strategy(player)? => {
                bail!(Malformed, "the file lacks `{}`", labels_name(player))
            }
            (Some(stretches), Some(array)) => (stretches, array),
            (None, None) => return Ok(None),
            _ => bail!(Malformed, "the file must have both `{infosets}` and `{probabilities}`, or neither"),
        };
        let listed =
            stretches.iter().map(|&[_, count, actions]| count.saturating_mul(actions)).fold(0, u64::saturating_add);
        if array.shape() != [listed] {
            bail!(
                Malformed,
                "`{infosets}` calls for {listed} numbers, but `{probabilities}` has the shape {:?}",
                array.shape()
            );
        }
        let (mut roll, sequences) = (Roll::new(game, player), game.treeplex(player).sequences());
        match kind(&array) {
            Some((TypeChar::Float, 4)) => {
                let mut compact = vec![1.0; sequences];
                read_infosets::<f32>(game, player, &stretches, array, &mut roll, |infoset, given, actions| {
                    check_distribution(game, player, infoset, given, actions.len())?;
                    compact[actions].iter_mut().zip(given).for_each(|(stored, &given)| *stored = given as f32);
                    Ok(())
                })?;
                roll.finish(|game, player| Strategy::from_compact(game, player, compact))
            }
            Some((TypeChar::Float, 8)) => {
                let mut exact = vec![1.0; sequences];
                read_infosets::<f64>(game, player, &stretches, array, &mut roll, |infoset, given, actions| {
                    store_distribution(game, player, infoset, given, &mut exact[actions])
                })?;
                roll.finish(|game, player| Strategy::from_behaviour(game, player, exact))
            }
            _ => bail!(Malformed, "`{probabilities}` must hold float32 or float64"),
        }
    })
}

fn read_listing(game: &SequenceForm, archive: &mut ZipArchive<impl Read + Seek>) -> Result<FileListing> {
    if let Some(digest) = open(archive, FACTORED)?.map(|digest| whole_numbers(digest, 1)).transpose()? {
        if game.walked_rules().is_none_or(|rules| digest != [rules.digest]) {
            bail!(InvalidStrategy, "the strategies belong to another game");
        }
        return Ok(FileListing { game: game.unlisted().to_factored()?, elsewhere: [None; 2] });
    }
    let texts = Player::try_both(|player| read_text(archive, &labels_name(player)))?;
    FileListing::read(&game.unlisted(), &|collect| {
        for (player, mut lines) in Player::BOTH.map(|player| (player, texts[player].lines())) {
            let Some(rule) = &lines.next().map(|rule| [rule]) else { continue };
            collect(InfosetRecord::elsewhere(player, rule))?;
            lines.try_for_each(|label| {
                collect(InfosetRecord { label: Some(label), ..InfosetRecord::elsewhere(player, rule) })
            })?;
        }
        Ok(())
    })
}

/// It is empty if there is no such array.
fn read_text(archive: &mut ZipArchive<impl Read + Seek>, name: &str) -> Result<String> {
    let Some(array) = open(archive, name)? else { return Ok(String::new()) };
    String::from_utf8(array.data().map_err(damaged)?.collect::<Result<_, _>>().map_err(damaged)?).map_err(damaged)
}

/// Calls `store` with each infoset, the probabilities that are given for it, and its sequences.
fn read_infosets<N: npyz::Deserialize + Into<f64>>(
    game: &SequenceForm,
    player: Player,
    stretches: &[Stretch],
    array: NpyFile<impl Read>,
    roll: &mut Roll<'_>,
    mut store: impl FnMut(usize, &[f64], std::ops::Range<usize>) -> Result<()>,
) -> Result<()> {
    let (mut numbers, mut given, treeplex) = (array.data::<N>().map_err(damaged)?, Vec::new(), game.treeplex(player));
    // Our own files come in the game's order, which spares a search for each infoset.
    let mut in_order = treeplex.top_down();
    for &[first, count, actions] in stretches {
        for id in (0..count).map(|step| first.saturating_add(step)) {
            let infoset = roll.call(infoset_with_id(game, player, id)?)?;
            let sequences =
                in_order.next().filter(|h| h.index == infoset).map_or_else(|| treeplex.actions(infoset), |h| h.actions);
            if actions != sequences.len() as u64 {
                let name = game.labels.describe(player, infoset);
                bail!(InvalidStrategy, "{name} has {} actions, but {actions} probabilities", sequences.len());
            }
            given.clear();
            for number in numbers.by_ref().take(sequences.len()) {
                given.push(number.map_err(damaged)?.into());
            }
            store(infoset, &given, sequences)?;
        }
    }
    Ok(())
}

fn read_stretches(array: NpyFile<impl Read>, game: &SequenceForm, player: Player) -> Result<Vec<Stretch>> {
    let (&[rows, 3], order) = (array.shape(), array.order()) else {
        bail!(Malformed, "the infosets of {player} must be a table of three columns");
    };
    let (numbers, rows) = (whole_numbers(array, 3 * game.treeplex(player).infosets() as u64)?, rows as usize);
    let at =
        |row: usize, column: usize| numbers[if order == Order::C { 3 * row + column } else { column * rows + row }];
    Ok((0..rows).map(|row| [0, 1, 2].map(|column| at(row, column))).collect())
}

fn whole_numbers(array: NpyFile<impl Read>, most: u64) -> Result<Vec<u64>> {
    fn widen<N: npyz::Deserialize + TryInto<u64>>(array: NpyFile<impl Read>) -> Result<Vec<u64>> {
        let widen = |number: N| number.try_into().map_err(|_| damaged("it has a negative count"));
        array.data().map_err(damaged)?.map(|number| widen(number.map_err(damaged)?)).collect()
    }
    match kind(&array) {
        _ if array.len() > most => bail!(InvalidStrategy, "the file lists more infosets than the game has"),
        Some((TypeChar::Uint, 8)) => widen::<u64>(array),
        Some((TypeChar::Int, 8)) => widen::<i64>(array),
        Some((TypeChar::Uint, 4)) => widen::<u32>(array),
        Some((TypeChar::Int, 4)) => widen::<i32>(array),
        _ => bail!(Malformed, "the version and the infosets must be integers of 32 or 64 bits"),
    }
}

fn kind(array: &NpyFile<impl Read>) -> Option<(TypeChar, u64)> {
    if let DType::Plain(cell) = array.dtype() { Some((cell.type_char(), cell.size_field())) } else { None }
}

/// An array whose checksum has been checked, since reading its last number would not do that.
fn open<'a, R: Read + Seek>(
    archive: &'a mut ZipArchive<R>,
    name: &str,
) -> Result<Option<NpyFile<impl Read + use<'a, R>>>> {
    let name = format!("{name}.npy");
    match archive.by_name(&name) {
        Err(ZipError::FileNotFound) => return Ok(None),
        member => std::io::copy(&mut member.map_err(damaged)?, &mut std::io::sink()).map_err(damaged)?,
    };
    npy::open(archive.by_name(&name).map_err(damaged)?).map(Some)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    ErrorKind::Malformed.because(format_args!("the .npz file is damaged: {cause}"))
}
