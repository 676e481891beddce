//! A game as the device sees it: the contents of its two arrays, and each player's jobs.

use std::ops::Range;

use super::jobs::Job;
use super::schedule::{Phase, SOLO_ACTIONS, SOLO_GATHERED, up_jobs};
use super::shaders::{DispatchUniform, NONE, TILE_INPUTS, WORKGROUP_SIZE};
use crate::backend::{Field, Scheme};
use crate::layout::{Group, Levels, Lists, Owners, PieceShape, Product, Tiling};
use crate::{Player, SequenceForm};

const DOWN_SLOTS: usize = 4 * WORKGROUP_SIZE;
const SLICE_ROWS: usize = 32;

const TILING: Tiling = Tiling {
    row_multiple: 1,
    panel_rows: WORKGROUP_SIZE,
    columns: 128,
    copies: |rows, columns| (WORKGROUP_SIZE / rows).min(TILE_INPUTS / columns),
    slice_rows: SLICE_ROWS,
    slices: |_| WORKGROUP_SIZE / SLICE_ROWS,
};

/// The reals start with what a gap check reads back: for each player the sums of the root's terms and
/// children, and then the fault flag. A best response has one channel, so each sum is one real.
pub(super) const REPORT: Range<usize> = 0..5;
pub(super) const FAULT: usize = 4;

pub(super) struct Image {
    /// How many reals there are, and the runs of them that do not start as zero.
    pub reals: usize,
    pub constants: Vec<(usize, Vec<f64>)>,
    pub words: Vec<u32>,
    /// Where the arrays are.
    pub addresses: DispatchUniform,
    pub fields: [Option<usize>; Field::COUNT],
    pub sides: Vec<Side>,
    pub work: Vec<Work>,
}

/// What the host needs to find one player's numbers.
pub(super) struct Side {
    pub slots: Range<usize>,
    /// Counted from the player's first slot.
    pub slot_of: Vec<u32>,
    pub terms: Range<usize>,
    pub owners: Owners,
}

/// One player's jobs.
#[derive(Default)]
pub(super) struct Work {
    pub product: Phase,
    /// A phase for each level, from the top.
    pub up: Vec<Phase>,
    pub down: Vec<Phase>,
    /// Adds up the empty sequence's loss.
    pub root: Phase,
}

/// One of the two lists that each slot gathers.
struct Gathered {
    lists: Lists,
    /// Item `i` is the real at `base + channels * i`.
    base: usize,
    channels: usize,
}

impl Image {
    pub(super) fn new(game: &SequenceForm, scheme: &Scheme) -> Self {
        // Narrow infosets run a thread each, so their group is one tile. A wide one is a tile of its own.
        let width = |actions: usize, infosets: usize| if actions <= SOLO_ACTIONS { infosets } else { 1 };
        let layouts = Player::BOTH.map(|player| Levels::new(game.treeplex(player), 1, width));
        let (slots, seats) = (layouts.each_ref().map(|l| l.slots), layouts.each_ref().map(|l| l.parent_slots.len()));
        let (first_slots, first_seats) = ([0, slots[0]], [0, seats[0]]);
        let (all_slots, all_seats) = (slots[0] + slots[1], seats[0] + seats[1]);

        let mut image = Self {
            reals: REPORT.end,
            constants: Vec::new(),
            words: Vec::new(),
            addresses: DispatchUniform { fault: FAULT as u32, three: 3, weights: NONE, ..Default::default() },
            fields: [None; Field::COUNT],
            sides: Vec::new(),
            work: Vec::new(),
        };
        for &field in &scheme.fields {
            image.fields[field as usize] = Some(image.reserve(all_slots));
        }
        let [behaviour, plan, memory, average, anchor, _] =
            image.fields.map(|field| field.map_or(NONE, |address| address as u32));
        let values = image.reserve(2 * all_seats);
        image.addresses =
            DispatchUniform { behaviour, plan, memory, average, anchor, values: values as u32, ..image.addresses };
        if let Some(weights) = &scheme.weights {
            let mut by_seat = vec![0.0; all_seats];
            for player in Player::BOTH {
                for (&seat, &weight) in layouts[player].seat_of.iter().zip(&weights[player]) {
                    by_seat[first_seats[player] + seat as usize] = weight;
                }
            }
            image.addresses.weights = image.constant(by_seat) as u32;
        }
        image.addresses.parents = image.words.len() as u32;
        for player in Player::BOTH {
            image.words.extend(layouts[player].parent_slots.iter().map(|slot| slot + first_slots[player] as u32));
        }

        let mut gathered = Vec::new();
        for player in Player::BOTH {
            let (layout, opponent) = (&layouts[player], player.opponent());
            let (product, owners) = Product::new(
                game,
                player,
                &|sequence| layout.reading_order(sequence),
                &layouts[opponent].slot_of,
                &TILING,
                std::convert::identity,
            );
            let (jobs, terms) = image.add_product(product, first_slots[opponent]);
            gathered.push([
                Gathered { lists: owners.terms_by_slot(layout), base: terms.start, channels: 1 },
                Gathered { lists: layout.children(), base: values + 2 * first_seats[player], channels: 2 },
            ]);
            let slots = first_slots[player]..first_slots[player] + layout.slots;
            image.sides.push(Side { slots, slot_of: layout.slot_of.clone(), terms, owners });
            image.work.push(Work { product: jobs, ..Work::default() });
        }
        let mut tables = [Table::default(), Table::default()];
        for (player, gathered) in Player::BOTH.into_iter().zip(gathered) {
            image.add_levels(player, &layouts[player], first_seats[player], &gathered, &mut tables);
        }
        let [terms, children] = tables.map(|table| table.append_to(&mut image.words) as u32);
        (image.addresses.term_starts, image.addresses.child_starts) = (terms, children);
        image
    }

