//! The work of one workgroup: a record for the shaders, and beside it what only the host needs to know.

use super::kernels::{Kernel, WORKGROUP_SIZE};
use super::records::{
    CollectTask, DownTask, GatherTask, PieceTask, Record, RowsTask, SketchTask, SumEachTask, SumTask, SweepTask,
    TableTask, UpTask, snake_case,
};

/// The kind, and the longest record.
pub(super) const TASK_WORDS: usize = 1 + TableTask::WORDS;

macro_rules! tasks {
    ($($(#[$about:meta])* $kind:ident($record:ty $(, $more:ty)?),)*) => {
        /// Addresses are absolute, and slots and seats count across both players.
        #[derive(Clone, Copy, Debug)]
        pub(super) enum Task {
            $($(#[$about])* $kind($record $(, $more)?)),*
        }

        /// In the order of their numbers.
        enum Kind {
            $($kind),*
        }

        impl Task {
            pub(super) fn write_to(&self, words: &mut Vec<u32>) {
                let end = words.len() + TASK_WORDS;
                match *self {
                    $(Self::$kind(record, ..) => {
                        const { assert!(<$record>::WORDS < TASK_WORDS) };
                        words.extend([Kind::$kind as u32].into_iter().chain(record.words()));
                    })*
                }
                words.resize(end, 0);
            }
        }

        /// The shaders' constants for the kinds.
        pub(super) fn kinds() -> String {
            let kinds = [$((stringify!($kind), Kind::$kind as u32)),*];
            kinds.map(|(name, number)| format!("const {} = {number}u;\n", snake_case(name).to_uppercase())).concat()
        }
    };
}

tasks! {
    /// Its repeats share their cells.
    Dense(PieceTask, CellPage),
    Sparse(PieceTask, CellPage),
    Table(TableTask, Panel),
    Sweep(SweepTask, SweepSize),
    Gather(GatherTask, Gathered),
    Sum(SumTask),
    SumEach(SumEachTask),
    UpSolo(UpTask, Gathered),
    UpTeams(UpTask, Gathered),
    UpRows(RowsTask, Gathered),
    Collect(CollectTask, Gathered),
    Down(DownTask),
    DownRows(RowsTask),
    /// It takes each entrance for a decision with one action.
    Enter(RowsTask),
    Sketch(SketchTask),
    AddSketches(SketchTask),
}

/// The page of G's stored cells that a task reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct CellPage(pub usize);

/// The tasks that share a table follow each other, and only for the first is it not in the cache.
#[derive(Clone, Copy, Debug)]
pub(super) struct Panel {
    pub page: CellPage,
    pub is_first: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SweepSize {
    /// At each end: the running sums, and the classes of both players.
    pub sums: usize,
    pub classes: usize,
    pub opposing_classes: usize,
    /// As for a [`Panel`].
    pub is_first: bool,
}

/// How many terms and values a task adds up: on one thread at the most, and in all.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gathered {
    pub most: usize,
    pub total: usize,
}

impl Task {
    /// Cuts work that takes so many threads into workgroups: the first thread of each, and their number.
    pub(super) fn shares(threads: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..threads).step_by(WORKGROUP_SIZE).map(move |first| (first, WORKGROUP_SIZE.min(threads - first)))
    }

    pub(super) fn cell_page(&self) -> Option<CellPage> {
        match *self {
            Self::Dense(_, page) | Self::Sparse(_, page) | Self::Table(_, Panel { page, .. }) => Some(page),
            _ => None,
        }
    }

    /// Nothing for the tasks of the passes, which any rule's kernel runs.
    pub(super) fn kernel(&self) -> Option<Kernel> {
        match self {
            Self::Dense(..) | Self::Sparse(..) | Self::Table(..) => Some(Kernel::Multiply),
            Self::Sweep(..) => Some(Kernel::Sweep),
            Self::Gather(..) => Some(Kernel::Gather),
            Self::Sketch(_) | Self::AddSketches(_) => Some(Kernel::Sketch),
            _ => None,
        }
    }

    pub(super) fn needs_a_team(&self) -> bool {
        matches!(self, Self::UpTeams(..) | Self::Sum(_))
    }
}
