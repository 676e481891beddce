//! A game with its strategies and their report. It solves again what a save has left out.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::Value;

use super::part::{Part, Play, Position, Start};
use super::situation::Situation;
use crate::error::{Result, bail, quoted};
use crate::form::{Locking, Step};
use crate::formats::{ONLY_EARLY_STREETS, range_text};
use crate::games::holdem::{Card, Spot};
use crate::message::option;
use crate::strategy::Focus;
use crate::{Options, Player, SequenceForm, Strategy};

/// The streets that stay in memory once they have been solved again.
const MOST_LATER_PARTS: usize = 16;

pub(crate) struct Study {
    /// The game's, as the user wrote it.
    pub name: String,
    /// What `solve --json` has printed, if that is known.
    pub report: Option<Value>,
    /// Iterations and their gaps.
    pub trace: Vec<(u64, f64)>,
    pub first: Arc<Part>,
    /// By the choices that lead to them, from the oldest.
    later: Mutex<VecDeque<(Vec<usize>, Arc<Part>)>>,
}

impl Study {
    /// With no report and no trace.
    pub(crate) fn new(name: &str, game: &SequenceForm, strategies: &[Strategy; 2]) -> Result<Self> {
        let played = if game.is_walked() { strategies.clone() } else { Strategy::both_played_in(strategies, game)? };
        Ok(Self::of_part(name, Part::new(game.clone(), Play::Whole(played))))
    }

    pub(super) fn of_part(name: &str, part: Part) -> Self {
        Self { name: name.to_owned(), report: None, trace: Vec::new(), first: part.into(), later: Mutex::default() }
    }

    pub(crate) fn reported(self, report: Option<Value>, trace: Vec<(u64, f64)>) -> Self {
        Self { report, trace, ..self }
    }

    pub(crate) fn game(&self) -> &SequenceForm {
        &self.first.game
    }

    pub(crate) fn strategies(&self) -> Result<&[Strategy; 2]> {
        match &self.first.play {
            Play::Whole(strategies) => Ok(strategies),
            Play::Early(..) => bail!(InvalidStrategy, "{ONLY_EARLY_STREETS}"),
        }
    }

    /// The choices of a spot's line, or those that lead to one of its infosets.
    pub(crate) fn choices(&self, line: &str) -> Result<Vec<usize>> {
        let (game, Some(pot)) = (self.game(), self.game().spot()) else {
            bail!(InvalidOption, "only a hold'em spot has ranges and streets, and {} is none", self.name)
        };
        if let Ok([(choices, _)]) = pot.tree.ways(line).as_deref() {
            return Ok(choices.clone());
        }
        Ok(match Focus::find(game, line)? {
            Focus::Line(line) => line.choices,
            Focus::Infoset(player, at) => pot.tree.choices_to(player, game.treeplex(player).decision_and_hand(at).0),
        })
    }

    /// If some choices go beyond the saved streets, how many lead to the card that ends those.
    fn saved_moves(&self, choices: &[usize]) -> Option<usize> {
        let tree = &self.first.pot().tree;
        let mut states = choices.iter().scan(tree.start(), |state, &choice| {
            *state = tree.next_states(*state)[choice];
            Some(*state)
        });
        states.position(|state| tree.nodes[state.node].street == self.first.streets()).map(|card| card + 1)
    }

