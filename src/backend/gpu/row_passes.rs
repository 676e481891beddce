//! The image of a game with a public tree. Lists belong to a pattern's rows, and serve every hand on every board.
//!
//! Patterns are cut only where a card comes, so there is one for each street, and its segments run side by side.

use std::sync::Arc;

use super::directory::Directory;
use super::frame::{FRAME_WORDS, Frame};
use super::image::{Image, ROOT_CHILDREN};
use super::row_products::add_products;
use super::shaders::{Addressing, NONE};
use super::stages::{Stage, down_tasks};
use super::tasks::{Gathered, Task};
use crate::Player;
use crate::backend::EngineSpec;
use crate::form::PublicTree;
use crate::layout::{ForcedMoves, Group, Lists, Pattern, RowSizes, Rows, Segment, TileWidth};

pub(super) fn lay_out(tree: &Arc<PublicTree>, spec: &EngineSpec, page_cells: usize) -> (Image, Directory) {
    let rows = Rows::new(
        tree,
        RowSizes { tile_width: TileWidth::WholeRow, leaves: usize::MAX, forced_moves: ForcedMoves::Kept },
        spec.symmetry,
    );
    let all_seats = Player::BOTH.iter().flat_map(|&player| rows.segments.iter().map(move |segment| (segment, player)));
    let all_seats: usize = all_seats.map(|(segment, player)| seats(&rows, segment, player)).sum();
    let addressing = if tree.is_swept() { Addressing::SweptRows } else { Addressing::Rows };
    let mut image = Image::new(addressing, Player::BOTH.map(|player| rows.slots(player)), all_seats, page_cells);

    let mut next_seat = 0;
    let frames = Player::BOTH.map(|player| {
        let side = SideOnDevice::new(&mut image, &rows, player, &mut next_seat);
        side.add_passes(&mut image);
        side.frames
    });
    Player::BOTH.into_iter().for_each(|player| add_products(&mut image, &rows, player, &frames));
    if let Some(weights) = &spec.weights {
        let mut by_seat = vec![0.0; all_seats];
        for player in Player::BOTH {
            let mut weights = weights[player].iter();
            rows.for_each_decision(player, |located| {
                let Frame { first_seat, width, .. } = frames[player][located.segment];
                let row = &mut by_seat[first_seat as usize + located.decision * width as usize..];
                located.classes.iter().zip(&mut weights).for_each(|(&class, &weight)| row[class as usize] = weight);
            });
        }
        image.addresses.weights = image.constant(by_seat) as u32;
    }
    (image, Directory::Rows(rows))
}

fn exits(pattern: &Pattern) -> &[[u32; 2]] {
    pattern.outlets.first().map_or(&[], |outlet| &outlet.exits)
}

/// A row of them for each decision, and then one for each exit.
fn seats(rows: &Rows, segment: &Segment, player: Player) -> usize {
    let pattern = &rows.patterns[segment.pattern];
    (pattern.sides[player].parents.len() + exits(pattern).len()) * rows.width(segment.board, player)
}

struct SideOnDevice<'a> {
    rows: &'a Rows,
    player: Player,
    /// By segment, and the address of the first.
    frames: Vec<Frame>,
    first_frame: usize,
    /// By pattern: for each row, its ends and the rows of seats below it.
    lists: Vec<[Lists; 2]>,
}

impl<'a> SideOnDevice<'a> {
    fn new(image: &mut Image, rows: &'a Rows, player: Player, next_seat: &mut usize) -> Self {
        let lists_of = |pattern: &Pattern| {
            let side = &pattern.sides[player];
            let below = side.parents.iter().copied().chain(exits(pattern).iter().map(|exit| exit[player]));
            [
                Lists::new(side.rows, pattern.ends.iter().map(|end| end.rows[player]).zip(0..)),
                Lists::new(side.rows, below.zip(0..)),
            ]
        };
        let lists: Vec<[Lists; 2]> = rows.patterns.iter().map(lists_of).collect();
        // What all frames of a pattern share, and where its own exits are.
        let shared = rows.patterns.iter().zip(&lists).map(|(pattern, lists)| {
            let [term_starts, child_starts] =
                lists.each_ref().map(|lists| add_lists(image, lists, pattern.sides[player].rows));
            let parents = image.add_words(pattern.sides[player].parents.iter().copied()) as u32;
            let frame = Frame {
                entrances: pattern.entrances as u32,
                term_starts,
                child_starts,
                parents,
                above: NONE,
                ..Frame::default()
            };
            (frame, image.add_words(exits(pattern).iter().map(|exit| exit[player])) as u32)
        });
        let (shared, first_term): (Vec<(Frame, u32)>, _) = (shared.collect(), image.reals);
        let frame_of = |segment: &Segment| {
            let width = rows.width(segment.board, player);
            *next_seat += seats(rows, segment, player);
            Frame {
                width: width as u32,
                first_slot: (image.slots[player].start + segment.slots[player].start) as u32,
                first_seat: (*next_seat - seats(rows, segment, player)) as u32,
                first_term: image.reserve(rows.patterns[segment.pattern].ends.len() * width) as u32,
                parent_classes: image.add_words(rows.classes[player][segment.board].parents.iter().copied()) as u32,
                ..shared[segment.pattern].0
            }
        };
        let mut frames: Vec<Frame> = rows.segments.iter().map(frame_of).collect();
        image.terms[player] = first_term..image.reals;
        let first_frame = image.words.len();
        for (index, segment) in rows.segments.iter().enumerate() {
            for below in &mut frames[segment.children.clone()] {
                (below.above, below.exits) = ((first_frame + index * FRAME_WORDS) as u32, shared[segment.pattern].1);
            }
        }
        image.words.extend_from_slice(bytemuck::cast_slice(&frames));
        Self { rows, player, frames, first_frame, lists }
    }

