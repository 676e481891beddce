//! Operations on whole vectors over one player's sequences, for people who write their own rule.
//!
//! They run once in each of a caller's iterations, so they go by flat lists rather than infoset by infoset.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::backend::{Products, cpu_products, dilated_entropy, dilated_euclidean};
use crate::error::{Result, bail};
use crate::{Player, Precision, SequenceForm};

/// Up to so many cells, G is copied into the form that multiplies fastest in the sequences' own order.
const MOST_COPIED_CELLS: usize = 1 << 22;

/// Both treeplexes of a game that is not walked.
pub struct Arrays {
    game: SequenceForm,
    /// From the top down.
    groups: [Vec<Group>; 2],
    copy: OnceLock<Option<Copied>>,
}

/// The infosets of one level that have so many actions.
struct Group {
    actions: usize,
    /// Each one's parent and first sequence.
    members: Vec<[u32; 2]>,
}

struct Copied {
    products: Mutex<Box<dyn Products>>,
    unit: f64,
}

/// The regulariser of a prox step.
#[derive(Clone, Copy)]
pub enum Dilated {
    /// DOMWU's.
    Entropy,
    /// DOGDA's.
    Euclidean,
}

/// Visits the parent, the first sequence and the number of actions of each infoset.
#[inline(always)]
fn for_each_infoset<'a>(groups: impl Iterator<Item = &'a Group>, mut visit: impl FnMut(usize, usize, usize)) {
    for Group { actions, members } in groups {
        // With a length known at compile time, the loops unroll.
        macro_rules! each {
            ($actions:expr) => {
                for &[parent, first] in members {
                    visit(parent as usize, first as usize, $actions);
                }
            };
        }
        match actions {
            1 => each!(1),
            2 => each!(2),
            3 => each!(3),
            _ => each!(*actions),
        }
    }
}

/// Lets the compiler use 256-bit vectors in a plain loop, where the processor has them.
#[inline(always)]
fn widely<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(simd) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(simd, work);
    }
    work()
}

/// Whether all numbers are finite, and at least `least`. It has no branches, so that it goes in vectors.
fn are_at_least(least: f64, vector: &[f64]) -> bool {
    widely(
        #[inline(always)]
        || vector.iter().map(|&number| u64::from((number >= least) & (number <= f64::MAX))).sum::<u64>(),
    ) == vector.len() as u64
}

fn check_finite(name: &str, vector: &[f64]) -> Result<()> {
    if !are_at_least(f64::MIN, vector) {
        let place = vector.iter().position(|number| !number.is_finite()).unwrap_or(0);
        bail!(InvalidStrategy, "`{name}` has {} at sequence {place}", vector[place]);
    }
    Ok(())
}

impl Arrays {
    /// Refuses a walked game.
    pub fn new(game: &SequenceForm) -> Result<Self> {
        game.check_stored("a treeplex of arrays")?;
        let groups = game.treeplexes.each_ref().map(|treeplex| {
            let mut groups = BTreeMap::<_, Vec<_>>::new();
            for (h, level) in treeplex.top_down().zip(treeplex.levels()) {
                groups.entry((level, h.actions.len())).or_default().push([h.parent as u32, h.actions.start as u32]);
            }
            groups.into_iter().map(|((_, actions), members)| Group { actions, members }).collect()
        });
        Ok(Self { game: game.clone(), groups, copy: OnceLock::new() })
    }

    fn check_length(&self, player: Player, name: &str, vector: &[f64]) -> Result<()> {
        let (expected, given) = (self.game.treeplex(player).sequences(), vector.len());
        if given != expected {
            bail!(InvalidStrategy, "`{name}` needs a number for each of {expected} sequences, but has {given}");
        }
        Ok(())
    }

    fn check(&self, player: Player, name: &str, vector: &[f64]) -> Result<()> {
        self.check_length(player, name, vector).and_then(|()| check_finite(name, vector))
    }

    /// Products along each sequence.
    pub fn plan(&self, player: Player, behaviour: &[f64]) -> Result<Vec<f64>> {
        self.check(player, "behaviour", behaviour)?;
        let mut plan = behaviour.to_vec();
        plan[0] = 1.0;
        for_each_infoset(
            self.groups[player].iter(),
            #[inline(always)]
            |parent, first, actions| {
                let reach = plan[parent];
                plan[first..first + actions].iter_mut().for_each(|probability| *probability *= reach);
            },
        );
        Ok(plan)
    }

    /// Play in proportion to the positive weights, or uniform play where there are none; and the locks.
    pub fn normalise(&self, player: Player, weights: &[f64]) -> Result<Vec<f64>> {
        self.check(player, "weights", weights)?;
        let mut behaviour = weights.to_vec();
        behaviour[0] = 1.0;
        for_each_infoset(
            self.groups[player].iter(),
            #[inline(always)]
            |_, first, actions| {
                let own = &mut behaviour[first..first + actions];
                own.iter_mut().for_each(|weight| *weight = if *weight > 0.0 { *weight } else { 0.0 });
                let total: f64 = own.iter().sum();
                let added = f64::from(total == 0.0);
                let total = total + added * actions as f64;
                own.iter_mut().for_each(|weight| *weight = if actions == 1 { 1.0 } else { (*weight + added) / total });
            },
        );
        self.game.treeplex(player).impose_locks(&mut behaviour);
        Ok(behaviour)
    }

