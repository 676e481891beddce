//! One traversal of the segments, depth first.
//!
//! A segment takes its entrances' reach from its parent, runs the top-down pass, visits the segments below it, multiplies
//! at its ends, runs the bottom-up pass, and hands its entrances' values back. Plans and losses exist only meanwhile.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::crossing::MARGIN;
use super::cuts::Scope;
use super::links::{Above, Crossings, Link};
use super::lookahead::{Lookahead, prefetch};
use super::operands::Operands;
use super::passes::RowCursor;
use super::payoffs::EndProducts;
use super::scratch::{Purpose, Scratch, Stack};
use super::staging::Strip;
use crate::Player;
use crate::backend::Regrets;
use crate::backend::cpu::bottom_up::{SLOT_WORK, Update, bottom_up};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, scalars, scalars_mut};
use crate::backend::cpu::rules::{CENTRE, ITERATE};
use crate::backend::cpu::threads::Threading;
use crate::backend::cpu::top_down::{PlanSource, top_down};
use crate::backend::cpu::traversal::PlayerPart;
use crate::backend::cpu::vectors::{Vectors, packs_of};
use crate::layout::{Rows, Segment, TileWidth};

/// So many boards add their values to one sum. Sums are then added in a fixed order, whichever threads made them.
const BOARDS_IN_A_SUM: usize = 3;

type BothStates<'a, T> = [Vectors<'a, T>; 2];

pub(super) struct Visit<'a, T: Real, S> {
    pub lanes: Lanes<T, S>,
    pub threading: Threading,
    pub rows: &'a Rows,
    pub payoffs: &'a [EndProducts<T>; 2],
    pub crossings: &'a [Crossings<T>; 2],
    pub scratch: &'a Scratch<T>,
    pub parts: [PlayerPart<'a, T>; 2],
    pub scope: Scope<'a, T>,
}

