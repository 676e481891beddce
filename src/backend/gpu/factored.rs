//! The product with a factored G = A'DB, in three stages of sums over lists.
//!
//! At each junction, the opponent's plan is added up by history, those sums by opening, and the openings by the player's
//! own histories. Every ending has a lane of its own throughout, and the last sums are the terms.

use super::image::Image;
use super::records::GatherTask;
use super::shaders::NONE;
use super::stages::Stage;
use super::tasks::{Gathered, Task};
use crate::Player;
use crate::error::Result;
use crate::form::{Factors, Junction};
use crate::layout::Levels;
use crate::limits::check_memory;
use crate::lists::Lists;

/// The host's bytes for each pair of a history and an ending, and for each sequence that carries a history on.
const LISTING_BYTES: f64 = 16.0;

/// For [`lay_out`](super::indexed::lay_out).
pub(super) fn add_product(
    factors: &Factors,
    image: &mut Image,
    player: Player,
    layouts: &[Levels; 2],
) -> Result<Lists> {
    let opponent = player.opponent();
    let paying = |junction: &Junction| {
        Vec::from_iter((0..junction.endings.len()).filter(|&own| junction.endings[own].loss != 0.0))
    };
    let pairs = |junction: &Junction, side: Player| junction.sides[side].histories * paying(junction).len();
    let carried = |junction: &Junction| {
        junction.sides.iter().flat_map(|side| side.by_ending.items()).map(|own| own.length as usize).sum::<usize>()
    };
    let listed: usize =
        factors.junctions.iter().map(|own| pairs(own, player) + pairs(own, opponent) + carried(own)).sum();
    check_memory(LISTING_BYTES * listed as f64)?;

    let first_term = image.reserve(factors.junctions.iter().map(|junction| pairs(junction, player)).sum());
    image.terms[player] = first_term..image.reals;
    let (mut stages, mut terms_by_slot, mut next_term) = (<[Stage; 3]>::default(), Vec::new(), 0);
    for junction @ Junction { openings, endings, sides } in &factors.junctions {
        let paying = paying(junction);
        let lanes = paying.len();
        // Each pair of a history and a lane, with the slot of a sequence that carries it on.
        let carriers = |side: Player| {
            let stretches = paying.iter().zip(0..).flat_map(move |(&ending, lane)| {
                sides[side].by_ending.of(ending).iter().map(move |stretch| (stretch, lane))
            });
            Vec::from_iter(stretches.flat_map(|(stretch, lane)| {
                let slot = move |sequence: usize| layouts[side].slot_of[sequence];
                factors
                    .carried_on(side, stretch)
                    .map(move |(history, own)| ((history * lanes + lane) as u32, slot(own)))
            }))
        };
        let first_slot = image.slots[opponent].start as u32;
        let inputs = Lists::new(
            pairs(junction, opponent),
            carriers(opponent).iter().map(|&(pair, slot)| (pair, first_slot + slot)),
        );
        let arrivals = sides[player]
            .by_opening
            .iter()
            .zip(0..)
            .flat_map(|(own, opening)| own.iter().map(move |&own| (own, opening)));
        let (reach, arrived) = (image.reserve(pairs(junction, opponent)), image.reserve(openings.len() * lanes));
        let list_weights = image.constant(openings.clone());
        let lane_weights = image.constant(paying.iter().map(|&own| player.sign() * endings[own].loss).collect());
        let plain = GatherTask { lanes, source: NONE as usize, list_weights: NONE as usize, ..GatherTask::default() };
        let sums = [
            (&inputs, GatherTask { lanes: 1, results: reach, ..plain }),
            (
                &sides[opponent].by_opening,
                GatherTask { source: reach, list_weights, lane_weights, results: arrived, ..plain },
            ),
            (
                &Lists::new(sides[player].histories, arrivals),
                GatherTask { source: arrived, results: first_term + next_term, ..plain },
            ),
        ];
        for (stage, (lists, task)) in stages.iter_mut().zip(sums).filter(|_| lanes > 0) {
            stage.extend(tasks(lists, GatherTask { starts: image.add_lists(lists), ..task }));
        }
        terms_by_slot.extend(carriers(player).into_iter().map(|(pair, slot)| (slot, next_term as u32 + pair)));
        next_term += pairs(junction, player);
    }
    image.top.tasks[player].product = stages.into();
    Ok(Lists::new(layouts[player].slots, terms_by_slot.iter().copied()))
}

fn tasks(lists: &Lists, all: GatherTask) -> impl Iterator<Item = Vec<Task>> {
    Task::shares(lists.iter().len() * all.lanes).map(move |(first, count)| {
        let lengths = (first..first + count).map(|thread| lists.of(thread / all.lanes).len());
        let gathered = Gathered { most: lengths.clone().max().unwrap_or(0), total: lengths.sum() };
        vec![Task::Gather(GatherTask { first, count, ..all }, gathered)]
    })
}
