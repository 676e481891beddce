//! The CPU engine: one run's vectors, and which passes each request takes.
//!
//! The current plan is no field here. It is computed when the opponent answers it, which is also when it joins the
//! average. So it is read while it is still in the cache, and a large game never holds the whole of it.

use fearless_simd::Simd;

use super::bottom_up::Update;
use super::buffer::Buffer;
use super::lanes::Lanes;
use super::locks::Forced;
use super::real::{Real, scalars, scalars_mut};
use super::rules::{ProxSteps, RegretMatching, RegretMatchingPlus};
use super::threads::{Threading, Workers};
use super::top_down::PlanSource;
use super::transfer::{Transfer, Unstored};
use super::traversal::{PlayerPart, Traversal};
use super::vectors::{Vectors, packs_of};
use crate::backend::engine::{FillPart, TakePart};
use crate::backend::shared_average::SharedAverage;
use crate::backend::stored::Stored;
use crate::backend::{Coefficients, Engine, EngineSpec, Field, Fields, LocalRule, Mode, Regrets, Traffic, Weighting};
use crate::error::Result;
use crate::{Player, SequenceForm, Updates};

pub(super) struct CpuEngine<T: Real, S, L> {
    workers: Workers,
    game: SequenceForm,
    updates: Updates,
    core: Core<T, S, L>,
}

/// All that goes along into the thread pool.
struct Core<T: Real, S, L> {
    lanes: Lanes<T, S>,
    layout: L,
    rule: LocalRule,
    /// How the current iterate is stored.
    play: PlanSource<'static, T>,
    players: [PlayerState<T>; 2],
}

struct PlayerState<T: Real> {
    /// By pack. Those that the run does not use are empty.
    fields: Fields<Buffer<T::Pack>>,
    regrets: Regrets,
    weighting: Weighting,
    locks: Buffer<T::Pack>,
    tremble: f64,
    /// The share of the average that the current plan is yet to take.
    owed: Option<f64>,
}

/// What a traversal does for one player.
#[derive(Clone, Copy, Default)]
struct Order<'a> {
    /// The plan that is needed.
    plan: Option<Field>,
    /// Where the current plan is to be stored.
    copy_to: Option<Field>,
    answer: Option<Reply<'a>>,
}

#[derive(Clone, Copy)]
enum Reply<'a> {
    BestResponse,
    BestLessPlayed,
    Rule(&'a Coefficients),
}

impl<T: Real, S: Simd, L: Traversal<T>> CpuEngine<T, S, L> {
    /// It starts from uniform play.
    pub(super) fn new(
        game: &SequenceForm,
        rule: LocalRule,
        spec: &EngineSpec,
        lanes: Lanes<T, S>,
        layout: L,
        workers: Workers,
    ) -> Self {
        let players = Player::BOTH.map(|player| {
            let ((fields, locks), tremble) = (Default::default(), game.perturbation().tremble());
            let EngineSpec { regrets, weighting, .. } = *spec;
            let mut state = PlayerState::<T> { fields, regrets, weighting, locks, tremble, owed: None };
            for &field in spec.fields.iter().filter(|&&field| field != Field::Plan) {
                let packs = layout.packs(player);
                state.fields[field] =
                    Buffer::zeroed(if field == Field::Memory { packs_of(regrets, packs) } else { packs });
                if spec.mode == Mode::Full && !matches!(field, Field::Average | Field::Best) {
                    layout.for_each_span(player, |packs, actions| match at_start(rule, field, actions as f64) {
                        0.0 => {}
                        value => scalars_mut::<T>(&mut state.fields[field][packs]).fill(T::narrow(value)),
                    });
                }
            }
            if let Some(locks) = game.treeplex(player).locks() {
                state.locks = Buffer::zeroed(layout.packs(player));
                let by_slot = scalars_mut::<T>(&mut state.locks);
                layout.for_each_slot(player, |sequence, slot| match locks.by_sequence()[sequence] {
                    0.0 => {}
                    probability => by_slot[slot] = T::narrow(probability),
                });
            }
            state
        });
        let play = if spec.mode == Mode::Lean { PlanSource::Regrets } else { PlanSource::Behaviour };
        let core = Core { lanes, layout, rule, play, players };
        let mut engine = Self { workers, game: game.clone(), updates: spec.updates, core };
        for field in [Field::Average, Field::Best].into_iter().filter(|field| spec.fields.contains(field)) {
            engine.run([Order { plan: Some(Field::Plan), copy_to: Some(field), answer: None }; 2]);
        }
        engine
    }

