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
    /// A hardware GPU if there is one and the game is large, otherwise the CPU.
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

impl Placement {
    /// A GPU starts in f32, where it is fast, and the others in f64.
    pub(crate) fn choose(
        game: &SequenceForm,
        rule: Option<Rule>,
        backend: Backend,
        precision: Option<Precision>,
        threads: usize,
    ) -> Result<Self> {
        let serves = |adapter: &Adapter| adapter.has_f64 || precision != Some(Precision::F64);
        let place = match backend {
            Backend::Reference => Place::Reference,
            Backend::Gpu => Place::Gpu(Device::shared()?),
            Backend::Auto if matches!(rule, Some(Rule::Local(_))) && game.work() >= LEAST_GPU_WORK => {
                let fit = gpu::adapters().first().is_some_and(|adapter| adapter.is_hardware() && serves(adapter));
                fit.then(Device::shared).and_then(Result::ok).map_or(Place::Cpu, Place::Gpu)
            }
            Backend::Auto | Backend::Cpu => Place::Cpu,
        };
        let usual = match &place {
            Place::Gpu(device) if !serves(&device.info) => {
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
            (Place::Reference, _) => Box::new(ReferenceEngine::new(game, spec, Box::new(game.clone()))),
            (Place::Cpu, Rule::Local(rule)) => cpu::engine(game, rule, spec, precision, threads),
            (Place::Cpu, Rule::Vanilla(_)) => {
                Box::new(ReferenceEngine::new(game, spec, cpu::products(game, precision, threads)))
            }
            #[cfg(feature = "gpu")]
            (Place::Gpu(device), rule) => {
                let engine = Box::new(gpu::GpuEngine::new(Arc::clone(device), game, spec, precision)?);
                match rule {
                    Rule::Local(_) => engine,
                    Rule::Vanilla(_) => Box::new(ReferenceEngine::new(game, spec, engine)),
                }
            }
            #[cfg(not(feature = "gpu"))]
            (Place::Gpu(_), _) => unreachable!("no device opens without the gpu feature"),
        })
    }
}
