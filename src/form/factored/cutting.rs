//! Cuts the lines of positions in two, and lists the openings and the endings that meet at each junction.

use std::collections::BTreeMap;

use super::graph::{Turn, Watch};
use super::junction::{Ending, HISTORY_ALIGNMENT, Junction, Side, Stretch};
use super::lines::{Branches, Lines, Trail};
use crate::Player;
use crate::error::Result;
use crate::form::Scale;

/// The openings that have led to one position. The source of a trail is its opening.
#[derive(Default)]
struct Openings {
    chances: Vec<f64>,
    trails: [Vec<Trail>; 2],
}

/// By position.
type Frontier = BTreeMap<u32, Openings>;

/// The cut is the deepest whose openings list at most `most_trails` histories. A deeper one has longer stretches and
/// fewer endings, but its openings soon outnumber the sequences.
pub(super) fn cut(lines: &Lines<'_>, scale: Scale, most_trails: usize, watch: Watch<'_>) -> Result<Vec<Junction>> {
    let start = [(); 2].map(|()| vec![Trail { source: 0, row: 0, copy: 0 }]);
    let (mut frontier, mut ended) = (Frontier::from([(0, Openings { chances: vec![1.0], trails: start })]), Vec::new());
    let mut room = most_trails;
    for depth in 0.. {
        let has_ended = |&position: &u32, _: &mut Openings| matches!(lines.graph.turn(position), Turn::End(_));
        for (position, openings) in frontier.extract_if(.., has_ended) {
            room = room.saturating_sub(openings.trail_count());
            ended.push((position, openings));
        }
        match deepen(lines, &frontier, room, &|bytes| watch(depth, bytes))? {
            Some(deeper) if !frontier.is_empty() => frontier = deeper,
            _ => break,
        }
    }
    let mut bytes = 0;
    let to_junction = |(position, openings): (u32, Openings)| {
        let junction = join(lines, position, openings, scale, &|depth, more| watch(depth, bytes + more))?;
        bytes += junction.bytes();
        Ok(junction)
    };
    ended.into_iter().chain(frontier).map(to_junction).collect()
}

/// The frontier one position further on, unless it would have more trails than there is room for.
fn deepen(
    lines: &Lines<'_>,
    frontier: &Frontier,
    room: usize,
    watch: &dyn Fn(usize) -> Result<()>,
) -> Result<Option<Frontier>> {
    let (mut deeper, mut trails) = (Frontier::new(), 0);
    for (&position, here) in frontier {
        let mut extend = |next: u32, chance: f64, both: [&[Trail]; 2]| {
            trails += deeper.entry(next).or_default().extend(&here.chances, chance, both);
        };
        match *lines.graph.turn(position) {
            Turn::Decision(player) => {
                for (next, moved) in &lines.players[player].branches(position, &here.trails[player]).next {
                    extend(*next, 1.0, with(player, moved, &here.trails[player.opponent()]));
                }
            }
            Turn::Chance(ref outcomes) => {
                outcomes.iter().for_each(|&(chance, next)| extend(next, chance, [&here.trails[0], &here.trails[1]]));
            }
            Turn::End(_) => unreachable!("lines that have ended were taken out"),
        }
        watch(trails * size_of::<Trail>())?;
        if trails > room {
            return Ok(None);
        }
    }
    Ok(Some(deeper))
}

/// A pair in which `player` has `own`.
fn with<T>(player: Player, own: T, opposing: T) -> [T; 2] {
    if player == Player::One { [own, opposing] } else { [opposing, own] }
}

fn by_source(trails: &[Trail]) -> impl Iterator<Item = &[Trail]> {
    trails.chunk_by(|a, b| a.source == b.source)
}

impl Openings {
    fn trail_count(&self) -> usize {
        self.trails.iter().map(Vec::len).sum()
    }

    /// Adds those openings, of some with these chances, that both players have a trail for. Returns the trails added.
    fn extend(&mut self, chances: &[f64], further_chance: f64, [one, two]: [&[Trail]; 2]) -> usize {
        let (before, mut second) = (self.trail_count(), by_source(two).peekable());
        for first in by_source(one) {
            let earlier = first[0].source;
            while second.next_if(|trails| trails[0].source < earlier).is_some() {}
            let Some(second) = second.next_if(|trails| trails[0].source == earlier) else { continue };
            let source = self.chances.len() as u32;
            self.chances.push(chances[earlier as usize] * further_chance);
            for (own, trails) in self.trails.iter_mut().zip([first, second]) {
                own.extend(trails.iter().map(|&trail| Trail { source, ..trail }));
            }
        }
        self.trail_count() - before
    }
}

/// Histories that lie side by side: neighbouring copies of a row, or of a class for the player whose turn it is.
#[derive(Clone, Copy)]
struct Bundle {
    row_or_class: u32,
    first_copy: u32,
    length: u32,
    first_history: u32,
}

