//! Where in a text something is, for errors and warnings.

use std::ops::Range;

use crate::error::{Error, ErrorKind};
use crate::message::Message;

/// The line and the column of a byte, both from 1.
pub(super) fn line_and_column(text: &str, byte: usize) -> (u64, u64) {
    let before = text.get(..byte).unwrap_or_default();
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    (before.split('\n').count() as u64, column as u64)
}

pub(crate) fn fault(text: &str, span: Range<usize>, cause: impl Into<Message>) -> Error {
    let (line, column) = line_and_column(text, span.start);
    ErrorKind::Malformed.because(cause).at(line, column)
}

/// For JSON that is not the kind of file that it should be.
pub(super) fn json_fault(error: &serde_json::Error, kind: &str) -> Error {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    ErrorKind::Malformed.because(format_args!("not {kind}: {cause}")).at(error.line() as u64, error.column() as u64)
}

/// A part of a file's text that knows where it is.
#[derive(Clone, Copy)]
pub(super) struct Excerpt<'a> {
    pub text: &'a str,
    file: &'a str,
    start: usize,
    /// False if the file spells it otherwise, as with escapes. Its parts then all have its own place.
    is_verbatim: bool,
}

impl<'a> Excerpt<'a> {
    pub(super) fn whole(file: &'a str) -> Self {
        Self { text: file, file, start: 0, is_verbatim: true }
    }

    /// The text that a quoted string at `span` stands for.
    pub(super) fn quoted(file: &'a str, span: Range<usize>, text: &'a str) -> Self {
        let within = file.get(span.clone()).and_then(|written| written.find(text));
        Self { text, file, start: span.start + within.unwrap_or(0), is_verbatim: within.is_some() }
    }

    pub(super) fn split_at(self, bytes: usize) -> (Self, Self) {
        let ((first, rest), moved) = (self.text.split_at(bytes), if self.is_verbatim { bytes } else { 0 });
        (Self { text: first, ..self }, Self { text: rest, start: self.start + moved, ..self })
    }

    /// Takes the characters at the start that `belongs` accepts.
    pub(super) fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> Self {
        let taken;
        (taken, *self) = self.split_at(self.text.find(|c| !belongs(c)).unwrap_or(self.text.len()));
        taken
    }

    /// Takes the next character, if it is one of these.
    pub(super) fn take_one_of(&mut self, wanted: &[char]) -> Option<char> {
        let next = self.text.chars().next().filter(|next| wanted.contains(next))?;
        *self = self.split_at(next.len_utf8()).1;
        Some(next)
    }

    /// The stretches between separators.
    pub(super) fn words(mut self, separates: fn(char) -> bool) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            self.take_while(separates);
            Some(self.take_while(|c| !separates(c))).filter(|word| !word.text.is_empty())
        })
    }

    pub(super) fn trimmed(mut self) -> Self {
        self.take_while(char::is_whitespace);
        self.split_at(self.text.trim_end().len()).0
    }

    /// Those that are not blank, trimmed.
    pub(super) fn lines(self) -> impl Iterator<Item = Self> {
        self.words(|c| c == '\n').map(Self::trimmed).filter(|line| !line.text.is_empty())
    }

    pub(super) fn place(self) -> (u64, u64) {
        line_and_column(self.file, self.start)
    }

    pub(super) fn fault(self, cause: impl Into<Message>) -> Error {
        fault(self.file, self.start..self.start, cause)
    }
}