    fn run(&mut self, orders: [Order<'_>; 2]) -> [f64; 2] {
        self.workers.enter(|threading| self.core.traverse(threading, orders))
    }

    fn answer_both(&mut self, plans: Field, reply: Reply<'_>) -> [f64; 2] {
        if plans == Field::Average {
            Player::BOTH.into_iter().for_each(|player| self.settle(player));
        }
        self.run([Order { plan: Some(plans), copy_to: None, answer: Some(reply) }; 2])
    }

    fn run_for(&mut self, player: Player, order: Order<'_>) {
        self.run(Player::BOTH.map(|other| if other == player { order } else { Order::default() }));
    }

    /// Brings a player's average up to date.
    fn settle(&mut self, player: Player) {
        if self.core.players[player].owed.is_some() {
            self.run_for(player, Order { plan: Some(Field::Plan), ..Order::default() });
        }
    }

    /// Brings a field up to date. The plan is stored until [`close`](Self::close).
    fn open(&mut self, player: Player, field: Field) {
        match field {
            Field::Average => self.settle(player),
            Field::Plan => {
                self.core.players[player].fields.plan = Buffer::zeroed(self.core.layout.packs(player));
                self.run_for(player, Order { plan: Some(Field::Plan), copy_to: Some(Field::Plan), answer: None });
            }
            _ => {}
        }
    }

    fn close(&mut self, player: Player) {
        self.core.players[player].fields.plan = Buffer::default();
    }

    fn unstored(&self, field: Field) -> Unstored {
        let is_a_plan = matches!(field, Field::Plan | Field::Average | Field::Best);
        let forced = (!is_a_plan).then(|| at_start(self.core.rule, field, 1.0));
        Unstored { empty: if field == Field::Memory { 0.0 } else { 1.0 }, forced }
    }

    fn stored(&self, field: Field) -> Stored {
        match (field, self.core.players[0].regrets) {
            (Field::Memory, Regrets::Half) => Stored::Half,
            _ if size_of::<T::Scalar>() == size_of::<f32>() => Stored::F32,
            _ => Stored::F64,
        }
    }

    /// A stored field in the sequence form's order, from a layout without rows.
    fn gather<N: Copy>(&self, player: Player, field: Field, convert: impl Fn(f64) -> N) -> Vec<N> {
        let by_slot = scalars::<T>(&self.core.players[player].fields[field]);
        let mut values = vec![convert(0.0); self.game.treeplex(player).sequences()];
        values[0] = convert(self.unstored(field).empty);
        self.core.layout.for_each_slot(player, |sequence, slot| values[sequence] = convert(by_slot[slot].into()));
        values
    }
}

impl<T: Real, S: Simd, L: Traversal<T>> Core<T, S, L> {
    fn traverse(&mut self, threading: Threading, orders: [Order<'_>; 2]) -> [f64; 2] {
        let Self { lanes, rule, play, ref mut layout, players: [ref mut one, ref mut two] } = *self;
        let (first, first_state) = one.prepare(Player::One, orders[0], rule, play);
        let (second, second_state) = two.prepare(Player::Two, orders[1], rule, play);
        layout.traverse(lanes, threading, [first, second], [first_state, second_state])
    }
}

impl<T: Real> PlayerState<T> {
    #[inline]
    fn prepare<'a>(
        &'a mut self,
        player: Player,
        order: Order<'a>,
        rule: LocalRule,
        current: PlanSource<'a, T>,
    ) -> (PlayerPart<'a, T>, Vectors<'a, T>) {
        let Fields { behaviour, plan, memory, average, anchor, magnet, weight, best } = &mut self.fields;
        let keeps_average = !average.is_empty();
        let (play, average, average_share): (_, &mut [T::Pack], _) = match (order.plan, order.copy_to) {
            (None, _) => (None, &mut [], 0.0),
            (Some(Field::Average), _) => (Some(PlanSource::Stored(average)), &mut [], 0.0),
            (Some(Field::Best), _) => (Some(PlanSource::Stored(best)), &mut [], 0.0),
            (_, Some(Field::Average)) => (Some(current), average, 1.0),
            (_, Some(Field::Best)) => (Some(current), best, 1.0),
            (_, Some(_)) => (Some(current), plan, 1.0),
            (_, None) => match self.owed.take() {
                Some(share) => (Some(current), average, share),
                None => (Some(current), &mut [], 0.0),
            },
        };
        let update = order.answer.map(|answer| {
            let coefficients = match answer {
                Reply::BestResponse => return Update::BestResponse,
                Reply::BestLessPlayed => return Update::BestLessPlayed,
                Reply::Rule(coefficients) => coefficients,
            };
            self.owed = keeps_average.then_some(coefficients.average_share);
            let (centre_eta, eta) = (T::narrow(coefficients.centre_eta[player]), T::narrow(coefficients.eta));
            let (weighting, temperature) = (self.weighting, coefficients.temperature);
            let steps = ProxSteps { centre_eta, eta, weighting, temperature, magnet };
            match (rule, current) {
                (LocalRule::DilatedEntropy, _) => Update::DilatedEntropy(steps),
                (LocalRule::DilatedEuclidean, _) => Update::DilatedEuclidean(steps),
                (LocalRule::RegretMatching, PlanSource::Regrets) => Update::RegretsAlone(coefficients),
                (LocalRule::RegretMatching, _) if RegretMatchingPlus::can_take(coefficients) => {
                    Update::RegretMatchingPlus
                }
                (LocalRule::RegretMatching, _) => Update::RegretMatching(RegretMatching { coefficients, anchor }),
            }
        });
        let forced = Forced { locks: &self.locks, tremble: self.tremble };
        (
            PlayerPart { play, average_share, update },
            Vectors { first_pack: 0, behaviour, memory, regrets: self.regrets, average, weight, forced },
        )
    }
}

impl<T: Real, S: Simd, L: Traversal<T>> Engine for CpuEngine<T, S, L> {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        self.workers.enter(|threading| {
            for coefficients in iterations {
                for movers in self.updates.turns() {
                    // A plan that is owed to the average is always answered before it is replaced.
                    let order = |player: Player| Order {
                        plan: movers.contains(&player.opponent()).then_some(Field::Plan),
                        copy_to: None,
                        answer: movers.contains(&player).then_some(Reply::Rule(coefficients)),
                    };
                    self.core.traverse(threading, Player::BOTH.map(order));
                }
            }
        });
        Ok(())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        Ok(self.answer_both(plans, Reply::BestResponse))
    }

