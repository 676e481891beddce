//! What is known of a GPU before it is opened.

/// A GPU, or a driver that stands in for one.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Adapter {
    /// Its place among the [`adapters`](crate::adapters), from 0, which [`Options::device`](crate::Options::device)
    /// takes.
    pub device: usize,
    /// The name that its driver gives it.
    pub name: String,
    /// What sort of device it is.
    pub kind: AdapterKind,
    /// The interface that reaches it: `vulkan`, `metal` or `dx12`.
    pub api: String,
    /// The driver and its version.
    pub driver: String,
    /// Whether its shaders can compute in f64.
    #[serde(rename = "f64")]
    pub has_f64: bool,
    /// The most bytes of one buffer that a shader can see.
    pub binding_bytes: u64,
}

/// The sorts of adapter, from the most promising to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum AdapterKind {
    /// A card with its own memory.
    Discrete,
    /// A GPU that shares the CPU's memory.
    Integrated,
    /// A virtual machine's view of a GPU.
    Virtual,
    /// The driver does not say.
    Unknown,
    /// A program that runs shaders on the CPU.
    Software,
}

impl Adapter {
    /// Whether it may be chosen without being asked for. Iterations are bound by memory, and a GPU's move more of it.
    /// So only a card with its own is sure to beat the CPU, and a virtual one may be any slice of anything.
    pub(crate) fn is_sure_to_pay(&self) -> bool {
        self.kind == AdapterKind::Discrete
    }
}
