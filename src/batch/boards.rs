//! One spot on many boards.

use std::path::Path;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3Default;

use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::formats::{locks_tell_suits_apart, read_boards, read_text};
use crate::games::holdem::{Card, Spot, Street, all_flops, tells_suits_apart};
use crate::message::{message, option, option_set_to};
use crate::{ReadOptions, SequenceForm};

/// What stands for all flops in place of a file.
pub(crate) const ALL_FLOPS: &str = "all";

/// A spot whose board is yet to be chosen.
pub(crate) struct Template {
    /// As the user wrote it.
    pub name: String,
    pub spot: Spot,
    /// Files of locks, each with its name.
    pub locks: Vec<(String, Vec<u8>)>,
}

pub(crate) enum Boards<'a> {
    AllFlops,
    File(&'a Path),
    Text(&'a str),
}

pub(crate) struct BoardList {
    pub(super) template: Arc<Template>,
    pub(super) boards: Vec<ListedBoard>,
    /// The decision that is reported, and its actions.
    pub(super) line: String,
    pub(super) actions: Vec<String>,
}

pub(super) struct ListedBoard {
    pub cards: Vec<Card>,
    pub weight: f64,
    /// See [`Spot::dealt_weight`]. A board that the ranges rule out has none, and no job.
    pub dealt_weight: f64,
    pub job: Option<usize>,
}

impl Template {
    pub(super) fn on(&self, board: &[Card]) -> Spot {
        Spot { board: board.to_vec(), ..self.spot.clone() }
    }

    pub(super) fn build(&self, board: &[Card]) -> Result<SequenceForm> {
        self.locks.iter().try_fold(self.on(board).build()?, |game, (name, content)| {
            game.read_locks(&content[..], &ReadOptions::default()).map_err(|error| error.in_file(name.as_ref()))
        })
    }

    /// Text that changes whenever the game on some board does. Stored results are found by it, so it must never change
    /// otherwise: it goes by the spot's numbers, and not by how we would write them.
    pub(super) fn content(&self) -> String {
        let mut digest = Xxh3Default::new();
        self.spot.ranges.iter().flat_map(|range| **range).for_each(|weight| digest.update(&weight.to_le_bytes()));
        digest.update(&self.spot.betting.digest().to_le_bytes());
        self.locks.iter().for_each(|(_, content)| digest.update(content));
        format!("{:032x}", digest.digest128())
    }

    /// One flop stands for others only if nothing names a suit.
    fn check_all_flops(&self, named_cards: usize) -> Result<()> {
        let names_suits =
            |(_, content): &(String, Vec<u8>)| read_text(&content[..]).is_ok_and(|text| locks_tell_suits_apart(&text));
        let cause = if self.spot.street() != Street::Flop {
            message!["this spot starts on the ", self.spot.street()]
        } else if self.spot.ranges.iter().any(tells_suits_apart) {
            "a range here tells suits apart".into()
        } else if self.locks.iter().any(names_suits) {
            "the locks tell suits apart".into()
        } else if named_cards > 0 {
            message![option("report"), " names a card"]
        } else {
            return Ok(());
        };
        let all = option_set_to("boards", ALL_FLOPS);
        bail!(InvalidOption, [all, " lets one flop stand for all with other suits, but ", cause, "; list the boards"])
    }
}

impl BoardList {
    pub(crate) fn new(template: Template, boards: Boards<'_>, line: &str) -> Result<Self> {
        template.spot.size()?;
        let (betting, cards) = (&template.spot.betting, template.spot.board.len());
        let end = betting
            .follow(line)
            .map_err(|cause| ErrorKind::InvalidOption.because(message![option("report"), ": ", cause]))?;
        if end.named_cards < end.cards {
            bail!(InvalidOption, [option("report"), " ", quoted(line), " must name each card that comes"]);
        }
        let listed = match boards {
            Boards::AllFlops => {
                template.check_all_flops(end.named_cards)?;
                all_flops().into_iter().map(|(flop, count)| (flop.to_vec(), count.into())).collect()
            }
            Boards::File(path) => {
                let read = || read_boards(&read_text(std::fs::File::open(path)?)?, cards);
                read().map_err(|error: Error| error.in_file(path))?
            }
            Boards::Text(text) => read_boards(text, cards)?,
        };
        let board = |(cards, weight): (Vec<Card>, f64)| ListedBoard {
            dealt_weight: template.on(&cards).dealt_weight(),
            cards,
            weight,
            job: None,
        };
        let boards = Vec::from_iter(listed.into_iter().map(board));
        if boards.iter().all(|board| board.dealt_weight == 0.0) {
            bail!(Malformed, "the ranges of {} have no deal between them on any of these boards", template.name);
        }
        Ok(Self { boards, line: line.to_owned(), actions: betting.labels(&end), template: template.into() })
    }
}

pub(super) fn board_name(cards: &[Card]) -> String {
    cards.iter().map(Card::to_string).collect()
}
