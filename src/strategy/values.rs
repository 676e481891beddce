//! What each action is worth, when both players then follow their strategies.

use std::ops::Range;

use super::{Focus, Strategy};
use crate::error::Result;
use crate::form::{Decision, PublicRules, PublicTree, ValueWalk};
use crate::limits::{check_memory, cores};
use crate::message::{message, option};
use crate::{Player, SequenceForm};

/// Below this a probability may have underflowed on its way, and beliefs would be noise.
const LEAST_ARRIVAL: f64 = 1e-290;
const BYTES_PER_SEQUENCE: f64 = 24.0;

/// What the actions of a pair of strategies are worth, at all infosets or at some.
#[derive(Clone, Debug)]
pub struct Values {
    pub(crate) strategies: [Strategy; 2],
    /// In the order of their infosets.
    pub(crate) stretches: [Vec<Stretch>; 2],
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

/// Neighbouring infosets: one public decision, or any in a game that has none. What is missing is NaN.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stretch {
    pub infosets: Range<usize>,
    first_sequence: usize,
    pub reach: Vec<f64>,
    /// By sequence.
    pub values: Vec<f64>,
    /// These three are a spot's. A hand's share is its weight in the range, times the probability of its own moves.
    pub equities: Vec<f64>,
    pub range_shares: Vec<f64>,
    pub chips_in: Option<f64>,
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
        let stretch = self.stretch_of(player, infoset)?;
        let (place, actions) = (infoset - stretch.infosets.start, self.strategies[player].treeplex.actions(infoset));
        let values = &stretch.values[actions.start - stretch.first_sequence..][..actions.len()];
        Some(InfosetValues {
            player,
            infoset,
            reach: stretch.reach[place],
            values: Some(values).filter(|values| !values[0].is_nan()),
            equity: stretch.equities.get(place).copied().filter(|equity| !equity.is_nan()),
            chips_in: stretch.chips_in,
        })
    }

    /// All that were asked for, in the order of a strategy file.
    pub fn iter(&self) -> impl Iterator<Item = InfosetValues<'_>> {
        Player::BOTH.into_iter().flat_map(move |player| {
            let infosets = self.stretches[player].iter().flat_map(|stretch| stretch.infosets.clone());
            infosets.filter_map(move |infoset| self.get(player, infoset))
        })
    }

    pub(crate) fn stretch_of(&self, player: Player, infoset: usize) -> Option<&Stretch> {
        let stretches = &self.stretches[player];
        let found = stretches.get(stretches.partition_point(|stretch| stretch.infosets.end <= infoset))?;
        found.infosets.contains(&infoset).then_some(found)
    }
}

