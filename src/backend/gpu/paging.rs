//! How one long array is split over buffers, each no larger than a shader can bind.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Paging {
    pub pages: usize,
    /// A full page has 2^shift elements.
    pub shift: u32,
}

/// The first and the last page that some part of an array is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Span {
    first: usize,
    last: usize,
}

impl Paging {
    pub(super) fn new(shift: u32, elements: usize) -> Self {
        Self { pages: elements.div_ceil(1 << shift), shift }
    }

    pub(super) fn span(self, addresses: Range<usize>) -> Span {
        let page = |address: usize| (address >> self.shift).min(self.pages - 1);
        Span { first: page(addresses.start), last: page(addresses.end.saturating_sub(1).max(addresses.start)) }
    }

    pub(super) fn whole(self) -> Span {
        Span { first: 0, last: self.pages - 1 }
    }

    /// Code that runs `statement` on the element at `address`. It branches only between the pages of the span, as a
    /// software driver runs every branch.
    pub(super) fn pick(self, span: Span, statement: impl Fn(String) -> String) -> String {
        let on_page = |page: usize| statement(format!("{page}[address - {}u]", page << self.shift));
        (span.first..span.last).rev().fold(on_page(span.last), |later, page| {
            format!("if address < {}u {{ {} }} else {{ {later} }}", (page + 1) << self.shift, on_page(page))
        })
    }
}
