//! One long array on the device, split into as many buffers as the binding limit demands.

use std::ops::Range;
use std::sync::Arc;

use wgpu::BufferUsages as Usage;

use super::device::Device;
use super::paging::Paging;
use crate::error::Result;

/// The most bytes staged by one transfer.
pub(super) const TRANSFER_BYTES: usize = 32 << 20;

pub(super) struct Arena {
    device: Arc<Device>,
    pub pages: Vec<wgpu::Buffer>,
    page_bytes: usize,
    element_bytes: usize,
}

impl Arena {
    /// Starts as zeros.
    pub(super) fn new(device: &Arc<Device>, paging: Paging, elements: usize, element_bytes: usize) -> Result<Self> {
        let (bytes, page_bytes) = (elements * element_bytes, element_bytes << paging.shift);
        let page = |start: usize| {
            device.buffer(page_bytes.min(bytes - start), Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST)
        };
        let pages = device.guard(|| Ok((0..bytes).step_by(page_bytes).map(page).collect()))?;
        device.hold(bytes as isize);
        Ok(Self { device: Arc::clone(device), pages, page_bytes, element_bytes })
    }

    pub(super) fn write(&self, address: usize, bytes: &[u8]) -> Result<()> {
        self.device.guard(|| {
            for (page, offset, part) in self.spans(address * self.element_bytes, bytes.len()) {
                let large = part.len() > TRANSFER_BYTES / 8;
                self.device.queue.write_buffer(page, offset, &bytes[part]);
                if large {
                    self.device.queue.submit([]);
                    self.device.wait()?;
                }
            }
            Ok(())
        })
    }

    /// Passes the bytes of some elements to `receive`, in order, once all submitted work is done.
    pub(super) fn read(
        &self,
        addresses: Range<usize>,
        submit: impl Fn(wgpu::CommandEncoder),
        mut receive: impl FnMut(&[u8]),
    ) -> Result<()> {
        self.device.guard(|| {
            for (page, offset, part) in
                self.spans(addresses.start * self.element_bytes, addresses.len() * self.element_bytes)
            {
                let staging = self.device.buffer(part.len(), Usage::MAP_READ | Usage::COPY_DST);
                let mut encoder = self.device.device.create_command_encoder(&Default::default());
                encoder.copy_buffer_to_buffer(page, offset, &staging, 0, part.len() as u64);
                submit(encoder);
                self.device.map(&staging, &mut receive)?;
            }
            Ok(())
        })
    }

    /// Copies on the device, through a spare buffer, since a buffer cannot be copied onto itself.
    pub(super) fn copy(&self, from: Range<usize>, to: usize, submit: impl Fn(wgpu::CommandEncoder)) -> Result<()> {
        self.device.guard(|| {
            let bytes = from.len() * self.element_bytes;
            let spare =
                self.device.buffer(bytes.min(TRANSFER_BYTES).min(self.page_bytes), Usage::COPY_SRC | Usage::COPY_DST);
            for (source, offset, part) in self.spans(from.start * self.element_bytes, bytes) {
                let mut encoder = self.device.device.create_command_encoder(&Default::default());
                encoder.copy_buffer_to_buffer(source, offset, &spare, 0, part.len() as u64);
                for (target, offset, piece) in self.spans(to * self.element_bytes + part.start, part.len()) {
                    encoder.copy_buffer_to_buffer(&spare, piece.start as u64, target, offset, piece.len() as u64);
                }
                submit(encoder);
            }
            Ok(())
        })
    }

    /// Frees the buffers, even if they are still bound somewhere.
    pub(super) fn release(&mut self) {
        for page in self.pages.drain(..) {
            self.device.hold(-(page.size() as isize));
            page.destroy();
        }
    }

    /// Cuts a range of bytes at the ends of pages: each part's page, its offset there, and its place in the range.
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

impl Drop for Arena {
    fn drop(&mut self) {
        self.release();
    }
}
