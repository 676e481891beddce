//! A game as the device sees it: the contents of its two arrays, and each player's tasks.

use std::ops::Range;

use super::shaders::{DispatchUniform, NONE, STAGED_INPUTS, WORKGROUP_SIZE};
use super::stages::{SOLO_ACTIONS, SOLO_GATHERED, Stage, up_tasks};
use super::tasks::Task;
use crate::backend::{EngineSpec, Fields};
use crate::layout::{Group, Levels, Lists, Owners, PieceShape, PieceSizes, Product};
use crate::{Player, SequenceForm};

const DOWN_SLOTS: usize = 4 * WORKGROUP_SIZE;
const SLICE_ROWS: usize = 32;

const PIECE_SIZES: PieceSizes = PieceSizes {
    row_multiple: 1,
    panel_rows: WORKGROUP_SIZE,
    columns: 128,
    copies: |rows, columns| (WORKGROUP_SIZE / rows).min(STAGED_INPUTS / columns),
    slice_rows: SLICE_ROWS,
    slices: |_| WORKGROUP_SIZE / SLICE_ROWS,
};

/// The reals start with what a gap check reads back: for each player the sums of the root's terms and
/// children, and then the fault flag. A best response has one channel, so each sum is one real.
pub(super) const REPORT: Range<usize> = 0..5;
pub(super) const ROOT_TERMS: [usize; 2] = [0, 2];
pub(super) const ROOT_CHILDREN: [usize; 2] = [1, 3];
pub(super) const FAULT: usize = 4;

pub(super) struct Image {
    /// How many reals there are, and the runs of them that do not start as zero.
    pub reals: usize,
    pub constants: Vec<(usize, Vec<f64>)>,
    pub words: Vec<u32>,
    /// Where the arrays are.
    pub addresses: DispatchUniform,
    pub fields: Fields<Option<usize>>,
    pub players: Vec<PlayerAddresses>,
    pub work: Vec<PlayerTasks>,
}

/// What the host needs to find one player's numbers.
pub(super) struct PlayerAddresses {
    pub slots: Range<usize>,
    /// Counted from the player's first slot.
    pub slot_of: Vec<u32>,
    pub terms: Range<usize>,
    pub owners: Owners,
}

/// One player's tasks.
#[derive(Default)]
pub(super) struct PlayerTasks {
    pub product: Stage,
    /// A stage for each level, from the top.
    pub up: Vec<Stage>,
    pub down: Vec<Stage>,
    /// Adds up the empty sequence's loss.
    pub root: Stage,
}

/// Something for each of the two lists that a slot adds up.
#[derive(Default)]
struct Intake<T> {
    terms: T,
    children: T,
}

/// One of those lists, for all of a player's slots.
struct Gathered {
    lists: Lists,
    /// Item `i` is the real at `base + channels * i`.
    base: usize,
    channels: usize,
}

impl Image {
    pub(super) fn new(game: &SequenceForm, spec: &EngineSpec) -> Self {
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
            fields: Fields::default(),
            players: Vec::new(),
            work: Vec::new(),
        };
        for &field in &spec.fields {
            image.fields[field] = Some(image.reserve(all_slots));
        }
        let (fields, or_none) =
            (image.fields.clone(), |field: Option<usize>| field.map_or(NONE, |address| address as u32));
        let values = image.reserve(2 * all_seats);
        image.addresses = DispatchUniform {
            behaviour: or_none(fields.behaviour),
            plan: or_none(fields.plan),
            memory: or_none(fields.memory),
            average: or_none(fields.average),
            anchor: or_none(fields.anchor),
            values: values as u32,
            ..image.addresses
        };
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