    fn least_less_played(&mut self, plans: Field) -> Result<Option<[f64; 2]>> {
        Ok(self.core.layout.rows().is_some().then(|| self.answer_both(plans, Reply::BestLessPlayed)))
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        if from == Field::Average || to == Field::Average {
            self.settle(player);
        }
        if from == Field::Plan {
            self.run_for(player, Order { plan: Some(from), copy_to: Some(to), answer: None });
        } else if to != Field::Plan {
            let fields = &mut self.core.players[player].fields;
            let mut target = std::mem::take(&mut fields[to]);
            target.copy_from_slice(&fields[from]);
            fields[to] = target;
        }
        Ok(())
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        if let (Field::Behaviour, PlanSource::Regrets) = (field, self.core.play) {
            return self.read(player, Field::Memory).map(|regrets| self.game.treeplex(player).normalised(regrets));
        }
        if self.core.layout.rows().is_some() {
            let mut values = Vec::with_capacity(self.game.treeplex(player).sequences());
            self.read_in_parts(player, field, &mut |part| {
                values.extend_from_slice(part);
                Ok(())
            })?;
            return Ok(values);
        }
        self.open(player, field);
        let values = self.gather(player, field, |value| value);
        self.close(player);
        Ok(values)
    }

    fn read_in_parts(&mut self, player: Player, field: Field, take: TakePart<'_>) -> Result<()> {
        let Some(held) = self.core.layout.rows().cloned() else { return take(&self.read(player, field)?) };
        self.open(player, field);
        let transfer =
            Transfer { held: &held, player, treeplex: self.game.treeplex(player), stored: self.stored(field) };
        let outcome = transfer.read(self.core.players[player].fields[field].as_ref(), self.unstored(field), take);
        self.close(player);
        outcome
    }

