//! The image of a game with no public tree, in which each slot has lists of what it adds up.

use ndarray::ArrayView2;

use super::directory::Directory;
use super::image::{Image, ROOT_CHILDREN, ROOT_TERMS};
use super::kernels::{Addressing, COPIES, STAGED_QUADS, WORKGROUP_SIZE};
use super::records::{PieceTask, SumEachTask, SumTask};
use super::shaders::NONE;
use super::stages::{SOLO_ACTIONS, Stage, crew_size, down_tasks, up_tasks};
use super::tasks::Task;
use crate::backend::{EngineSpec, Rule};
use crate::error::Result;
use crate::form::StoredMatrix;
use crate::layout::{Group, Levels, PieceShape, PieceSizes, Product};
use crate::lists::Lists;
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
    copies: |rows, columns| (WORKGROUP_SIZE / rows * COPIES).min(STAGED_QUADS / columns.div_ceil(4)),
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

/// `add_product` gives the image a player's product and the addresses of its terms, and returns each slot's terms.
pub(super) fn lay_out(
    game: &SequenceForm,
    spec: &EngineSpec,
    page_cells: usize,
    add_product: impl Fn(&mut Image, Player, &[Levels; 2]) -> Result<Lists>,
) -> Result<(Image, Directory)> {
    // Narrow infosets run a thread each, so their group is one tile. A wide one is a tile of its own.
    let width = |actions: usize, infosets: usize| if actions <= SOLO_ACTIONS { infosets } else { 1 };
    let layouts = Player::BOTH.map(|player| Levels::new(game.treeplex(player), 1, width));
    let (slots, seats) = (layouts.each_ref().map(|l| l.slots), layouts.each_ref().map(|l| l.parent_slots.len()));
    let (first_slots, first_seats, all_seats) = ([0, slots[0]], [0, seats[0]], seats[0] + seats[1]);

    let mut image = Image::new(Addressing::Indexed, slots, all_seats, page_cells);
    image.addresses.parents = image.words.len() as u32;
    for player in Player::BOTH {
        image.words.extend(layouts[player].parent_slots.iter().map(|slot| slot + first_slots[player] as u32));
    }

    let gathered = Player::try_both(|player| {
        let lists = add_product(&mut image, player, &layouts)?;
        let terms = Sources { lists, base: image.terms[player].start, channels: 1 };
        let children =
            Sources { lists: layouts[player].children(), base: image.value(first_seats[player]), channels: 2 };
        Result::<_>::Ok(SlotIntake { terms, children })
    })?;
    let mut lists = SlotIntake::<Lists>::default();
    for player in Player::BOTH {
        image.add_levels(player, &layouts[player], first_seats[player], &gathered[player], &mut lists);
    }
    image.addresses.term_starts = image.add_lists(&lists.terms) as u32;
    image.addresses.child_starts = image.add_lists(&lists.children) as u32;
    let terms = gathered.map(|own| if let Rule::Vanilla(_) = spec.rule { own.terms.lists } else { Lists::default() });
    Ok((image, Directory::Indexed { slot_of: layouts.map(|layout| layout.slot_of), terms }))
}

/// The product with a G that is stored, for [`lay_out`].
pub(super) fn add_product(matrix: &StoredMatrix, image: &mut Image, player: Player, layouts: &[Levels; 2]) -> Lists {
    let (layout, opponent) = (&layouts[player], player.opponent());
    let (owner, order) = ((player, layout.slot_of.len()), |sequence| layout.reading_order(sequence));
    let (product, owners) =
        Product::new(matrix, owner, &order, &layouts[opponent].slot_of, &PIECE_SIZES, std::convert::identity);
    let (factors, terms) = (image.constant(product.factors), image.reserve(product.terms));
    let first_slot = image.slots[opponent].start as u32;
    let (inputs, mut stage) = (image.add_words(product.inputs.iter().map(|slot| slot + first_slot)), Stage::new());
    // Copies of a panel share its cells.
    for pieces in product.pieces.chunk_by(|a, b| a.first_cell == b.first_cell) {
        let (shape @ (columns, rows), cells) =
            ((pieces[0].columns, pieces[0].rows), &product.cells[pieces[0].first_cell..]);
        let (page, first_cell) = match pieces[0].shape {
            PieceShape::Dense { .. } => {
                image.add_panel(ArrayView2::from_shape(shape, cells).expect("it has its cells").t())
            }
            PieceShape::Sparse => image.add_cells(&cells[..rows * columns * pieces[0].repeats]),
        };
        stage.extend(pieces.iter().map(|piece| {
            let (repeats, inputs, terms) = (piece.repeats, inputs + piece.first_input, terms + piece.first_term);
            let task = PieceTask { rows, columns, repeats, first_cell, inputs, factors, terms };
            vec![match piece.shape {
                PieceShape::Dense { first_factor } => {
                    Task::Dense(PieceTask { factors: factors + first_factor, ..task }, page)
                }
                PieceShape::Sparse => Task::Sparse(task, page),
            }]
        }));
    }
    (image.top.tasks[player].product, image.terms[player]) = (vec![stage], terms..terms + product.terms);
    owners.terms_by_slot(layout)
}

impl Image {
    fn add_levels(
        &mut self,
        player: Player,
        layout: &Levels,
        first_seat: usize,
        gathered: &SlotIntake<Sources>,
        lists: &mut SlotIntake<Lists>,
    ) {
        let first_slot = self.slots[player].start;
        let root = vec![
            self.sum_task(&gathered.terms, 0, ROOT_TERMS[player]),
            self.sum_task(&gathered.children, 0, ROOT_CHILDREN[player]),
        ];
        self.root[player] = vec![root];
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
                ahead.extend(self.add_intake(local, &gathered.terms, &mut lists.terms));
                ahead.extend(self.add_intake(local, &gathered.children, &mut lists.children));
                up.extend(up_tasks(player, group, |slot| lists.terms.of(slot).len() + lists.children.of(slot).len()));
                down.extend(down_tasks(group));
            }
            self.top.tasks[player].up.extend([up, ahead]);
            self.top.tasks[player].down.push(down);
        }
        self.top.tasks[player].up.reverse();
    }

    /// Appends a group's lists. Long ones are replaced by their sums, and the workgroups that compute those are
    /// returned. So the terms of a large matrix, which all belong to one infoset, are spread over the device.
    fn add_intake(&mut self, group: &Group, sources: &Sources, lists: &mut Lists) -> Stage {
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
            ahead.push(vec![Task::SumEach(SumEachTask {
                lists: chunk.len(),
                length,
                items,
                results,
                channels: sources.channels,
            })]);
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
        Task::Sum(SumTask { list_start, list_end: self.words.len(), result, channels: gathered.channels })
    }
}

impl Sources {
    fn addresses(&self, slot: usize) -> impl Iterator<Item = u32> {
        self.lists.of(slot).iter().map(|&item| (self.base + self.channels * item as usize) as u32)
    }
}
