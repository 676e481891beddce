//! Submits a program's dispatches, and makes sure that the device has run them.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::adapters::use_the_cpu;
use super::device::Device;
use super::image::{FAULT, Image, REPORT, SUBMISSIONS};
use super::kernels::{COUNT_PERIOD, Kernel, Pass};
use super::program::Dispatch;
use super::shaders::{CoefficientsUniform, DispatchUniform, Extras, FIELDS, Module, NONE, Pipeline, STATE};
use super::storage::Storage;
use super::tasks::CellPage;
use crate::Precision;
use crate::backend::Field;
use crate::backend::Weighting;
use crate::error::Result;

/// The spacing of uniforms that every adapter accepts.
const UNIFORM_STRIDE: usize = 256;
const SUBMISSION_DISPATCHES: usize = 1024;
/// Dispatches wider than this are folded into a second dimension.
const GRID_WIDTH: u32 = 1 << 15;

/// A dispatch, and the set of coefficients that it gets.
type Turn = (usize, usize);

pub(super) struct Runner {
    pub device: Arc<Device>,
    pub storage: Storage,
    pub dispatches: Vec<Dispatch>,
    /// By dispatch, and then the one that counts submissions.
    pipelines: Vec<Pipeline>,
    /// By page of cells.
    bindings: Vec<wgpu::BindGroup>,
    coefficients: wgpu::Buffer,
    /// What the device's count must be.
    submissions: Cell<usize>,
}

