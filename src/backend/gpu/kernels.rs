//! The kinds of kernel, and the sizes that they are written for.

use crate::backend::LocalRule;

pub(super) const WORKGROUP_SIZE: usize = 256;
/// The quads of inputs that `dense.wgsl` holds in workgroup memory: one for each thread.
pub(super) const STAGED_QUADS: usize = WORKGROUP_SIZE;
/// The sums that `sweep.wgsl` holds there, and the multiple of them that an end takes.
pub(super) const STAGED_SUMS: usize = 4096;
pub(super) const GROUP_SUMS: usize = 128;
/// Those sums fill a quarter of what a Radeon's compute unit has, so only this many threads to them keep it full.
pub(super) const WIDE_WORKGROUP_SIZE: usize = 512;
/// The repeats for which a thread uses each cell that it loads.
pub(super) const COPIES: usize = 4;
/// The period of `count.wgsl`.
pub(super) const COUNT_PERIOD: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    /// The products with stored cells, with folds and showdowns, and with factors.
    Multiply,
    Sweep,
    Gather,
    Pass(Pass, Crews, Levels),
    Sketch,
    /// Counts a submission.
    Count,
}

impl Kernel {
    /// Counters against endless loops would keep compilers from unrolling any, and clamped indices would keep the sweep
    /// from reading and writing its sums four at a time.
    pub(super) fn checks(self) -> wgpu::ShaderRuntimeChecks {
        let bounds_checks = self != Self::Sweep;
        wgpu::ShaderRuntimeChecks { force_loop_bounding: false, bounds_checks, ..wgpu::ShaderRuntimeChecks::checked() }
    }
}

/// What a pass over the levels does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    /// Up with the rule, and down with the new behaviour.
    Update(LocalRule),
    /// The same with the behaviour that the regrets give.
    PlayRegrets,
    /// These only go up.
    Respond,
    RegretsAlone,
    /// Restarts from the multiplied plan.
    MovePlay,
    /// These only go down, and write a plan to scratch.
    DescendByRegrets,
    DescendByAverage,
}

/// How slots find their parents, their children and their payoffs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Addressing {
    Indexed,
    Rows,
}

/// Whether any infoset or list needs more than one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Crews {
    Solo,
    SoloAndTeam,
}

/// Whether a workgroup runs several levels, and so reads what its other threads have written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Levels {
    One,
    Fused,
}