    fn share_average(&mut self) -> Option<SharedAverage> {
        let rows = self.core.layout.rows().filter(|_| matches!(self.stored(Field::Average), Stored::F32))?.rows.clone();
        Player::BOTH.into_iter().for_each(|player| self.settle(player));
        let weights = self.core.players.each_mut().map(|state| state.fields.average.share() as _);
        Some(SharedAverage { game: self.game.clone(), rows, weights, threads: self.workers.count(), handle: None })
    }

    fn read_compactly(&mut self, field: Field) -> Result<[Vec<f32>; 2]> {
        assert!(self.core.layout.rows().is_none(), "rows are shared, not copied");
        Player::BOTH.into_iter().for_each(|player| self.settle(player));
        let gather = |player: Player| self.gather(player, field, |value| value as f32);
        Ok(self
            .workers
            .enter(|threading| threading.join(usize::MAX, || gather(Player::One), || gather(Player::Two)))
            .into())
    }

    fn write(&mut self, player: Player, field: Field, mut values: &[f64]) -> Result<()> {
        if field == Field::Plan {
            return Ok(());
        }
        if self.core.layout.rows().is_some() {
            return self.write_in_parts((player, values.len()), field, &mut |part| {
                part.copy_from_slice(values.split_off(..part.len()).expect("there is a number for each sequence"));
                Ok(())
            });
        }
        self.settle(player);
        let by_slot = scalars_mut::<T>(&mut self.core.players[player].fields[field]);
        self.core.layout.for_each_slot(player, |sequence, slot| by_slot[slot] = T::narrow(values[sequence]));
        self.core.layout.forget_plan(player);
        Ok(())
    }

    fn write_in_parts(&mut self, (player, sequences): (Player, usize), field: Field, fill: FillPart<'_>) -> Result<()> {
        let Some(held) = self.core.layout.rows().filter(|_| field != Field::Plan).cloned() else {
            let mut values = vec![0.0; sequences];
            return fill(&mut values).and_then(|()| self.write(player, field, &values));
        };
        self.settle(player);
        let transfer =
            Transfer { held: &held, player, treeplex: self.game.treeplex(player), stored: self.stored(field) };
        transfer.write(bytemuck::cast_slice_mut(&mut self.core.players[player].fields[field]), fill)
    }

    fn release(&mut self) {
        self.core.players.iter_mut().for_each(|state| state.fields = Fields::default());
    }

    fn starts_uniform(&self) -> bool {
        true
    }

    fn traffic(&self) -> Traffic {
        let state_bytes = |PlayerState { fields, .. }: &PlayerState<T>| {
            let bytes = |field: Field| size_of_val(&*fields[field]);
            let played = bytes(if let PlanSource::Regrets = self.core.play { Field::Memory } else { Field::Behaviour });
            let updated = bytes(Field::Behaviour) + bytes(Field::Memory) + bytes(Field::Average);
            played + 2 * updated + bytes(Field::Anchor) + bytes(Field::Magnet) + bytes(Field::Weight)
        };
        let bytes = self.core.players.iter().map(state_bytes).sum::<usize>()
            + self.core.layout.bytes(self.core.rule.channels());
        Traffic { dispatches: None, bytes: Some(bytes) }
    }
}

/// What a field that is no plan holds for each action of an infoset that starts to play uniformly.
fn at_start(rule: LocalRule, field: Field, actions: f64) -> f64 {
    match (field, rule) {
        (Field::Weight, _) => 1.0,
        (Field::Magnet, _) | (Field::Memory, LocalRule::DilatedEntropy) => actions.recip().ln(),
        (Field::Memory, LocalRule::RegretMatching) => 0.0,
        _ => actions.recip(),
    }
}