impl<T: Real, S: Simd> Visit<'_, T, S> {
    /// Returns the total of each player's values.
    pub(super) fn all(&self, state: BothStates<'_, T>) -> [f64; 2] {
        self.scratch.with_stack(|stack| self.segment(&self.rows.segments[0], None, state, stack))
    }

    fn segment(
        &self,
        segment: &Segment,
        mut link: Option<Link<'_, T>>,
        state: BothStates<'_, T>,
        stack: &mut Stack<T>,
    ) -> [f64; 2] {
        let Self { rows, ref parts, .. } = *self;
        let pattern = &rows.patterns[segment.pattern];
        let tiles = Player::BOTH.map(|player| rows.width(segment.board, player) / T::LANES);
        let channels = parts.map(PlayerPart::channels);
        let (mut own, below) = split(state, Player::BOTH.map(|p| segment.slots[p].start + rows.own_slots(segment, p)));
        let only_passes_through = segment.owner.is_none() && matches!(self.scope, Scope::OwnSubtrees(_));
        if only_passes_through {
            own.iter_mut().for_each(|state| state.average = &mut []);
        }

        let packs = Player::BOTH.map(|player| pattern.sides[player].rows * tiles[player] + 2 * MARGIN);
        let plan_packs = Player::BOTH.map(|player| if parts[player].play.is_some() { packs[player] } else { 0 });
        let exits: usize = pattern.outlets.iter().map(|outlet| outlet.exits.len()).sum();
        let value_packs = exits * (channels[0] * tiles[0] + channels[1] * tiles[1]);
        let loss_packs = (channels[0] * packs[0]).max(channels[1] * packs[1]);
        let stage_packs = match (rows.tile_width, own[0].regrets) {
            (_, Regrets::Half) => packs[0].max(packs[1]),
            (TileWidth::Staged(_), Regrets::Full) => pattern.sides[0].rows.max(pattern.sides[1].rows),
            (TileWidth::Lanes(_) | TileWidth::WholeRow, Regrets::Full) => 0,
        };
        let all_packs = plan_packs[0] + plan_packs[1] + value_packs + loss_packs + 3 * stage_packs;
        stack.lend(Purpose::Rows, all_packs, |scratch, stack| {
            let (first_plan, rest) = scratch.split_at_mut(plan_packs[0]);
            let (second_plan, rest) = rest.split_at_mut(plan_packs[1]);
            let (values, rest) = rest.split_at_mut(value_packs);
            let (losses, stage) = rest.split_at_mut(loss_packs);

            self.descend((segment, Player::One), link.as_ref(), first_plan, (own[0].reborrow(), stage));
            self.descend((segment, Player::Two), link.as_ref(), second_plan, (own[1].reborrow(), stage));
            let here = Above { segment, tiles, channels, plans: [first_plan, second_plan] };
            if exits > 0 {
                values.fill(T::Pack::zeroed());
                self.outlets(&here, 0..pattern.outlets.len(), values, below, stack);
            }
            let mut totals = [0.0; 2];
            for player in Player::BOTH.into_iter().filter(|&player| channels[player] > 0 && !only_passes_through) {
                let (first, second) = losses[..channels[player] * packs[player]].split_at_mut(packs[player]);
                let ahead = self.lookahead(player, &own);
                self.ascend((&here, player), values, [first, second], (own[player].reborrow(), stage), (stack, ahead));
                let Some(link) = &mut link else {
                    let total = |values: &[T::Pack]| -> f64 {
                        let shares = scalars::<T>(&values[MARGIN..]).iter().zip(&*rows.classes[player][0].shares);
                        shares.map(|(&value, &share)| value.into() * f64::from(share)).sum()
                    };
                    let counts_played = matches!(parts[player].update, Some(Update::BestLessPlayed));
                    totals[player] = total(first) - if counts_played { total(second) } else { 0.0 };
                    continue;
                };
                for (channel, losses) in [first, second].into_iter().enumerate().take(channels[player]) {
                    match self.scope {
                        Scope::OwnSubtrees(cuts) if link.above.segment.owner.is_none() => {
                            cuts.put(segment, (player, channel), losses)
                        }
                        _ => self.leave(link, segment, (player, channel), losses),
                    }
                }
            }
            totals
        })
    }

    /// Visits a segment below another, unless that is for another rank or has been done.
    #[inline(always)]
    fn child(&self, segment: &Segment, mut link: Link<'_, T>, state: BothStates<'_, T>, stack: &mut Stack<T>) {
        match self.scope {
            Scope::Top(cuts) if segment.owner.is_some() => {
                for (player, part) in Player::BOTH.into_iter().zip(self.parts) {
                    let each = (0..part.channels()).map(|channel| (player, channel));
                    each.for_each(|whose| self.leave(&mut link, segment, whose, cuts.of(segment, whose)));
                }
            }
            _ if !self.rows.holds(segment) => {}
            _ => drop(self.segment(segment, Some(link), state, stack)),
        }
    }

    fn leave(
        &self,
        link: &mut Link<'_, T>,
        segment: &Segment,
        whose @ (player, _): (Player, usize),
        losses: &[T::Pack],
    ) {
        let tiles = self.rows.width(segment.board, player) / T::LANES;
        self.lanes.vectorize(
            #[inline(always)]
            || link.leave(self.lanes, whose, (&self.crossings[player], segment.board), tiles, losses),
        );
    }

    /// What the passes need in the next segment: a player's memory, and the opponent's average and play.
    #[inline(always)]
    fn lookahead(&self, player: Player, here: &BothStates<'_, T>) -> [Lookahead; 3] {
        let (own, opposing, pack) = (&here[player], &here[player.opponent()], size_of::<T::Pack>());
        let after = |field: &[T::Pack], stride: usize| Lookahead::from(&field[field.len()..], stride);
        let (regrets, still) = (packs_of(own.regrets, pack), Lookahead::from(&self.parts, 0));
        let play = match self.parts[player.opponent()].play {
            Some(PlanSource::Stored(all)) => {
                let next = opposing.first_pack + opposing.memory.len() * pack / regrets;
                return [Lookahead::from(&all[next..], pack), still, still];
            }
            Some(PlanSource::Behaviour) => after(opposing.behaviour, pack),
            Some(PlanSource::Regrets) | None => after(opposing.memory, regrets),
        };
        [
            after(own.memory, regrets),
            if opposing.average.is_empty() { still } else { after(opposing.average, pack) },
            play,
        ]
    }

    /// A player's whole tiles, and the short ones.
    #[inline(always)]
    fn strips(&self, segment: &Segment, player: Player) -> [Strip<T, S>; 2] {
        let (pattern, [whole, rest]) =
            (&self.rows.patterns[segment.pattern], self.rows.stored_widths(segment.board, player));
        let (lanes, rows, whole) = (self.lanes, pattern.sides[player].rows - pattern.entrances, whole / T::LANES);
        [
            Strip { lanes, tiles: 0..whole, rows, seats: T::LANES },
            Strip { lanes, tiles: whole..whole + usize::from(rest > 0), rows, seats: rest },
        ]
    }

    /// Writes a player's plan, between its margins, if that is needed. `room` is for staging.
    #[inline(always)]
    fn descend(
        &self,
        (segment, player): (&Segment, Player),
        link: Option<&Link<'_, T>>,
        plan: &mut [T::Pack],
        (mut state, room): (Vectors<'_, T>, &mut [T::Pack]),
    ) {
        let PlayerPart { play: Some(play), average_share, .. } = self.parts[player] else { return };
        let (lanes, tiles, plan) = (self.lanes, self.rows.width(segment.board, player) / T::LANES, &mut plan[MARGIN..]);
        match link {
            Some(link) => lanes.vectorize(
                #[inline(always)]
                || link.enter(lanes, player, (&self.crossings[player], segment.board), tiles, plan),
            ),
            None => scalars_mut::<T>(&mut plan[..tiles]).fill(T::narrow(1.0)),
        }
        let pattern = &self.rows.patterns[segment.pattern];
        for strip in self.strips(segment, player).into_iter().filter(|strip| !strip.tiles.is_empty()) {
            let cursor =
                |first_pack, plan| RowCursor::new(pattern, player, (tiles, strip.tiles.clone()), first_pack, plan);
            if strip.is_whole() && (state.regrets == Regrets::Full || matches!(play, PlanSource::Stored(_))) {
                top_down(lanes, play, average_share, cursor(state.first_pack, &mut *plan), state.reborrow());
                continue;
            }
            let [regrets, locks, field] = rooms::<T>(room);
            if let PlanSource::Stored(stored) = play {
                strip.fetch_field(&stored[state.first_pack..], field);
                top_down(
                    lanes,
                    PlanSource::Stored(field),
                    0.0,
                    cursor(0, &mut *plan),
                    strip.fetch(&state, [&mut [], locks]),
                );
                continue;
            }
            let staged = strip.fetch(&state, [regrets, locks]);
            if strip.is_whole() || state.average.is_empty() {
                let staged = Vectors { average: &mut *state.average, ..staged };
                top_down(lanes, play, average_share, cursor(0, &mut *plan), staged);
            } else {
                strip.fetch_field(state.average, field);
                top_down(lanes, play, average_share, cursor(0, &mut *plan), Vectors { average: &mut *field, ..staged });
                strip.put_field(field, state.average);
            }
        }
    }

    /// Updates a player's infosets, and leaves their entrances' values in each channel's losses, between its margins.
    #[inline(always)]
    fn ascend(
        &self,
        (here, player): (&Above<'_, T>, Player),
        values: &[T::Pack],
        losses: [&mut [T::Pack]; 2],
        (mut state, room): (Vectors<'_, T>, &mut [T::Pack]),
        meanwhile: (&mut Stack<T>, [Lookahead; 3]),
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
        self.payoffs[player].multiply(lanes, self.threading, here.segment, operands, meanwhile);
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
                // Played losses are weighted by the plan, so they need no pass, and all go to the first entrance.
                let counts_played = matches!(update, Update::BestLessPlayed);
                if counts_played {
                    let plan = &here.plans[player][MARGIN..][..pattern.sides[player].rows * own_tiles];
                    second[..pattern.entrances * own_tiles].fill(T::Pack::zeroed());
                    add_products(lanes, &mut second[..own_tiles], plan, first);
                }
                for (channel, losses) in [&mut *first, &mut *second].into_iter().enumerate().take(here.channels[player])
                {
                    for (exit, rows) in pattern.outlets.iter().flat_map(|outlet| &outlet.exits).enumerate() {
                        let row = if counts_played && channel == 1 { 0 } else { rows[player] as usize };
                        add(lanes, &mut losses[row * own_tiles..], &values[here.value_row(exit, player, channel)]);
                    }
                }
            },
        );
        for strip in self.strips(here.segment, player).into_iter().filter(|strip| !strip.tiles.is_empty()) {
            let (tiles, losses) = ((own_tiles, strip.tiles.clone()), [&mut *first, &mut *second]);
            let cursor = |first_pack: usize| RowCursor::new(pattern, player, tiles, first_pack, losses);
            if strip.is_whole() && state.regrets == Regrets::Full {
                bottom_up(lanes, update, cursor(state.first_pack), state.reborrow());
                continue;
            }
            let [regrets, locks, _] = rooms::<T>(room);
            if let Update::RegretsAlone(coefficients) = update {
                bottom_up(lanes, update, cursor(0), strip.fetch(&state, [regrets, locks]));
                strip.put_regrets(regrets, state.reborrow(), coefficients.dither);
            } else {
                bottom_up(lanes, update, cursor(0), strip.fetch(&state, [&mut [], locks]));
            }
        }
    }

    fn outlets(
        &self,
        above: &Above<'_, T>,
        outlets: Range<usize>,
        values: &mut [T::Pack],
        state: BothStates<'_, T>,
        stack: &mut Stack<T>,
    ) {
        let all = &self.rows.patterns[above.segment.pattern].outlets;
        if outlets.len() == 1 {
            let boards = &self.rows.segments[self.rows.beyond(above.segment, outlets.start)];
            self.prefetch(boards);
            return self.boards(boards, Link { above, outlet: &all[outlets.start], values }, state, stack);
        }
        let middle = outlets.start + outlets.len() / 2;
        let exits: usize = all[outlets.start..middle].iter().map(|outlet| outlet.exits.len()).sum();
        let (first_values, second_values) = values.split_at_mut(exits * above.packs_per_exit());
        let (work, (first, second)) =
            (work(&state), split_before(state, &self.rows.segments[self.rows.beyond(above.segment, middle).start]));
        self.join(
            (work, stack),
            |stack| self.outlets(above, outlets.start..middle, first_values, first, stack),
            |stack| self.outlets(above, middle..outlets.end, second_values, second, stack),
        );
    }

    /// Asks for what describes these segments and their boards.
    fn prefetch(&self, segments: &[Segment]) {
        let (lanes, [first, .., last]) = (self.lanes, segments) else { return };
        lanes.vectorize(
            #[inline(always)]
            || {
                prefetch(lanes, segments);
                for player in Player::BOTH {
                    prefetch(lanes, &self.rows.classes[player][first.board..=last.board]);
                    self.payoffs[player].prefetch(lanes, first.board..last.board + 1);
                }
            },
        );
    }

    /// Visits the segments beyond one outlet.
    fn boards(&self, segments: &[Segment], link: Link<'_, T>, mut state: BothStates<'_, T>, stack: &mut Stack<T>) {
        let Link { above, outlet, values } = link;
        if segments.len() <= BOARDS_IN_A_SUM {
            for segment in segments {
                let own;
                (own, state) = split(state, segment.slots.each_ref().map(|slots| slots.end));
                self.child(segment, Link { above, outlet, values }, own, stack);
            }
            return;
        }
        let (earlier, later) = segments.split_at(segments.len() / 2);
        let (work, (first, second)) = (work(&state), split_before(state, &later[0]));
        stack.lend(Purpose::Sums, values.len(), |more, stack| {
            self.join(
                (work, stack),
                |stack| self.boards(earlier, Link { above, outlet, values }, first, stack),
                |stack| {
                    more.fill(T::Pack::zeroed());
                    self.boards(later, Link { above, outlet, values: more }, second, stack);
                },
            );
            self.lanes.vectorize(
                #[inline(always)]
                || add(self.lanes, values, more),
            );
        });
    }

    /// Does two things that together take this much work.
    #[inline(always)]
    fn join(
        &self,
        (work, stack): (usize, &mut Stack<T>),
        first: impl FnOnce(&mut Stack<T>) + Send,
        second: impl FnOnce(&mut Stack<T>) + Send,
    ) {
        if self.threading.shares(work) {
            let scratch = self.scratch;
            scratch.without_stack(stack, || {
                crate::parallel::join(|| scratch.with_stack(first), || scratch.with_stack(second));
            });
        } else {
            first(stack);
            second(stack);
        }
    }
}

#[inline(always)]
fn add<T: Real, S: Simd>(lanes: Lanes<T, S>, sums: &mut [T::Pack], terms: &[T::Pack]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        lanes.add_to(sum, lanes.load(term));
    }
}

/// Adds the products of all rows to one row.
#[inline(always)]
fn add_products<T: Real, S: Simd>(lanes: Lanes<T, S>, sums: &mut [T::Pack], plan: &[T::Pack], losses: &[T::Pack]) {
    let tiles = sums.len().max(1);
    for (plan, losses) in plan.chunks_exact(tiles).zip(losses.chunks_exact(tiles)) {
        for ((sum, reach), loss) in sums.iter_mut().zip(plan).zip(losses) {
            lanes.add_to(sum, lanes.load(reach) * lanes.load(loss));
        }
    }
}

/// For a strip's regrets, its locks and one more field.
#[inline(always)]
fn rooms<T: Real>(all: &mut [T::Pack]) -> [&mut [T::Pack]; 3] {
    let (first, rest) = all.split_at_mut(all.len() / 3);
    let (second, third) = rest.split_at_mut(first.len());
    [first, second, third]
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
