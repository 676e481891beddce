//! Where a run computes, and in what precision.

use std::sync::Arc;

use super::gpu::{self, Device};
use super::spread::SpreadEngine;
use super::{Adapter, Engine, EngineSpec, GPU_BATCH_SLOTS, Mode, Precision, ReferenceEngine, Rule, cpu};
use crate::SequenceForm;
use crate::error::{Result, bail};
use crate::message::option_set_to;
use crate::named::names;
use crate::ranks::Ranks;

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
pub(crate) enum Processor {
    Reference,
    Cpu,
    /// The CPUs of several processes, of which this is the leader.
    Ranks(Arc<Ranks>),
    Gpu(Arc<Device>),
}

#[derive(Clone)]
pub(crate) struct Placement {
    pub processor: Processor,
    pub precision: Precision,
    pub threads: usize,
}

fn serves(adapter: &Adapter, precision: Option<Precision>) -> bool {
    adapter.has_f64 || precision != Some(Precision::F64)
}

/// Looking for adapters takes time and memory, so it is left until they matter.
pub(crate) fn auto_looks_for_a_gpu(game: &SequenceForm, rule: Option<Rule>) -> bool {
    is_worth_a_gpu(game, rule) && gpu::may_have_a_discrete_card()
}

fn is_worth_a_gpu(game: &SequenceForm, rule: Option<Rule>) -> bool {
    matches!(rule, Some(Rule::Local(_))) && game.work() >= LEAST_GPU_WORK && game.walked_rules().is_none()
}

pub(crate) fn auto_takes_a_gpu(
    game: &SequenceForm,
    rule: Option<Rule>,
    precision: Option<Precision>,
    adapters: impl FnOnce() -> Vec<Adapter>,
) -> bool {
    is_worth_a_gpu(game, rule)
        && adapters().first().is_some_and(|adapter| adapter.is_sure_to_pay() && serves(adapter, precision))
}

impl Processor {
    pub(crate) fn choose(
        game: &SequenceForm,
        rule: Option<Rule>,
        backend: Backend,
        device: Option<usize>,
        precision: Option<Precision>,
    ) -> Result<Self> {
        let processor = match backend {
            Backend::Reference => Self::Reference,
            Backend::Gpu => Self::Gpu(Device::shared(device.unwrap_or(0))?),
            Backend::Auto
                if auto_looks_for_a_gpu(game, rule) && auto_takes_a_gpu(game, rule, precision, gpu::adapters) =>
            {
                Device::shared(0).map_or(Self::Cpu, Self::Gpu)
            }
            Backend::Auto | Backend::Cpu => Self::Cpu,
        };
        if let Self::Gpu(device) = &processor
            && !serves(&device.info, precision)
        {
            let (precision, cpu) = (option_set_to("precision", Precision::F64), option_set_to("backend", Backend::Cpu));
            bail!(NoGpu, [&device.info.name, " has no f64; leave out ", precision, ", or use ", cpu])
        }
        Ok(processor)
    }

    pub(crate) fn backend(&self) -> Backend {
        match self {
            Self::Reference => Backend::Reference,
            Self::Cpu | Self::Ranks(_) => Backend::Cpu,
            Self::Gpu(_) => Backend::Gpu,
        }
    }
}

impl Placement {
    /// The nearest place that has f64.
    pub(crate) fn in_f64(&self) -> Self {
        match &self.processor {
            Processor::Gpu(device) if !device.info.has_f64 => Self { precision: Precision::F64, ..self.on_cpu() },
            _ => Self { precision: Precision::F64, ..self.clone() },
        }
    }

    pub(crate) fn on_cpu(&self) -> Self {
        if self.backend() == Backend::Cpu { self.clone() } else { Self { processor: Processor::Cpu, ..*self } }
    }

    pub(crate) fn backend(&self) -> Backend {
        self.processor.backend()
    }

    pub(crate) fn adapter(&self) -> Option<&Adapter> {
        if let Processor::Gpu(device) = &self.processor { Some(&device.info) } else { None }
    }

    /// Measures the bytes per second that memory delivers here.
    pub(crate) fn bandwidth(&self) -> Result<f64> {
        match &self.processor {
            Processor::Gpu(device) => device.bandwidth(),
            Processor::Cpu | Processor::Ranks(_) | Processor::Reference => Ok(cpu::bandwidth(self.threads)),
        }
    }

    /// An engine whose fields may be yet to be written.
    pub(crate) fn engine(&self, game: &SequenceForm, spec: &EngineSpec) -> Result<Box<dyn Engine>> {
        let Self { precision, threads, .. } = *self;
        Ok(match (&self.processor, spec.rule) {
            (Processor::Reference, _) => Box::new(ReferenceEngine::new(game, spec, Box::new(game.clone()))?),
            (Processor::Cpu, Rule::Local(rule)) => cpu::engine(game, rule, spec, precision, (threads, None)),
            (Processor::Ranks(ranks), Rule::Local(rule)) => {
                Box::new(SpreadEngine::new((game, ranks), rule, spec, precision, threads)?)
            }
            (Processor::Cpu | Processor::Ranks(_), Rule::Vanilla(_)) => {
                Box::new(ReferenceEngine::new(game, spec, cpu::products(game, precision, threads))?)
            }
            #[cfg(feature = "gpu")]
            (Processor::Gpu(device), rule) => {
                let engine = Box::new(gpu::GpuEngine::new(Arc::clone(device), game, spec, precision)?);
                match rule {
                    Rule::Local(_) => engine,
                    Rule::Vanilla(_) => Box::new(ReferenceEngine::new(game, spec, engine)?),
                }
            }
            #[cfg(not(feature = "gpu"))]
            (Processor::Gpu(_), _) => unreachable!("no device opens without the gpu feature"),
        })
    }
}

/// A generous guess at the memory that a run with so many fields takes on a GPU, before it is laid out.
pub(crate) fn device_bytes(game: &SequenceForm, (fields, mode): (usize, Mode), precision: Precision) -> f64 {
    let (size, real) = (game.size(), precision.bytes() as f64);
    let (lasting, has_rows) = ((fields + usize::from(game.has_locks())) as f64 * real, size.public_decisions > 0.0);
    // Two fields that a lean run may derive, and terms and values. In scratch they are there for a batch on each street.
    let in_scratch = size.sequences.min(3.0 * GPU_BATCH_SLOTS as f64);
    let passing = if has_rows && mode == Mode::Lean { 4.0 * in_scratch } else { 6.0 * size.sequences } * real;
    let per_sequence = lasting + if has_rows { 2.0 } else { 24.0 };
    let stored = 2.2 * real * size.cells + (real + 12.0) * size.block_lines + 4.0 * (real + 4.0) * size.entries;
    per_sequence * size.sequences
        + passing
        + stored
        + 8.0 * size.factor_bytes
        + 100.0 * size.hands
        + 60.0 * size.public_decisions
        + 1e5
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