impl SequenceForm {
    /// What each action is worth, at every infoset.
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
        self.check_values_fit()?;
        self.values_where(strategies, &|_, _| true)
    }

    /// The same for one decision. In a spot, that is all hands after a line such as `"x b100 c / Qd / x"`. In another
    /// game it is one infoset, given by its label or as `"PLAYER:ID"`.
    ///
    /// # Errors
    /// As for [`values`](Self::values), or if there is no such decision.
    pub fn values_at(&self, strategies: &[Strategy; 2], line: &str) -> Result<Values> {
        let (owner, infoset) = match Focus::find(self, line)? {
            Focus::Line(line) => {
                return self.values_where(strategies, &|p, at| (p, at) == (line.player, line.decision()));
            }
            Focus::Infoset(player, infoset) => (player, infoset),
        };
        let mut values = self.values(strategies)?;
        let only = values.get(owner, infoset).map(|at| {
            let actions = self.treeplex(owner).actions(infoset);
            let values = at.values.map_or_else(|| vec![f64::NAN; actions.len()], <[f64]>::to_vec);
            let (infosets, reach) = (infoset..infoset + 1, vec![at.reach]);
            Stretch { infosets, first_sequence: actions.start, reach, values, ..Stretch::default() }
        });
        values.stretches = Default::default();
        values.stretches[owner].extend(only);
        Ok(values)
    }

    pub(crate) fn check_values_fit(&self) -> Result<()> {
        check_memory(self.size().usual_peak() + BYTES_PER_SEQUENCE * self.size().sequences)
            .map_err(|error| error.with_hint(message!["that is for all values; ", option("line"), " gives some"]))
    }

    /// In a game with a public tree, this keeps only the decisions of each player that are wanted.
    pub(crate) fn values_where(
        &self,
        strategies: &[Strategy; 2],
        is_wanted: &(dyn Fn(Player, usize) -> bool + Sync),
    ) -> Result<Values> {
        let strategies = Strategy::both_played_in(strategies, self)?;
        let stretches = match self.matrix.public_tree.as_deref().zip(self.public_rules.as_deref()) {
            Some(tree) => Player::side_by_side(cores(), [(); 2], |player, ()| {
                self.public_stretches(tree, player, &strategies, |decision| is_wanted(player, decision))
            }),
            None => {
                let plans = strategies.each_ref().map(Strategy::plan);
                let arrivals = self.arrival_chances(&plans)?;
                Player::BOTH.map(|player| vec![self.whole_stretch(&strategies[player], &plans, &arrivals[player])])
            }
        };
        Ok(Values { strategies, stretches })
    }

    fn whole_stretch(&self, own: &Strategy, plans: &[Vec<f64>; 2], arrivals: &[f64]) -> Stretch {
        let (player, treeplex) = (own.player, self.treeplex(own.player));
        let (mut values, mut reach) = (self.losses(player, &plans[player.opponent()]), vec![0.0; arrivals.len()]);
        for h in treeplex.bottom_up() {
            values[h.parent] += h.actions.clone().map(|i| own.behaviour()[i] * values[i]).sum::<f64>();
            h.actions.for_each(|i| values[i] = self.own_payoff(player, values[i], arrivals[h.index]));
            reach[h.index] = plans[player][h.parent] * arrivals[h.index];
        }
        Stretch { infosets: 0..reach.len(), reach, values, ..Stretch::default() }
    }

    fn public_stretches(
        &self,
        (tree, rules): (&PublicTree, &dyn PublicRules),
        player: Player,
        strategies: &[Strategy; 2],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<Stretch> {
        let (runs, mut stretches) = (self.treeplex(player).runs(), Vec::new());
        let [one, two] = strategies.each_ref().map(Strategy::play);
        let keep = |Decision { index, node, board, own_reach, arrivals, losses, edges }: Decision<'_>| {
            let (first, actions) = (runs[index].first_infoset as usize, runs[index].actions as usize);
            let by_hand = losses.chunks_exact(actions).zip(&arrivals);
            let equity = |(edge, &arrival): (&f64, &f64)| (0.5 + 0.5 * given(*edge, arrival)).clamp(0.0, 1.0);
            let holdings = self.holdings(board, player).iter().zip(own_reach);
            stretches.push(Stretch {
                infosets: first..first + arrivals.len(),
                first_sequence: runs[index].first_sequence as usize,
                reach: own_reach.iter().zip(&arrivals).map(|(own, arrival)| own * arrival).collect(),
                values: by_hand
                    .flat_map(|(losses, &arrival)| {
                        losses.iter().map(move |&loss| self.own_payoff(player, loss, arrival))
                    })
                    .collect(),
                equities: edges.iter().zip(&arrivals).map(equity).collect(),
                range_shares: holdings.map(|(hand, reach)| hand.weight * reach).collect(),
                chips_in: self.pot.map(|_| rules.chips_in(node)[player]),
            });
        };
        if (0..runs.len()).any(&is_wanted) {
            ValueWalk { tree, rules, pot: self.pot, player, plays: [&one, &two] }.run(is_wanted, keep);
        }
        stretches.sort_unstable_by_key(|stretch| (stretch.infosets.start, stretch.infosets.end));
        stretches
    }

    /// From a loss on G that is weighted by the chance of arriving.
    fn own_payoff(&self, player: Player, loss: f64, arrival: f64) -> f64 {
        let offset = [self.scale.offset, self.total - self.scale.offset][player];
        sum_or_zero(offset, -self.scale.unit * given(loss, arrival))
    }
}

fn given(weighted: f64, arrival: f64) -> f64 {
    if arrival > LEAST_ARRIVAL { weighted / arrival } else { f64::NAN }
}

/// A fold that is worth nothing should not show the rounding of half a pot.
fn sum_or_zero(a: f64, b: f64) -> f64 {
    if (a + b).abs() <= 1e-12 * a.abs() { 0.0 } else { a + b }
}