    fn reserve(&mut self, reals: usize) -> usize {
        self.reals += reals;
        self.reals - reals
    }

    fn constant(&mut self, values: Vec<f64>) -> usize {
        let address = self.reserve(values.len());
        self.constants.push((address, values));
        address
    }

    /// Returns the product's jobs and the addresses of its terms.
    fn add_product(&mut self, product: Product<f64>, opponent_first_slot: usize) -> (Phase, Range<usize>) {
        let (cells, factors) = (self.constant(product.cells), self.constant(product.factors));
        let (terms, inputs) = (self.reserve(product.terms), self.words.len());
        self.words.extend(product.inputs.iter().map(|slot| slot + opponent_first_slot as u32));
        let jobs = product.pieces.iter().map(|piece| Job::Multiply {
            rows: piece.rows,
            columns: piece.columns,
            repeats: piece.repeats,
            cells: cells + piece.first_cell,
            inputs: inputs + piece.first_input,
            factors: match piece.shape {
                PieceShape::Dense { first_factor } => Some(factors + first_factor),
                PieceShape::Sparse => None,
            },
            terms: terms + piece.first_term,
        });
        (jobs.map(|job| vec![job]).collect(), terms..terms + product.terms)
    }

    fn add_levels(
        &mut self,
        player: Player,
        layout: &Levels,
        first_seat: usize,
        gathered: &[Gathered; 2],
        tables: &mut [Table; 2],
    ) {
        let (side, first_slot) = (player as usize, self.sides[player as usize].slots.start);
        let root = [0, 1].map(|kind| self.sum_job(&gathered[kind], 0, 2 * side + kind));
        self.work[side].root = vec![root.to_vec()];
        tables.iter_mut().for_each(|table| table.push([]));

        for groups in layout.groups.chunk_by(|a, b| a.level == b.level) {
            let (mut up, mut down) = (Phase::new(), Phase::new());
            for local in groups {
                let group = Group {
                    first_slot: first_slot + local.first_slot,
                    first_seat: first_seat + local.first_seat,
                    ..*local
                };
                let slots = group.seats() * group.actions;
                let presums = self.add_lists(local, gathered, tables);
                up.extend(up_jobs(player, group, presums, |slot| tables[0].len_of(slot) + tables[1].len_of(slot)));
                down.extend(
                    (0..slots)
                        .step_by(DOWN_SLOTS)
                        .map(|start| vec![Job::Down { group, start, end: slots.min(start + DOWN_SLOTS) }]),
                );
            }
            self.work[side].up.push(up);
            self.work[side].down.push(down);
        }
    }

    /// Adds a group's lists to the tables. One far longer than its infoset is wide is replaced by its sum,
    /// and the job that computes that is returned with the infoset's place in the group.
    fn add_lists(&mut self, group: &Group, gathered: &[Gathered; 2], tables: &mut [Table; 2]) -> Vec<(usize, Job)> {
        let mut presums = Vec::new();
        for offset in 0..group.seats() * group.actions {
            let slot = group.first_slot + offset;
            for (gathered, table) in gathered.iter().zip(tables.iter_mut()) {
                if gathered.lists.of(slot).len() <= SOLO_GATHERED.max(group.actions) {
                    table.push(gathered.addresses(slot));
                } else {
                    let result = self.reserve(gathered.channels);
                    let member = offset / (group.width * group.actions) * group.width + offset % group.width;
                    presums.push((member, self.sum_job(gathered, slot, result)));
                    table.push([result as u32]);
                }
            }
        }
        presums.sort_by_key(|&(member, _)| member);
        presums
    }

    fn sum_job(&mut self, gathered: &Gathered, slot: usize, result: usize) -> Job {
        let list_start = self.words.len();
        self.words.extend(gathered.addresses(slot));
        Job::Sum { list_start, list_end: self.words.len(), result, channels: gathered.channels }
    }
}

impl Gathered {
    fn addresses(&self, slot: usize) -> impl Iterator<Item = u32> {
        self.lists.of(slot).iter().map(|&item| (self.base + self.channels * item as usize) as u32)
    }
}

/// For each slot of both players, the addresses of the reals that it adds up.
#[derive(Default)]
struct Table {
    ends: Vec<u32>,
    items: Vec<u32>,
}

impl Table {
    fn push(&mut self, addresses: impl IntoIterator<Item = u32>) {
        self.items.extend(addresses);
        self.ends.push(self.items.len() as u32);
    }

    /// For any slot but the very first.
    fn len_of(&self, slot: usize) -> usize {
        (self.ends[slot] - self.ends[slot - 1]) as usize
    }

    /// Appends the items and then each slot's start, and returns the address of the starts.
    fn append_to(self, words: &mut Vec<u32>) -> usize {
        let base = words.len();
        words.extend(self.items);
        let starts = words.len();
        words.extend([0].into_iter().chain(self.ends).map(|end| (base + end as usize) as u32));
        starts
    }
}
