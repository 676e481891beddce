//! The image of a game with a public tree. Lists belong to a pattern's rows, and serve every hand on every board.

use std::sync::Arc;

use foldhash::HashMap;

use super::batches::{Batches, Place, Segments, exits};
use super::directory::Directory;
use super::image::{Batch, Image, PlayerTasks, ROOT_CHILDREN, Room};
use super::kernels::Addressing;
use super::records::{Card, CollectTask, Frame, Record, RowsTask, SumTask};
use super::row_products::RowProducts;
use super::shaders::NONE;
use super::stages::Stage;
use super::tasks::{Gathered, Task};
use crate::Player;
use crate::backend::{EngineSpec, Field, Mode};
use crate::form::PublicTree;
use crate::layout::{ForcedMoves, Passage, Pattern, RowGroup, RowSizes, Rows, TileWidth};
use crate::lists::Lists;

pub(super) fn lay_out(tree: &Arc<PublicTree>, spec: &EngineSpec, room: Room) -> (Image, Directory) {
    // Patterns are cut where a card comes, and in a lean run also where one alone would overfill a batch.
    let hands: usize = tree.boards[0].hands.iter().map(|hands| hands.len()).sum();
    let leaves = if spec.mode == Mode::Lean { (room.batch_slots / hands.max(1)).max(4) } else { usize::MAX };
    let sizes = RowSizes { tile_width: TileWidth::WholeRow, leaves, forced_moves: ForcedMoves::Kept };
    let rows = Rows::new(tree, sizes, &spec.symmetry);
    let batches = Batches::new(&rows, spec.mode, room.batch_slots);
    let slots = Player::BOTH.map(|player| rows.slots(player));
    let mut image = Image::new(Addressing::Rows, slots, batches.room.seat, room.page_cells);
    image.mode = spec.mode;
    if spec.mode == Mode::Lean {
        image.fields[Field::Plan] = Some(image.reserve(batches.room.reach)..image.reals);
    }
    let first_term = image.reserve(batches.room.term);
    image.terms = batches.terms.clone().map(|terms| first_term + terms.start..first_term + terms.end);

    let mut sides =
        Player::BOTH.map(|player| Side::new(&mut image, &rows, player, &batches.places[player], first_term));
    let frames = sides.each_ref().map(|side| side.frames.clone());
    let mut products = Player::BOTH.map(|player| RowProducts::new(&mut image, &rows, player, &frames));
    image.top = batch(&batches.top, &mut |members, player| PlayerTasks {
        product: products[player].tasks(&mut image, members),
        ..sides[player].passes(&mut image, members)
    });
    image.root = sides.each_ref().map(|side| side.root(&mut image));
    drop((sides, products));
    (image, Directory::Rows(rows))
}

fn batch(segments: &Segments, tasks_of: &mut dyn FnMut(&[usize], Player) -> PlayerTasks) -> Batch {
    let tasks = Player::BOTH.map(|player| tasks_of(&segments.members, player));
    Batch { tasks, below: segments.below.iter().map(|below| batch(below, tasks_of)).collect() }
}

/// One player's rows on the device.
struct Side<'a> {
    rows: &'a Rows,
    player: Player,
    mode: Mode,
    /// By segment, and the address of the first.
    frames: Vec<Frame>,
    first_frame: usize,
    /// By segment: the one above it, and that one's outlet.
    parents: Vec<Option<(usize, usize)>>,
    /// By pattern: for each row, its ends and the rows of seats below it.
    lists: Vec<[Lists; 2]>,
    /// The address of a list that gives each class itself.
    same_classes: usize,
    /// By board, the address of the classes that those of its parent have there.
    dealt_classes: HashMap<usize, usize>,
}

