//! The image of a game with no public tree, in which each slot has lists of what it adds up.

use std::ops::Range;

use super::directory::Directory;
use super::image::{Image, ROOT_CHILDREN, ROOT_TERMS};
use super::shaders::{Addressing, COPIES, NONE, STAGED_INPUTS, WORKGROUP_SIZE};
use super::stages::{SOLO_ACTIONS, Stage, crew_size, down_tasks, up_tasks};
use super::tasks::{CellPlace, Task};
use crate::backend::EngineSpec;
use crate::form::StoredMatrix;
use crate::layout::{Group, Levels, Lists, PieceShape, PieceSizes, Product};
use crate::{Player, SequenceForm};

const SLICE_ROWS: usize = 32;
/// Lists are added up ahead of their infoset where one of its threads would otherwise gather more than this...
const MOST_GATHERED: usize = 128;
/// ...and by a whole workgroup where a single one is longer than this.
const LONGEST_FOR_A_THREAD: usize = 256;

const PIECE_SIZES: PieceSizes = PieceSizes {
    row_multiple: 1,
    panel_rows: WORKGROUP_SIZE,
    columns: 128,
    copies: |rows, columns| (WORKGROUP_SIZE / rows * COPIES).min(STAGED_INPUTS / columns),
    slice_rows: SLICE_ROWS,
    slices: |_| WORKGROUP_SIZE / SLICE_ROWS,
};

/// Something for each of the two lists that a slot adds up.
#[derive(Default)]
struct SlotIntake<T> {
    terms: T,
    children: T,
}

/// One of those lists, for all of a player's slots.
struct Sources {
    lists: Lists,
    /// Item `i` is the real at `base + channels * i`.
    base: usize,
    channels: usize,
}