        let mut gathered = Vec::new();
        for player in Player::BOTH {
            let (layout, opponent) = (&layouts[player], player.opponent());
            let (product, owners) = Product::new(
                game,
                player,
                &|sequence| layout.reading_order(sequence),
                &layouts[opponent].slot_of,
                &PIECE_SIZES,
                std::convert::identity,
            );
            let (tasks, terms) = image.add_product(product, first_slots[opponent]);
            gathered.push(Intake {
                terms: Gathered { lists: owners.terms_by_slot(layout), base: terms.start, channels: 1 },
                children: Gathered { lists: layout.children(), base: values + 2 * first_seats[player], channels: 2 },
            });
            let slots = first_slots[player]..first_slots[player] + layout.slots;
            image.players.push(PlayerAddresses { slots, slot_of: layout.slot_of.clone(), terms, owners });
            image.work.push(PlayerTasks { product: tasks, ..PlayerTasks::default() });
        }
        let mut lists = Intake::<AddressLists>::default();
        for (player, gathered) in Player::BOTH.into_iter().zip(gathered) {
            image.add_levels(player, &layouts[player], first_seats[player], &gathered, &mut lists);
        }
        image.addresses.term_starts = lists.terms.append_to(&mut image.words) as u32;
        image.addresses.child_starts = lists.children.append_to(&mut image.words) as u32;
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

    /// Returns the product's tasks and the addresses of its terms.
    fn add_product(&mut self, product: Product<f64>, opponent_first_slot: usize) -> (Stage, Range<usize>) {
        let (cells, factors) = (self.constant(product.cells), self.constant(product.factors));
        let (terms, inputs) = (self.reserve(product.terms), self.words.len());
        self.words.extend(product.inputs.iter().map(|slot| slot + opponent_first_slot as u32));
        let tasks = product.pieces.iter().map(|piece| Task::Multiply {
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
        (tasks.map(|task| vec![task]).collect(), terms..terms + product.terms)
    }

    fn add_levels(
        &mut self,
        player: Player,
        layout: &Levels,
        first_seat: usize,
        gathered: &Intake<Gathered>,
        lists: &mut Intake<AddressLists>,
    ) {
        let (index, first_slot) = (player as usize, self.players[player as usize].slots.start);
        let root = vec![
            self.sum_task(&gathered.terms, 0, ROOT_TERMS[player]),
            self.sum_task(&gathered.children, 0, ROOT_CHILDREN[player]),
        ];
        self.work[index].root = vec![root];
        lists.terms.push([]);
        lists.children.push([]);

        for groups in layout.groups.chunk_by(|a, b| a.level == b.level) {
            let (mut up, mut down) = (Stage::new(), Stage::new());
            for local in groups {
                let group = Group {
                    first_slot: first_slot + local.first_slot,
                    first_seat: first_seat + local.first_seat,
                    ..*local
                };
                let slots = group.seats() * group.actions;
                let presums = self.add_lists(local, gathered, lists);
                up.extend(up_tasks(player, group, presums, |slot| {
                    lists.terms.len_of(slot) + lists.children.len_of(slot)
                }));
                down.extend(
                    (0..slots)
                        .step_by(DOWN_SLOTS)
                        .map(|start| vec![Task::Down { group, start, end: slots.min(start + DOWN_SLOTS) }]),
                );
            }
            self.work[index].up.push(up);
            self.work[index].down.push(down);
        }
    }

    /// Appends a group's lists. One far longer than its infoset is wide is replaced by its sum,
    /// and the task that computes that is returned with the infoset's place in the group.
    fn add_lists(
        &mut self,
        group: &Group,
        gathered: &Intake<Gathered>,
        lists: &mut Intake<AddressLists>,
    ) -> Vec<(usize, Task)> {
        let mut presums = Vec::new();
        for offset in 0..group.seats() * group.actions {
            let slot = group.first_slot + offset;
            for (gathered, list) in [(&gathered.terms, &mut lists.terms), (&gathered.children, &mut lists.children)] {
                if gathered.lists.of(slot).len() <= SOLO_GATHERED.max(group.actions) {
                    list.push(gathered.addresses(slot));
                } else {
                    let result = self.reserve(gathered.channels);
                    let member = offset / (group.width * group.actions) * group.width + offset % group.width;
                    presums.push((member, self.sum_task(gathered, slot, result)));
                    list.push([result as u32]);
                }
            }
        }
        presums.sort_by_key(|&(member, _)| member);
        presums
    }

    fn sum_task(&mut self, gathered: &Gathered, slot: usize, result: usize) -> Task {
        let list_start = self.words.len();
        self.words.extend(gathered.addresses(slot));
        Task::Sum { list_start, list_end: self.words.len(), result, channels: gathered.channels }
    }
}

impl Gathered {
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
