//! Plain lists of dispatches for each thing that an engine does.

use std::ops::Range;

use super::cost::Cost;
use super::image::{Image, PlayerTasks};
use super::shaders::{Crews, DispatchUniform, Kernel};
use super::stages::{Stage, TaskTable, fuse};
use super::tasks::Task;
use crate::Player;
use crate::backend::{EngineSpec, Field, Fields, Mode, Rule};

#[derive(Clone, Copy, Debug)]
pub(super) struct Dispatch {
    pub kernel: Kernel,
    pub uniform: DispatchUniform,
    pub cost: Cost,
    pub cell_page: usize,
}

/// Each routine is a range of `dispatches`, and is empty if the run has no use for it.
#[derive(Default)]
pub(super) struct Program {
    pub dispatches: Vec<Dispatch>,
    pub iteration: Range<usize>,
    /// Both players' best responses to the plans in a field.
    pub responses: Fields<Range<usize>>,
    /// Both players' restart from them.
    pub restarts: Fields<Range<usize>>,
    /// Sets both players' behaviour and plan from their regrets, in a run that stores neither.
    pub play_regrets: Range<usize>,
    pub sketch: Range<usize>,
    /// One player's product alone.
    pub products: [Range<usize>; 2],
}

impl Program {
    /// Takes the image's tasks, and appends their table to its words. A stage with more than `most_work` is cut up.
    pub(super) fn new(image: &mut Image, spec: &EngineSpec, sketch: &[Stage], most_work: usize) -> Self {
        let work = std::mem::take(&mut image.work);
        let mut writer = Writer { program: Self::default(), table: TaskTable::default(), image, most_work };
        let products = Player::BOTH.map(|player| writer.table.add(&[std::slice::from_ref(&work[player].product)]));
        // The two players' workgroups are neighbours in the table, so one dispatch can run both.
        let product_of = |players: &[Player]| -> Vec<Range<usize>> {
            let ranges = players.iter().flat_map(|&player| products[player].clone());
            ranges.reduce(|first, second| first.start..second.end).into_iter().collect()
        };
        let Rule::Local(rule) = spec.rule else {
            writer.program.products =
                Player::BOTH.map(|player| writer.emit(Kernel::Multiply, Field::Plan, &products[player]));
            return writer.finish();
        };

        let chains = |tail: fn(&PlayerTasks) -> &[Stage]| {
            work.each_ref().map(|work| fuse(work.up.iter().rev().chain(tail(work)).cloned()))
        };
        let mut tasks = work.iter().flat_map(|work| &work.up).flatten().flatten();
        let needs_a_team = |task: &Task| matches!(task, Task::UpTeams { .. } | Task::Sum { .. });
        let crews = if tasks.any(needs_a_team) { Crews::SoloAndTeam } else { Crews::Solo };
        let (updates, mut all_passes) = (chains(|work| &work.down), Vec::new());
        for &players in spec.updates.turns() {
            writer.emit(Kernel::Multiply, Field::Plan, &product_of(players));
            let passes = writer.table.add(&players.iter().map(|&player| &*updates[player]).collect::<Vec<_>>());
            writer.program.iteration.end = writer.emit(Kernel::Update(rule, crews), Field::Plan, &passes).end;
            all_passes.extend(passes);
        }
        if spec.mode == Mode::Lean {
            writer.program.play_regrets = writer.emit(Kernel::PlayRegrets(crews), Field::Plan, &all_passes);
        }

        let responses = chains(|work| std::slice::from_ref(&work.root));
        let (passes, held) = (writer.table.add(&[&responses[0], &responses[1]]), writer.image.fields.clone());
        for field in [Field::Plan, Field::Average, Field::Best].into_iter().filter(|&field| held[field].is_some()) {
            let start = writer.emit(Kernel::Multiply, field, &product_of(&Player::BOTH)).start;
            writer.program.responses[field] = start..writer.emit(Kernel::Respond, field, &passes).end;
            if field != Field::Plan && held.anchor.is_some() {
                writer.program.restarts[field] = writer.emit(Kernel::MovePlay(crews), field, &passes);
            }
        }
        let sketch = writer.table.add(&[sketch]);
        writer.program.sketch = writer.emit(Kernel::Sketch, Field::Plan, &sketch);
        writer.finish()
    }
}

struct Writer<'a> {
    program: Program,
    table: TaskTable,
    image: &'a mut Image,
    most_work: usize,
}

impl Writer<'_> {
    fn emit(&mut self, kernel: Kernel, multiplied: Field, stages: &[Range<usize>]) -> Range<usize> {
        let (start, multiplied) = (self.program.dispatches.len(), self.image.fields[multiplied].unwrap_or(0) as u32);
        for share in stages.iter().flat_map(|workgroups| self.table.shares(workgroups.clone(), self.most_work)) {
            let (first_workgroup, workgroups) = (share.workgroups.start as u32, share.workgroups.len() as u32);
            let uniform = DispatchUniform { first_workgroup, workgroups, multiplied, ..self.image.addresses };
            self.program.dispatches.push(Dispatch {
                kernel,
                uniform,
                cost: share.cost,
                cell_page: share.cell_page.unwrap_or(0),
            });
        }
        start..self.program.dispatches.len()
    }

    fn finish(mut self) -> Program {
        let task_starts = self.table.append_to(&mut self.image.words) as u32;
        self.program.dispatches.iter_mut().for_each(|dispatch| dispatch.uniform.task_starts = task_starts);
        self.program
    }
}