fn join(
    lines: &Lines<'_>,
    position: u32,
    openings: Openings,
    scale: Scale,
    watch: &dyn Fn(usize, usize) -> Result<()>,
) -> Result<Junction> {
    let mover = if let Turn::Decision(player) = *lines.graph.turn(position) { Some(player) } else { None };
    let [(first, first_bundles), (second, second_bundles)] =
        Player::BOTH.map(|player| number_histories(lines, (player, mover), position, &openings.trails[player]));
    let junction = Junction { openings: openings.chances, endings: Vec::new(), sides: [first, second] };
    let bundles = [first_bundles, second_bundles];
    let mut walk = EndingWalk { lines, scale, bundles: &bundles, junction, watch };
    let trails = bundles.each_ref().map(|bundles| {
        Vec::from_iter(bundles.iter().zip(0..).map(|(bundle, source)| Trail {
            source,
            row: bundle.row_or_class,
            copy: bundle.first_copy,
        }))
    });
    match mover {
        Some(player) => {
            let mut branches = lines.players[player].branches(position, &[]);
            trails[player].iter().for_each(|start| branches.act(start.source, start.row, start.copy));
            walk.after_move(player, &branches, &trails[player.opponent()], 1.0, 0)
        }
        None => walk.visit(position, [&trails[0], &trails[1]], 1.0, 0),
    }?;
    let mut junction = walk.junction;
    junction.openings.shrink_to_fit();
    junction.sides.iter_mut().for_each(|side| side.by_ending.shrink_to_fit());
    Ok(junction)
}

fn number_histories(
    lines: &Lines<'_>,
    (player, mover): (Player, Option<Player>),
    position: u32,
    trails: &[Trail],
) -> (Side, Vec<Bundle>) {
    let place = |trail: &Trail| match mover == Some(player) {
        true => lines.players[player].arrival(*trail, position).expect("an opening's trails are those of real plays"),
        false => (trail.row, trail.copy),
    };
    let (places, mut copies) = (Vec::from_iter(trails.iter().map(place)), BTreeMap::new());
    for &(row_or_class, copy) in &places {
        let (first, last) = copies.entry(row_or_class).or_insert((copy, copy));
        (*first, *last) = (copy.min(*first), copy.max(*last));
    }
    let mut side = Side::default();
    let bundles = Vec::from_iter(copies.into_iter().map(|(row_or_class, (first_copy, last))| {
        let (length, first_history) = (last - first_copy + 1, side.histories as u32);
        side.histories += (length as usize).next_multiple_of(HISTORY_ALIGNMENT);
        Bundle { row_or_class, first_copy, length, first_history }
    }));
    let mut histories = places.into_iter().map(|(row_or_class, copy)| {
        let bundle = &bundles[bundles.partition_point(|bundle| bundle.row_or_class < row_or_class)];
        bundle.first_history + (copy - bundle.first_copy)
    });
    by_source(trails).for_each(|trails| side.by_opening.push(histories.by_ref().take(trails.len())));
    side.by_opening.shrink_to_fit();
    (side, bundles)
}

/// Finds a junction's endings. The source of a trail is its bundle.
struct EndingWalk<'a> {
    lines: &'a Lines<'a>,
    scale: Scale,
    bundles: &'a [Vec<Bundle>; 2],
    junction: Junction,
    watch: &'a dyn Fn(usize, usize) -> Result<()>,
}

impl EndingWalk<'_> {
    fn visit(&mut self, position: u32, trails: [&[Trail]; 2], chance: f64, depth: usize) -> Result<()> {
        (self.watch)(depth, self.junction.bytes())?;
        match *self.lines.graph.turn(position) {
            Turn::Decision(player) => {
                let branches = self.lines.players[player].branches(position, trails[player]);
                self.after_move(player, &branches, trails[player.opponent()], chance, depth)
            }
            Turn::Chance(ref outcomes) => {
                outcomes.iter().try_for_each(|&(share, next)| self.visit(next, trails, chance * share, depth + 1))
            }
            Turn::End(payoff) => {
                self.junction.endings.push(Ending { chance, loss: chance * self.scale.loss(payoff) });
                for player in Player::BOTH {
                    self.junction.sides[player].by_ending.push(trails[player].iter().map(|trail| {
                        let Bundle { first_history, length, .. } = self.bundles[player][trail.source as usize];
                        Stretch { first_history, length, row: trail.row, first_copy: trail.copy }
                    }));
                }
                Ok(())
            }
        }
    }

    fn after_move(
        &mut self,
        player: Player,
        branches: &Branches<'_>,
        waiting: &[Trail],
        chance: f64,
        depth: usize,
    ) -> Result<()> {
        branches
            .next
            .iter()
            .try_for_each(|(next, moved)| self.visit(*next, with(player, moved, waiting), chance, depth + 1))
    }
}
