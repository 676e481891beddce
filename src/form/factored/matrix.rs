//! The factors of a whole game, and plain products with them.

use std::sync::Arc;

use super::classes::Classes;
use super::cutting::cut;
use super::graph::{StateGraph, Turn, Watch};
use super::junction::{Ending, Junction, Stretch};
use super::lines::{Lines, Mover};
use crate::Player;
use crate::error::Result;
use crate::form::dense::Cells;
use crate::form::{Scale, Treeplex};
use crate::limits::{Footprint, MAX_WALKED_MOVES, Size, check_memory};
use crate::lists::Lists;

/// About what it takes to list a sequence and the trail that the openings may have for it.
const BUILDING_BYTES_PER_SEQUENCE: f64 = 32.0;

pub(crate) struct Factors {
    pub classes: [Classes; 2],
    pub junctions: Vec<Junction>,
    pub(in crate::form) treeplexes: [Arc<Treeplex>; 2],
    pub(in crate::form) scale: Scale,
    pub(in crate::form) leaves: f64,
    /// The size of the largest loss at a leaf, before its chance. No two plans can lose more.
    pub(in crate::form) largest_loss: f64,
    /// The most roundings in a term of each player's losses.
    pub(in crate::form) roundings: [f64; 2],
    /// In one product.
    pub(in crate::form) additions: usize,
}

/// What a product multiplies each leaf by.
#[derive(Clone, Copy)]
pub(in crate::form) enum LeafWeight {
    Loss(Cells),
    Chance,
}

impl LeafWeight {
    fn of(self, ending: &Ending) -> f64 {
        if let Self::Loss(cells) = self { cells.of(ending.loss) } else { ending.chance }
    }
}

impl Factors {
    pub(in crate::form) fn new(graph: &StateGraph, threads: usize, watch: Watch<'_>) -> Result<Self> {
        let [one, two] = Player::side_by_side(threads, [(); 2], |player, ()| Classes::find(graph, player, watch));
        let (found, payoffs) = ([one?, two?], graph.turns.iter());
        let sequences = found.iter().map(|(classes, _)| classes.sequences()).sum::<usize>();
        check_memory(BUILDING_BYTES_PER_SEQUENCE * sequences as f64)?;
        let payoffs =
            Vec::from_iter(payoffs.filter_map(|turn| if let Turn::End(payoff) = *turn { Some(payoff) } else { None }));
        let lines = Lines { graph, players: found.each_ref().map(|(classes, moves)| Mover { classes, moves }) };
        let scale = Scale::of(if payoffs.is_empty() { &[0.0] } else { &payoffs });
        // The openings may take about as much memory as the plans.
        let junctions = cut(&lines, scale, sequences, watch)?;
        let classes = found.map(|(classes, _)| classes);
        let [one, two] =
            Player::side_by_side(threads, classes.each_ref(), |_, classes| classes.treeplex().map(Arc::new));
        let in_chances = chance_roundings(graph);
        Ok(Self {
            treeplexes: [one?, two?],
            scale,
            leaves: graph.leaves(),
            largest_loss: payoffs.iter().map(|&payoff| scale.loss(payoff).abs()).fold(0.0, f64::max),
            roundings: Player::BOTH.map(|player| in_chances + longest_sum(&classes[player], &junctions, player) as f64),
            additions: junctions.iter().map(Junction::work).sum(),
            classes,
            junctions,
        })
    }

    /// Each of a stretch's histories, and the sequence that it is carried on to.
    #[inline]
    pub(crate) fn carried_on(&self, player: Player, stretch: &Stretch) -> impl Iterator<Item = (usize, usize)> + use<> {
        stretch.histories().zip(self.classes[player].sequences_of(stretch.row as usize, stretch.first_copy as usize))
    }