    /// The part that has the play after some choices, and the choices within it.
    pub(crate) fn locate(&self, mut choices: Vec<usize>) -> Result<(Arc<Part>, Vec<usize>)> {
        let Some(saved) = self.saved_moves(&choices) else { return Ok((self.first.clone(), choices)) };
        let (rest, mut later) = (choices.split_off(saved), self.later.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some((_, part)) = later.iter().find(|(known, _)| *known == choices) {
            return Ok((part.clone(), rest));
        }
        let part = Arc::new(solved_again(&self.first, &self.first.position(&choices))?);
        if later.len() == MOST_LATER_PARTS {
            later.pop_front();
        }
        later.push_back((choices, part.clone()));
        Ok((part, rest))
    }

    pub(crate) fn situation(&self, line: &str) -> Result<Situation> {
        self.locate(self.choices(line)?).map(|(part, choices)| part.situation(choices))
    }

    /// A street that is solved again starts from ranges that the saved ones give.
    fn position(&self, line: &str) -> Result<(Arc<Part>, Position)> {
        let mut choices = self.choices(line)?;
        let last = choices.pop();
        let (part, mut choices) = self.locate(choices)?;
        choices.extend(last);
        let position = part.position(&choices);
        Ok((part, position))
    }

    /// Whether play ever follows a line. It does not if the line names a card of the board.
    pub(crate) fn is_reached(&self, line: &str) -> Result<bool> {
        let is_dealt = |card: &Card| line.to_lowercase().contains(&card.to_string().to_lowercase());
        if self.first.pot().tree.ways(line).is_err() && self.first.pot().first_cards().iter().any(is_dealt) {
            return Ok(false);
        }
        let choices = self.choices(line)?;
        let saved = self.saved_moves(&choices).unwrap_or(choices.len());
        if self.first.reach(&self.first.position(&choices[..saved])) <= 0.0 {
            return Ok(false);
        }
        self.position(line).map(|(part, at)| part.reach(&at) > 0.0)
    }

    /// Whether the ranges after a line come from a street that was solved again.
    pub(crate) fn has_ranges_solved_again(&self, line: &str) -> Result<bool> {
        Ok(self.position(line)?.0.start.solved_again.is_some())
    }

    /// A player's range after a line, as other programs read it.
    pub(crate) fn range(&self, line: &str, player: Player) -> Result<String> {
        let (part, at) = self.position(line)?;
        let text = range_text(&part.range(&at, player), part.pot().cards(at.state.board).into_iter().collect());
        if text.is_empty() {
            bail!(
                InvalidStrategy,
                "{} never plays {}, and has no range there",
                self.game().player_name(player),
                quoted(line)
            );
        }
        Ok(text)
    }

    /// The spot that starts after a line, which must end with a card. It has no locks.
    pub(crate) fn spot(&self, line: &str) -> Result<Spot> {
        let (part, at) = self.position(line)?;
        let (tree, before) = (&part.pot().tree, part.position(&at.choices[..at.choices.len().saturating_sub(1)]));
        if !at.choices.is_empty() && !matches!(tree.nodes[before.state.node].step, Step::Deal { .. }) {
            let rule = " must end with a card, or be empty, since a spot starts with the first decision of a street";
            bail!(InvalidOption, [option("line"), " ", quoted(line), rule]);
        }
        spot_at(&part, &at).map(|(spot, _)| spot)
    }
}

/// Also returns the probability that play gets there.
fn spot_at(part: &Part, at: &Position) -> Result<(Spot, f64)> {
    let reach = part.reach(at);
    if reach <= 0.0 {
        let line = quoted(&part.moves(&at.choices).join(" "));
        bail!(InvalidStrategy, "play never gets to {line}, so there are no ranges to start from");
    }
    let ranges = Player::BOTH.map(|player| part.range(at, player));
    Ok((part.pot().starting_at((at.state.node, at.state.board), ranges), reach))
}

fn solved_again(first: &Part, at: &Position) -> Result<Part> {
    let (spot, reach) = spot_at(first, at)?;
    let free = spot.build().map_err(|error| error.unplaced().with_hint("that is for the street to be solved again"))?;
    let game = with_locks_below(&free, first, at)?;
    let solution = crate::solve(&game, &Options::default())?;
    let mut part = Part::new(game, Play::Whole(solution.strategies));
    part.start = Start {
        moves: first.moves(&at.choices),
        reach,
        solved_again: Some(solution.evaluation.gap / 2.0 / part.pot().chips()),
    };
    Ok(part)
}

/// The later game has the decisions below the position in their order, but only the hands that get there.
fn with_locks_below(later: &SequenceForm, first: &Part, at: &Position) -> Result<SequenceForm> {
    let (mut locking, Some(own)) = (Locking::new(later), later.spot()) else { return Ok(later.clone()) };
    for player in Player::BOTH {
        let (treeplex, earlier) = (first.game.treeplex(player), at.state.decisions[player]);
        for (theirs, ours) in
            treeplex.public_decisions()[earlier..].iter().zip(later.treeplex(player).public_decisions())
        {
            if treeplex.locks_within(&theirs.sequences()).is_none() {
                continue;
            }
            let [all, held] = [(first.pot(), theirs), (own, ours)].map(|(pot, decision)| {
                let (_, board) = pot.tree.trace(player, decision.index, |_, _, _| {});
                Vec::from_iter(pot.hands(board, player).map(|(hand, _)| hand))
            });
            for (hand, infoset) in held.iter().zip(ours.infoset_range()) {
                let lock = all.binary_search(hand).ok().and_then(|index| treeplex.lock(theirs.first_infoset + index));
                lock.map_or(Ok(()), |lock| locking.add(player, infoset, lock))?;
            }
        }
    }
    Ok(locking.finish())
}
