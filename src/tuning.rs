//! Every number that steers `auto`, each with its reason. `docs/auto.md` has the rule that they serve, and what each
//! one earns. Work is in the units of [`SequenceForm::work`](crate::SequenceForm::work).

// Renting or buying.

/// `auto` takes at most this many times the work of the better of iterating and Newton's method.
pub(crate) const PROMISE: f64 = 3.0;
/// The Newton steps that a price allows for: bold ones on the supports, and careful ones on the whole game.
pub(crate) const WARM_STEPS: f64 = 8.0;
pub(crate) const COLD_STEPS: f64 = 32.0;
/// No attempt is priced below so many products with G, which is about what finding and lifting the supports takes...
pub(crate) const LEAST_PRICE: f64 = 100.0;
/// ...nor below the work of setting one up in the smallest game.
pub(crate) const LEAST_WORK: f64 = 5e5;
/// The gap after t iterations is forecast to fall as 1/t to this power: faster than DCFR's, as restarts make it.
pub(crate) const FORECAST_POWER: f64 = 2.5;
/// The run looks at Newton's method again within this multiple of its iterations, since supports shrink meanwhile.
pub(crate) const NEXT_LOOK: f64 = 3.0;

// Work that a count of multiplications misses.

/// Stepping from one level of a treeplex to the next, which dominates in a deep game.
pub(crate) const LEVEL_WORK: f64 = 1000.0;
/// A sequence of a player whose one infoset leaves the SIMD lanes empty.
pub(crate) const LONE_SEQUENCE_WORK: f64 = 100.0;
/// Ordering a sparse system takes about as long as so many steps with the sparsest factors.
pub(crate) const STEPS_PER_ORDER: f64 = 14.0;

// Supports.

/// An action that is played less often than this is left out, as the average only slowly forgets its start.
pub(crate) const LEAST_PROBABILITY: f64 = 1e-4;
/// The supports lack an action once the gap within them is this share of the gap in the whole game.
pub(crate) const OUTGROWN: f64 = 0.3;
/// They then take in every action within this share of its exposure of a best response, to spare another growth.
pub(crate) const GROWTH_MARGIN: f64 = 0.05;
/// A gap of this share of the losses in play is not worth another start, since rounding is near.
pub(crate) const NEGLIGIBLE_GAP: f64 = 1e-12;

// Newton steps from a good start.

/// How far the start steps back from the boundary, in gaps. Further back, it would forget what it knows.
pub(crate) const WARM_RETREAT: f64 = 5.0;
/// The most of the slack that a step aims to keep. Near the end, centring is mostly wasted.
pub(crate) const WARM_CENTRING: f64 = 0.04;

// `restarted-dcfr`, whose iterates these define.

/// A restart comes once the gap is this share of the gap at the last one...
pub(crate) const RESTART_DECAY: f64 = 0.1;
/// ...or once this share of the run has passed without one.
pub(crate) const OVERDUE_SHARE: f64 = 0.6;
/// Until this iteration, a slow fall of the gap says nothing about restarts.
pub(crate) const YOUNG_ITERATIONS: u64 = 500;
/// The pull that damps the orbit, towards where play was within this period.
pub(crate) const PULL: f64 = 0.01;
pub(crate) const ANCHOR_PERIOD: u64 = 32;

// Given strategies.

/// An infoset's regrets start at this many times its exposure, for each unit of the start's merit...
pub(crate) const REGRET_PER_MERIT: f64 = 0.15;
/// ...up to this merit. More would only slow the way down from the start.
pub(crate) const MOST_MERIT: f64 = 400.0;

// Lean runs.

/// DCFR's exponents for positive and negative regrets, and the power of t in the average's weights. On random spots
/// they take a sixth fewer iterations than DCFR's own.
pub(crate) const LEAN_EXPONENTS: [f64; 3] = [1.25, 0.25, 4.0];
/// The share of an infoset's value that its parent takes from the new play. On random spots it saves an eighth of the
/// iterations.
pub(crate) const FORESIGHT: f64 = 0.5;
