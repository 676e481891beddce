//! How one long array is split over buffers, each no larger than a shader can bind.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Paging {
    pub pages: usize,
    /// A full page has 2^shift elements.
    pub shift: u32,
    /// The bits of the shaders' addresses. Only a test has fewer than 32.
    pub address_bits: u32,
}

/// The first and the last page that some part of an array is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Span {
    first: usize,
    last: usize,
}

impl Paging {
    pub(super) fn new(shift: u32, address_bits: u32, elements: usize) -> Self {
        Self { pages: elements.div_ceil(1 << shift), shift, address_bits }
    }

    /// A shader counts each part of the array from the first page that it is on, so only a part must fit its addresses.
    pub(super) fn local(self, address: usize) -> u32 {
        (address % (1 << self.shift)) as u32
    }

    pub(super) fn can_address(self, part: &Range<usize>) -> bool {
        (self.local(part.start) as u64 + part.len() as u64) < (1 << self.address_bits) - 1
    }

    pub(super) fn span(self, addresses: Range<usize>) -> Span {
        let page = |address: usize| (address >> self.shift).min(self.pages - 1);
        Span { first: page(addresses.start), last: page(addresses.end.saturating_sub(1).max(addresses.start)) }
    }

    pub(super) fn whole(self) -> Span {
        Span { first: 0, last: self.pages - 1 }
    }

    /// Code that runs `statement` on the element at the [local](Self::local) `address`. It branches only between the pages
    /// of the span, as a software driver runs every branch.
    pub(super) fn pick(self, span: Span, statement: impl Fn(String) -> String) -> String {
        let start = |page: usize| (page - span.first) << self.shift;
        let on_page = |page: usize| statement(format!("{page}[at - {}u]", start(page)));
        let branches = (span.first..span.last).rev().fold(on_page(span.last), |later, page| {
            format!("if at < {}u {{ {} }} else {{ {later} }}", start(page + 1), on_page(page))
        });
        format!("let at = address & {}u; {branches}", u32::MAX >> (u32::BITS - self.address_bits))
    }
}
