//! Splits a stream into Gambit's tokens, and knows where each one began.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Read;

use crate::error::{Error, ErrorKind, Result, quoted};
use crate::formats::input::decode;
use crate::formats::number;
use crate::game::check_payoff;
use crate::limits::MAX_TOKEN_BYTES;

const BUFFER_BYTES: usize = 1 << 16;
const NO_BREAK_SPACE: [u8; 2] = [0xc2, 0xa0];
/// Old Windows editors end a file with this.
const CONTROL_Z: u8 = 0x1a;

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

pub(crate) struct Lexer<'a> {
    reader: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    position: usize,
    /// The line and column of the next byte.
    here: (u64, u64),
    /// The token that has been seen but not taken.
    peeked: Option<Token>,
    /// The place and the content of the latest token.
    start: (u64, u64),
    content: Vec<u8>,
    pub guessed_encoding: bool,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(reader: Box<dyn Read + 'a>) -> Self {
        let (buffer, content) = (Vec::with_capacity(BUFFER_BYTES + 1), Vec::new());
        Self {
            reader,
            buffer,
            position: 0,
            here: (1, 1),
            peeked: None,
            start: (1, 1),
            content,
            guessed_encoding: false,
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
            Token::Text => format!("the string {}", quoted(&decode(&self.content))),
            Token::Word => quoted(&decode(&self.content)),
            Token::End => "the end of the file".to_owned(),
        };
        self.error(format_args!("expected {expected}, but found {found}"))
    }

    #[inline]
    pub(super) fn peek(&mut self) -> Result<Token> {
        match self.peeked {
            Some(token) => Ok(token),
            None => self.scan().inspect(|&token| self.peeked = Some(token)),
        }
    }

    /// Takes the next token if it is of this kind.
    #[inline]
    pub(super) fn skip(&mut self, token: Token) -> Result<bool> {
        self.peek()?;
        Ok(self.peeked.take_if(|next| *next == token).is_some())
    }

    #[inline]
    pub(super) fn expect(&mut self, token: Token, expected: &str) -> Result<()> {
        let found = self.peek()?;
        if self.skip(token)? { Ok(()) } else { Err(self.unexpected(found, expected)) }
    }

    /// Takes one of these words, in either case, and returns its position among them.
    pub(super) fn keyword(&mut self, words: &[&str]) -> Result<usize> {
        let found = self.peek()?;
        match words.iter().position(|word| word.as_bytes().eq_ignore_ascii_case(&self.content)) {
            Some(position) if self.skip(Token::Word)? => Ok(position),
            _ => Err(self.unexpected(found, &format!("`{}`", words.join("` or `")))),
        }
    }

    pub(super) fn text(&mut self, expected: &str) -> Result<Cow<'_, str>> {
        self.expect(Token::Text, expected)?;
        let text = decode(&self.content);
        self.guessed_encoding |= matches!(text, Cow::Owned(_));
        Ok(text)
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
        self.content.iter().try_fold(0, add_digit).ok_or_else(|| self.unexpected(Token::Word, expected))
    }

    pub(super) fn number(&mut self, expected: &str) -> Result<f64> {
        self.expect(Token::Word, expected)?;
        number::parse(&decode(&self.content)).ok_or_else(|| self.unexpected(Token::Word, expected))
    }

    pub(super) fn payoff(&mut self) -> Result<f64> {
        let payoff = self.number("a payoff (a finite number)")?;
        check_payoff(payoff).map_err(|error| self.error(error))?;
        Ok(payoff)
    }

    fn scan(&mut self) -> Result<Token> {
        self.content.clear();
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
        let ends_word = |byte: u8| matches!(byte, b' ' | b'\t'..=b'\r' | CONTROL_Z | b'{' | b'}' | b',' | b'"');
        loop {
            self.take_until(|byte| ends_word(byte) || byte == NO_BREAK_SPACE[0])?;
            match *self.ahead()? {
                [first, second, ..] if [first, second] == NO_BREAK_SPACE => return Ok(Token::Word),
                [byte, ..] if !ends_word(byte) => self.take(1)?,
                _ => return Ok(Token::Word),
            }
        }
    }

    /// Only `\"` is an escape. Line ends become `\n`, whichever way the file was saved.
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
                    self.advance(1);
                    self.take(1)?;
                }
                [b'\r' | b'\n', ..] => {
                    self.skip_blank()?;
                    self.content.push(b'\n');
                }
                _ => self.take(1)?,
            }
        }
    }

    /// Takes buffered bytes up to the first that `stops`.
    #[inline]
    fn take_until(&mut self, stops: impl Fn(u8) -> bool) -> Result<()> {
        let buffered = &self.buffer[self.position..];
        self.take(buffered.iter().position(|&byte| stops(byte)).unwrap_or(buffered.len()))
    }

    #[inline]
    fn take(&mut self, bytes: usize) -> Result<()> {
        if self.content.len() + bytes > MAX_TOKEN_BYTES {
            let cause = format_args!("a label or number is longer than {MAX_TOKEN_BYTES} bytes; is a quote missing?");
            return Err(ErrorKind::TooLarge.because(cause).at(self.start.0, self.start.1));
        }
        self.content.extend_from_slice(&self.buffer[self.position..][..bytes]);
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
        self.position = 0;
        self.reader.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut self.buffer)?;
        Ok(())
    }
}
