//! One long array on the device, split into as many buffers as the binding limit demands.

use std::ops::Range;

use super::device::Device;
use super::paging::Paging;
use crate::error::Result;

/// The most bytes staged by one transfer.
const TRANSFER_BYTES: usize = 32 << 20;

pub(super) struct Arena {
    pub pages: Vec<wgpu::Buffer>,
    page_bytes: usize,
    element_bytes: usize,
}

impl Arena {
    /// Starts as zeros.
    pub(super) fn new(device: &Device, paging: Paging, elements: usize, element_bytes: usize) -> Result<Self> {
        use wgpu::BufferUsages as Usage;
        let (bytes, page_bytes) = (elements * element_bytes, element_bytes << paging.shift);
        let page = |start: usize| {
            device.buffer(page_bytes.min(bytes - start), Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST)
        };
        let pages = device.guard(|| Ok((0..bytes).step_by(page_bytes).map(page).collect()))?;
        Ok(Self { pages, page_bytes, element_bytes })
    }

    pub(super) fn write(&self, device: &Device, address: usize, bytes: &[u8]) -> Result<()> {
        device.guard(|| {
            for (page, offset, part) in self.spans(address * self.element_bytes, bytes.len()) {
                let large = part.len() > TRANSFER_BYTES / 8;
                device.queue.write_buffer(page, offset, &bytes[part]);
                if large {
                    device.queue.submit([]);
                    device.wait()?;
                }
            }
            Ok(())
        })
    }

    /// Passes the bytes of some elements to `receive`, in order, once all submitted work is done.
    pub(super) fn read(&self, device: &Device, addresses: Range<usize>, mut receive: impl FnMut(&[u8])) -> Result<()> {
        device.guard(|| {
            for (page, offset, part) in
                self.spans(addresses.start * self.element_bytes, addresses.len() * self.element_bytes)
            {
                let staging = device.buffer(part.len(), wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
                let mut encoder = device.device.create_command_encoder(&Default::default());
                encoder.copy_buffer_to_buffer(page, offset, &staging, 0, part.len() as u64);
                device.queue.submit([encoder.finish()]);
                let (sender, mapped) = std::sync::mpsc::channel();
                staging.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
                device.wait()?;
                // Another thread's wait may be the one that runs the callback.
                mapped.recv().map_err(|error| device.failed(error))?.map_err(|error| device.failed(error))?;
                receive(&staging.get_mapped_range(..).map_err(|error| device.failed(error))?);
            }
            Ok(())
        })
    }

    /// Copies on the device, through a spare buffer, since a buffer cannot be copied onto itself.
    pub(super) fn copy(&self, device: &Device, from: Range<usize>, to: usize) -> Result<()> {
        device.guard(|| {
            let bytes = from.len() * self.element_bytes;
            let spare = device.buffer(
                bytes.min(TRANSFER_BYTES).min(self.page_bytes),
                wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST,
            );
            let mut encoder = device.device.create_command_encoder(&Default::default());
            for (source, offset, part) in self.spans(from.start * self.element_bytes, bytes) {
                encoder.copy_buffer_to_buffer(source, offset, &spare, 0, part.len() as u64);
                for (target, offset, piece) in self.spans(to * self.element_bytes + part.start, part.len()) {
                    encoder.copy_buffer_to_buffer(&spare, piece.start as u64, target, offset, piece.len() as u64);
                }
            }
            device.queue.submit([encoder.finish()]);
            Ok(())
        })
    }

    /// Cuts a run of bytes at the ends of pages: each part's page, its offset there, and its place in the run.
    fn spans(&self, start: usize, bytes: usize) -> impl Iterator<Item = (&wgpu::Buffer, u64, Range<usize>)> {
        let mut done = 0;
        std::iter::from_fn(move || {
            let (page, offset) = ((start + done) / self.page_bytes, (start + done) % self.page_bytes);
            let part = done..done + (bytes - done).min(self.page_bytes - offset).min(TRANSFER_BYTES);
            done = part.end;
            (!part.is_empty()).then(|| (&self.pages[page], offset as u64, part))
        })
    }
}
