//! What a grammar proposes: a role for some of a grid's rows and columns, and how likely that is.

use super::TableLabels;
use super::block::Block;
use super::grid::Grid;
use super::options::column_letters;
use crate::message::Message;

#[derive(Clone)]
pub(super) struct Layout<'a> {
    pub grid: &'a Grid,
    /// The row player's payoffs, and the column player's if they are given apart.
    pub block: Block,
    pub second: Option<Block>,
    pub header: Option<Header>,
    /// The column with the rows' labels.
    pub stub: Option<usize>,
    /// In a list, the columns with both players' strategies.
    pub keys: Option<[usize; 2]>,
    /// Lines that are explained and not played: the axis, the line, and what it holds.
    pub asides: Vec<(usize, usize, &'static str)>,
    /// Otherwise it is worth only a warning.
    pub is_likely: bool,
    /// Why it is proposed beside a plainer layout, and the options that pick it.
    pub reason: Option<String>,
    pub options: Vec<Message>,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub row: usize,
    /// 1 if its names stand one column too far left, because its writer left out the corner.
    pub shift: usize,
}

/// How a layout stands against a plainer one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Odds {
    None,
    Slight,
    Even,
    Sure,
}

impl Odds {
    /// What is left of the plain layouts and their rivals, the rivals first.
    pub(super) fn weigh<'a>(self, plain: Vec<Layout<'a>>, rivals: Vec<Layout<'a>>, reason: &str) -> Vec<Layout<'a>> {
        let doubted = |rival: Layout<'a>| Layout {
            is_likely: rival.is_likely && self == Self::Even,
            reason: Some(reason.to_owned()),
            ..rival
        };
        match self {
            Self::None => plain,
            Self::Slight | Self::Even => rivals.into_iter().map(doubted).chain(plain).collect(),
            Self::Sure => rivals,
        }
    }
}

impl<'a> Layout<'a> {
    pub(super) fn bare(grid: &'a Grid, block: Block) -> Self {
        let (asides, options) = (Vec::new(), vec![block.option(grid)]);
        Self {
            grid,
            block,
            second: None,
            header: None,
            stub: None,
            keys: None,
            asides,
            is_likely: true,
            reason: None,
            options,
        }
    }

    /// The same with a part of its block.
    pub(super) fn narrowed(&self, block: Block) -> Self {
        Self { options: vec![block.option(self.grid)], block, ..self.clone() }
    }

    /// The label of a row or a column of the grid, if that axis has labels.
    pub(super) fn name(&self, axis: usize, line: usize) -> Option<&'a str> {
        let heading = |header: Header| line.checked_sub(header.shift).map_or("", |at| self.grid.text(header.row, at));
        if axis == 0 { self.stub.map(|stub| self.grid.text(line, stub)) } else { self.header.map(heading) }
    }

    pub(super) fn names(&self, axis: usize) -> Option<Vec<&'a str>> {
        self.block.lines(axis).iter().map(|&line| self.name(axis, line)).collect()
    }

    pub(super) fn labels(&self) -> TableLabels {
        match (self.stub.is_some() || self.keys.is_some(), self.header.is_some() || self.keys.is_some()) {
            (true, true) => TableLabels::Both,
            (true, false) => TableLabels::Rows,
            (false, true) => TableLabels::Columns,
            (false, false) => TableLabels::None,
        }
    }

    /// Some rows or columns, as a message names them.
    pub(super) fn describe(&self, axis: usize, [first, last]: [usize; 2], content: &str) -> String {
        let name = |line: usize| if axis == 0 { self.grid.rows[line].line.to_string() } else { column_letters(line) };
        match (["line", "column"][axis], first == last) {
            (kind, true) => format!("{kind} {} ({content})", name(first)),
            (kind, false) => format!("{kind}s {} to {} ({content})", name(first), name(last)),
        }
    }
}
