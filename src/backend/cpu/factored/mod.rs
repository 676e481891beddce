//! A factored game on the CPU, a class at a time. Lanes run across a class's copies, so no sequence needs an index.

mod layout;
mod passes;
mod product;
mod sums;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Simd;
use layout::ClassLayout;
use product::FactoredProduct;

use super::bottom_up::Update;
use super::buffer::Buffer;
use super::lanes::Lanes;
use super::real::{Narrow, scalars};
use super::rules::LOSS;
use super::threads::Threading;
use super::top_down::PlanSource;
use super::traversal::{PlayerPart, Traversal};
use super::vectors::Vectors;
use crate::Player;
use crate::form::Factors;

pub(super) struct Factored<T: Narrow> {
    factors: Arc<Factors>,
    players: [FactoredPlayer<T>; 2],
    /// What the latest product has written, and what the latest pass has passed up in each channel.
    terms: Buffer<T::Pack>,
    values: [Buffer<T::Pack>; 2],
}

struct FactoredPlayer<T: Narrow> {
    layout: ClassLayout,
    product: FactoredProduct,
    /// Row by row.
    plan: Buffer<T::Pack>,
    plan_is_current: bool,
}

impl<T: Narrow> Factored<T> {
    pub(super) fn new(factors: &Arc<Factors>, threading: Threading) -> Self {
        let layouts = factors.classes.each_ref().map(|classes| ClassLayout::new(classes, T::LANES));
        let product = |player: Player| FactoredProduct::new(factors, player, &layouts);
        let (first, second) = threading.join(usize::MAX, || product(Player::One), || product(Player::Two));
        let terms = Buffer::zeroed(first.term_packs().max(second.term_packs()));
        // A vector that starts in the last pack reads on into the next.
        let values = [(); 2].map(|()| Buffer::zeroed(layouts[0].tiles().max(layouts[1].tiles()) + 1));
        let player = |layout: ClassLayout, product| FactoredPlayer {
            plan: Buffer::zeroed(layout.packs() + 1),
            layout,
            product,
            plan_is_current: false,
        };
        let [one, two] = layouts;
        Self { factors: factors.clone(), players: [player(one, first), player(two, second)], terms, values }
    }
}

impl<T: Narrow> Traversal<T> for Factored<T> {
    fn traverse<S: Simd>(
        &mut self,
        lanes: Lanes<T, S>,
        threading: Threading,
        parts: [PlayerPart<'_, T>; 2],
        mut state: [Vectors<'_, T>; 2],
    ) -> [f64; 2] {
        for player in Player::BOTH {
            let (side, PlayerPart { play, average_share, .. }) = (&mut self.players[player], parts[player]);
            let Some(play) = play else { continue };
            let is_current = !matches!(play, PlanSource::Stored(_));
            if !(is_current && side.plan_is_current && state[player].average.is_empty()) {
                passes::descend(
                    lanes,
                    threading,
                    &side.layout,
                    (play, average_share),
                    &mut side.plan,
                    &mut state[player],
                );
                side.plan_is_current = is_current;
            }
        }
        Player::BOTH.map(|player| {
            let ((side, opponent), Some(update)) = (player.split(&mut self.players), parts[player].update) else {
                return 0.0;
            };
            side.product.multiply(lanes, threading, &self.factors, scalars::<T>(&opponent.plan), &mut self.terms);
            let losses = (&side.product.losses, scalars::<T>(&self.terms));
            passes::ascend(lanes, threading, &side.layout, (update, losses), &mut self.values, &mut state[player]);
            if let Update::BestResponse = update {
                return scalars::<T>(&self.values[LOSS])[0].into();
            }
            side.plan_is_current = false;
            0.0
        })
    }

    fn forget_plan(&mut self, player: Player) {
        self.players[player].plan_is_current = false;
    }

    fn packs(&self, player: Player) -> usize {
        self.players[player].layout.packs()
    }

    fn for_each_span(&self, player: Player, mut visit: impl FnMut(Range<usize>, usize)) {
        self.players[player].layout.places.iter().for_each(|place| visit(place.packs(), place.actions));
    }

    fn for_each_slot(&self, player: Player, mut visit: impl FnMut(usize, usize)) {
        for (class, place) in self.factors.classes[player].classes.iter().zip(&self.players[player].layout.places) {
            for (copy, first) in class.sequences().step_by(class.actions).enumerate() {
                let slot = (place.first_pack + copy / T::LANES * class.actions) * T::LANES + copy % T::LANES;
                (0..class.actions).for_each(|action| visit(first + action, slot + action * T::LANES));
            }
        }
    }

    fn bytes(&self, channels: usize) -> usize {
        let of_side = |FactoredPlayer { layout, product, .. }: &FactoredPlayer<T>| {
            let passed_on = layout.packs() + product.term_packs() + channels * layout.tiles();
            product.list_bytes(&self.factors) + 2 * passed_on * size_of::<T::Pack>()
        };
        self.players.iter().map(of_side).sum()
    }
}
