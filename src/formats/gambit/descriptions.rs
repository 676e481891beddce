//! An `.efg` file's infosets and outcomes. The first use of each describes it; a later one may repeat that.

use foldhash::HashMap;

use super::lexer::{Phrase, Token};
use super::{Header, Lexer};
use crate::error::{Error, ErrorKind, Result};
use crate::tree::TextList;

/// Numbered descriptions, each a name and then labels, numbers or both, in order of first appearance.
#[derive(Default)]
pub(super) struct Descriptions {
    index_of: HashMap<u64, usize>,
    records: Vec<Record>,
    names: TextList,
    labels: TextList,
    numbers: Vec<f64>,
    /// Scratch space for the description at hand.
    payoffs: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Record {
    id: u64,
    line: u64,
    /// Its actions or payoffs, among all labels or numbers.
    first: usize,
    count: usize,
    phrase: Option<Phrase>,
}

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// Labels with probabilities.
    Chance,
    /// Labels.
    Player(usize),
    /// Payoffs.
    Outcome(&'a Header),
}

impl Descriptions {
    pub(super) fn id(&self, index: usize) -> u64 {
        self.records[index].id
    }

    pub(super) fn name(&self, index: usize) -> &str {
        self.names.get(index)
    }

    pub(super) fn count(&self, index: usize) -> usize {
        self.records[index].count
    }

    pub(super) fn label(&self, index: usize, position: usize) -> &str {
        self.labels.get(self.records[index].first + position)
    }

    pub(super) fn numbers(&self, index: usize) -> &[f64] {
        &self.numbers[self.records[index].first..][..self.count(index)]
    }

    pub(super) fn bytes(&self) -> usize {
        let index = self.index_of.capacity() * size_of::<(u64, usize)>();
        index + size_of_val(&*self.records) + self.names.bytes() + self.labels.bytes() + size_of_val(&*self.numbers)
    }

    /// Reads whatever description follows the number `id`, and returns its index.
    #[inline]
    pub(super) fn read(&mut self, lexer: &mut Lexer<'_>, subject: Subject<'_>, id: u64) -> Result<usize> {
        let index = *self.index_of.entry(id).or_insert(self.records.len());
        if self.records.get(index).is_some_and(|record| lexer.skip_phrase(record.phrase)) {
            return Ok(index);
        }
        let (line, column) = lexer.place();
        let fault = |what: std::fmt::Arguments<'_>| subject.fault(id, what).at(line, column);
        let first = if let Subject::Outcome(_) = subject { self.numbers.len() } else { self.labels.len() };
        let known = self.records.get(index).copied();
        match (lexer.record(|lexer| self.read_description(lexer, subject, index))?, known) {
            ((None, _), None) => return Err(fault(format_args!("is used before it is described"))),
            ((Some((count, _)), phrase), None) => self.records.push(Record { id, line, first, count, phrase }),
            ((Some((count, agrees)), _), Some(known)) if !agrees || count != known.count => {
                return Err(fault(format_args!("differs from its description on line {}", known.line)));
            }
            _ => {}
        }
        Ok(index)
    }

    /// Stores a first description, or compares a later one. Returns its length and whether it agrees.
    fn read_description(
        &mut self,
        lexer: &mut Lexer<'_>,
        subject: Subject<'_>,
        index: usize,
    ) -> Result<Option<(usize, bool)>> {
        let known = self.records.get(index).copied();
        let mut agrees = match (lexer.peek()?, known) {
            (Token::Text, Some(_)) => lexer.text("a name")? == self.names.get(index),
            (Token::Text, None) => lexer.text("a name").map(|name| self.names.push(&name)).map(|()| true)?,
            (Token::Open, Some(_)) => true,
            (Token::Open, None) => {
                self.names.push("");
                true
            }
            _ => return Ok(None),
        };
        lexer.expect(Token::Open, "`{` after the name")?;
        if let Subject::Outcome(header) = subject {
            header.payoffs(lexer, &mut self.payoffs)?;
            match known {
                Some(_) => agrees &= self.numbers(index) == self.payoffs,
                None => self.numbers.extend_from_slice(&self.payoffs),
            }
            return Ok(Some((self.payoffs.len(), agrees)));
        }
        let mut count = 0;
        while count == 0 || !lexer.skip(Token::Close)? {
            let label = lexer.text("an action's label in quotes")?;
            match known {
                Some(known) => agrees = agrees && count < known.count && self.label(index, count) == label,
                None => self.labels.push(&label),
            }
            if let Subject::Chance = subject {
                let probability = lexer.number("a probability")?;
                match known {
                    Some(_) => agrees = agrees && self.numbers(index)[count] == probability,
                    None => self.numbers.push(probability),
                }
            }
            count += 1;
        }
        Ok(Some((count, agrees)))
    }
}

impl Subject<'_> {
    fn fault(self, id: u64, what: std::fmt::Arguments<'_>) -> Error {
        ErrorKind::Malformed.because(match self {
            Self::Chance => format!("chance's infoset {id} {what}"),
            Self::Player(player) => format!("player {player}'s infoset {id} {what}"),
            Self::Outcome(_) => format!("outcome {id} {what}"),
        })
    }
}
