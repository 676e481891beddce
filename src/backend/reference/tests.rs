//! The prox steps against their optimality conditions, and the paper's analysis against a run.

use super::{dilated_entropy, dilated_euclidean, vanilla_entropy, vanilla_euclidean};
use crate::backend::Field;
use crate::solver::{Run, theory_weights};
use crate::{Algorithm, Backend, Options, Player, SequenceForm, StepSize, Treeplex, Weights};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Regulariser {
    DilatedEntropy,
    DilatedEuclidean,
    VanillaEntropy,
    VanillaEuclidean,
}
use Regulariser::*;

fn random_treeplex(random: &mut fastrand::Rng) -> Treeplex {
    let mut treeplex = Treeplex::new();
    let reach = [3, 10, 1000][random.usize(..3)];
    for _ in 0..random.usize(1..40) {
        let parent = random.usize(treeplex.sequences().saturating_sub(reach)..treeplex.sequences());
        treeplex.add_infoset(parent, random.usize(1..7)).unwrap();
    }
    treeplex
}

fn random_behaviour(treeplex: &Treeplex, random: &mut fastrand::Rng) -> Vec<f64> {
    treeplex.behaviour((0..treeplex.sequences()).map(|_| 0.01 + random.f64().powi(3)).collect())
}

fn map(values: &[f64], function: fn(f64) -> f64) -> Vec<f64> {
    values.iter().copied().map(function).collect()
}

/// The gradient of a dilated regulariser in the plan, from a local regulariser's slope and its intercept at the
/// parent. `point` holds whatever those two take.
fn dilated_gradient(
    treeplex: &Treeplex,
    weights: &[f64],
    point: &[f64],
    slope: fn(f64) -> f64,
    intercept: fn(f64) -> f64,
) -> Vec<f64> {
    let mut gradient = vec![0.0; point.len()];
    for h in treeplex.top_down() {
        for i in h.actions {
            gradient[i] += weights[h.index] * slope(point[i]);
            gradient[h.parent] += weights[h.index] * intercept(point[i]);
        }
    }
    gradient
}

/// A point minimises a convex function over a treeplex exactly when it minimises the function's own gradient.
#[test]
fn each_prox_step_is_optimal_for_losses_of_any_size() {
    let mut random = fastrand::Rng::with_seed(7);
    for case in 0..1300 {
        let treeplex = &random_treeplex(&mut random);
        let size = 10f64.powi(case % 13 - 6);
        let losses: Vec<f64> = (0..treeplex.sequences()).map(|_| size * (2.0 * random.f64() - 1.0)).collect();
        let weights: Vec<f64> = (0..treeplex.infosets()).map(|_| 0.5 + 4.0 * random.f64()).collect();
        let behaviour = random_behaviour(treeplex, &mut random);
        let centre_plan = treeplex.plan(behaviour.clone());
        for regulariser in [DilatedEntropy, DilatedEuclidean, VanillaEntropy, VanillaEuclidean] {
            let (plan, gradients) = match regulariser {
                DilatedEntropy => {
                    let centre = map(&behaviour, f64::ln);
                    let logs = dilated_entropy::prox(
                        treeplex,
                        &treeplex.by_sequence(&weights),
                        (0.0, &[]),
                        &centre,
                        losses.clone(),
                    );
                    let gradient =
                        |logs: &[f64]| dilated_gradient(treeplex, &weights, logs, |log| log + 1.0, |log| -log.exp());
                    (treeplex.plan(map(&logs, f64::exp)), [gradient(&logs), gradient(&centre)])
                }
                DilatedEuclidean => {
                    let result =
                        dilated_euclidean::prox(treeplex, &treeplex.by_sequence(&weights), &behaviour, losses.clone());
                    let gradient = |point: &[f64]| dilated_gradient(treeplex, &weights, point, |q| q, |q| -0.5 * q * q);
                    (treeplex.plan(result.clone()), [gradient(&result), gradient(&behaviour)])
                }
                VanillaEntropy => {
                    let centre = map(&centre_plan, f64::ln);
                    let logs = vanilla_entropy::prox(treeplex, &centre, losses.clone());
                    (map(&logs, f64::exp), [logs, centre])
                }
                VanillaEuclidean => {
                    let plan = vanilla_euclidean::prox(treeplex, &centre_plan, losses.clone());
                    (plan.clone(), [plan, centre_plan.clone()])
                }
            };
            let tolerance = 1e-12 * size.max(1.0);
            for h in treeplex.top_down() {
                let mass: f64 = plan[h.actions.clone()].iter().sum();
                assert!((mass - plan[h.parent]).abs() <= tolerance, "{regulariser:?}, case {case}: not a plan");
                assert!(plan[h.actions].iter().all(|&reach| reach >= 0.0));
            }
            let mut gradient: Vec<f64> =
                (0..plan.len()).map(|i| losses[i] + gradients[0][i] - gradients[1][i]).collect();
            let plan = treeplex.plan(treeplex.behaviour(plan));
            let own: f64 = gradient.iter().zip(&plan).map(|(slope, reach)| slope * reach).sum();
            let excess = own - treeplex.minimise(&mut gradient);
            assert!(excess.abs() <= 10.0 * tolerance, "{regulariser:?}, case {case}, size {size}: {excess}");
        }
    }
}