impl Runner {
    pub(super) fn new(
        device: Arc<Device>,
        precision: Precision,
        image: &mut Image,
        dispatches: Vec<Dispatch>,
    ) -> Result<Self> {
        let storage = Storage::new(&device, precision, image)?;
        let kernels =
            dispatches.iter().map(|dispatch| (dispatch.kernel, dispatch.multiplied, dispatch.workgroups.clone()));
        let kernels = kernels.chain([(Kernel::Count, Field::Plan, 0..1)]);
        let kernels = Vec::from_iter(kernels.map(|dispatch| specialised(&device, &storage, image, dispatch)));
        let pipelines = kernels.iter().map(|&(module, _)| device.pipeline(module)).collect::<Result<Vec<_>>>()?;

        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let (bindings, coefficients) = device.guard(|| {
            let uniforms = device.buffer(kernels.len() * UNIFORM_STRIDE, usage);
            device.queue.write_buffer(
                &uniforms,
                0,
                &spaced(kernels.iter().map(|(_, uniform)| bytemuck::bytes_of(uniform))),
            );
            storage.count(kernels.len() * UNIFORM_STRIDE);
            let coefficients = device.buffer(SUBMISSION_DISPATCHES * UNIFORM_STRIDE, usage);
            let windows =
                [(&uniforms, size_of::<DispatchUniform>()), (&coefficients, size_of::<CoefficientsUniform>())];
            let bind = |cells: &wgpu::Buffer| {
                let windows = windows.map(|(buffer, bytes)| {
                    wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                        buffer,
                        offset: 0,
                        size: wgpu::BufferSize::new(bytes as u64),
                    })
                });
                let arrays = storage.reals.pages.iter().chain(&storage.words.pages).chain([cells]);
                let resources = windows.into_iter().chain(arrays.map(wgpu::Buffer::as_entire_binding));
                let entries: Vec<_> = (0..)
                    .zip(resources)
                    .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                    .collect();
                let layout = &pipelines[0].get_bind_group_layout(0);
                device.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
            };
            Ok((storage.cells.iter().flat_map(|page| &page.pages).map(bind).collect(), coefficients))
        })?;
        let runner = Self { device, storage, dispatches, pipelines, bindings, coefficients, submissions: Cell::new(0) };
        // From here on the count is not zero, which is what a dropped reading would give.
        runner.device.guard(|| {
            runner.finish(runner.encoder());
            Ok(())
        })?;
        Ok(runner)
    }

    /// All that it holds on the device.
    pub(super) fn bytes(&self) -> u64 {
        self.storage.bytes() + ((self.pipelines.len() + SUBMISSION_DISPATCHES) * UNIFORM_STRIDE) as u64
    }

    /// Submits a routine once for each set of coefficients, without waiting.
    pub(super) fn submit(&self, routine: Range<usize>, iterations: &[CoefficientsUniform]) -> Result<()> {
        self.device.guard(|| {
            for iterations in iterations.chunks(SUBMISSION_DISPATCHES).filter(|_| !routine.is_empty()) {
                self.send(iterations);
                for turns in self.submissions_of(routine.clone(), iterations.len()) {
                    let mut encoder = self.encoder();
                    self.record(&mut encoder, &turns, None);
                    self.finish(encoder);
                }
            }
            Ok(())
        })
    }

    /// Submits a routine that takes no coefficients.
    pub(super) fn submit_once(&self, routine: Range<usize>) -> Result<()> {
        self.submit(routine, &[CoefficientsUniform::default()])
    }

    /// Groups the dispatches of so many iterations, so that no submission outlasts a watchdog.
    pub(super) fn submissions_of(&self, routine: Range<usize>, iterations: usize) -> impl Iterator<Item = Vec<Turn>> {
        let mut turns =
            (0..iterations).flat_map(move |iteration| routine.clone().map(move |index| (index, iteration))).peekable();
        std::iter::from_fn(move || {
            let work = |&(index, _): &Turn| self.dispatches[index].needs.cost.work();
            let mut group = vec![turns.next()?];
            let mut total = work(&group[0]);
            while let Some(turn) = turns.next_if(|turn| {
                group.len() < SUBMISSION_DISPATCHES && total + work(turn) <= self.device.submission_work
            }) {
                total += work(&turn);
                group.push(turn);
            }
            Some(group)
        })
    }

    /// The seconds that each dispatch of a routine takes by the device's own clock, if it has one that works.
    pub(super) fn time(&self, routine: Range<usize>, coefficients: CoefficientsUniform) -> Result<Option<Vec<f64>>> {
        use wgpu::BufferUsages as Usage;
        let Self { device, .. } = self;
        if !device.has(wgpu::Features::TIMESTAMP_QUERY) {
            return Ok(None);
        }
        let time = |index: usize| {
            let query_set = &device.device.create_query_set(&wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            });
            let stamps = wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            };
            let [resolved, staging] = [Usage::QUERY_RESOLVE | Usage::COPY_SRC, Usage::MAP_READ | Usage::COPY_DST]
                .map(|usage| device.buffer(16, usage));
            let (mut encoder, mut ticks) = (self.encoder(), [0_u64; 2]);
            self.record(&mut encoder, &[(index, 0)], Some(stamps));
            self.finish(encoder);
            // Metal gives zeros for work that is not complete when they are resolved.
            device.wait()?;
            encoder = self.encoder();
            encoder.resolve_query_set(query_set, 0..2, &resolved, 0);
            encoder.copy_buffer_to_buffer(&resolved, 0, &staging, 0, 16);
            self.finish(encoder);
            device.map(&staging, |bytes| ticks = bytemuck::pod_read_unaligned(bytes))?;
            Ok(seconds_between(ticks, device.queue.get_timestamp_period()))
        };
        device.guard(|| {
            self.send(&[coefficients]);
            routine.map(time).collect()
        })
    }

    fn send(&self, iterations: &[CoefficientsUniform]) {
        let uniforms = spaced(iterations.iter().map(|coefficients| self.storage.encode(coefficients)));
        self.storage.count(uniforms.len());
        self.device.queue.write_buffer(&self.coefficients, 0, &uniforms);
    }

    fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.device.create_command_encoder(&Default::default())
    }

    fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        turns: &[Turn],
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites<'_>>,
    ) {
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        for &(index, iteration) in turns {
            let dispatch = self.dispatches.get(index);
            let workgroups = dispatch.map_or(1, |dispatch| dispatch.workgroups.len() as u32);
            let CellPage(cell_page) = dispatch.and_then(|dispatch| dispatch.needs.cell_page).unwrap_or_default();
            pass.set_pipeline(&self.pipelines[index]);
            pass.set_bind_group(
                0,
                &self.bindings[cell_page],
                &[index, iteration].map(|entry| (entry * UNIFORM_STRIDE) as u32),
            );
            pass.dispatch_workgroups(workgroups.min(GRID_WIDTH), workgroups.div_ceil(GRID_WIDTH), 1);
        }
    }

    /// Submits commands, and after them the dispatch that counts them. Some drivers kill a submission, and say nothing.
    fn finish(&self, encoder: wgpu::CommandEncoder) {
        self.device.queue.submit([self.counted(encoder)]);
    }

    pub(super) fn counted(&self, mut encoder: wgpu::CommandEncoder) -> wgpu::CommandBuffer {
        self.record(&mut encoder, &[(self.dispatches.len(), 0)], None);
        self.submissions.set(self.submissions.get() % COUNT_PERIOD + 1);
        encoder.finish()
    }

    /// What a gap check has left, unless anything submitted so far has gone wrong.
    pub(super) fn report(&self) -> Result<Vec<f64>> {
        let report = self.storage.read(REPORT, |encoder| _ = self.device.queue.submit([encoder.finish()]))?;
        let cause = match report[FAULT] {
            _ if report[SUBMISSIONS] != self.submissions.get() as f64 => {
                "it dropped work that it was given, as a watchdog can make it do"
            }
            0.0 => return Ok(report),
            _ => "its driver cut a shader's loop short",
        };
        Err(self.device.failed(cause).with_hint(use_the_cpu()))
    }

    pub(super) fn read(&self, addresses: Range<usize>) -> Result<Vec<f64>> {
        let values = self.storage.read(addresses, |encoder| self.finish(encoder));
        self.report().and(values)
    }

    pub(super) fn copy(&self, from: Range<usize>, to: usize) -> Result<()> {
        self.storage.reals.copy(from, to, |encoder| self.finish(encoder))
    }
}