    /// Gives each sequence the total over its infoset.
    pub fn sums(&self, player: Player, vector: &[f64]) -> Result<Vec<f64>> {
        self.check(player, "vector", vector)?;
        let mut sums = vector.to_vec();
        for_each_infoset(self.groups[player].iter(), |_, first, actions| {
            sums[first..first + actions].fill(vector[first..first + actions].iter().sum());
        });
        Ok(sums)
    }

    /// Adds to each sequence's payoff what `behaviour` gets below it.
    pub fn values(&self, player: Player, behaviour: &[f64], payoffs: &[f64]) -> Result<Vec<f64>> {
        self.passed_up(player, behaviour, payoffs, |value, _| value)
    }

    /// Each sequence's [value](Self::values) less its infoset's.
    pub fn regrets(&self, player: Player, behaviour: &[f64], payoffs: &[f64]) -> Result<Vec<f64>> {
        let mut regrets = self.passed_up(player, behaviour, payoffs, |value, expected| value - expected)?;
        regrets[0] = 0.0;
        Ok(regrets)
    }

    /// Leaves at each sequence what `keep` makes of its value and its infoset's.
    fn passed_up(
        &self,
        player: Player,
        behaviour: &[f64],
        payoffs: &[f64],
        keep: impl Fn(f64, f64) -> f64,
    ) -> Result<Vec<f64>> {
        self.check_length(player, "behaviour", behaviour)?;
        self.check_length(player, "payoffs", payoffs)?;
        let mut values = payoffs.to_vec();
        for_each_infoset(
            self.groups[player].iter().rev(),
            #[inline(always)]
            |parent, first, actions| {
                let (own, play) = (&mut values[first..first + actions], &behaviour[first..first + actions]);
                let expected: f64 = own.iter().zip(play).map(|(value, probability)| value * probability).sum();
                own.iter_mut().for_each(|value| *value = keep(*value, expected));
                values[parent] += expected;
            },
        );
        // Whatever is not finite has come up to the empty sequence.
        if !values[0].is_finite() {
            check_finite("behaviour", behaviour).and_then(|()| check_finite("payoffs", payoffs))?;
        }
        Ok(values)
    }

    /// What each sequence gets against a plan of the opponent's: Ay for player 1, and -A'x for player 2.
    pub fn payoffs(&self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        self.check_length(player.opponent(), "opponent_plan", opponent_plan)?;
        // The fast products take no negative numbers.
        let copy = self.copy.get_or_init(|| self.copied()).as_ref().filter(|_| are_at_least(0.0, opponent_plan));
        let (mut payoffs, factor) = match copy {
            Some(Copied { products, unit }) => {
                (products.lock().unwrap_or_else(PoisonError::into_inner).losses(player, opponent_plan)?, -unit)
            }
            None => {
                check_finite("opponent_plan", opponent_plan)?;
                (self.game.payoff_product(player, opponent_plan)?, player.sign())
            }
        };
        widely(
            #[inline(always)]
            || payoffs.iter_mut().for_each(|payoff| *payoff *= factor),
        );
        Ok(payoffs)
    }

    fn copied(&self) -> Option<Copied> {
        (self.game.has_constant_sum() && self.game.payoffs.cells() <= MOST_COPIED_CELLS).then_some(())?;
        let treeplexes = Player::BOTH.map(|player| self.game.treeplex(player).clone());
        let copy = SequenceForm::from_entries(treeplexes, self.game.payoff_entries()).ok()?;
        Some(Copied { products: cpu_products(&copy, Precision::F64, 1).into(), unit: copy.scale.unit })
    }

    /// The behaviour whose plan gets the most of `payoffs`, less its divergence from the behaviour `centre`. Each
    /// infoset has the weight of its first sequence, and without `weights` all have 1.
    pub fn prox(
        &self,
        player: Player,
        regulariser: Dilated,
        [centre, payoffs]: [&[f64]; 2],
        weights: Option<&[f64]>,
    ) -> Result<Vec<f64>> {
        let treeplex = self.game.treeplex(player);
        self.check(player, "centre", centre)?;
        self.check(player, "payoffs", payoffs)?;
        if let Some(weights) = weights {
            self.check(player, "weights", weights)?;
            if let Some(place) = treeplex.top_down().map(|h| h.actions.start).find(|&first| weights[first] <= 0.0) {
                bail!(InvalidStrategy, "`weights` must be positive, but has {} at sequence {place}", weights[place]);
            }
        }
        let (weights, mut centre) = (weights.unwrap_or_default(), self.normalise(player, centre)?);
        let losses = payoffs.iter().map(|payoff| -payoff).collect();
        let mut behaviour = match regulariser {
            Dilated::Euclidean => dilated_euclidean::prox(treeplex, weights, &centre, losses),
            Dilated::Entropy => {
                centre.iter_mut().for_each(|probability| *probability = probability.ln());
                dilated_entropy::prox(treeplex, weights, (0.0, &[]), &centre, losses)
                    .into_iter()
                    .map(f64::exp)
                    .collect()
            }
        };
        treeplex.impose_locks(&mut behaviour);
        Ok(behaviour)
    }
}