impl<'a> Side<'a> {
    fn new(image: &mut Image, rows: &'a Rows, player: Player, places: &[Place], first_term: usize) -> Self {
        let lists_of = |pattern: &Pattern| {
            let side = &pattern.sides[player];
            [
                Lists::new(side.rows, pattern.ends.iter().map(|end| end.rows[player]).zip(0..)),
                Lists::new(side.rows, side.parents.iter().copied().chain(exits(pattern, player)).zip(0..)),
            ]
        };
        let lists = Vec::from_iter(rows.patterns.iter().map(lists_of));
        // What all frames of a pattern share, and where its own exits are.
        let shared = Vec::from_iter(rows.patterns.iter().zip(&lists).map(|(pattern, lists)| {
            let [term_starts, child_starts] = lists.each_ref().map(|lists| image.add_lists(lists));
            let (entrances, parents) =
                (pattern.entrances, image.add_words(pattern.sides[player].parents.iter().copied()));
            let frame =
                Frame { entrances, term_starts, child_starts, parents, above: NONE as usize, ..Frame::default() };
            (frame, image.add_words(exits(pattern, player)))
        }));
        let same_classes = image.add_words(0..rows.tree.boards[0].hands[player].len() as u32);
        let parent_classes = Vec::from_iter(rows.classes[player].iter().enumerate().map(|(board, classes)| {
            image.add_words(classes.parents.iter().copied().filter(|_| rows.is_canonical(board)))
        }));
        let mut parents = vec![None; rows.segments.len()];
        for (index, segment) in rows.segments.iter().enumerate() {
            for outlet in 0..rows.patterns[segment.pattern].outlets.len() {
                parents[rows.beyond(segment, outlet)].fill(Some((index, outlet)));
            }
        }
        let first_frame = image.words.len();
        let frames =
            Vec::from_iter(rows.segments.iter().zip(places).zip(&parents).map(|((segment, place), parent)| {
                let (width, mut frame) = (rows.width(segment.board, player), shared[segment.pattern].0);
                let first_slot = image.slots[player].start + segment.slots[player].start;
                let first_reach = if image.mode == Mode::Lean {
                    place.reach
                } else {
                    first_slot.wrapping_sub(frame.entrances * width)
                };
                if let &Some((above, outlet)) = parent {
                    let (pattern, is_dealt) =
                        (rows.segments[above].pattern, rows.segments[above].board != segment.board);
                    frame.above = first_frame + above * Frame::WORDS;
                    frame.exits = shared[pattern].1 + exits_before(&rows.patterns[pattern], outlet);
                    frame.parent_classes = if is_dealt { parent_classes[segment.board] } else { same_classes };
                }
                Frame {
                    width,
                    first_slot,
                    first_reach,
                    first_seat: place.seat,
                    first_term: first_term + place.term,
                    ..frame
                }
            }));
        image.add_records(frames.iter().copied());
        let (mode, dealt_classes) = (image.mode, HashMap::default());
        Self { rows, player, mode, frames, first_frame, parents, lists, same_classes, dealt_classes }
    }

    fn frame_address(&self, segment: usize) -> usize {
        self.first_frame + segment * Frame::WORDS
    }

    /// Both passes over some segments, side by side and level by level.
    fn passes(&mut self, image: &mut Image, members: &[usize]) -> PlayerTasks {
        let (Self { rows, player, .. }, mut down, mut up) = (&*self, vec![Stage::new()], Vec::new());
        for &segment in members {
            let (index, width) = (rows.segments[segment].pattern, self.frames[segment].width);
            let pattern = &rows.patterns[index];
            let task = RowsTask {
                player: *player as usize,
                frame: self.frame_address(segment),
                actions: 1,
                ..Default::default()
            };
            let mut read_rows = pattern.ends.iter().map(|end| end.rows[*player]).chain(exits(pattern, *player));
            if self.mode == Mode::Lean && read_rows.any(|row| (row as usize) < pattern.entrances) {
                let shares = Task::shares(pattern.entrances * width);
                down[0].extend(shares.map(|(first, count)| vec![Task::Enter(RowsTask { first, count, ..task })]));
            }
            for &RowGroup { level, actions, ref decisions, first_row } in &pattern.sides[*player].groups {
                let intakes = (first_row..first_row + decisions.len() * actions).map(|row| self.intake(index, row));
                let (most, total) = (actions * intakes.clone().max().unwrap_or(0), intakes.sum::<usize>());
                [&mut down, &mut up]
                    .into_iter()
                    .for_each(|stages| stages.resize(stages.len().max(level + 1), Stage::new()));
                for (first, count) in Task::shares(decisions.len() * width) {
                    let task = RowsTask { first, count, actions, first_decision: decisions.start, first_row, ..task };
                    down[level].push(vec![Task::DownRows(task)]);
                    up[level].push(vec![Task::UpRows(task, Gathered { most, total: total * count / decisions.len() })]);
                }
            }
        }
        up.reverse();
        let siblings = Vec::from_iter(members.chunk_by(|&a, &b| self.parents[a] == self.parents[b]));
        up.push(siblings.into_iter().flat_map(|siblings| self.collect(image, siblings)).collect());
        PlayerTasks { down, up, product: Vec::new() }
    }

