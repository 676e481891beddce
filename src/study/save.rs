//! A *save*: an `.npz` with a game, its locks and its report beside the strategies, or beside their early streets.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::Study;
use super::part::{Deal, Part, Play, Position};
use super::situation::CardMeans;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::form::{Step, check_distribution, given_arrival};
use crate::formats::archive::{Archive, ArchiveWriter, damaged, of_player};
use crate::formats::{KEPT_STREETS, Recipe, open_save, read_saved_game, write_saved_game};
use crate::games::holdem::Street;
use crate::message::{Message, message, option, option_set_to};
use crate::{Player, ReadOptions, SequenceForm};

const REPORT: &str = "report";
const TRACE: &str = "trace";
const EARLY_PLAY: &str = "early_probabilities";
const LATER_VALUES: &str = "later_values";
const LATER_CARDS: &str = "later_cards";

/// The numbers of the early streets, each list in the order of a walk.
#[derive(Default)]
struct EarlyNumbers {
    play: [Vec<f64>; 2],
    /// At each deal that ends those streets: each hand's value, and each card's EVs and frequencies.
    values: [Vec<f64>; 2],
    cards: Vec<f64>,
}

/// How many streets are kept, unless that is all of them.
pub(crate) fn check_kept(game: &SequenceForm, keep: Option<Street>) -> Result<Option<usize>> {
    match game.spot() {
        None if keep.is_some() => {
            bail!(InvalidOption, [option("keep"), " is for hold'em spots, and this game is not one"])
        }
        spot => spot.map_or(Ok(None), |pot| check_street(pot.spot.street(), keep)),
    }
}

/// The same for a spot that starts on the `first` street.
pub(crate) fn check_street(first: Street, keep: Option<Street>) -> Result<Option<usize>> {
    match keep {
        Some(last) if last < first => {
            bail!(
                InvalidOption,
                [option_set_to("keep", last), " would keep nothing, as this spot starts on the ", first]
            )
        }
        _ => Ok(keep.filter(|&last| last < Street::River).map(|last| 1 + last as usize - first as usize)),
    }
}

/// The warning for a save that is written without its game.
pub(crate) fn lack_of_game(path: &Path) -> Message {
    message![path.display(), " does not hold its game, which is too large; keep the game beside it"]
}

pub(crate) fn not_a_save(name: impl std::fmt::Display) -> Error {
    let cause = format_args!("{name} is no .npz that `solve` has saved; name the strategies after a game");
    ErrorKind::InvalidOption.because(cause)
}

impl Study {
    /// Keeps the streets up to `keep`, or all. Returns whether the save holds its game.
    pub(crate) fn write_save(&self, out: &mut dyn Write, keep: Option<Street>) -> Result<bool> {
        let (game, mut archive) = (self.game(), ArchiveWriter::new(out));
        let (strategies, recipe) = (self.strategies()?, Recipe::of(game));
        match check_kept(game, keep)? {
            None => game.archive_strategies(&mut archive, strategies)?,
            Some(streets) => {
                let EarlyNumbers { play, values, cards } = EarlyNumbers::of(&self.first, streets);
                game.archive_strategies(&mut archive, &[])?;
                archive.number(KEPT_STREETS, streets as u64)?;
                for player in Player::BOTH {
                    archive.list(&of_player(EARLY_PLAY, player), &play[player])?;
                    archive.list(&of_player(LATER_VALUES, player), &values[player])?;
                }
                archive.list(LATER_CARDS, &cards)?;
            }
        }
        write_saved_game(&mut archive, game, recipe.as_ref())?;
        self.report.iter().try_for_each(|report| archive.text(REPORT, &report.to_string()))?;
        let points = |put: &mut dyn FnMut(&[f64])| self.trace.iter().for_each(|&(at, gap)| put(&[at as f64, gap]));
        archive.stream(TRACE, &[self.trace.len() as u64, 2], points)?;
        archive.finish().map(|()| recipe.is_some())
    }

    pub(crate) fn open(path: &Path) -> Result<Self> {
        let Some(mut archive) = open_save(path) else {
            // Reading it as a game gives the cause, if it is damaged or missing.
            path.is_file().then(|| SequenceForm::open(path, &ReadOptions::default())).transpose()?;
            return Err(not_a_save(path.display()));
        };
        Self::read(path, &mut archive).map_err(|error| error.in_file(path))
    }

