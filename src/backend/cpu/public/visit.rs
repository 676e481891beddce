//! One traversal of the segments, depth first.
//!
//! A segment takes its entrances' reach from its parent, runs the top-down pass, visits the segments below it, multiplies
//! at its ends, runs the bottom-up pass, and hands its entrances' values back. Plans and losses exist only meanwhile.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::crossing::MARGIN;
use super::links::{Above, Crossings, Link};
use super::operands::Operands;
use super::passes::RowCursor;
use super::payoffs::EndProducts;
use super::scratch::Scratch;
use crate::Player;
use crate::backend::cpu::bottom_up::{SLOT_WORK, Update, bottom_up};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, scalars, scalars_mut};
use crate::backend::cpu::rules::{CENTRE, ITERATE};
use crate::backend::cpu::threads::Threading;
use crate::backend::cpu::top_down::top_down;
use crate::backend::cpu::traversal::PlayerPart;
use crate::backend::cpu::vectors::Vectors;
use crate::layout::{Rows, Segment};

/// So many boards add their values to one sum. Sums are then added in a fixed order, whichever threads made them.
const BOARDS_IN_A_SUM: usize = 3;

type BothStates<'a, T> = [Vectors<'a, T>; 2];

pub(super) struct Visit<'a, T: Real, S> {
    pub lanes: Lanes<T, S>,
    pub threading: Threading,
    pub rows: &'a Rows,
    pub payoffs: &'a [EndProducts<T>; 2],
    pub crossings: &'a [Vec<Crossings<T>>; 2],
    pub scratch: &'a Scratch<T>,
    pub parts: [PlayerPart<'a, T>; 2],
}

