//! How boldly the method starts and steps.

#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// How far the start steps back from the boundary, in gaps.
    pub(super) retreat: f64,
    /// The least product of mass and reduced cost at the start, as a share of the gap per sequence.
    pub(super) least_product: f64,
    /// The most of the slack that a step aims to keep.
    pub(super) max_centring: f64,
    /// How much of the way to the boundary a step goes.
    pub(super) step_share: f64,
    /// The most corrections that a short step gets, where they cost little beside the factorisation.
    pub(super) corrections: usize,
    /// Solutions are refined once the slack is below this share of the losses in play.
    pub(super) refined_below: f64,
}

impl Pace {
    /// Keeps to the middle of the treeplexes, which is safe from any start.
    pub(crate) const COLD: Self = Self {
        retreat: 1000.0,
        least_product: 0.03,
        max_centring: 0.25,
        step_share: 0.99,
        corrections: 0,
        refined_below: f64::INFINITY,
    };

    /// Stays near a good start. Equilibria are seldom unique, and the way to the most central one is long.
    pub(crate) const WARM: Self = Self {
        retreat: 5.0,
        least_product: 0.01,
        max_centring: 0.04,
        step_share: 0.999,
        corrections: 2,
        refined_below: 1e-7,
    };
}