    fn read(path: &Path, archive: &mut Archive<impl std::io::Read + std::io::Seek>) -> Result<Self> {
        let (game, text) = (read_saved_game(archive, None)?, archive.text(REPORT)?);
        let report: Option<Value> =
            (!text.is_empty()).then(|| serde_json::from_str(&text)).transpose().map_err(damaged)?;
        let name = report.as_ref().and_then(|report| report["game"].as_str());
        let name = name.map_or_else(|| path.display().to_string(), str::to_owned);
        let study = match archive.number(KEPT_STREETS)? {
            None => match game.open_strategies(path, &ReadOptions::default())? {
                [Some(one), Some(two)] => Self::new(&name, &game, &[one, two])?,
                _ => bail!(InvalidStrategy, "the save has only one player's strategy"),
            },
            Some(streets) if game.spot().is_some() && matches!(streets, 1 | 2) && report.is_some() => {
                let numbers = EarlyNumbers {
                    play: Player::try_both(|player| archive.list(&of_player(EARLY_PLAY, player)))?,
                    values: Player::try_both(|player| archive.list(&of_player(LATER_VALUES, player)))?,
                    cards: archive.list(LATER_CARDS)?,
                };
                Self::of_part(&name, numbers.into_part(game, streets as usize)?)
            }
            Some(_) => return Err(damaged("its streets do not fit its game")),
        };
        let trace = archive.list::<f64>(TRACE)?.as_chunks().0.iter().map(|&[at, gap]| (at as u64, gap)).collect();
        Ok(study.reported(report, trace))
    }
}

impl EarlyNumbers {
    fn of(part: &Part, streets: usize) -> Self {
        let (mut numbers, mut pending) = (Self::default(), vec![part.position(&[])]);
        while let Some(at) = pending.pop() {
            let play = part.play_at(at.state);
            if let Some((player, _)) = part.decision(at.state) {
                numbers.play[player].extend(&play);
            } else if ends_the_streets(part, &at, streets) {
                let deal = part.deal(&at);
                for player in Player::BOTH {
                    let hands = deal.losses[player].iter().zip(part.arrivals(&at, player));
                    let value = |(&loss, arrival)| part.game.own_payoff(player, given_arrival(loss, arrival));
                    numbers.values[player].extend(hands.map(value));
                }
                numbers.cards.extend(deal.cards.iter().flat_map(|card| card.ev.iter().chain(&card.frequencies)));
                continue;
            }
            pending.extend(part.next_positions(&at, &play).into_iter().rev());
        }
        numbers
    }

    fn into_part(self, game: SequenceForm, streets: usize) -> Result<Part> {
        let (mut part, mut by_decision) = (Part::new(game, Play::Early(streets, Default::default())), [vec![], vec![]]);
        let (mut plays, mut values) =
            (self.play.each_ref().map(Vec::as_slice), self.values.each_ref().map(Vec::as_slice));
        let (mut cards, mut pending) = (&self.cards[..], vec![part.position(&[])]);
        while let Some(at) = pending.pop() {
            let mut play = &[][..];
            if let Some((player, decision)) = part.decision(at.state) {
                play = take(&mut plays[player], decision.sequences().len())?;
                for (infoset, own) in decision.infoset_range().zip(play.chunks_exact(decision.actions as usize)) {
                    check_distribution(&part.game, player, infoset, own, own.len())?;
                }
                by_decision[player].push((decision.index, play.to_vec()));
            } else if ends_the_streets(&part, &at, streets) {
                part.remember(at.state, Arc::new(read_deal(&part, &at, &mut values, &mut cards)?));
                continue;
            }
            pending.extend(part.next_positions(&at, play).into_iter().rev());
        }
        if plays.iter().chain(&values).chain([&cards]).any(|rest| !rest.is_empty()) {
            return Err(damaged("its early streets have more numbers than its game"));
        }
        part.play = Play::Early(streets, by_decision.map(|own| own.into_iter().collect()));
        Ok(part)
    }
}

fn ends_the_streets(part: &Part, at: &Position, streets: usize) -> bool {
    let node = &part.pot().tree.nodes[at.state.node];
    matches!(node.step, Step::Deal { .. }) && node.street + 1 == streets
}

fn read_deal(part: &Part, at: &Position, values: &mut [&[f64]; 2], cards: &mut &[f64]) -> Result<Deal> {
    let losses = Player::try_both(|player| {
        let (arrivals, even) = (part.arrivals(at, player), part.game.own_payoff(player, 0.0));
        let loss = |(value, arrival): (&f64, &f64)| {
            if value.is_nan() { 0.0 } else { (even - value) / part.game.scale.unit * arrival }
        };
        take(&mut values[player], arrivals.len()).map(|values| values.iter().zip(&arrivals).map(loss).collect())
    })?;
    let tree = &part.pot().tree;
    let means = |state| {
        let (ev, frequencies) = take(cards, 2 + tree.next_states(state).len())?.split_at(2);
        Ok(CardMeans { ev: [ev[0], ev[1]], frequencies: frequencies.to_vec() })
    };
    Ok(Deal { losses, cards: tree.next_states(at.state).into_iter().map(means).collect::<Result<_>>()? })
}

fn take<'a>(numbers: &mut &'a [f64], count: usize) -> Result<&'a [f64]> {
    match numbers.split_off(..count) {
        None => Err(damaged("its early streets have fewer numbers than its game")),
        Some(taken) if taken.iter().any(|number| number.is_infinite()) => {
            Err(ErrorKind::Malformed.because("the save has a value that is infinite"))
        }
        Some(taken) => Ok(taken),
    }
}