    /// The terms and the values that a row of a pattern adds up.
    fn intake(&self, pattern: usize, row: usize) -> usize {
        self.lists[pattern].iter().map(|lists| lists.of(row).len()).sum()
    }

    /// Hands the values of neighbouring segments beyond one outlet to its exits.
    fn collect(&mut self, image: &mut Image, siblings: &[usize]) -> Stage {
        let (Self { rows, player, .. }, Some((above, outlet))) = (&*self, self.parents[siblings[0]]) else {
            return Stage::new();
        };
        let (rows, player) = (*rows, *player);
        let (segment, Frame { width, first_seat, .. }) = (&rows.segments[above], self.frames[above]);
        let (pattern, beyond) = (&rows.patterns[segment.pattern], rows.beyond(segment, outlet).start);
        let cards = if pattern.outlets[outlet].passage == Passage::Cut {
            vec![Card { frame: self.frame_address(beyond), classes: self.same_classes }]
        } else {
            let boards = rows.tree.boards[segment.board]
                .children
                .clone()
                .map(|board| (board, beyond + rows.canonical_ranks[board]));
            let boards = boards.filter(|(_, stand_in)| (siblings[0]..siblings[0] + siblings.len()).contains(stand_in));
            let card = |(board, stand_in)| Card {
                frame: self.frame_address(stand_in),
                classes: self.dealt_classes(image, board),
            };
            boards.map(card).collect()
        };
        let (entrances, below) = (pattern.outlets[outlet].exits.len(), pattern.outlets[outlet].pattern);
        let most = cards.len() * (0..entrances).map(|entrance| self.intake(below, entrance)).max().unwrap_or(0);
        let all = CollectTask {
            width,
            first_seat: first_seat + (pattern.sides[player].parents.len() + exits_before(pattern, outlet)) * width,
            cards: cards.len(),
            first_card: image.add_records(cards),
            earlier_cards: siblings[0] - beyond,
            ..CollectTask::default()
        };
        let task =
            |(first, count)| Task::Collect(CollectTask { first, count, ..all }, Gathered { most, total: most * count });
        Task::shares(entrances * width).map(|share| vec![task(share)]).collect()
    }

    fn dealt_classes(&mut self, image: &mut Image, board: usize) -> usize {
        let (dealt, classes) = (&self.rows.tree.boards[board], &self.rows.classes[self.player]);
        let place = |leader: &u32| dealt.hands[self.player].binary_search(leader);
        let class = |leader: &u32| place(leader).map_or(NONE, |hand| classes[board].of_hand[hand]);
        *self
            .dealt_classes
            .entry(board)
            .or_insert_with(|| image.add_words(classes[dealt.parent].leaders.iter().map(class)))
    }

    fn root(&self, image: &mut Image) -> Stage {
        let (Frame { width, first_seat, .. }, classes) = (self.frames[0], &self.rows.classes[self.player][0].of_hand);
        let rows = self.lists[0][1].of(0).iter();
        let seats =
            rows.flat_map(|&row| classes.iter().map(move |&class| first_seat + row as usize * width + class as usize));
        let list_start = image.add_words(Vec::from_iter(seats.map(|seat| image.value(seat) as u32)));
        let (list_end, result) = (image.words.len(), ROOT_CHILDREN[self.player]);
        vec![vec![Task::Sum(SumTask { list_start, list_end, result, channels: 2 })]]
    }
}

fn exits_before(pattern: &Pattern, outlet: usize) -> usize {
    pattern.outlets[..outlet].iter().map(|outlet| outlet.exits.len()).sum()
}
