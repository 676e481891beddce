//! What each action is worth, when both players then follow their strategies.

use std::ops::Range;

use super::{Focus, Strategy};
use crate::error::Result;
use crate::form::{Detail, Solved};
use crate::limits::{check_memory, cores};
use crate::message::{message, option};
use crate::sum::sum_or_zero;
use crate::{Player, SequenceForm};

const BYTES_PER_SEQUENCE: f64 = 24.0;
/// Each part of a table takes a walk past all the rest, so there are at most so many, of at least so many infosets.
const MOST_PARTS: usize = 256;
const LEAST_PART: usize = 1 << 14;

/// What the actions of a pair of strategies are worth, at all infosets or at some.
#[derive(Clone, Debug)]
pub struct Values {
    pub(crate) strategies: [Strategy; 2],
    /// In the order of their infosets.
    ranges: [Vec<RangeValues>; 2],
}

/// What the actions of one infoset are worth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InfosetValues<'a> {
    /// Who acts there.
    pub player: Player,
    /// Its position among theirs.
    pub infoset: usize,
    /// The probability that play gets there.
    pub reach: f64,
    /// For each action, the player's own expected payoff if they take it and both then follow their strategies.
    /// Beliefs come from chance and the opponent alone, so this is missing only where those never lead.
    pub values: Option<&'a [f64]>,
    /// In a spot, the hand's share of the pot against the opponent's range here, if there were no more betting.
    pub equity: Option<f64>,
    /// In a spot, the chips that the player has put in since its start.
    pub chips_in: Option<f64>,
}

/// The values of neighbouring infosets. What is missing is NaN.
#[derive(Clone, Debug)]
struct RangeValues {
    infosets: Range<usize>,
    first_sequence: usize,
    reach: Vec<f64>,
    /// By sequence.
    values: Vec<f64>,
    /// Empty, unless the game has an annotator.
    annotations: Vec<[f64; 2]>,
}

impl InfosetValues<'_> {
    /// In a spot, an action's value as poker solvers show it: the chips that are in count as sunk, so a fold gets 0.
    pub fn ev(&self, action: usize) -> Option<f64> {
        Some(sum_or_zero(*self.values?.get(action)?, self.chips_in?))
    }
}

impl Values {
    /// One infoset's values, if they were asked for.
    pub fn get(&self, player: Player, infoset: usize) -> Option<InfosetValues<'_>> {
        let range = self.range_of(player, infoset)?;
        let (position, actions) = (infoset - range.infosets.start, self.strategies[player].treeplex.actions(infoset));
        let values = &range.values[actions.start - range.first_sequence..][..actions.len()];
        let annotation = range.annotations.get(position);
        Some(InfosetValues {
            player,
            infoset,
            reach: range.reach[position],
            values: Some(values).filter(|values| !values[0].is_nan()),
            equity: annotation.map(|&[equity, _]| equity).filter(|equity| !equity.is_nan()),
            chips_in: annotation.map(|&[_, chips_in]| chips_in),
        })
    }

    /// All that were asked for, in the order of a strategy file.
    pub fn iter(&self) -> impl Iterator<Item = InfosetValues<'_>> {
        Player::BOTH.into_iter().flat_map(move |player| {
            let infosets = self.ranges[player].iter().flat_map(|range| range.infosets.clone());
            infosets.filter_map(move |infoset| self.get(player, infoset))
        })
    }

    fn range_of(&self, player: Player, infoset: usize) -> Option<&RangeValues> {
        overlapping(&self.ranges[player], &(infoset..infoset + 1), |range| &range.infosets)
            .map(|at| &self.ranges[player][at])
    }
}

impl SequenceForm {
    /// What each action is worth, at every infoset. In a walked game, those are
    /// [the strategies' own](Self::with_infosets_of).
    ///
    /// ```
    /// use treeplex::{Options, Player, SequenceForm};
    ///
    /// let game = SequenceForm::builtin("kuhn")?;
    /// let solution = treeplex::solve(&game, &Options::default())?;
    /// for at in game.values(&solution.strategies)?.iter() {
    ///     println!("{}: reach {}, values {:?}", game.infoset_label(at.player, at.infoset), at.reach, at.values);
    /// }
    /// # Ok::<(), treeplex::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the strategies are not for this game, or the values would not fit in memory. Also if the game was given as
    /// treeplexes and payoffs, which do not tell chance from payoffs.
    pub fn values(&self, strategies: &[Strategy; 2]) -> Result<Values> {
        let (game, strategies) = self.around(strategies, None)?;
        game.check_values_fit()?;
        game.values_of(&strategies, game.infoset_counts().map(|count| Vec::from_iter((count > 0).then_some(0..count))))
    }

