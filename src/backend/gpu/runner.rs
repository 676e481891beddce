//! Holds a program's arrays on the device, and submits its dispatches.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::arena::Arena;
use super::device::{Device, use_the_cpu};
use super::image::Image;
use super::paging::Paging;
use super::program::Dispatch;
use super::shaders::{DispatchUniform, Kernel, Module, Pipeline, coefficients_uniform};
use crate::Precision;
use crate::backend::Coefficients;
use crate::error::{ErrorKind, Result};
use crate::limits::show_bytes;

/// The spacing of uniforms that every adapter accepts.
const UNIFORM_STRIDE: usize = 256;
/// Multiplications in one submission: a fraction of a second on a weak GPU, far from a desktop's watchdog.
const SUBMISSION_WORK: usize = 500_000_000;
const SUBMISSION_DISPATCHES: usize = 1024;
/// Dispatches wider than this are folded into a second dimension.
const GRID_WIDTH: u32 = 1 << 15;

pub(super) struct Runner {
    pub device: Arc<Device>,
    precision: Precision,
    reals: Arena,
    dispatches: Vec<Dispatch>,
    pipelines: HashMap<Kernel, (Pipeline, wgpu::BindGroup)>,
    coefficients: wgpu::Buffer,
    /// The work of one iteration or gap check.
    work: usize,
}

impl Runner {
    pub(super) fn new(
        device: Arc<Device>,
        precision: Precision,
        image: &Image,
        dispatches: Vec<Dispatch>,
        work: usize,
    ) -> Result<Self> {
        let limits = device.device.limits();
        let (real_paging, word_paging) =
            (Paging::new(&limits, image.reals, precision.bytes()), Paging::new(&limits, image.words.len(), 4));
        let (pages, allowed) =
            (real_paging.pages + word_paging.pages, limits.max_storage_buffers_per_shader_stage as usize);
        if pages > allowed || image.reals.max(image.words.len()) >= u32::MAX as usize {
            let needed = show_bytes((image.reals * precision.bytes() + image.words.len() * 4) as f64);
            let room =
                show_bytes((allowed as f64 * (4_u64 << word_paging.shift) as f64).min(4.0 * f64::from(u32::MAX)));
            let name = &device.info.name;
            let cause = format_args!("the game needs {needed} on the GPU, and {name} can address about {room}");
            return Err(ErrorKind::TooLarge.because(cause).with_hint(use_the_cpu()));
        }
        let reals = Arena::new(&device, real_paging, image.reals, precision.bytes())?;
        let words = Arena::new(&device, word_paging, image.words.len(), 4)?;
        words.write(&device, 0, bytemuck::cast_slice(&image.words))?;

        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let (uniforms, coefficients) = device.guard(|| {
            let uniforms = device.buffer(dispatches.len().max(1) * UNIFORM_STRIDE, usage);
            device.queue.write_buffer(&uniforms, 0, &spaced(dispatches.iter().map(|d| bytemuck::bytes_of(&d.uniform))));
            Ok((uniforms, device.buffer(SUBMISSION_DISPATCHES * UNIFORM_STRIDE, usage)))
        })?;
        let window = |buffer, bytes: usize| {
            wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer,
                offset: 0,
                size: wgpu::BufferSize::new(bytes as u64),
            })
        };
        let windows = [
            window(&uniforms, size_of::<DispatchUniform>()),
            window(&coefficients, size_of_val(&coefficients_uniform(&Coefficients::default()))),
        ];
        let resources =
            windows.into_iter().chain(reals.pages.iter().chain(&words.pages).map(wgpu::Buffer::as_entire_binding));
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();

        let mut pipelines = HashMap::default();
        for &Dispatch { kernel, .. } in &dispatches {
            if let std::collections::hash_map::Entry::Vacant(vacant) = pipelines.entry(kernel) {
                let pipeline = device.pipeline(Module {
                    kernel,
                    addressing: image.addressing,
                    precision,
                    reals: real_paging,
                    words: word_paging,
                })?;
                let descriptor = wgpu::BindGroupDescriptor {
                    label: None,
                    layout: &pipeline.get_bind_group_layout(0),
                    entries: &entries,
                };
                let bindings = device.guard(|| Ok(device.device.create_bind_group(&descriptor)))?;
                vacant.insert((pipeline, bindings));
            }
        }
        let runner = Self { device, precision, reals, dispatches, pipelines, coefficients, work };
        image.constants.iter().try_for_each(|(address, values)| runner.write(*address, values))?;
        Ok(runner)
    }

    /// Submits a routine once for each set of coefficients, without waiting.
    pub(super) fn submit(&self, routine: Range<usize>, iterations: &[Coefficients]) -> Result<()> {
        if routine.is_empty() {
            return Ok(());
        }
        let per_submission = (routine.len() * SUBMISSION_WORK / self.work).clamp(1, SUBMISSION_DISPATCHES);
        self.device.guard(|| {
            for iterations in iterations.chunks((per_submission / routine.len()).max(1)) {
                let uniforms =
                    spaced(iterations.iter().map(|coefficients| self.encode(&coefficients_uniform(coefficients))));
                self.device.queue.write_buffer(&self.coefficients, 0, &uniforms);
                let all: Vec<(usize, usize)> = (0..iterations.len())
                    .flat_map(|iteration| routine.clone().map(move |index| (index, iteration)))
                    .collect();
                all.chunks(per_submission).for_each(|dispatches| self.submit_once(dispatches));
            }
            Ok(())
        })
    }

    fn submit_once(&self, dispatches: &[(usize, usize)]) {
        let mut encoder = self.device.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for &(index, iteration) in dispatches {
            let Dispatch { kernel, uniform } = &self.dispatches[index];
            let (pipeline, bindings) = &self.pipelines[kernel];
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, bindings, &[index, iteration].map(|entry| (entry * UNIFORM_STRIDE) as u32));
            pass.dispatch_workgroups(uniform.workgroups.min(GRID_WIDTH), uniform.workgroups.div_ceil(GRID_WIDTH), 1);
        }
        drop(pass);
        self.device.queue.submit([encoder.finish()]);
    }

    pub(super) fn write(&self, address: usize, values: &[f64]) -> Result<()> {
        self.reals.write(&self.device, address, &self.encode(values))
    }

    pub(super) fn read(&self, addresses: Range<usize>) -> Result<Vec<f64>> {
        let mut values = Vec::with_capacity(addresses.len());
        self.reals.read(&self.device, addresses, |bytes| match self.precision {
            Precision::F32 => {
                values.extend(bytes.as_chunks().0.iter().map(|&real| f64::from(f32::from_ne_bytes(real))))
            }
            Precision::F64 => values.extend(bytes.as_chunks().0.iter().map(|&real| f64::from_ne_bytes(real))),
        })?;
        if values.iter().any(|value| !value.is_finite()) {
            return Err(self.device.failed("it computed a number that is not finite"));
        }
        Ok(values)
    }

    pub(super) fn copy(&self, from: Range<usize>, to: usize) -> Result<()> {
        self.reals.copy(&self.device, from, to)
    }

    fn encode(&self, values: &[f64]) -> Vec<u8> {
        match self.precision {
            Precision::F32 => values.iter().flat_map(|&value| (value as f32).to_ne_bytes()).collect(),
            Precision::F64 => bytemuck::cast_slice(values).to_vec(),
        }
    }
}

fn spaced(uniforms: impl Iterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for uniform in uniforms {
        bytes.extend_from_slice(uniform.as_ref());
        bytes.resize(bytes.len().next_multiple_of(UNIFORM_STRIDE), 0);
    }
    bytes
}