    fn frame_address(&self, segment: usize) -> usize {
        self.first_frame + segment * FRAME_WORDS
    }

    fn add_passes(&self, image: &mut Image) {
        let Self { rows, player, .. } = *self;
        for (index, pattern) in rows.patterns.iter().enumerate() {
            let segments = || (0..rows.segments.len()).filter(|&segment| rows.segments[segment].pattern == index);
            for level in pattern.sides[player].groups.chunk_by(|a, b| a.level == b.level) {
                let (mut up, mut down) = (Stage::new(), Stage::new());
                for of_pattern in level {
                    let intake = |row: usize| self.lists[index].iter().map(|lists| lists.of(row).len()).sum::<usize>();
                    let own_rows =
                        of_pattern.first_row..of_pattern.first_row + of_pattern.decisions.len() * of_pattern.actions;
                    let most = of_pattern.actions * own_rows.clone().map(intake).max().unwrap_or(0);
                    let total: usize = own_rows.map(intake).sum();
                    let gathered = |count: usize| Gathered { most, total: total * count / of_pattern.decisions.len() };
                    for segment in segments() {
                        let (Frame { width, first_slot, first_seat, .. }, frame) =
                            (self.frames[segment], self.frame_address(segment));
                        let group = Group {
                            level: of_pattern.level,
                            actions: of_pattern.actions,
                            width: width as usize,
                            tiles: of_pattern.decisions.len(),
                            first_slot: first_slot as usize
                                + (of_pattern.first_row - pattern.entrances) * width as usize,
                            first_seat: first_seat as usize + of_pattern.decisions.start * width as usize,
                        };
                        up.extend(Task::shares(group.seats()).map(|(first, count)| {
                            vec![Task::UpRows { player, group, first, count, gathered: gathered(count), frame }]
                        }));
                        down.extend(down_tasks(group, frame));
                    }
                }
                image.work[player].up.push(up);
                image.work[player].down.push(down);
            }
            if !pattern.outlets.is_empty() {
                let collect = segments().flat_map(|segment| self.collect_tasks(image, segment)).collect();
                image.work[player].up.push(collect);
            }
        }
        let Frame { width, first_seat, .. } = self.frames[0];
        let seats = self.lists[0][1].of(0).iter().flat_map(|&row| {
            rows.classes[player][0].of_hand.iter().map(move |class| (first_seat + row * width + class) as usize)
        });
        let list_start = image.add_words(seats.map(|seat| image.value(seat) as u32).collect::<Vec<_>>());
        let sum = Task::Sum { list_start, list_end: image.words.len(), result: ROOT_CHILDREN[player], channels: 2 };
        image.work[player].root = vec![vec![sum]];
    }

    /// Lists each card that can come: the frame that stands for it, and where each class of this board is there.
    fn collect_tasks(&self, image: &mut Image, index: usize) -> Stage {
        let Self { rows, player, .. } = *self;
        let (segment, Frame { width, first_seat, .. }) = (&rows.segments[index], self.frames[index]);
        let (pattern, classes) = (&rows.patterns[segment.pattern], &rows.classes[player]);
        let (boards, card_list) = (rows.tree.boards[segment.board].children.clone(), image.words.len());
        for board in boards.clone() {
            image.words.push(self.frame_address(segment.children.start + rows.canonical_ranks[board]) as u32);
            let place = |leader: &u32| rows.tree.boards[board].hands[player].binary_search(leader);
            let class = |leader: &u32| place(leader).map_or(NONE, |hand| classes[board].of_hand[hand]);
            image.words.extend(classes[segment.board].leaders.iter().map(class));
        }
        let (width, below) = (width as usize, &self.lists[pattern.outlets[0].pattern][1]);
        let most = boards.len() * (0..exits(pattern).len()).map(|entrance| below.of(entrance).len()).max().unwrap_or(0);
        let first_seat = first_seat as usize + pattern.sides[player].parents.len() * width;
        let task = |(first, count)| {
            vec![Task::Collect {
                first,
                count,
                width,
                first_seat,
                card_list,
                cards: boards.len(),
                gathered: Gathered { most, total: most * count },
            }]
        };
        Task::shares(exits(pattern).len() * width).map(task).collect()
    }
}

/// Appends the items and then each row's start, and returns the address of the starts.
fn add_lists(image: &mut Image, lists: &Lists, rows: usize) -> u32 {
    let mut starts: Vec<u32> = (0..rows).map(|row| image.add_words(lists.of(row).iter().copied()) as u32).collect();
    starts.push(image.words.len() as u32);
    image.add_words(starts) as u32
}