impl<T: Real, S: Simd> Visit<'_, T, S> {
    /// Returns the total of each player's values.
    pub(super) fn all(&self, state: BothStates<'_, T>) -> [f64; 2] {
        self.segment(&self.rows.segments[0], None, state)
    }

    fn segment(&self, segment: &Segment, mut link: Option<Link<'_, T>>, state: BothStates<'_, T>) -> [f64; 2] {
        let Self { rows, ref parts, .. } = *self;
        let pattern = &rows.patterns[segment.pattern];
        let tiles = Player::BOTH.map(|player| rows.width(segment.board, player) / T::LANES);
        let channels = parts.each_ref().map(|part| part.update.map_or(0, Update::channels));
        let (mut own, below) = split(state, Player::BOTH.map(|p| segment.slots[p].start + rows.own_slots(segment, p)));

        let packs = Player::BOTH.map(|player| pattern.sides[player].rows * tiles[player] + 2 * MARGIN);
        let plan_packs = Player::BOTH.map(|player| if parts[player].play.is_some() { packs[player] } else { 0 });
        let exits: usize = pattern.outlets.iter().map(|outlet| outlet.exits.len()).sum();
        let value_packs = exits * (channels[0] * tiles[0] + channels[1] * tiles[1]);
        let loss_packs = (channels[0] * packs[0]).max(channels[1] * packs[1]);
        let mut scratch = self.scratch.lend(plan_packs[0] + plan_packs[1] + value_packs + loss_packs);
        let (first_plan, rest) = scratch.split_at_mut(plan_packs[0]);
        let (second_plan, rest) = rest.split_at_mut(plan_packs[1]);
        let (values, losses) = rest.split_at_mut(value_packs);

        self.descend(segment, Player::One, link.as_ref(), first_plan, own[0].reborrow());
        self.descend(segment, Player::Two, link.as_ref(), second_plan, own[1].reborrow());
        let here = Above { segment, tiles, channels, plans: [first_plan, second_plan] };
        if exits > 0 {
            values.fill(T::Pack::zeroed());
            self.outlets(&here, 0..pattern.outlets.len(), values, below);
        }
        let mut totals = [0.0; 2];
        for player in Player::BOTH.into_iter().filter(|&player| channels[player] > 0) {
            let (first, second) = losses[..channels[player] * packs[player]].split_at_mut(packs[player]);
            self.ascend(&here, player, values, [first, second], own[player].reborrow());
            let Some(link) = &mut link else {
                let shares = scalars::<T>(&first[MARGIN..]).iter().zip(&rows.classes[player][0].shares);
                totals[player] = shares.map(|(&value, &share)| value.into() * f64::from(share)).sum();
                continue;
            };
            for (channel, losses) in [first, second].into_iter().enumerate().take(channels[player]) {
                self.lanes.vectorize(
                    #[inline(always)]
                    || {
                        link.leave(
                            self.lanes,
                            (player, channel),
                            &self.crossings[player][segment.board],
                            tiles[player],
                            losses,
                        )
                    },
                );
            }
        }
        totals
    }

    /// Writes a player's plan, between its margins, if that is needed.
    #[inline(always)]
    fn descend(
        &self,
        segment: &Segment,
        player: Player,
        link: Option<&Link<'_, T>>,
        plan: &mut [T::Pack],
        state: Vectors<'_, T>,
    ) {
        let PlayerPart { play: Some(play), average_share, .. } = self.parts[player] else { return };
        let (lanes, tiles, plan) = (self.lanes, self.rows.width(segment.board, player) / T::LANES, &mut plan[MARGIN..]);
        match link {
            Some(link) => lanes.vectorize(
                #[inline(always)]
                || link.enter(lanes, player, &self.crossings[player][segment.board], tiles, plan),
            ),
            None => scalars_mut::<T>(&mut plan[..tiles]).fill(T::narrow(1.0)),
        }
        let walk = RowCursor::new(&self.rows.patterns[segment.pattern], player, tiles, state.first_pack, plan);
        top_down(lanes, play, average_share, walk, state);
    }

    /// Updates a player's infosets, and leaves their entrances' values in each channel's losses, between its margins.
    #[inline(always)]
    fn ascend(
        &self,
        here: &Above<'_, T>,
        player: Player,
        values: &[T::Pack],
        losses: [&mut [T::Pack]; 2],
        state: Vectors<'_, T>,
    ) {
        let Some(update) = self.parts[player].update else { return };
        let (lanes, pattern) = (self.lanes, &self.rows.patterns[here.segment.pattern]);
        let (own_tiles, opponent) = (here.tiles[player], player.opponent());
        let [first, second] = losses;
        let (first, second) = (&mut first[MARGIN..], second.get_mut(MARGIN..).unwrap_or_default());
        let operands = Operands {
            plan: &here.plans[opponent][MARGIN..],
            opposing_tiles: here.tiles[opponent],
            losses: first,
            own_tiles,
        };
        self.payoffs[player].multiply(lanes, self.threading, here.segment, operands, self.scratch);
        lanes.vectorize(
            #[inline(always)]
            || {
                if let Some(prox) = update.prox() {
                    for (centre, iterate) in first.iter_mut().zip(&mut *second) {
                        let weighed = prox.weigh::<S>(lanes.load(centre));
                        lanes.store(centre, weighed[CENTRE]);
                        lanes.store(iterate, weighed[ITERATE]);
                    }
                }
                for (channel, losses) in [&mut *first, &mut *second].into_iter().enumerate().take(here.channels[player])
                {
                    for (exit, rows) in pattern.outlets.iter().flat_map(|outlet| &outlet.exits).enumerate() {
                        add(
                            lanes,
                            &mut losses[rows[player] as usize * own_tiles..],
                            &values[here.value_row(exit, player, channel)],
                        );
                    }
                }
            },
        );
        bottom_up(lanes, update, RowCursor::new(pattern, player, own_tiles, state.first_pack, [first, second]), state);
    }

    fn outlets(&self, above: &Above<'_, T>, outlets: Range<usize>, values: &mut [T::Pack], state: BothStates<'_, T>) {
        let all = &self.rows.patterns[above.segment.pattern].outlets;
        if outlets.len() == 1 {
            let boards = &self.rows.segments[self.rows.beyond(above.segment, outlets.start)];
            return self.boards(boards, Link { above, outlet: &all[outlets.start], values }, state);
        }
        let middle = outlets.start + outlets.len() / 2;
        let exits: usize = all[outlets.start..middle].iter().map(|outlet| outlet.exits.len()).sum();
        let (first_values, second_values) = values.split_at_mut(exits * above.packs_per_exit());
        let (work, (first, second)) =
            (work(&state), split_before(state, &self.rows.segments[self.rows.beyond(above.segment, middle).start]));
        self.threading.join(
            work,
            || self.outlets(above, outlets.start..middle, first_values, first),
            || self.outlets(above, middle..outlets.end, second_values, second),
        );
    }

    /// Visits the segments beyond one outlet.
    fn boards(&self, segments: &[Segment], link: Link<'_, T>, mut state: BothStates<'_, T>) {
        let Link { above, outlet, values } = link;
        if segments.len() <= BOARDS_IN_A_SUM {
            for segment in segments {
                let own;
                (own, state) = split(state, segment.slots.each_ref().map(|slots| slots.end));
                self.segment(segment, Some(Link { above, outlet, values }), own);
            }
            return;
        }
        let ((earlier, later), mut more) = (segments.split_at(segments.len() / 2), self.scratch.lend(values.len()));
        let (work, (first, second)) = (work(&state), split_before(state, &later[0]));
        self.threading.join(
            work,
            || self.boards(earlier, Link { above, outlet, values }, first),
            || {
                more.fill(T::Pack::zeroed());
                self.boards(later, Link { above, outlet, values: &mut more }, second);
            },
        );
        self.lanes.vectorize(
            #[inline(always)]
            || add(self.lanes, values, &more),
        );
    }
}

#[inline(always)]
fn add<T: Real, S: Simd>(lanes: Lanes<T, S>, sums: &mut [T::Pack], terms: &[T::Pack]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        lanes.add_to(sum, lanes.load(term));
    }
}

fn work<T: Real>(state: &BothStates<'_, T>) -> usize {
    (state[0].memory.len() + state[1].memory.len()) * T::LANES * SLOT_WORK
}

/// Each player's state before a slot, and from there on.
#[inline]
fn split<T: Real>([one, two]: BothStates<'_, T>, slots: [usize; 2]) -> (BothStates<'_, T>, BothStates<'_, T>) {
    let (one, two) = (one.split_at(slots[0] / T::LANES), two.split_at(slots[1] / T::LANES));
    ([one.0, two.0], [one.1, two.1])
}

fn split_before<'a, T: Real>(state: BothStates<'a, T>, segment: &Segment) -> (BothStates<'a, T>, BothStates<'a, T>) {
    split(state, segment.slots.each_ref().map(|slots| slots.start))
}
