//! Plain lists of dispatches for each thing that an engine does.
//!
//! Where the plan is a field, a player's turn is a product, the pass up and the pass down, each over the whole game.
//! Where it lives in scratch, a turn goes through the batches depth first: the opponent's pass down, the batches below,
//! the product, and the pass up. A plan then joins the average only when the opponent answers it.

use std::ops::Range;

use super::image::{Batch, Image};
use super::kernels::{Kernel, Pass};
use super::stages::{Chain, Needs, Stage, TaskTable, fuse};
use crate::Player;
use crate::backend::{EngineSpec, Field, Fields, LocalRule, Mode, Rule};

#[derive(Clone, Debug)]
pub(super) struct Dispatch {
    pub kernel: Kernel,
    pub workgroups: Range<usize>,
    pub multiplied: Field,
    pub needs: Needs,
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
    /// Plays both players' regrets, in a lean run.
    pub play_regrets: Range<usize>,
    pub sketch: Range<usize>,
    /// One player's product alone.
    pub products: [Range<usize>; 2],
}

impl Program {
    /// Takes the image's tasks, and appends their table to its words. A stage with more than `most_work` is cut up.
    pub(super) fn new(image: &mut Image, spec: &EngineSpec, sketch: Vec<Stage>, most_work: usize) -> Self {
        let mut writer = Writer { program: Self::default(), table: TaskTable::new(image.mode), most_work };
        let (top, root) = (std::mem::take(&mut image.top), std::mem::take(&mut image.root));
        match (spec.rule, image.mode) {
            (Rule::Vanilla(_), _) => writer.products_alone(top),
            (Rule::Local(rule), Mode::Full) => writer.with_plans(top, root, rule, spec),
            (Rule::Local(_), Mode::Lean) => writer.in_scratch(top, root, spec),
        }
        let sketch = writer.table.add([sketch, Vec::new()]);
        writer.program.sketch = writer.routine(|writer| writer.emit(None, Field::Plan, &sketch, &Player::BOTH));
        image.addresses.task_starts = writer.table.append_to(&mut image.words) as u32;
        writer.program
    }
}

struct Writer {
    program: Program,
    table: TaskTable,
    most_work: usize,
}

/// A [`Batch`] whose tasks are in the table.
struct Listed {
    down: Chain,
    below: Vec<Listed>,
    product: Chain,
    up: Chain,
}

impl Writer {
    fn products_alone(&mut self, top: Batch) {
        let product = self.table.add(top.flattened().map(|tasks| tasks.product));
        self.program.products =
            Player::BOTH.map(|player| self.routine(|writer| writer.emit(None, Field::Plan, &product, &[player])));
    }

    fn with_plans(&mut self, top: Batch, root: [Stage; 2], rule: LocalRule, spec: &EngineSpec) {
        let (both, mut tasks) = (&Player::BOTH, top.flattened());
        let product = self.table.add(tasks.each_mut().map(|tasks| std::mem::take(&mut tasks.product)));
        let updates = self.table.add(tasks.each_ref().map(|tasks| fuse(tasks.up.iter().chain(&tasks.down).cloned())));
        let responses =
            self.table.add(both.map(|player| fuse(tasks[player].up.iter().chain([&root[player]]).cloned())));
        self.program.iteration = self.routine(|writer| {
            for &movers in spec.updates.turns() {
                writer.emit(None, Field::Plan, &product, movers);
                writer.emit(Some(Pass::Update(rule)), Field::Plan, &updates, movers);
            }
        });
        if spec.mode == Mode::Lean {
            self.program.play_regrets =
                self.routine(|writer| writer.emit(Some(Pass::PlayRegrets), Field::Plan, &updates, both));
        }
        for field in [Field::Plan, Field::Average, Field::Best] {
            if field != Field::Plan && !spec.fields.contains(&field) {
                continue;
            }
            self.program.responses[field] = self.routine(|writer| {
                writer.emit(None, field, &product, both);
                writer.emit(Some(Pass::Respond), field, &responses, both);
            });
            if field != Field::Plan && spec.fields.contains(&Field::Anchor) {
                self.program.restarts[field] =
                    self.routine(|writer| writer.emit(Some(Pass::MovePlay), field, &responses, both));
            }
        }
    }

    fn in_scratch(&mut self, top: Batch, root: [Stage; 2], spec: &EngineSpec) {
        let (both, top, root) = (&Player::BOTH, self.list(top), self.table.add(root.map(|stage| vec![stage])));
        self.program.iteration = self.routine(|writer| {
            for &movers in spec.updates.turns() {
                writer.traverse(&top, movers, Pass::DescendByRegrets, Some(Pass::RegretsAlone));
            }
        });
        self.program.play_regrets = self.routine(|writer| writer.traverse(&top, both, Pass::DescendByRegrets, None));
        for (field, descent) in [(Field::Plan, Pass::DescendByRegrets), (Field::Average, Pass::DescendByAverage)] {
            self.program.responses[field] = self.routine(|writer| {
                writer.traverse(&top, both, descent, Some(Pass::Respond));
                writer.emit(Some(Pass::Respond), Field::Plan, &root, both);
            });
        }
    }

    fn list(&mut self, Batch { mut tasks, below }: Batch) -> Listed {
        let take = std::mem::take;
        Listed {
            down: self.table.add(tasks.each_mut().map(|tasks| fuse(take(&mut tasks.down)))),
            below: below.into_iter().map(|batch| self.list(batch)).collect(),
            product: self.table.add(tasks.each_mut().map(|tasks| take(&mut tasks.product))),
            up: self.table.add(tasks.map(|tasks| fuse(tasks.up))),
        }
    }

    /// The `movers` answer their opponents' plans, if there is an answer.
    fn traverse(&mut self, batch: &Listed, movers: &[Player], descent: Pass, answer: Option<Pass>) {
        let opponents = Vec::from_iter(movers.iter().map(|player| player.opponent()));
        self.emit(Some(descent), Field::Plan, &batch.down, &opponents);
        batch.below.iter().for_each(|below| self.traverse(below, movers, descent, answer));
        if answer.is_some() {
            self.emit(None, Field::Plan, &batch.product, movers);
            self.emit(answer, Field::Plan, &batch.up, movers);
        }
    }

    fn routine(&mut self, write: impl FnOnce(&mut Self)) -> Range<usize> {
        let start = self.program.dispatches.len();
        write(self);
        start..self.program.dispatches.len()
    }

    /// Without a pass, the tasks name their own kernel.
    fn emit(&mut self, pass: Option<Pass>, multiplied: Field, chain: &Chain, players: &[Player]) {
        for (workgroups, needs) in chain.of(players).flat_map(|stage| self.table.shares(stage, self.most_work)) {
            let of_pass = pass.map(|pass| Kernel::Pass(pass, needs.crews, needs.levels));
            let kernel = of_pass.or(needs.kernel).expect("only the tasks of a pass have no kernel of their own");
            self.program.dispatches.push(Dispatch { kernel, workgroups, multiplied, needs });
        }
    }
}
