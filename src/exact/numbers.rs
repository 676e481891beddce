//! The fractions that a game's numbers stand for.

use foldhash::HashMap;

use crate::error::{Result, bail};
use crate::fraction::{self, Fraction};

/// Text with no more digits comes back from its f64.
const SAFE_DIGITS: usize = 12;
/// Programs print an f64 with up to so many.
const F64_DIGITS: usize = 17;

/// Where the numbers came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Provenance {
    /// Each is as it was given, so one that is no short fraction is the decimal that it prints as.
    Given,
    /// They may have been added up or multiplied.
    Computed,
}

pub(super) struct NumberReader {
    provenance: Provenance,
    /// By their bits.
    known: HashMap<u64, Fraction>,
    /// The first number that was not taken at its word.
    pub note: Option<String>,
}

impl NumberReader {
    pub(super) fn new(provenance: Provenance) -> Self {
        Self { provenance, known: HashMap::default(), note: None }
    }

    /// Learns the numbers in a file that have too many digits to come back from an f64.
    pub(super) fn read_long_numbers(&mut self, text: &str) -> Result<()> {
        let is_part = |c: char| c.is_ascii_digit() || "./eE+-".contains(c);
        for word in text.split(|c| !is_part(c)).filter(|word| word.len() > SAFE_DIGITS) {
            let digits = word.split(['e', 'E']).next().unwrap_or_default().trim_start_matches(['+', '-', '0', '.']);
            let digits = digits.bytes().filter(u8::is_ascii_digit).count();
            let Some(written) = fraction::parse(word.trim_start_matches(['+', '-'])) else { continue };
            let number = fraction::to_f64(&written);
            match self.known.get(&number.to_bits()).cloned().or_else(|| fraction::short(number)) {
                None => drop(self.known.insert(number.to_bits(), written)),
                Some(other) if other == written => {}
                Some(other) if digits <= F64_DIGITS && !word.contains('/') => self.take(word, &other),
                Some(other) => bail!(Ambiguous, "the file has the number {word}, which f64 cannot tell from {other}"),
            }
        }
        Ok(())
    }

    /// `what` says in a word what kind of number it is.
    pub(super) fn read(&mut self, number: f64, what: &str) -> Result<Fraction> {
        let size = number.abs();
        if !self.known.contains_key(&size.to_bits()) {
            let exact = match (fraction::short(size), self.provenance) {
                (Some(short), _) => short,
                (None, Provenance::Given) => fraction::as_printed(size),
                (None, Provenance::Computed) => fraction::computed(size, what).inspect(|near| self.take(size, near))?,
            };
            self.known.insert(size.to_bits(), exact);
        }
        let exact = self.known[&size.to_bits()].clone();
        Ok(if number < 0.0 { -exact } else { exact })
    }

    fn take(&mut self, number: impl std::fmt::Display, taken: &Fraction) {
        self.note
            .get_or_insert_with(|| format!("the number {number} was taken to be {taken}, and others like it likewise"));
    }
}