    /// The same for one decision. That is an infoset, given by its label or as `"PLAYER:ID"`. In a game with a public
    /// tree it may also be all hands after a line, such as a spot's `"x b100 c / Qd / x"`.
    ///
    /// # Errors
    /// As for [`values`](Self::values), or if there is no such decision.
    pub fn values_at(&self, strategies: &[Strategy; 2], line: &str) -> Result<Values> {
        let (game, strategies) = self.around(strategies, Some(line))?;
        let ((player, infosets), mut wanted) = (Focus::find(&game, line)?.infosets(&game), [Vec::new(), Vec::new()]);
        wanted[player].push(infosets);
        game.values_of(&strategies, wanted)
    }

    /// Visits all values of a game with a public tree, in order.
    pub(crate) fn for_each_part_of_values(
        &self,
        strategies: &[Strategy; 2],
        mut visit: impl FnMut(&Values) -> Result<()>,
    ) -> Result<()> {
        let strategies = Strategy::both_played_in(strategies, self)?;
        for (player, infosets) in Player::BOTH.into_iter().zip(self.infoset_counts()) {
            let part = infosets.div_ceil(MOST_PARTS).max(LEAST_PART);
            for first in (0..infosets).step_by(part) {
                let mut wanted = [Vec::new(), Vec::new()];
                wanted[player].push(first..infosets.min(first + part));
                visit(&self.values_of(&strategies, wanted)?)?;
            }
        }
        Ok(())
    }

    pub(crate) fn check_values_fit(&self) -> Result<()> {
        check_memory(self.size().lean_peak() + BYTES_PER_SEQUENCE * self.size().sequences)
            .map_err(|error| error.with_hint(message!["that is for all values; ", option("line"), " gives some"]))
    }

    /// The values of some ranges of each player's infosets, which must be in order. A public decision may be wanted
    /// in part, but not by two ranges.
    fn values_of(&self, strategies: &[Strategy; 2], wanted: [Vec<Range<usize>>; 2]) -> Result<Values> {
        let (strategies, game) = (Strategy::both_played_in(strategies, self)?, self.with_arrivals()?);
        let [one, two] = self.for_both(cores(), |player| {
            let wanted = Vec::from_iter(wanted[player].iter().filter(|infosets| !infosets.is_empty()).cloned());
            let mut ranges = Vec::from_iter(wanted.iter().map(|infosets| self.blank_values(player, infosets)));
            let find = |infosets: &Range<usize>| overlapping(&wanted, infosets, |range| range);
            let listener = &mut |solved: Solved<'_>| {
                find(&solved.infosets).into_iter().for_each(|at| self.fill_in(player, &solved, &mut ranges[at]));
            };
            match game.walked() {
                _ if wanted.is_empty() => {}
                Some(walked) => walked.show_values((&game, player), &strategies, listener)?,
                None => {
                    let plays = (Some(&strategies[player] as _), &strategies[player.opponent()] as _);
                    game.respond(player, plays, Detail::Beliefs(&|infosets| find(infosets).is_some()), listener);
                }
            }
            Ok::<_, crate::Error>(ranges)
        });
        Ok(Values { strategies, ranges: [one?, two?] })
    }

    fn blank_values(&self, player: Player, infosets: &Range<usize>) -> RangeValues {
        let [first, last] = [infosets.start, infosets.end - 1].map(|infoset| self.treeplex(player).actions(infoset));
        RangeValues {
            infosets: infosets.clone(),
            first_sequence: first.start,
            reach: vec![0.0; infosets.len()],
            values: vec![0.0; last.end - first.start],
            annotations: vec![[0.0; 2]; if self.annotator.is_some() { infosets.len() } else { 0 }],
        }
    }

    fn fill_in(&self, player: Player, solved: &Solved<'_>, range: &mut RangeValues) {
        let Solved { infosets, sequences, responses, beliefs: Some(beliefs) } = solved else { return };
        let annotations = self.annotator.as_ref().map(|annotator| annotator.annotate(player, beliefs));
        let actions = sequences.len() / infosets.len();
        for infoset in infosets.start.max(range.infosets.start)..infosets.end.min(range.infosets.end) {
            let (from, to) = (infoset - infosets.start, infoset - range.infosets.start);
            range.reach[to] = beliefs.own_reach[from] * beliefs.arrivals[from];
            annotations.iter().for_each(|annotations| range.annotations[to] = annotations[from]);
            for sequence in from * actions..(from + 1) * actions {
                let loss = beliefs.given_arrival(from, responses[sequence].played);
                range.values[sequences.start + sequence - range.first_sequence] = self.own_payoff(player, loss);
            }
        }
    }
}

/// The first of some ordered items whose infosets overlap these.
fn overlapping<T>(items: &[T], infosets: &Range<usize>, of: impl Fn(&T) -> &Range<usize>) -> Option<usize> {
    let first = items.partition_point(|item| of(item).end <= infosets.start);
    items.get(first).filter(|item| of(item).start < infosets.end && !infosets.is_empty()).map(|_| first)
}
