//! Which adapters there are, as far as this process is meant to use them.

use std::sync::OnceLock;

use super::visibility::{Card, Environment};
use crate::backend::{Adapter, AdapterKind};
use crate::error::{Result, bail};
use crate::message::{Message, message, option_set_to};

/// Past this share of a card's budget, a driver may put a buffer in the host's memory and say nothing.
const BUDGET_PERCENT: u8 = 95;

/// The process that has loaded the drivers. Their threads and locks do not survive a fork.
static OWNER: OnceLock<u32> = OnceLock::new();

pub(super) struct Found {
    /// The most promising first.
    pub adapters: Vec<wgpu::Adapter>,
    /// Why they may not be those that the user expects.
    pub doubt: Option<String>,
}

pub(super) fn check_not_forked() -> Result<()> {
    if *OWNER.get_or_init(std::process::id) != std::process::id() {
        let cause = "this process was forked from one that has used the GPU, and cannot use it too";
        let advice = "start it by spawning, as multiprocessing.get_context(\"spawn\") does in Python, or ";
        bail!(NoGpu, [cause, "; ", advice, use_the_cpu()]);
    }
    Ok(())
}

/// `WGPU_ADAPTER_NAME` keeps only those whose name contains it.
pub(super) fn find() -> Result<&'static Found> {
    static FOUND: OnceLock<Found> = OnceLock::new();
    check_not_forked()?;
    Ok(FOUND.get_or_init(|| {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        descriptor.memory_budget_thresholds.for_resource_creation = Some(BUDGET_PERCENT);
        let mut all = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::all()));
        all.sort_by_cached_key(|adapter| {
            let info = describe(adapter, 0);
            (info.kind, !info.has_f64)
        });
        let cards = Vec::from_iter(all.iter().map(wgpu::Adapter::get_info).map(|info| Card {
            model: (info.vendor, info.device),
            api: info.backend,
            bus: info.device_pci_bus_id,
        }));
        let (visible, doubt) = Environment::of_this_process().visible(&cards);
        let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
        let is_wanted = |adapter: &wgpu::Adapter| adapter.get_info().name.to_lowercase().contains(&wanted);
        Found { adapters: visible.into_iter().map(|index| all[index].clone()).filter(is_wanted).collect(), doubt }
    }))
}

pub(crate) fn adapters() -> Vec<Adapter> {
    let all = find().into_iter().flat_map(|found| &found.adapters);
    all.enumerate().map(|(number, adapter)| describe(adapter, number)).collect()
}

/// Why the adapters may not be those that the user expects.
pub(crate) fn doubt_of_the_adapters() -> Option<&'static str> {
    find().ok()?.doubt.as_deref()
}

pub(super) fn describe(adapter: &wgpu::Adapter, number: usize) -> Adapter {
    let info = adapter.get_info();
    Adapter {
        device: number,
        kind: match info.device_type {
            wgpu::DeviceType::DiscreteGpu => AdapterKind::Discrete,
            wgpu::DeviceType::IntegratedGpu => AdapterKind::Integrated,
            wgpu::DeviceType::VirtualGpu => AdapterKind::Virtual,
            wgpu::DeviceType::Other => AdapterKind::Unknown,
            wgpu::DeviceType::Cpu => AdapterKind::Software,
        },
        api: info.backend.to_string(),
        driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
        name: info.name,
        has_f64: adapter.features().contains(wgpu::Features::SHADER_F64),
        binding_bytes: adapter.limits().max_storage_buffer_binding_size,
    }
}

pub(crate) fn how_to_get_an_adapter() -> Message {
    let install = "install your GPU's Vulkan, Metal or DirectX 12 driver, or a software one \
                   (Debian and Ubuntu: `sudo apt-get install mesa-vulkan-drivers`)";
    message![doubt_of_the_adapters().unwrap_or(install), ", or ", use_the_cpu()]
}

pub(super) fn use_the_cpu() -> Message {
    message!["use ", option_set_to("backend", "cpu")]
}
