//! The compact strategy file: a zip archive of NumPy arrays.

use std::io::{Read, Seek};

use npyz::{NpyFile, Order, TypeChar};

use super::assembly::Roll;
use super::listed::FileListing;
use super::origin::{GAME, Origin, describe};
use super::record::{InfosetRecord, infoset_with_id};
use super::{VERSION, check_version};
use crate::error::{Result, bail};
use crate::form::{check_distribution, store_distribution};
use crate::formats::archive::{Archive, ArchiveWriter, damaged, kind, of_player, whole_numbers};
use crate::{Player, SequenceForm, Strategy};

/// Infosets with consecutive numbers and equally many actions: the first number, how many, and their actions.
type Stretch = [u64; 3];

/// The digest of a factored game. Its infosets go by their positions, as they are too many for labels.
const FACTORED: &str = "factored";

/// The array of a save that has no whole strategies.
pub(crate) const KEPT_STREETS: &str = "streets";
pub(crate) const ONLY_EARLY_STREETS: &str =
    "this save keeps only the early streets, and this needs them all; by itself, it can be shown and viewed";

fn array_names(player: Player) -> [String; 2] {
    ["infosets", "probabilities"].map(|name| of_player(name, player))
}

/// A walked game's array of text: the rule for unlisted infosets, and then the label of each listed one, on a line each.
fn labels_name(player: Player) -> String {
    of_player("labels", player)
}

pub(super) fn write(
    game: &SequenceForm,
    strategies: [Option<&Strategy>; 2],
    archive: &mut ArchiveWriter<'_>,
) -> Result<()> {
    archive.number("version", VERSION)?;
    archive.text(GAME, &describe(game))?;
    if let Some(rules) = game.walked_rules().filter(|_| !game.is_walked()) {
        archive.number(FACTORED, rules.digest)?;
    }
    for strategy in strategies.into_iter().flatten() {
        let ([infosets, probabilities], mut stretches) = (array_names(strategy.player()), 0);
        for_each_stretch(game, strategy.player(), &mut |_| stretches += 1);
        archive.stream(&infosets, &[stretches, 3], |put| for_each_stretch(game, strategy.player(), put))?;
        if let Some(rule) = strategy.elsewhere() {
            let (player, mut text) = (strategy.player(), rule.to_string());
            text.extend(
                (0..game.treeplex(player).infosets())
                    .map(|infoset| format!("\n{}", game.infoset_label(player, infoset))),
            );
            archive.text(&labels_name(player), &text)?;
        }
        let shape = [game.treeplex(strategy.player()).sequences() as u64 - 1];
        if strategy.is_compact() {
            archive.stream(&probabilities, &shape, |put| strategy.for_each_rounded(put))?;
        } else {
            archive.list(&probabilities, &strategy.behaviour()[1..])?;
        }
    }
    Ok(())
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

pub(super) fn read(game: &SequenceForm, file: impl Read + Seek, origin: &Origin) -> Result<[Option<Strategy>; 2]> {
    let mut archive = Archive::new(file)?;
    match archive.number("version")? {
        Some(_) if archive.has(KEPT_STREETS) => bail!(InvalidStrategy, "{}", ONLY_EARLY_STREETS),
        Some(version) => check_version(version)?,
        None => bail!(Malformed, "this zip archive has no array `version`, so it is no .npz strategy file"),
    }
    // Another program's file may have any array of that name.
    origin.note(&archive.text(GAME).unwrap_or_default());
    let listing = read_listing(game, &mut archive)?;
    let game = &listing.game;
    Player::try_both(|player| {
        let [infosets, probabilities] = array_names(player);
        let stretches = archive.open(&infosets)?.map(|array| read_stretches(array, game, player)).transpose()?;
        let (stretches, array) = match (stretches, archive.open(&probabilities)?) {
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

fn read_listing(game: &SequenceForm, archive: &mut Archive<impl Read + Seek>) -> Result<FileListing> {
    if let Some(digest) = archive.number(FACTORED)? {
        if game.walked_rules().is_none_or(|rules| digest != rules.digest) {
            bail!(InvalidStrategy, "the strategies belong to another game");
        }
        return Ok(FileListing { game: game.unlisted().to_factored()?, elsewhere: [None; 2] });
    }
    let texts = Player::try_both(|player| archive.text(&labels_name(player)))?;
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