pub(super) fn lay_out(
    game: &SequenceForm,
    matrix: &StoredMatrix,
    spec: &EngineSpec,
    page_cells: usize,
) -> (Image, Directory) {
    // Narrow infosets run a thread each, so their group is one tile. A wide one is a tile of its own.
    let width = |actions: usize, infosets: usize| if actions <= SOLO_ACTIONS { infosets } else { 1 };
    let layouts = Player::BOTH.map(|player| Levels::new(game.treeplex(player), 1, width));
    let (slots, seats) = (layouts.each_ref().map(|l| l.slots), layouts.each_ref().map(|l| l.parent_slots.len()));
    let (first_slots, first_seats, all_seats) = ([0, slots[0]], [0, seats[0]], seats[0] + seats[1]);

    let mut image = Image::new(Addressing::Indexed, slots, all_seats, page_cells);
    if let Some(weights) = &spec.weights {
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

    let [(first, first_owners), (second, second_owners)] = Player::BOTH.map(|player| {
        let (layout, opponent) = (&layouts[player], player.opponent());
        let order = |sequence| layout.reading_order(sequence);
        let (product, owners) = Product::new(
            matrix,
            (player, game.treeplex(player).sequences()),
            &order,
            &layouts[opponent].slot_of,
            &PIECE_SIZES,
            std::convert::identity,
        );
        (image.work[player].product, image.terms[player]) = image.add_product(product, first_slots[opponent]);
        let terms = Sources { lists: owners.terms_by_slot(layout), base: image.terms[player].start, channels: 1 };
        let children = Sources { lists: layout.children(), base: image.value(first_seats[player]), channels: 2 };
        (SlotIntake { terms, children }, owners)
    });
    let mut lists = SlotIntake::<AddressLists>::default();
    for (player, gathered) in Player::BOTH.into_iter().zip([first, second]) {
        image.add_levels(player, &layouts[player], first_seats[player], &gathered, &mut lists);
    }
    image.addresses.term_starts = lists.terms.append_to(&mut image.words) as u32;
    image.addresses.child_starts = lists.children.append_to(&mut image.words) as u32;
    (image, Directory::Indexed { slot_of: layouts.map(|layout| layout.slot_of), owners: [first_owners, second_owners] })
}

impl Image {
    /// Returns the product's tasks and the addresses of its terms.
    fn add_product(&mut self, product: Product<f64>, opponent_first_slot: usize) -> (Stage, Range<usize>) {
        // Pieces come in the order of their cells, and copies of a panel share them.
        let starts: Vec<usize> =
            product.pieces.chunk_by(|a, b| a.first_cell == b.first_cell).map(|same| same[0].first_cell).collect();
        let ends = starts.iter().skip(1).copied().chain([product.cells.len()]);
        let places: Vec<CellPlace> = starts
            .iter()
            .zip(ends)
            .map(|(&start, end)| self.add_cells(product.cells[start..end].iter().copied()))
            .collect();
        let factors = self.constant(product.factors);
        let (terms, inputs) = (self.reserve(product.terms), self.words.len());
        self.words.extend(product.inputs.iter().map(|slot| slot + opponent_first_slot as u32));
        let tasks = product.pieces.iter().map(|piece| Task::Multiply {
            rows: piece.rows,
            columns: piece.columns,
            repeats: piece.repeats,
            cells: places[starts.partition_point(|&start| start < piece.first_cell)],
            inputs: inputs + piece.first_input,
            factors: match piece.shape {
                PieceShape::Dense { first_factor } => Some(factors + first_factor),
                PieceShape::Sparse => None,
            },
            terms: terms + piece.first_term,
        });
        (tasks.map(|task| vec![task]).collect(), terms..terms + product.terms)
    }

    fn add_levels(
        &mut self,
        player: Player,
        layout: &Levels,
        first_seat: usize,
        gathered: &SlotIntake<Sources>,
        lists: &mut SlotIntake<AddressLists>,
    ) {
        let (index, first_slot) = (player as usize, self.slots[player].start);
        let root = vec![
            self.sum_task(&gathered.terms, 0, ROOT_TERMS[player]),
            self.sum_task(&gathered.children, 0, ROOT_CHILDREN[player]),
        ];
        self.work[index].root = vec![root];
        lists.terms.push([]);
        lists.children.push([]);

        for groups in layout.groups.chunk_by(|a, b| a.level == b.level) {
            let (mut up, mut down, mut ahead) = (Stage::new(), Stage::new(), Stage::new());
            for local in groups {
                let group = Group {
                    first_slot: first_slot + local.first_slot,
                    first_seat: first_seat + local.first_seat,
                    ..*local
                };
                ahead.extend(self.add_lists(local, &gathered.terms, &mut lists.terms));
                ahead.extend(self.add_lists(local, &gathered.children, &mut lists.children));
                up.extend(up_tasks(player, group, |slot| lists.terms.len_of(slot) + lists.children.len_of(slot)));
                down.extend(down_tasks(group, 0));
            }
            self.work[index].up.extend([up, ahead].into_iter().filter(|stage| !stage.is_empty()));
            self.work[index].down.push(down);
        }
    }

    /// Appends a group's lists. Long ones are replaced by their sums, and the workgroups that compute those are
    /// returned. So the terms of a large matrix, which all belong to one infoset, are spread over the device.
    fn add_lists(&mut self, group: &Group, sources: &Sources, lists: &mut AddressLists) -> Stage {
        let longest_kept = (MOST_GATHERED / group.actions.div_ceil(crew_size(group.actions))).max(2);
        let slots = group.first_slot..group.first_slot + group.seats() * group.actions;
        let (mut ahead, length) = (Stage::new(), |slot: usize| sources.lists.of(slot).len());
        let middling: Vec<usize> =
            slots.clone().filter(|&slot| (longest_kept + 1..=LONGEST_FOR_A_THREAD).contains(&length(slot))).collect();
        let mut next_result = self.reserve(middling.len() * sources.channels);
        for (chunk, results) in
            middling.chunks(WORKGROUP_SIZE).zip((next_result..).step_by(WORKGROUP_SIZE * sources.channels))
        {
            let length = chunk.iter().map(|&slot| length(slot)).max().unwrap_or(0);
            let items = self.add_words(std::iter::repeat_n(NONE, length * chunk.len()));
            for (list, &slot) in chunk.iter().enumerate() {
                self.words[items + list..]
                    .iter_mut()
                    .step_by(chunk.len())
                    .zip(sources.addresses(slot))
                    .for_each(|(word, address)| *word = address);
            }
            ahead.push(vec![Task::SumEach { lists: chunk.len(), length, items, results, channels: sources.channels }]);
        }
        for slot in slots {
            if length(slot) <= longest_kept {
                lists.push(sources.addresses(slot));
            } else if length(slot) <= LONGEST_FOR_A_THREAD {
                lists.push([next_result as u32]);
                next_result += sources.channels;
            } else {
                let result = self.reserve(sources.channels);
                ahead.push(vec![self.sum_task(sources, slot, result)]);
                lists.push([result as u32]);
            }
        }
        ahead
    }

    fn sum_task(&mut self, gathered: &Sources, slot: usize, result: usize) -> Task {
        let list_start = self.words.len();
        self.words.extend(gathered.addresses(slot));
        Task::Sum { list_start, list_end: self.words.len(), result, channels: gathered.channels }
    }
}

impl Sources {
    fn addresses(&self, slot: usize) -> impl Iterator<Item = u32> {
        self.lists.of(slot).iter().map(|&item| (self.base + self.channels * item as usize) as u32)
    }
}

/// For each slot of both players, the addresses of the reals that it adds up.
#[derive(Default)]
struct AddressLists {
    ends: Vec<u32>,
    items: Vec<u32>,
}

impl AddressLists {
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
