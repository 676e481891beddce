//! Criterion benchmarks, for noticing a change in our own speed: `cargo bench`.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use treeplex::{Algorithm, Backend, Options, SequenceForm};

const GAMES: [&str; 4] = ["leduc", "leduc:ranks=13", "goofspiel:cards=5", "liars-dice"];

fn on_one_thread() -> Options {
    let mut options = Options::default();
    (options.backend, options.threads) = (Backend::Cpu, Some(std::num::NonZeroUsize::MIN));
    options
}

fn iteration(criterion: &mut Criterion) {
    const BATCH: u32 = 200;
    let mut group = criterion.benchmark_group("iteration");
    for name in GAMES {
        let game = SequenceForm::builtin(name).unwrap();
        for algorithm in [Algorithm::CfrPlus, Algorithm::Domwu, Algorithm::Dogda, Algorithm::Vogda, Algorithm::Vomwu] {
            let mut options = on_one_thread();
            options.algorithm = algorithm;
            group.bench_function(BenchmarkId::new(algorithm.to_string(), name), |bencher| {
                bencher.iter_custom(|count| {
                    // A longer run than asked for, so that the final evaluation does not weigh on a few iterations.
                    let iterations = count.max(BATCH.into());
                    options.iterations = Some(iterations);
                    treeplex::solve(&game, &options).unwrap().solve_time.mul_f64(count as f64 / iterations as f64)
                });
            });
        }
    }
    group.finish();
}

fn build(criterion: &mut Criterion) {
    for name in GAMES {
        criterion
            .bench_function(&format!("build/{name}"), |bencher| bencher.iter(|| SequenceForm::builtin(name).unwrap()));
    }
}

fn exact(criterion: &mut Criterion) {
    let mut options = on_one_thread();
    options.gap = Some(1e-9);
    for name in GAMES {
        let game = SequenceForm::builtin(name).unwrap();
        criterion.bench_function(&format!("exact/{name}"), |bencher| {
            bencher.iter(|| treeplex::solve(&game, &options).unwrap())
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_secs(1)).measurement_time(Duration::from_secs(2));
    targets = iteration, build, exact
}
criterion_main!(benches);
