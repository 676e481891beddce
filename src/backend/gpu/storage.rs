//! An image's arrays on the device, and every byte that goes there or comes back.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::adapters::use_the_cpu;
use super::arena::{Arena, TRANSFER_BYTES};
use super::device::Device;
use super::image::Image;
use super::paging::Paging;
use crate::Precision;
use crate::backend::Fields;
use crate::error::{ErrorKind, Result};
use crate::limits::show_bytes;

pub(super) struct Storage {
    device: Arc<Device>,
    pub precision: Precision,
    pub reals: Arena,
    pub words: Arena,
    /// A page each.
    pub cells: Vec<Arena>,
    pub real_paging: Paging,
    pub word_paging: Paging,
    pub transferred: Cell<u64>,
}

impl Storage {
    /// Takes the image's cells and constants.
    pub(super) fn new(device: &Arc<Device>, precision: Precision, image: &mut Image) -> Result<Self> {
        let (real, word) = (precision.bytes(), size_of::<u32>());
        let paging = |bytes: usize, length: usize| Paging::new(device.page_shift(bytes), device.address_bits, length);
        let (real_paging, word_paging) = (paging(real, image.reals), paging(word, image.words.len()));
        // One more binding is for the cells.
        let allowed = device.device.limits().max_storage_buffers_per_shader_stage as usize - 1;
        let Fields { behaviour, plan, memory, average, anchor, magnet, weight, best } = image.fields.clone();
        let parts = [behaviour, plan, memory, average, anchor, magnet, weight, best, Some(0..image.first_field)];
        let is_addressed = parts.iter().flatten().all(|part| real_paging.can_address(part))
            && word_paging.can_address(&(0..image.words.len()));
        let cells_fit = image.cells.iter().all(|page| page.len() <= 1 << real_paging.shift);
        if real_paging.pages + word_paging.pages > allowed || !is_addressed || !cells_fit {
            let needed = show_bytes((image.reals * real + image.words.len() * word) as f64);
            let page = show_bytes((word << word_paging.shift) as f64);
            let limit = match is_addressed {
                true => format!("{} can bind {allowed} buffers of {page}", device.info.name),
                false => format!("its terms or its indices are more than {} bits can address", device.address_bits),
            };
            let cause = format_args!("the game needs {needed} on the GPU besides its payoffs, and {limit}");
            return Err(ErrorKind::TooLarge.because(cause).with_hint(use_the_cpu()));
        }
        let mut storage = Self {
            device: Arc::clone(device),
            precision,
            reals: Arena::new(device, real_paging, image.reals, real)?,
            words: Arena::new(device, word_paging, image.words.len(), word)?,
            cells: Vec::new(),
            real_paging,
            word_paging,
            transferred: Cell::new(0),
        };
        storage.send(&storage.words, 0, bytemuck::cast_slice(&image.words))?;
        image.constants.drain(..).try_for_each(|(address, values)| storage.write(address, &values))?;
        // A binding can be neither missing nor empty.
        image.cells.resize_with(image.cells.len().max(1), Vec::new);
        for cells in image.cells.drain(..) {
            let page = Arena::new(device, real_paging, cells.len().max(4), real)?;
            storage.write_to(&page, 0, &cells)?;
            storage.cells.push(page);
        }
        Ok(storage)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.cells.iter().chain([&self.reals, &self.words]).flat_map(|arena| &arena.pages).map(wgpu::Buffer::size).sum()
    }

    pub(super) fn count(&self, bytes: usize) {
        self.transferred.set(self.transferred.get() + bytes as u64);
    }

    fn send(&self, arena: &Arena, address: usize, bytes: &[u8]) -> Result<()> {
        self.count(bytes.len());
        arena.write(address, bytes)
    }

    fn write_to(&self, arena: &Arena, address: usize, values: &[f64]) -> Result<()> {
        let each = TRANSFER_BYTES / self.precision.bytes();
        values
            .chunks(each)
            .zip((address..).step_by(each))
            .try_for_each(|(part, at)| self.send(arena, at, &self.encode(part)))
    }

    pub(super) fn write(&self, address: usize, values: &[f64]) -> Result<()> {
        self.write_to(&self.reals, address, values)
    }

    pub(super) fn read(&self, addresses: Range<usize>, submit: impl Fn(wgpu::CommandEncoder)) -> Result<Vec<f64>> {
        let mut values = Vec::with_capacity(addresses.len());
        self.count(addresses.len() * self.precision.bytes());
        self.reals.read(addresses, submit, |bytes| match self.precision {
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

    pub(super) fn encode(&self, values: &[f64]) -> Vec<u8> {
        match self.precision {
            Precision::F32 => values.iter().flat_map(|&value| (value as f32).to_ne_bytes()).collect(),
            Precision::F64 => bytemuck::cast_slice(values).to_vec(),
        }
    }

    pub(super) fn release(&mut self) {
        self.cells.iter_mut().chain([&mut self.reals, &mut self.words]).for_each(Arena::release);
        // The memory comes back when the device is next polled. If that fails, the next engine will say so.
        drop(self.device.guard(|| self.device.wait()));
    }
}
