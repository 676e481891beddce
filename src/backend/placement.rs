//! Where a run computes, and in what precision.

use std::sync::Arc;

use super::gpu::{self, Device};
use super::{Adapter, Engine, EngineSpec, Precision, ReferenceEngine, Rule, cpu};
use crate::SequenceForm;
use crate::error::{Result, bail};
use crate::message::option_set_to;
use crate::named::names;

/// A GPU is worth its set-up and its dispatches once an iteration takes a few milliseconds on the CPU.
const LEAST_GPU_WORK: usize = 20_000_000;

/// What runs the iterations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A discrete GPU if there is one and the game is large, otherwise the CPU.
    #[default]
    Auto,
    /// SIMD and threads.
    Cpu,
    /// Compute shaders on any adapter, a software one included.
    Gpu,
    /// Plain, slow f64 that the other two are checked against.
    Reference,
}

names!(Backend { Auto => "auto", Cpu => "cpu", Gpu => "gpu", Reference => "reference" });

#[derive(Clone)]
pub(crate) enum Place {
    Reference,
    Cpu,
    Gpu(Arc<Device>),
}

#[derive(Clone)]
pub(crate) struct Placement {
    pub place: Place,
    pub precision: Precision,
    pub threads: usize,
}

fn serves(adapter: &Adapter, precision: Option<Precision>) -> bool {
    adapter.has_f64 || precision != Some(Precision::F64)
}

/// Looking for adapters takes time and memory, so it is left until they matter.
pub(crate) fn auto_looks_for_a_gpu(game: &SequenceForm, rule: Option<Rule>) -> bool {
    matches!(rule, Some(Rule::Local(_))) && game.work() >= LEAST_GPU_WORK
}

pub(crate) fn auto_takes_a_gpu(
    game: &SequenceForm,
    rule: Option<Rule>,
    precision: Option<Precision>,
    adapters: impl FnOnce() -> Vec<Adapter>,
) -> bool {
    auto_looks_for_a_gpu(game, rule)
        && adapters().first().is_some_and(|adapter| adapter.is_sure_to_pay() && serves(adapter, precision))
}

impl Placement {
    /// A GPU starts in f32, where it is fast, and the others in f64.
    pub(crate) fn choose(
        game: &SequenceForm,
        rule: Option<Rule>,
        backend: Backend,
        device: Option<usize>,
        precision: Option<Precision>,
        threads: usize,
    ) -> Result<Self> {
        let place = match backend {
            Backend::Reference => Place::Reference,
            Backend::Gpu => Place::Gpu(Device::shared(device.unwrap_or(0))?),
            Backend::Auto if auto_takes_a_gpu(game, rule, precision, gpu::adapters) => {
                Device::shared(0).map_or(Place::Cpu, Place::Gpu)
            }
            Backend::Auto | Backend::Cpu => Place::Cpu,
        };
        let usual = match &place {
            Place::Gpu(device) if !serves(&device.info, precision) => {
                let (precision, cpu) =
                    (option_set_to("precision", Precision::F64), option_set_to("backend", Backend::Cpu));
                bail!(NoGpu, [&device.info.name, " has no f64; leave out ", precision, ", or use ", cpu])
            }
            Place::Gpu(_) => Precision::F32,
            Place::Cpu | Place::Reference => Precision::F64,
        };
        Ok(Self { place, precision: precision.unwrap_or(usual), threads })
    }

    /// The nearest place that has f64.
    pub(crate) fn in_f64(&self) -> Self {
        match &self.place {
            Place::Gpu(device) if !device.info.has_f64 => Self { precision: Precision::F64, ..self.on_cpu() },
            _ => Self { precision: Precision::F64, ..self.clone() },
        }
    }

    pub(crate) fn on_cpu(&self) -> Self {
        Self { place: Place::Cpu, ..*self }
    }

    pub(crate) fn backend(&self) -> Backend {
        match self.place {
            Place::Reference => Backend::Reference,
            Place::Cpu => Backend::Cpu,
            Place::Gpu(_) => Backend::Gpu,
        }
    }

    pub(crate) fn adapter(&self) -> Option<&Adapter> {
        if let Place::Gpu(device) = &self.place { Some(&device.info) } else { None }
    }

    /// Measures the bytes per second that memory delivers here.
    pub(crate) fn bandwidth(&self) -> Result<f64> {
        match &self.place {
            Place::Gpu(device) => device.bandwidth(),
            Place::Cpu | Place::Reference => Ok(cpu::bandwidth(self.threads)),
        }
    }

    /// An engine whose fields may be yet to be written.
    pub(crate) fn engine(&self, game: &SequenceForm, spec: &EngineSpec) -> Result<Box<dyn Engine>> {
        let Self { precision, threads, .. } = *self;
        Ok(match (&self.place, spec.rule) {
            (Place::Reference, _) => Box::new(ReferenceEngine::new(game, spec, Box::new(game.clone()))?),
            (Place::Cpu, Rule::Local(rule)) => cpu::engine(game, rule, spec, precision, threads),
            (Place::Cpu, Rule::Vanilla(_)) => {
                Box::new(ReferenceEngine::new(game, spec, cpu::products(game, precision, threads))?)
            }
            #[cfg(feature = "gpu")]
            (Place::Gpu(device), rule) => {
                let engine = Box::new(gpu::GpuEngine::new(Arc::clone(device), game, spec, precision)?);
                match rule {
                    Rule::Local(_) => engine,
                    Rule::Vanilla(_) => Box::new(ReferenceEngine::new(game, spec, engine)?),
                }
            }
            #[cfg(not(feature = "gpu"))]
            (Place::Gpu(_), _) => unreachable!("no device opens without the gpu feature"),
        })
    }
}

/// A generous guess at the memory that a run with so many fields takes on a GPU, before it is laid out.
pub(crate) fn device_bytes(game: &SequenceForm, fields: usize, precision: Precision) -> f64 {
    let (size, real) = (game.size(), precision.bytes() as f64);
    // Besides the fields: two that a lean run derives, terms and values. Without rows, each slot also has indices.
    let per_sequence = (fields + 6 + usize::from(game.has_locks())) as f64 * real
        + if game.matrix.public_tree.is_some() { 4.0 } else { 24.0 };
    let stored = 2.2 * real * size.cells + (real + 12.0) * size.block_lines + 4.0 * (real + 4.0) * size.entries;
    per_sequence * size.sequences + stored + 100.0 * size.hands + 60.0 * size.public_decisions + 1e5
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::AdapterKind::{Discrete, Integrated, Software, Unknown, Virtual};
    use crate::backend::LocalRule;

    #[test]
    fn auto_takes_only_a_discrete_gpu_and_only_for_a_large_game() {
        let [small, large] = ["leduc", "liars-dice:sides=8"].map(|name| SequenceForm::builtin(name).unwrap());
        let takes = |game: &SequenceForm, kind, precision| {
            let (name, api, driver) = Default::default();
            let adapter = Adapter { device: 0, name, kind, api, driver, has_f64: false, binding_bytes: 1 << 30 };
            auto_takes_a_gpu(game, Some(Rule::Local(LocalRule::RegretMatching)), precision, || vec![adapter])
        };
        assert!(takes(&large, Discrete, None) && !takes(&small, Discrete, None));
        assert!(!takes(&large, Discrete, Some(Precision::F64)));
        assert!([Integrated, Virtual, Unknown, Software].iter().all(|&kind| !takes(&large, kind, None)));
    }
}
