//! Splits a stream into Gambit's tokens, and knows where each one began.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Read;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Error, ErrorKind, Result, quoted};
use crate::formats::input::decode;
use crate::formats::number;
use crate::limits::MAX_TOKEN_BYTES;
use crate::tree::check_payoff;

const BUFFER_BYTES: usize = 1 << 16;
const NO_BREAK_SPACE: [u8; 2] = [0xc2, 0xa0];
/// Old Windows editors end a file with this.
const CONTROL_Z: u8 = 0x1a;

const PLAIN_IN_TEXT: [bool; 256] = printable_except(b"\"\\");
const PLAIN_IN_WORD: [bool; 256] = printable_except(b" \"{},");

const fn printable_except(excluded: &[u8]) -> [bool; 256] {
    let (mut class, mut byte, mut index) = ([false; 256], b' ', 0);
    while byte <= b'~' {
        class[byte as usize] = true;
        byte += 1;
    }
    while index < excluded.len() {
        class[excluded[index] as usize] = false;
        index += 1;
    }
    class
}

fn ends_word(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | CONTROL_Z | b'{' | b'}' | b',' | b'"')
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Open,
    Close,
    Comma,
    /// A quoted string.
    Text,
    /// A number or a keyword.
    Word,
    End,
}

/// A stretch of text that has been read before.
#[derive(Clone, Copy)]
pub(super) struct Phrase {
    bytes: usize,
    digest: u64,
}

