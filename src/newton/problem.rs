//! A game as Newton's method wants it: G as one sparse line for each sequence of the larger player.

use std::ops::Range;

use super::Room;
use super::entropy::Temperatures;
use super::factoring::add_multiple;
use crate::error::{Result, bail};
use crate::form::{Contraction, Perturbation, Scale};
use crate::sum::dot;
use crate::{Player, SequenceForm, Treeplex};

/// A larger problem would take minutes to order, and gigabytes, before the analysis could even say no.
pub(crate) const MAX_NON_ZEROS: usize = 20_000_000;
/// With at most so many sequences on one side a problem may go dense, which needs no order and so allows more.
const NARROW: usize = 10_000;
const MAX_NARROW_NON_ZEROS: usize = 100_000_000;
/// A non-zero's partner and loss, and the vectors that a step works with for each sequence.
const NON_ZERO_BYTES: f64 = 12.0;
const SEQUENCE_BYTES: f64 = 200.0;
/// Less of an infoset than this, if it were all that trembles leave, would be lost in their rounding.
const LEAST_FREE_SHARE: f64 = 1e-9;
/// The target of a sequence that a problem leaves out.
pub(super) const LEFT_OUT: u32 = u32::MAX;

pub(crate) struct Problem {
    pub treeplexes: [Treeplex; 2],
    pub scale: Scale,
    pub(super) temperatures: [Temperatures; 2],
    /// What is left for its system.
    pub(super) room: Room,
    /// The player with more sequences, who owns the lines.
    pub(super) larger: Player,
    /// Where each line starts, and where the last one ends.
    starts: Vec<usize>,
    /// The opponent's sequences, rising within each line, and the owner's loss against each.
    partners: Vec<u32>,
    losses: Vec<f64>,
}

/// What two plans face.
#[derive(Default)]
pub(super) struct Standing {
    /// Each sequence's loss against the other player's plan.
    pub losses: [Vec<f64>; 2],
    /// What each plan gains from a temperature.
    bonuses: [f64; 2],
    /// x'|G|y.
    pub exposure: f64,
}

impl Problem {
    /// The game, sequence for sequence but for the [locked ones](Contraction).
    pub(crate) fn whole(game: &SequenceForm, room: Room) -> Result<Self> {
        Self::check_countable(game)?;
        let [one, two] = Player::try_both(|player| Contraction::new(game.treeplex(player)))?;
        Self::gather(game, [one.free, two.free], &[one.targets, two.targets], room)
    }

    /// Where a product skips most cells, few of them are zero, and counting those of the whole game could take hours.
    pub(crate) fn check_countable(game: &SequenceForm) -> Result<()> {
        let cells = game.payoffs.cells();
        if game.payoffs.multiplications() < cells && cells > 2 * MAX_NON_ZEROS {
            bail!(TooLarge, "the interior-point system has about {cells} non-zeros, and the limit is {MAX_NON_ZEROS}");
        }
        Ok(())
    }