/// The Bregman divergence between two behaviours.
fn divergence(regulariser: Regulariser, treeplex: &Treeplex, weights: &[f64], to: &[f64], from: &[f64]) -> f64 {
    let (to_plan, from_plan) = (treeplex.plan(to.to_vec()), treeplex.plan(from.to_vec()));
    let entropic = |a: f64, b: f64| if a > 0.0 { a * (a / b).ln() - a + b } else { b };
    let euclidean = |a: f64, b: f64| 0.5 * (a - b).powi(2);
    let terms = treeplex.top_down().flat_map(|h| h.actions.map(move |i| (h.index, h.parent, i)));
    terms
        .map(|(infoset, parent, i)| match regulariser {
            DilatedEntropy => weights[infoset] * to_plan[parent] * entropic(to[i], from[i]),
            DilatedEuclidean => weights[infoset] * to_plan[parent] * euclidean(to[i], from[i]),
            VanillaEntropy => entropic(to_plan[i], from_plan[i]),
            VanillaEuclidean => euclidean(to_plan[i], from_plan[i]),
        })
        .sum()
}

#[test]
fn the_theory_weights_make_both_dilated_regularisers_strongly_convex() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut treeplexes: Vec<Treeplex> = (0..100).map(|_| random_treeplex(&mut random)).collect();
    treeplexes.extend(["kuhn", "leduc"].map(|name| SequenceForm::builtin(name).unwrap().treeplex(Player::One).clone()));
    for treeplex in &treeplexes {
        let weights = theory_weights(treeplex).unwrap();
        for _ in 0..20 {
            let [to, from] = [(); 2].map(|()| random_behaviour(treeplex, &mut random));
            let half_square = divergence(VanillaEuclidean, treeplex, &weights, &to, &from);
            for regulariser in [DilatedEntropy, DilatedEuclidean] {
                assert!(divergence(regulariser, treeplex, &weights, &to, &from) >= half_square);
            }
        }
    }
}

/// Theta_t = D(z*, centre_t) + D(centre_t, z_(t-1)) / 16 falls by at least 15/16 of the distance travelled.
#[test]
fn theta_never_increases_with_the_theorys_weights_and_step() {
    let algorithms = [
        (Algorithm::Domwu, DilatedEntropy),
        (Algorithm::Dogda, DilatedEuclidean),
        (Algorithm::Vomwu, VanillaEntropy),
        (Algorithm::Vogda, VanillaEuclidean),
    ];
    for name in ["kuhn", "leduc"] {
        let game = SequenceForm::builtin(name).unwrap();
        let equilibrium = crate::solve(&game, &Options { gap: Some(1e-13), ..Options::default() }).unwrap().strategies;
        let equilibrium = equilibrium.map(|strategy| strategy.behaviour().to_vec());
        let weights = Player::BOTH.map(|player| theory_weights(game.treeplex(player)).unwrap());
        for (algorithm, regulariser) in algorithms {
            let dilated = matches!(regulariser, DilatedEntropy | DilatedEuclidean);
            let (eta, backend) = (Some(StepSize::Theory), Backend::Reference);
            let options =
                Options { algorithm, eta, weights: dilated.then_some(Weights::Theory), backend, ..Options::default() };
            let mut run = Run::new(&game, &options).unwrap();
            let distance = |to: &[Vec<f64>; 2], from: &[Vec<f64>; 2]| -> f64 {
                Player::BOTH
                    .iter()
                    .map(|&p| divergence(regulariser, game.treeplex(p), &weights[p], &to[p], &from[p]))
                    .sum()
            };
            let mut iterates = vec![Player::BOTH.map(|player| game.treeplex(player).uniform())];
            let mut centres = Vec::new();
            for t in 1..=300 {
                run.iterate_to(t).unwrap();
                iterates.push(Player::BOTH.map(|player| run.engine.read(player, Field::Behaviour).unwrap()));
                centres.push(Player::BOTH.map(|player| {
                    let memory = run.engine.read(player, Field::Memory).unwrap();
                    let entropic = matches!(regulariser, DilatedEntropy | VanillaEntropy);
                    game.treeplex(player).behaviour(if entropic { map(&memory, f64::exp) } else { memory })
                }));
            }
            let theta = |t: usize| distance(&equilibrium, &centres[t]) + distance(&centres[t], &iterates[t]) / 16.0;
            for t in 0..centres.len() - 1 {
                let travelled = distance(&centres[t + 1], &iterates[t + 1]) + distance(&iterates[t + 1], &centres[t]);
                assert!(
                    travelled > 0.0 && theta(t + 1) <= theta(t) - 15.0 / 16.0 * travelled,
                    "{algorithm} on {name} at {t}"
                );
            }
        }
    }
}
