//! Opens an adapter, and turns the device's failures into errors.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use wgpu::Features;

use super::adapters::{check_not_forked, describe, find, how_to_get_an_adapter, use_the_cpu};
use super::kernels::{WIDE_WORKGROUP_SIZE, WORKGROUP_SIZE};
use super::shaders::{Module, Pipeline};
use crate::backend::{Adapter, GPU_BATCH_SLOTS};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::message::option_set_to;

/// A tenth of a second on a weak GPU, where a desktop's watchdog allows two seconds.
const SUBMISSION_WORK: usize = 500_000_000;

/// The bytes in all arrays on a device: now, and at the most.
#[derive(Clone, Copy, Default)]
pub(super) struct Held {
    pub bytes: usize,
    pub peak: usize,
}

/// An open adapter, shared by every solve in the process.
pub(crate) struct Device {
    pub info: Adapter,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    /// The most loads and multiplications in one submission.
    pub(super) submission_work: usize,
    pub(super) batch_slots: usize,
    pub(super) address_bits: u32,
    pub(super) held: Mutex<Held>,
    /// The first failure reported. The device is not trusted after it.
    failure: Arc<OnceLock<String>>,
    pipelines: Mutex<HashMap<Module, Pipeline>>,
}

impl Device {
    /// One of the [`adapters`](super::adapters()), opened once, and again if it has failed.
    pub(crate) fn shared(number: usize) -> Result<Arc<Self>> {
        static SHARED: Mutex<BTreeMap<usize, Arc<Device>>> = Mutex::new(BTreeMap::new());
        check_not_forked()?;
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        if shared.get(&number).is_none_or(|device| device.check().is_err()) {
            shared.insert(number, Arc::new(Self::open(number, |_, _| {})?));
        }
        Ok(Arc::clone(&shared[&number]))
    }

