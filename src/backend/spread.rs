//! One engine over several ranks. Each has a CPU engine with its own subtrees, and all make the same calls on it.

use std::hash::Hasher;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::engine::{FillPart, TakePart};
use super::shared_average::SharedAverage;
use super::{Coefficients, Engine, EngineSpec, Field, LocalRule, Mode, Precision, Regrets, Updates, Weighting, cpu};
use crate::error::{Result, bail};
use crate::form::Perturbation;
use crate::named::by_name;
use crate::player::by_number;
use crate::ranks::{Conversation, Handle, Ranks};
use crate::{Player, SequenceForm};

/// The first request about an engine. Each follower replies with what stops it, which is empty if nothing does.
#[derive(Serialize, Deserialize)]
struct Start {
    fingerprint: u64,
    lanes: usize,
    perturbation: Perturbation,
    rule: LocalRule,
    mode: Mode,
    fields: Vec<Field>,
    weighting: Weighting,
    symmetry: Vec<Vec<usize>>,
    #[serde(with = "by_name")]
    updates: Updates,
    #[serde(with = "by_name")]
    regrets: Regrets,
    #[serde(with = "by_name")]
    precision: Precision,
}

/// The later ones, which are [`Engine`]'s methods.
#[derive(Serialize, Deserialize)]
enum Call {
    /// Comes once all ranks have agreed to start, since they lay the game out and average its first plan together.
    Build,
    Advance(Vec<Coefficients>),
    LeastLosses(Field),
    LeastLessPlayed(Field),
    Copy(#[serde(with = "by_number")] Player, Field, Field),
    Read(#[serde(with = "by_number")] Player, Field),
    Write(#[serde(with = "by_number")] Player, Field),
    /// With the id of the answer's handle.
    ShareAverage(u64),
    Release,
}

/// The leader's.
pub(super) struct SpreadEngine {
    game: SequenceForm,
    mode: Mode,
    own: Box<dyn Engine>,
    handle: Handle,
}

impl SpreadEngine {
    pub(super) fn new(
        (game, ranks): (&SequenceForm, &Arc<Ranks>),
        rule: LocalRule,
        spec: &EngineSpec,
        precision: Precision,
        threads: usize,
    ) -> Result<Self> {
        let (&EngineSpec { updates, mode, weighting, regrets, .. }, handle) = (spec, Handle::new(ranks));
        let conversation = handle.converse();
        conversation.ask_all(&Start {
            fingerprint: fingerprint(game),
            lanes: cpu::public_lanes(game, precision),
            perturbation: game.perturbation(),
            fields: spec.fields.clone(),
            symmetry: spec.symmetry.to_cards(),
            rule,
            mode,
            weighting,
            updates,
            regrets,
            precision,
        });
        let replies = Vec::from_iter(ranks.followers().map(|rank| (rank, ranks.receive(rank))));
        if let Some((rank, cause)) = replies.iter().find(|(_, cause)| !cause.is_empty()) {
            bail!(Io, "rank {rank} cannot take part: {}", String::from_utf8_lossy(cause));
        }
        conversation.ask_all(&Call::Build);
        let own = cpu::engine(game, rule, spec, precision, (threads, Some(ranks.clone())));
        drop(conversation);
        Ok(Self { game: game.clone(), mode, own, handle })
    }

    fn call(&mut self, call: &Call) -> (Conversation<'_>, &mut dyn Engine) {
        let conversation = self.handle.converse();
        conversation.ask_all(call);
        (conversation, &mut *self.own)
    }
}

impl Engine for SpreadEngine {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        self.call(&Call::Advance(iterations.to_vec())).1.advance(iterations)
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        self.call(&Call::LeastLosses(plans)).1.least_losses(plans)
    }

    fn least_less_played(&mut self, plans: Field) -> Result<Option<[f64; 2]>> {
        self.call(&Call::LeastLessPlayed(plans)).1.least_less_played(plans)
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        self.call(&Call::Copy(player, from, to)).1.copy(player, from, to)
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        if (self.mode, field) == (Mode::Lean, Field::Behaviour) {
            return self.read(player, Field::Memory).map(|regrets| self.game.treeplex(player).normalised(regrets));
        }
        self.call(&Call::Read(player, field)).1.read(player, field)
    }

    fn read_in_parts(&mut self, player: Player, field: Field, take: TakePart<'_>) -> Result<()> {
        self.call(&Call::Read(player, field)).1.read_in_parts(player, field, take)
    }

    fn share_average(&mut self) -> Option<SharedAverage> {
        let handle = Handle::new(&self.handle.ranks);
        let own = self.call(&Call::ShareAverage(handle.id)).1.share_average()?;
        Some(SharedAverage { handle: Some(handle), ..own })
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        self.call(&Call::Write(player, field)).1.write(player, field, values)
    }

    fn write_in_parts(&mut self, whose: (Player, usize), field: Field, fill: FillPart<'_>) -> Result<()> {
        self.call(&Call::Write(whose.0, field)).1.write_in_parts(whose, field, fill)
    }

    fn starts_uniform(&self) -> bool {
        self.own.starts_uniform()
    }

    fn release(&mut self) {
        self.call(&Call::Release).1.release();
    }
}

/// Tells apart the games that two ranks could have been given, without a pass over their sequences unless they have locks.
fn fingerprint(game: &SequenceForm) -> u64 {
    let mut digest = Xxh3Default::new();
    digest.update(format!("{} {game:?}", env!("CARGO_PKG_VERSION")).as_bytes());
    game.payoffs.public_tree().iter().for_each(|tree| tree.digest(&mut digest));
    for locks in game.treeplexes.iter().map(|treeplex| treeplex.locks()) {
        digest.update(bytemuck::cast_slice(locks.map_or(&[-1.0][..], |locks| locks.by_sequence())));
    }
    digest.finish()
}

#[cfg(any(test, feature = "mpi"))]
pub(crate) use following::follow;

#[cfg(any(test, feature = "mpi"))]
mod following {
    use foldhash::HashMap;

    use super::*;
    use crate::backend::Rule;
    use crate::backend::shared_average::Answer;
    use crate::ranks::{LEADER, Request};

    /// What a follower holds for one of the leader's handles.
    enum Held {
        Agreed(Start),
        Engine(Box<dyn Engine>),
        Answer(Arc<Answer>),
    }

    /// Does what the leader asks, until it is done. The leader is told if the game could not be loaded here.
    pub(crate) fn follow(ranks: &Arc<Ranks>, game: &Result<SequenceForm>, threads: usize) {
        let mut all = HashMap::default();
        while let Some(request) = Request::next(ranks) {
            request.dropped.iter().for_each(|id| drop(all.remove(id)));
            let held = match (all.remove(&request.about), game) {
                (Some(Held::Agreed(start)), Ok(game)) => Held::Engine(start.build(game, ranks, threads)),
                (Some(Held::Engine(mut engine)), _) => {
                    all.extend(make(request.body(), &mut *engine).expect("no call on a follower can fail"));
                    Held::Engine(engine)
                }
                (Some(Held::Answer(answer)), _) => {
                    answer.reply(ranks, request.body());
                    Held::Answer(answer)
                }
                _ => {
                    let start: Start = request.body();
                    ranks.send(LEADER, start.objection(game).as_bytes());
                    Held::Agreed(start)
                }
            };
            all.insert(request.about, held);
        }
    }

    /// Returns anything new that is to be held.
    fn make(call: Call, engine: &mut dyn Engine) -> Result<Option<(u64, Held)>> {
        match call {
            Call::Build => {}
            Call::Advance(iterations) => engine.advance(&iterations)?,
            Call::LeastLosses(plans) => drop(engine.least_losses(plans)?),
            Call::LeastLessPlayed(plans) => drop(engine.least_less_played(plans)?),
            Call::Copy(player, from, to) => engine.copy(player, from, to)?,
            Call::Read(player, field) => engine.read_in_parts(player, field, &mut |_| Ok(()))?,
            Call::Write(player, field) => engine.write(player, field, &[])?,
            Call::ShareAverage(id) => {
                return Ok(engine.share_average().map(|own| (id, Held::Answer(own.into_answer()))));
            }
            Call::Release => engine.release(),
        }
        Ok(None)
    }

    impl Start {
        fn objection(&self, game: &Result<SequenceForm>) -> String {
            match game {
                Err(error) => error.to_string(),
                Ok(game) if fingerprint(game) != self.fingerprint => {
                    "it has another game, other locks or another version of treeplex than rank 0".into()
                }
                Ok(game) if cpu::public_lanes(game, self.precision) != self.lanes => {
                    "its processor has vectors of another width than that of rank 0".into()
                }
                Ok(_) => String::new(),
            }
        }

        fn build(self, game: &SequenceForm, ranks: &Arc<Ranks>, threads: usize) -> Box<dyn Engine> {
            let Self { rule, mode, fields, weighting, updates, regrets, precision, .. } = self;
            let symmetry = game.symmetry().named(&self.symmetry);
            let spec = EngineSpec { rule: Rule::Local(rule), updates, mode, fields, weighting, symmetry, regrets };
            cpu::engine(&game.perturbed(self.perturbation), rule, &spec, precision, (threads, Some(ranks.clone())))
        }
    }
}