/// The module and the uniform with which a kernel multiplies a field in some workgroups.
fn specialised(
    device: &Device,
    storage: &Storage,
    image: &Image,
    (kernel, multiplied, workgroups): (Kernel, Field, Range<usize>),
) -> (Module, DispatchUniform) {
    let (reals, has) = (storage.real_paging, |field: Field| image.fields[field].is_some());
    // The others need no module of their own for each plan.
    let multiplies =
        matches!(kernel, Kernel::Multiply | Kernel::Sweep | Kernel::Gather | Kernel::Pass(Pass::MovePlay, ..));
    let fields: [Range<usize>; FIELDS] = std::array::from_fn(|index| {
        let field = index.checked_sub(1).map_or(multiplies.then_some(multiplied), |index| Some(STATE[index]));
        field.and_then(|field| image.fields[field].clone()).unwrap_or_default()
    });
    let (tremble, locks) = (image.addresses.tremble != NONE, image.addresses.locks != NONE);
    let module = Module {
        kernel,
        addressing: image.addressing,
        precision: storage.precision,
        features: device.device.features(),
        sweep_threads: device.sweep_threads(),
        reals,
        words: storage.word_paging,
        fields: fields.clone().map(|field| reals.span(field)),
        rest: reals.span(0..image.first_field),
        extras: match kernel {
            Kernel::Pass(Pass::Update(_) | Pass::DescendByRegrets, ..) => Extras {
                average: has(Field::Average),
                anchor: has(Field::Anchor),
                magnet: has(Field::Magnet),
                weights: has(Field::Weight),
                adapts: image.weighting == Weighting::Adaptive,
                locks,
                tremble,
            },
            Kernel::Pass(Pass::Respond | Pass::PlayRegrets | Pass::RegretsAlone, ..) => {
                Extras { locks, tremble, ..Extras::default() }
            }
            Kernel::Pass(Pass::MovePlay, ..) => Extras { tremble, ..Extras::default() },
            _ => Extras::default(),
        },
    };
    let (first_workgroup, workgroups) = (workgroups.start as u32, workgroups.len() as u32);
    let fields = fields.map(|field| reals.local(field.start));
    (module, DispatchUniform { first_workgroup, workgroups, fields, ..image.addresses })
}

/// Nothing, if a timestamp is zero or they do not rise, as some drivers have it. A tick lasts `period` nanoseconds.
pub(super) fn seconds_between([start, end]: [u64; 2], period: f32) -> Option<f64> {
    (0 < start && start < end).then(|| (end - start) as f64 * f64::from(period) * 1e-9)
}

fn spaced(uniforms: impl Iterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for uniform in uniforms {
        bytes.extend_from_slice(uniform.as_ref());
        bytes.resize(bytes.len().next_multiple_of(UNIFORM_STRIDE), 0);
    }
    bytes
}
