//! The bottom-up pass, which applies a rule at every infoset. Its twin is `shaders/bottom_up.wgsl`.

use fearless_simd::prelude::*;

use super::lanes::Lanes;
use super::real::{Real, Vector};
use super::rules::{
    BestResponseRule, DilatedEntropy, DilatedEuclidean, ProxSteps, RegretMatching, RegretMatchingPlus, RegretsAlone,
    Tile, TileRule,
};
use super::vectors::{TileSpan, Vectors, take_tile};
use crate::backend::Coefficients;

/// The work of one slot in a pass, in multiplications.
pub(super) const SLOT_WORK: usize = 16;

/// A rule with its coefficients.
#[derive(Clone, Copy)]
pub(super) enum Update<'a, T: Real> {
    BestResponse,
    /// A best response, with the loss of the player's own plan in a second channel. Only rows can add that up.
    BestLessPlayed,
    DilatedEntropy(ProxSteps<'a, T>),
    DilatedEuclidean(ProxSteps<'a, T>),
    RegretMatching(RegretMatching<'a, T>),
    RegretMatchingPlus,
    RegretsAlone(&'a Coefficients),
}

/// How a layout gets losses to its tiles, and their values to their parents.
pub(super) trait Ascent<T: Real, S: Simd> {
    /// Each after those below it.
    fn next_span(&mut self) -> Option<TileSpan>;

    /// Moves on to the span's next tile.
    fn next_tile(&mut self);

    /// Each action's own loss, as the rule weighs it, plus the values of the infosets below it.
    fn gather<R: TileRule<T, S>>(&mut self, lanes: Lanes<T, S>, rule: R, losses: &mut [[Vector<T, S>; 2]]);

    /// Has a value for each of the rule's channels.
    fn pass_up(&mut self, lanes: Lanes<T, S>, values: &[Vector<T, S>]);
}

impl<'a, T: Real> Update<'a, T> {
    pub(super) fn channels(self) -> usize {
        1 + usize::from(self.prox().is_some() || matches!(self, Self::BestLessPlayed))
    }

    /// Present if the rule itself works in two channels.
    pub(super) fn prox(self) -> Option<ProxSteps<'a, T>> {
        match self {
            Self::DilatedEntropy(prox) | Self::DilatedEuclidean(prox) => Some(prox),
            Self::BestResponse | Self::BestLessPlayed => None,
            Self::RegretMatching(_) | Self::RegretMatchingPlus | Self::RegretsAlone(_) => None,
        }
    }
}

pub(super) fn bottom_up<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    update: Update<'_, T>,
    ascent: impl Ascent<T, S>,
    state: Vectors<'_, T>,
) {
    match update {
        Update::BestResponse | Update::BestLessPlayed => spans(lanes, BestResponseRule, ascent, state),
        Update::DilatedEntropy(prox) => spans(lanes, DilatedEntropy(prox), ascent, state),
        Update::DilatedEuclidean(prox) => spans(lanes, DilatedEuclidean(prox), ascent, state),
        Update::RegretMatching(rule) => spans(lanes, rule, ascent, state),
        Update::RegretMatchingPlus => spans(lanes, RegretMatchingPlus, ascent, state),
        Update::RegretsAlone(coefficients) => spans(lanes, RegretsAlone(*coefficients), ascent, state),
    }
}

#[inline(always)]
fn spans<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    rule: impl TileRule<T, S>,
    ascent: impl Ascent<T, S>,
    state: Vectors<'_, T>,
) {
    lanes.vectorize(
        #[inline(always)]
        move || {
            let (blank, mut pass) = ([lanes.splat(0.0); 2], UpPass { lanes, rule, ascent, state });
            while let Some(span) = pass.ascent.next_span() {
                // With a length known at compile time, the rule's loops unroll and its losses stay in registers.
                // Locks and trembles have a loop of their own, as merely looking for them would slow these by a tenth.
                if span.actions == 1 {
                    pass.forced_tiles(span);
                } else if Lanes::<T, S>::SPECIALISES && pass.state.forced.is_nothing() {
                    match span.actions {
                        2 => pass.tiles::<false>(span, &mut [blank; 2]),
                        3 => pass.tiles::<false>(span, &mut [blank; 3]),
                        4 => pass.tiles::<false>(span, &mut [blank; 4]),
                        _ => pass.wide_tiles::<false>(span),
                    }
                } else {
                    pass.wide_tiles::<true>(span);
                }
            }
        },
    );
}

struct UpPass<'a, T: Real, S, R, A> {
    lanes: Lanes<T, S>,
    rule: R,
    ascent: A,
    state: Vectors<'a, T>,
}

impl<T: Real, S: Simd, R: TileRule<T, S>, A: Ascent<T, S>> UpPass<'_, T, S, R, A> {
    /// With one action there is nothing to choose, under any rule.
    #[inline(always)]
    fn forced_tiles(&mut self, span: TileSpan) {
        let mut losses = [[self.lanes.splat(0.0); 2]];
        for _ in 0..span.tiles {
            self.ascent.next_tile();
            self.ascent.gather(self.lanes, self.rule, &mut losses);
            self.ascent.pass_up(self.lanes, &losses[0][..R::CHANNELS]);
        }
    }

    #[inline(always)]
    fn wide_tiles<const IS_FORCED: bool>(&mut self, span: TileSpan) {
        let (blank, actions) = ([self.lanes.splat(0.0); 2], span.actions);
        let (mut few, mut many) = ([blank; 12], Vec::new());
        many.resize(if actions > few.len() { actions } else { 0 }, blank);
        self.tiles::<IS_FORCED>(span, few.get_mut(..actions).unwrap_or(&mut many));
    }

    #[inline(always)]
    fn tiles<const IS_FORCED: bool>(&mut self, span: TileSpan, losses: &mut [[Vector<T, S>; 2]]) {
        let Self { lanes, rule, ref mut ascent, ref mut state } = *self;
        let actions = losses.len();
        let (start, mut first_pack) = (span.first_pack - state.first_pack, span.first_pack);
        let mut behaviours = if R::USES_BEHAVIOUR { &mut state.behaviour[start..] } else { &mut [] };
        let mut memories = if R::USES_MEMORY { &mut state.memory[start..] } else { &mut [] };
        let has_weights = R::CHANNELS == 2 && !state.weight.is_empty();
        let mut weights = if has_weights { &mut state.weight[start..] } else { &mut [] };
        for _ in 0..span.tiles {
            ascent.next_tile();
            ascent.gather(lanes, rule, losses);
            let behaviour = take_tile(&mut behaviours, if R::USES_BEHAVIOUR { actions } else { 0 });
            let memory = take_tile(&mut memories, if R::USES_MEMORY { actions } else { 0 });
            let weight = take_tile(&mut weights, if has_weights { actions } else { 0 });
            let forced = if IS_FORCED { state.forced.on_tile(lanes, first_pack, actions) } else { None };
            let forced_loss = if let Some(forced) = forced { forced.loss(losses) } else { losses[0] };
            let free = rule.update(lanes, Tile { first_pack, losses, behaviour, memory, weight });
            let values = match forced {
                Some(forced) => [forced.mix(forced_loss[0], free[0]), forced.mix(forced_loss[1], free[1])],
                None => free,
            };
            ascent.pass_up(lanes, &values[..R::CHANNELS]);
            first_pack += actions;
        }
    }
}