pub(crate) struct Lexer<'a> {
    reader: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    position: usize,
    refills: u64,
    /// The line and column of the next byte.
    here: (u64, u64),
    /// The token that has been seen but not taken.
    peeked: Option<Token>,
    /// Where the latest token began.
    start: (u64, u64),
    /// Its content is this part of the buffer, or else what has been copied out.
    in_buffer: Option<Range<usize>>,
    copied: Vec<u8>,
    pub guessed_encoding: bool,
    /// Whether `\\"` ends a string in this file, once that has come up.
    doubles_backslashes: Option<bool>,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(reader: Box<dyn Read + 'a>) -> Self {
        Self {
            reader,
            buffer: Vec::with_capacity(BUFFER_BYTES + 1),
            position: 0,
            refills: 0,
            here: (1, 1),
            peeked: None,
            start: (1, 1),
            in_buffer: None,
            copied: Vec::new(),
            guessed_encoding: false,
            doubles_backslashes: None,
        }
    }

    /// The line and column of the latest token.
    pub(super) fn place(&self) -> (u64, u64) {
        self.start
    }

    /// A fault at the latest token.
    pub(super) fn error(&self, cause: impl Display) -> Error {
        ErrorKind::Malformed.because(cause).at(self.start.0, self.start.1)
    }

    #[cold]
    pub(super) fn unexpected(&self, found: Token, expected: &str) -> Error {
        let found = match found {
            Token::Open => "`{`".to_owned(),
            Token::Close => "`}`".to_owned(),
            Token::Comma => "a comma".to_owned(),
            Token::Text => format!("the string {}", quoted(&decode(self.content()))),
            Token::Word => quoted(&decode(self.content())),
            Token::End => "the end of the file".to_owned(),
        };
        self.error(format_args!("expected {expected}, but found {found}"))
    }

    #[inline(always)]
    pub(super) fn peek(&mut self) -> Result<Token> {
        match self.peeked {
            Some(token) => Ok(token),
            None => self.scan_plain().map_or_else(|| self.scan(), Ok).inspect(|&token| self.peeked = Some(token)),
        }
    }

    /// Takes the next token if it is of this kind.
    #[inline(always)]
    pub(super) fn skip(&mut self, token: Token) -> Result<bool> {
        self.peek()?;
        Ok(self.peeked.take_if(|next| *next == token).is_some())
    }

    #[inline(always)]
    pub(super) fn expect(&mut self, token: Token, expected: &str) -> Result<()> {
        let found = self.peek()?;
        if self.skip(token)? { Ok(()) } else { Err(self.unexpected(found, expected)) }
    }

    /// Takes one of these words, in either case, and returns it.
    #[inline]
    pub(super) fn keyword<'w>(&mut self, words: &[&'w str]) -> Result<&'w str> {
        let found = self.peek()?;
        match words.iter().find(|word| word.as_bytes().eq_ignore_ascii_case(self.content())) {
            Some(word) if self.skip(Token::Word)? => Ok(word),
            _ => Err(self.unexpected(found, &format!("`{}`", words.join("` or `")))),
        }
    }

    pub(super) fn text(&mut self, expected: &str) -> Result<Cow<'_, str>> {
        self.expect(Token::Text, expected)?;
        let text = decode(self.in_buffer.clone().map_or(&self.copied, |range| &self.buffer[range]));
        self.guessed_encoding |= matches!(text, Cow::Owned(_));
        Ok(text)
    }

    /// Takes the text that `read` takes, and returns a way to recognise it if it lies within a line.
    pub(super) fn record<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Option<Phrase>)> {
        let (start, (line, column), refills) = (self.position, self.here, self.refills);
        let result = read(self)?;
        let intact = self.refills == refills && self.here.0 == line && self.peeked.is_none();
        let text =
            intact.then(|| &self.buffer[start..self.position]).filter(|text| text.len() as u64 == self.here.1 - column);
        Ok((result, text.map(|text| Phrase { bytes: text.len(), digest: xxh3_64(text) })))
    }

    /// Takes a recorded phrase if it comes next. Most of a file is repeated descriptions, and this skips them.
    #[inline]
    pub(super) fn skip_phrase(&mut self, phrase: Option<Phrase>) -> bool {
        let comes = |phrase: &Phrase| {
            self.buffer[self.position..].get(..phrase.bytes).is_some_and(|text| xxh3_64(text) == phrase.digest)
        };
        let Some(Phrase { bytes, .. }) = phrase.filter(comes) else { return false };
        (self.position, self.here.1) = (self.position + bytes, self.here.1 + bytes as u64);
        true
    }

    /// Takes one or more strings in braces, and returns how many.
    pub(super) fn labels(&mut self, expected: &str, mut each: impl FnMut(&str)) -> Result<usize> {
        self.expect(Token::Open, "`{`")?;
        let mut count = 0;
        while count == 0 || !self.skip(Token::Close)? {
            each(&self.text(expected)?);
            count += 1;
        }
        Ok(count)
    }

    pub(super) fn integer(&mut self, expected: &str) -> Result<u64> {
        self.expect(Token::Word, expected)?;
        let add_digit = |sum: u64, byte: &u8| sum.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?.into());
        self.content().iter().try_fold(0, add_digit).ok_or_else(|| self.unexpected(Token::Word, expected))
    }

    pub(super) fn number(&mut self, expected: &str) -> Result<f64> {
        self.expect(Token::Word, expected)?;
        let content = self.content();
        number::small_integer(content)
            .or_else(|| number::parse(&decode(content)))
            .ok_or_else(|| self.unexpected(Token::Word, expected))
    }

    pub(super) fn payoff(&mut self) -> Result<f64> {
        let payoff = self.number("a payoff (a finite number)")?;
        check_payoff(payoff).map_err(|error| self.error(error))?;
        Ok(payoff)
    }

    #[inline]
    fn content(&self) -> &[u8] {
        self.in_buffer.clone().map_or(&self.copied, |range| &self.buffer[range])
    }

    /// The usual token: ASCII, with no escape, and wholly in the buffer. It is not copied.
    #[inline(always)]
    fn scan_plain(&mut self) -> Option<Token> {
        let (bytes, mut start, mut here) = (self.buffer.as_slice(), self.position, self.here);
        let first = loop {
            match *bytes.get(start)? {
                b' ' => here.1 += 1,
                b'\n' => here = (here.0 + 1, 1),
                other => break other,
            }
            start += 1;
        };
        let end_of = |from: usize, class: &[bool; 256]| {
            Some(from + bytes[from..].iter().position(|&byte| !class[usize::from(byte)])?)
        };
        let (token, content, end) = match first {
            b'{' => (Token::Open, 0..0, start + 1),
            b'}' => (Token::Close, 0..0, start + 1),
            b'"' => end_of(start + 1, &PLAIN_IN_TEXT)
                .filter(|&end| bytes[end] == b'"')
                .map(|end| (Token::Text, start + 1..end, end + 1))?,
            _ => end_of(start, &PLAIN_IN_WORD)
                .filter(|&end| end > start && ends_word(bytes[end]))
                .map(|end| (Token::Word, start..end, end))?,
        };
        (self.start, self.here) = (here, (here.0, here.1 + (end - start) as u64));
        (self.position, self.in_buffer) = (end, Some(content));
        Some(token)
    }

    /// Any token.
    #[cold]
    fn scan(&mut self) -> Result<Token> {
        self.in_buffer = None;
        self.copied.clear();
        while self.skip_blank()? {}
        self.start = self.here;
        let token = match self.ahead()? {
            [] => return Ok(Token::End),
            [b'{', ..] => Token::Open,
            [b'}', ..] => Token::Close,
            [b',', ..] => Token::Comma,
            [b'"', ..] => return self.scan_text(),
            _ => return self.scan_word(),
        };
        self.advance(1);
        Ok(token)
    }

    /// Skips one blank character, if one is next.
    #[inline]
    fn skip_blank(&mut self) -> Result<bool> {
        match *self.ahead()? {
            [b' ' | b'\t' | 0x0b | 0x0c | CONTROL_Z, ..] => self.advance(1),
            [b'\r', b'\n', ..] => self.break_line(2),
            [b'\r' | b'\n', ..] => self.break_line(1),
            [first, second, ..] if [first, second] == NO_BREAK_SPACE => self.advance(2),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn scan_word(&mut self) -> Result<Token> {
        loop {
            self.take_until(|byte| ends_word(byte) || byte == NO_BREAK_SPACE[0])?;
            match *self.ahead()? {
                [first, second, ..] if [first, second] == NO_BREAK_SPACE => return Ok(Token::Word),
                [byte, ..] if !ends_word(byte) => self.take(1)?,
                _ => return Ok(Token::Word),
            }
        }
    }

    /// Backslashes are escapes only before a quote. Line ends become `\n`, whichever way the file was saved.
    fn scan_text(&mut self) -> Result<Token> {
        self.advance(1);
        loop {
            self.take_until(|byte| matches!(byte, b'"' | b'\\' | b'\r' | b'\n'))?;
            match *self.ahead()? {
                [] => return Err(self.error("the string that starts here is never closed")),
                [b'"', ..] => {
                    self.advance(1);
                    return Ok(Token::Text);
                }
                [b'\\', b'"', ..] => {
                    self.advance(2);
                    let earlier = self.copied.iter().rev().take_while(|&&byte| byte == b'\\').count();
                    if earlier % 2 == 1 && self.doubles_backslashes()? {
                        self.copied.truncate(self.copied.len() - earlier / 2);
                        return Ok(Token::Text);
                    }
                    self.copied.push(b'"');
                }
                [b'\r' | b'\n', ..] => {
                    self.skip_blank()?;
                    self.copied.push(b'\n');
                }
                _ => self.take(1)?,
            }
        }
    }

    /// Gambit writes a label's last backslash as `\\"`. Others mean by that a backslash and a quote within the label,
    /// and then the quotes in the rest of the line do not pair up.
    fn doubles_backslashes(&mut self) -> Result<bool> {
        if self.doubles_backslashes.is_none() {
            self.refill()?;
            let line = self.buffer.split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default();
            let (mut bytes, mut quotes) = (line.iter(), 0);
            while let Some(&byte) = bytes.next() {
                quotes += usize::from(byte == b'"');
                if byte == b'\\' {
                    bytes.next();
                }
            }
            self.doubles_backslashes = Some(quotes % 2 == 0 && line.first().is_none_or(|&next| ends_word(next)));
        }
        Ok(self.doubles_backslashes == Some(true))
    }

    /// Takes buffered bytes up to the first that `stops`.
    #[inline]
    fn take_until(&mut self, stops: impl Fn(u8) -> bool) -> Result<()> {
        let buffered = &self.buffer[self.position..];
        self.take(buffered.iter().position(|&byte| stops(byte)).unwrap_or(buffered.len()))
    }

    #[inline]
    fn take(&mut self, bytes: usize) -> Result<()> {
        if self.copied.len() + bytes > MAX_TOKEN_BYTES {
            let cause = format_args!("a label or number is longer than {MAX_TOKEN_BYTES} bytes; is a quote missing?");
            return Err(ErrorKind::TooLarge.because(cause).at(self.start.0, self.start.1));
        }
        self.copied.extend_from_slice(&self.buffer[self.position..][..bytes]);
        self.advance(bytes);
        Ok(())
    }

    #[inline]
    fn advance(&mut self, bytes: usize) {
        let starts_character = |byte: &&u8| **byte & 0xc0 != 0x80;
        self.here.1 += self.buffer[self.position..][..bytes].iter().filter(starts_character).count() as u64;
        self.position += bytes;
    }

    fn break_line(&mut self, bytes: usize) {
        self.position += bytes;
        self.here = (self.here.0 + 1, 1);
    }

    /// The bytes to come: at least two, unless the file ends sooner.
    #[inline]
    fn ahead(&mut self) -> Result<&[u8]> {
        if self.buffer.len() - self.position < 2 {
            self.refill()?;
        }
        Ok(&self.buffer[self.position..])
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        self.buffer.drain(..self.position);
        (self.position, self.refills) = (0, self.refills + 1);
        self.reader.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut self.buffer)?;
        Ok(())
    }
}