    /// Opens an adapter with all the room it offers, less whatever `restrict` takes away.
    pub(crate) fn open(number: usize, restrict: impl FnOnce(&mut wgpu::Limits, &mut Features)) -> Result<Self> {
        let adapter = match &find()?.adapters[..] {
            [] => bail!(NoGpu, ["found no GPU adapter; ", how_to_get_an_adapter()]),
            all if number >= all.len() => {
                let known =
                    format!("; they are numbered from 0 to {}, as `treeplex devices` lists them", all.len() - 1);
                bail!(NoGpu, ["no adapter is ", option_set_to("device", number), known])
            }
            all => &all[number],
        };
        let useful = Features::SHADER_F64
            | Features::SUBGROUP
            | Features::MEMORY_DECORATION_COHERENT
            | Features::TIMESTAMP_QUERY;
        let (mut limits, mut features) = (adapter.limits(), adapter.features() & useful);
        restrict(&mut limits, &mut features);
        let info = Adapter { has_f64: features.contains(Features::SHADER_F64), ..describe(adapter, number) };
        let descriptor =
            wgpu::DeviceDescriptor { required_features: features, required_limits: limits, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| ErrorKind::NoGpu.because(format_args!("{} cannot be opened: {error}", info.name)))?;

        let failure = Arc::new(OnceLock::new());
        let (on_loss, on_error) = (Arc::clone(&failure), Arc::clone(&failure));
        device.set_device_lost_callback(move |reason, message| {
            drop(on_loss.set(format!("it was lost ({reason:?}) {message}")))
        });
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(error.to_string()))));
        let (pipelines, held) = Default::default();
        let (submission_work, batch_slots, address_bits) = (SUBMISSION_WORK, GPU_BATCH_SLOTS, u32::BITS);
        Ok(Self { info, device, queue, submission_work, batch_slots, address_bits, held, failure, pipelines })
    }

    /// Runs calls to wgpu, which reports some failures to scopes, some to callbacks and some by panicking.
    pub(super) fn guard<T>(&self, calls: impl FnOnce() -> Result<T>) -> Result<T> {
        self.check()?;
        let memory = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let validation = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let result = catch_unwind(AssertUnwindSafe(calls));
        let invalid = pollster::block_on(validation.pop());
        if pollster::block_on(memory.pop()).is_some() {
            return Err(self
                .failed("it ran out of its own memory")
                .with_hint(use_the_cpu().then(" or ").then(option_set_to("precision", "f32"))));
        }
        self.check()?;
        match (invalid, result) {
            (Some(error), _) => Err(self.failed(error)),
            (None, Ok(result)) => result,
            (None, Err(_)) => Err(self.failed(self.failure.get_or_init(|| "its driver stopped working".to_owned()))),
        }
    }

    pub(super) fn buffer(&self, bytes: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor = wgpu::BufferDescriptor { label: None, size: bytes as u64, usage, mapped_at_creation: false };
        self.device.create_buffer(&descriptor)
    }

    pub(super) fn has(&self, feature: Features) -> bool {
        self.device.features().contains(feature)
    }

    /// Counts bytes that are taken, or with a minus given back.
    pub(super) fn hold(&self, bytes: isize) {
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        held.bytes = held.bytes.saturating_add_signed(bytes);
        held.peak = held.peak.max(held.bytes);
    }

    /// The elements of this size in the largest buffer that a shader can bind, as a power of two.
    pub(super) fn page_shift(&self, element_bytes: usize) -> u32 {
        let limits = self.device.limits();
        (limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) / element_bytes as u64)
            .ilog2()
            .min(self.address_bits - 1)
    }

    pub(super) fn sweep_threads(&self) -> usize {
        let limits = self.device.limits();
        let most = limits.max_compute_invocations_per_workgroup.min(limits.max_compute_workgroup_size_x) as usize;
        if most >= WIDE_WORKGROUP_SIZE { WIDE_WORKGROUP_SIZE } else { WORKGROUP_SIZE }
    }

    /// Passes a staging buffer's bytes to `receive`, once all submitted work is done.
    pub(super) fn map(&self, staging: &wgpu::Buffer, receive: impl FnOnce(&[u8])) -> Result<()> {
        let (sender, mapped) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
        self.wait()?;
        // Another thread's wait may be the one that runs the callback.
        mapped.recv().map_err(|error| self.failed(error))?.map_err(|error| self.failed(error))?;
        receive(&staging.get_mapped_range(..).map_err(|error| self.failed(error))?);
        Ok(())
    }

    /// Waits for all submitted work.
    pub(super) fn wait(&self) -> Result<()> {
        self.device.poll(wgpu::PollType::wait_indefinitely()).map(drop).map_err(|error| self.failed(error))
    }

    /// Bytes read and written per second when one buffer is copied to another.
    pub(crate) fn bandwidth(&self) -> Result<f64> {
        const BYTES: usize = 128 << 20;
        const COPIES: usize = 4;
        self.guard(|| {
            let [from, to] =
                [wgpu::BufferUsages::COPY_SRC, wgpu::BufferUsages::COPY_DST].map(|usage| self.buffer(BYTES, usage));
            let mut fastest = f64::MAX;
            for _ in 0..4 {
                let (start, mut encoder) =
                    (std::time::Instant::now(), self.device.create_command_encoder(&Default::default()));
                (0..COPIES).for_each(|_| encoder.copy_buffer_to_buffer(&from, 0, &to, 0, BYTES as u64));
                self.queue.submit([encoder.finish()]);
                self.wait()?;
                fastest = fastest.min(start.elapsed().as_secs_f64());
            }
            Ok((2 * BYTES * COPIES) as f64 / fastest)
        })
    }

    pub(super) fn pipeline(&self, module: Module) -> Result<Pipeline> {
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = pipelines.get(&module) {
            return Ok(known.clone());
        }
        let pipeline = self.guard(|| Ok(module.compile(&self.device)))?;
        pipelines.insert(module, pipeline.clone());
        Ok(pipeline)
    }

    pub(super) fn failed(&self, cause: impl std::fmt::Display) -> Error {
        ErrorKind::GpuFailure.because(format_args!("the GPU ({}) failed: {cause}", self.info.name))
    }

    fn check(&self) -> Result<()> {
        check_not_forked()?;
        self.failure.get().map_or(Ok(()), |cause| Err(self.failed(cause)))
    }
}