    /// Adds G times the vector to `sums`, or G' times it for player 2.
    pub(in crate::form) fn add_product(&self, player: Player, weight: LeafWeight, vector: &[f64], sums: &mut [f64]) {
        // With so many endings at a time, the lists of the openings are read that much less often.
        const ENDINGS: usize = 4;
        let add = |sum: [f64; ENDINGS], term: [f64; ENDINGS]| std::array::from_fn(|ending| sum[ending] + term[ending]);
        for Junction { openings, endings, sides } in &self.junctions {
            let (own, opposing) = (&sides[player], &sides[player.opponent()]);
            let counted = Vec::from_iter((0..endings.len()).filter(|&ending| weight.of(&endings[ending]) != 0.0));
            for some in counted.chunks(ENDINGS) {
                let [mut losses, mut reach] = [own, opposing].map(|side| vec![[0.0; ENDINGS]; side.histories]);
                for (lane, &ending) in some.iter().enumerate() {
                    for stretch in opposing.by_ending.of(ending) {
                        self.carried_on(player.opponent(), stretch)
                            .for_each(|(history, j)| reach[history][lane] += vector[j]);
                    }
                }
                for ((chance, own), opposing) in
                    openings.iter().zip(own.by_opening.iter()).zip(opposing.by_opening.iter())
                {
                    let total = opposing.iter().map(|&history| reach[history as usize]).fold([0.0; ENDINGS], add);
                    let arrival = total.map(|reach| chance * reach);
                    own.iter().for_each(|&history| losses[history as usize] = add(losses[history as usize], arrival));
                }
                for (lane, &ending) in some.iter().enumerate() {
                    let weight = weight.of(&endings[ending]);
                    for stretch in own.by_ending.of(ending) {
                        self.carried_on(player, stretch)
                            .for_each(|(history, i)| sums[i] += weight * losses[history][lane]);
                    }
                }
            }
        }
    }

    /// Visits the sequences and the weight of every leaf that has one, and whose sequences are both wanted.
    pub(in crate::form) fn for_each_leaf(
        &self,
        weight: LeafWeight,
        is_wanted: &dyn Fn(Player, usize) -> bool,
        visit: &mut dyn FnMut([usize; 2], f64),
    ) {
        for Junction { openings, endings, sides } in &self.junctions {
            for (index, weight) in
                endings.iter().map(|ending| weight.of(ending)).enumerate().filter(|(_, weight)| *weight != 0.0)
            {
                let by_history = Player::BOTH.map(|player| {
                    let pairs =
                        sides[player].by_ending.of(index).iter().flat_map(|stretch| self.carried_on(player, stretch));
                    let wanted = pairs.filter(|&(_, sequence)| is_wanted(player, sequence));
                    let wanted = Vec::from_iter(wanted.map(|(history, sequence)| (history as u32, sequence)));
                    Lists::new(sides[player].histories, wanted.into_iter())
                });
                for (opening, chance) in openings.iter().enumerate() {
                    let sequences = |player: Player| {
                        let lists = &by_history[player];
                        sides[player].by_opening.of(opening).iter().flat_map(|&history| lists.of(history as usize))
                    };
                    sequences(Player::One)
                        .for_each(|&i| sequences(Player::Two).for_each(|&j| visit([i, j], chance * weight)));
                }
            }
        }
    }

    pub(in crate::form) fn size(&self) -> Size {
        let factor_bytes = self.junctions.iter().map(Junction::bytes).sum::<usize>() as f64;
        Size { covered_cells: self.leaves, factor_bytes, footprint: Footprint::Factored, ..Size::default() }
    }
}

/// Each probability on a line was read, is multiplied in, and stands for its share of the total. A line meets no state
/// twice, and is not longer than any walk.
fn chance_roundings(graph: &StateGraph) -> f64 {
    let outcomes = |state: u32| {
        if let Turn::Chance(outcomes) = graph.turn(graph.position(state)) { Some(outcomes.len()) } else { None }
    };
    let (states, widest) =
        graph.states().filter_map(outcomes).fold((0, 0), |(states, widest), own| (states + 1, own.max(widest)));
    (states.min(2 * MAX_WALKED_MOVES) * (3 + widest)) as f64
}

/// The most operations that a term goes through in [`Factors::add_product`].
fn longest_sum(classes: &Classes, junctions: &[Junction], player: Player) -> usize {
    let (mut stretches_by_row, mut longest) = (vec![0; classes.class_of.len()], 0);
    for Junction { openings, sides, .. } in junctions {
        let opposing = &sides[player.opponent()];
        let in_ending = opposing.by_ending.iter().map(<[_]>::len).max().unwrap_or(0);
        let in_opening = opposing.by_opening.iter().map(<[_]>::len).max().unwrap_or(0);
        longest = longest.max(in_ending + in_opening + openings.len() + 2);
        sides[player].by_ending.items().iter().for_each(|stretch| stretches_by_row[stretch.row as usize] += 1);
    }
    longest + stretches_by_row.into_iter().max().unwrap_or(0)
}