    /// `targets` sends each of the game's sequences to one of `treeplexes`. Cells that land together add up, each
    /// weighted by the locks on the way to it.
    pub(super) fn gather(
        game: &SequenceForm,
        mut treeplexes: [Treeplex; 2],
        targets: &[Vec<u32>; 2],
        room: Room,
    ) -> Result<Self> {
        if let perturbation @ Perturbation::Tremble(_) = game.perturbation() {
            treeplexes.iter_mut().for_each(|treeplex| treeplex.perturbation = perturbation);
            let mut choices = treeplexes.iter().flat_map(Treeplex::top_down).map(|h| h.actions.len());
            if choices.any(|actions| perturbation.free_share(actions) < LEAST_FREE_SHARE) {
                bail!(
                    InvalidOption,
                    "the trembles leave no choice at some infoset, and so no interior to step through"
                );
            }
        }
        let larger = if treeplexes[0].sequences() > treeplexes[1].sequences() { Player::One } else { Player::Two };
        let kept = targets.each_ref().map(|targets| targets.iter().map(|&t| t != LEFT_OUT).collect::<Vec<bool>>());
        let (is_kept, lines, others) =
            (|player: Player, sequence: usize| kept[player][sequence], &targets[larger], &targets[larger.opponent()]);
        let mut starts = vec![0; treeplexes[larger].sequences() + 1];
        game.payoffs
            .for_each_cell(is_kept, |pair, loss| starts[lines[pair[larger]] as usize + 1] += usize::from(loss != 0.0));
        (1..starts.len()).for_each(|line| starts[line] += starts[line - 1]);
        let non_zeros = starts[starts.len() - 1];
        let is_narrow = treeplexes[larger.opponent()].sequences() <= NARROW;
        let limit = if is_narrow { MAX_NARROW_NON_ZEROS } else { MAX_NON_ZEROS };
        if non_zeros > limit {
            bail!(TooLarge, "the interior-point system has {non_zeros} non-zeros, and the limit is {limit}");
        }
        let sequences: usize = treeplexes.iter().map(Treeplex::sequences).sum();
        let room = room.less(NON_ZERO_BYTES * non_zeros as f64 + SEQUENCE_BYTES * sequences as f64)?;

        let (mut partners, mut losses, mut next) = (vec![0; non_zeros], vec![0.0; non_zeros], starts.clone());
        let shares = game.has_locks().then(|| game.treeplexes.each_ref().map(|treeplex| treeplex.locked_shares()));
        game.payoffs.for_each_cell(is_kept, |pair, loss| {
            if loss != 0.0 {
                let loss = shares.as_ref().map_or(loss, |[one, two]| loss * one[pair[0]] * two[pair[1]]);
                let place = &mut next[lines[pair[larger]] as usize];
                (partners[*place], losses[*place]) = (others[pair[larger.opponent()]], larger.sign() * loss);
                *place += 1;
            }
        });
        let temperatures = Player::BOTH.map(|player| {
            let (temperature, targets) = (game.perturbation().temperature(), &targets[player]);
            let is_kept = |first: usize, parent: usize| ![LEFT_OUT, targets[parent]].contains(&targets[first]);
            let kept = game.treeplex(player).top_down().take_while(|_| temperature > 0.0);
            let kept = kept.filter(|h| is_kept(h.actions.start, h.parent));
            let paid =
                Vec::from_iter(kept.map(|h| temperature * shares.as_ref().map_or(1.0, |own| own[player][h.parent])));
            Temperatures { curved: paid.clone(), paid }
        });
        let mut problem = Self { treeplexes, scale: game.scale, temperatures, room, larger, starts, partners, losses };
        problem.sort_and_merge();
        Ok(problem)
    }

    fn sort_and_merge(&mut self) {
        let (mut end, mut cells) = (0, Vec::new());
        for line in 0..self.starts.len() - 1 {
            let span = std::mem::replace(&mut self.starts[line], end)..self.starts[line + 1];
            if span.start == end && self.partners[span.clone()].is_sorted_by(|a, b| a < b) {
                end = span.end;
                continue;
            }
            cells.clear();
            cells.extend(span.map(|cell| (self.partners[cell], self.losses[cell])));
            cells.sort_by_key(|&(partner, _)| partner);
            for repeats in cells.chunk_by(|a, b| a.0 == b.0) {
                (self.partners[end], self.losses[end]) = (repeats[0].0, repeats.iter().map(|(_, loss)| loss).sum());
                end += 1;
            }
        }
        self.starts.pop();
        self.starts.push(end);
        self.partners.truncate(end);
        self.losses.truncate(end);
    }

    pub(super) fn smaller(&self) -> Player {
        self.larger.opponent()
    }

    pub(super) fn sequence_counts(&self) -> [usize; 2] {
        self.treeplexes.each_ref().map(Treeplex::sequences)
    }

    pub(super) fn non_zeros(&self) -> usize {
        self.losses.len()
    }

    pub(super) fn largest_loss(&self) -> f64 {
        self.losses.iter().fold(0.0, |peak, loss| if loss.abs() > peak { loss.abs() } else { peak })
    }

    /// The partners of one of the larger player's sequences, and its losses against them.
    pub(super) fn line(&self, sequence: usize) -> (&[u32], &[f64]) {
        let span = self.starts[sequence]..self.starts[sequence + 1];
        (&self.partners[span.clone()], &self.losses[span])
    }

