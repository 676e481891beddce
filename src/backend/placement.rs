//! Where a run computes, and in what precision.

use std::sync::Arc;

use super::gpu::{self, Device};
use super::{Analysis, Engine, InteriorPoint, ReferenceEngine, Rule, Scheme, cpu};
use crate::SequenceForm;
use crate::error::{Result, bail};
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

/// The floating-point type of the iterations. Reported gaps are always computed in f64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// Reaches a gap of about 1e-7 of the payoff range.
    F32,
    /// Reaches about 1e-15.
    F64,
}

names!(Backend { Auto => "auto", Cpu => "cpu", Gpu => "gpu", Reference => "reference" });
names!(Precision { F32 => "f32", F64 => "f64" });

impl Precision {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::F32 => size_of::<f32>(),
            Self::F64 => size_of::<f64>(),
        }
    }

    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON.into(),
            Self::F64 => f64::EPSILON,
        }
    }
}

/// From the most promising to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum AdapterKind {
    Discrete,
    Integrated,
    Virtual,
    Unknown,
    Software,
}

#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct AdapterInfo {
    pub name: String,
    pub kind: AdapterKind,
    pub api: String,
    pub driver: String,
    #[serde(rename = "f64")]
    pub has_f64: bool,
    pub binding_bytes: u64,
}

impl AdapterInfo {
    /// Whether `--backend auto` may take it.
    pub(crate) fn is_hardware(&self) -> bool {
        self.kind < AdapterKind::Unknown
    }
}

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
        rule: Rule,
        backend: Backend,
        precision: Option<Precision>,
        threads: usize,
    ) -> Result<Self> {
        let serves = |adapter: &AdapterInfo| adapter.has_f64 || precision != Some(Precision::F64);
        let place = match backend {
            Backend::Reference => Place::Reference,
            Backend::Gpu => Place::Gpu(Device::shared()?),
            Backend::Auto if matches!(rule, Rule::Local(_)) && game.work() >= LEAST_GPU_WORK => {
                let fit = gpu::adapters().first().is_some_and(|adapter| adapter.is_hardware() && serves(adapter));
                fit.then(Device::shared).and_then(Result::ok).map_or(Place::Cpu, Place::Gpu)
            }
            Backend::Auto | Backend::Cpu => Place::Cpu,
        };
        let usual = match &place {
            Place::Gpu(device) if !serves(&device.info) => {
                bail!(NoGpu, "{} has no f64; leave out --precision f64, or use --backend cpu", device.info.name)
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

    pub(crate) fn adapter(&self) -> Option<&AdapterInfo> {
        if let Place::Gpu(device) = &self.place { Some(&device.info) } else { None }
    }

    /// Measures the bytes per second that memory delivers here.
    pub(crate) fn bandwidth(&self) -> Result<f64> {
        match &self.place {
            Place::Gpu(device) => device.bandwidth(),
            Place::Cpu | Place::Reference => Ok(cpu::bandwidth(self.threads)),
        }
    }

    /// An engine whose fields are yet to be written.
    pub(crate) fn engine<'g>(&self, game: &'g SequenceForm, scheme: &Scheme) -> Result<Box<dyn Engine + 'g>> {
        let Self { precision, threads, .. } = *self;
        Ok(match (&self.place, scheme.rule) {
            (_, Rule::InteriorPoint) => Box::new(InteriorPoint::new(game, Analysis::new(game)?)?),
            (Place::Reference, _) => Box::new(ReferenceEngine::new(game, scheme, Box::new(game))),
            (Place::Cpu, Rule::Local(rule)) => cpu::engine(game, rule, scheme, precision, threads),
            (Place::Cpu, Rule::Vanilla(_)) => {
                Box::new(ReferenceEngine::new(game, scheme, cpu::products(game, precision, threads)))
            }
            #[cfg(feature = "gpu")]
            (Place::Gpu(device), rule) => {
                let engine = Box::new(gpu::GpuEngine::new(Arc::clone(device), game, scheme, precision)?);
                if let Rule::Local(_) = rule { engine } else { Box::new(ReferenceEngine::new(game, scheme, engine)) }
            }
            #[cfg(not(feature = "gpu"))]
            (Place::Gpu(_), _) => unreachable!("no device opens without the gpu feature"),
        })
    }
}