    fn lines(&self) -> impl Iterator<Item = (&[u32], &[f64])> {
        (0..self.starts.len() - 1).map(|sequence| self.line(sequence))
    }

    /// The loss of each of `player`'s sequences against a vector over the opponent's.
    pub(super) fn losses(&self, player: Player, opponent: &[f64]) -> Vec<f64> {
        if player == self.larger {
            return self.lines().map(|(partners, losses)| gathered_sum(partners, losses, opponent, |x| x)).collect();
        }
        let mut sums = vec![0.0; self.treeplexes[player].sequences()];
        for ((partners, losses), weight) in self.lines().zip(opponent) {
            match unbroken(partners) {
                Some(run) => add_multiple(&mut sums[run], -weight, losses),
                None => partners.iter().zip(losses).for_each(|(&at, loss)| sums[at as usize] -= loss * weight),
            }
        }
        sums
    }

    pub(super) fn standing(&self, plans: &[Vec<f64>; 2]) -> Standing {
        let size = |(partners, losses)| gathered_sum(partners, losses, &plans[self.smaller()], f64::abs);
        Standing {
            losses: Player::BOTH.map(|player| self.losses(player, &plans[player.opponent()])),
            bonuses: Player::BOTH
                .map(|player| self.temperatures[player].bonus(&self.treeplexes[player], &plans[player])),
            exposure: self.lines().map(size).zip(&plans[self.larger]).map(|(size, reach)| size * reach).sum(),
        }
    }

    /// Each player's least loss against the other's plan.
    pub(super) fn least_losses(&self, standing: &Standing) -> [f64; 2] {
        Player::BOTH.map(|player| {
            self.temperatures[player].least_total(&self.treeplexes[player], standing.losses[player].clone())
                + standing.bonuses[player.opponent()]
        })
    }

    /// What a little more of each sequence would lose, a temperature included.
    pub(super) fn marginal_losses(&self, plans: &[Vec<f64>; 2], standing: &Standing) -> [Vec<f64>; 2] {
        Player::BOTH.map(|player| {
            let mut losses = standing.losses[player].clone();
            self.temperatures[player].add_gradient(&self.treeplexes[player], &plans[player], &mut losses);
            losses
        })
    }

    pub(super) fn has_temperature(&self) -> bool {
        self.temperatures.iter().any(|own| !own.curved.is_empty())
    }

    pub(super) fn tremble(&self) -> f64 {
        self.treeplexes[0].perturbation.tremble()
    }

    /// Whether the curvature has entries off its diagonal that no multiple of the constraints can take away.
    pub(super) fn needs_links(&self) -> bool {
        self.tremble() > 0.0 && self.treeplexes.iter().flat_map(Treeplex::top_down).any(|h| h.parent != 0)
    }
}

/// The sum of `map(loss) * vector[partner]`, in four strands so that no addition waits for the last.
#[inline]
fn gathered_sum(partners: &[u32], losses: &[f64], vector: &[f64], map: impl Fn(f64) -> f64) -> f64 {
    if let Some(run) = unbroken(partners) {
        return dot(losses, &vector[run], map);
    }
    let ((partners, last_partners), (losses, last_losses)) = (partners.as_chunks::<4>(), losses.as_chunks::<4>());
    let mut strands = [0.0; 4];
    let mut add = |partners: &[u32], losses: &[f64]| {
        for ((strand, &partner), &loss) in strands.iter_mut().zip(partners).zip(losses) {
            *strand += map(loss) * vector[partner as usize];
        }
    };
    partners.iter().zip(losses).for_each(|(partners, losses)| add(partners, losses));
    add(last_partners, last_losses);
    (strands[0] + strands[1]) + (strands[2] + strands[3])
}

/// A line's partners as a range, if none is missing between its ends.
#[inline]
fn unbroken(partners: &[u32]) -> Option<Range<usize>> {
    let run = *partners.first()? as usize..*partners.last()? as usize + 1;
    (run.len() == partners.len()).then_some(run)
}
