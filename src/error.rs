//! The crate's one error type.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::message::Message;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a game, a file or a request was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input breaks the rules of its format.
    Malformed,
    /// The input can be read in two ways, and an option must say which.
    Ambiguous,
    /// The game has fewer or more than two players.
    NotTwoPlayer,
    /// The players' payoffs do not have the same total at every leaf.
    NotConstantSum,
    /// A player forgets something they knew or did.
    ImperfectRecall,
    /// The game does not fit in memory, or passes a stated limit.
    TooLarge,
    /// No built-in game has this name or these parameters.
    UnknownGame,
    /// A strategy does not fit the game, or is not a probability distribution.
    InvalidStrategy,
    /// An option is out of range, or does not apply to the algorithm or back end.
    InvalidOption,
    /// A checkpoint is damaged, or belongs to another game or other settings.
    InvalidCheckpoint,
    /// There is no GPU adapter that can do what was asked.
    NoGpu,
    /// The GPU was lost, ran out of memory or computed nonsense.
    GpuFailure,
    /// A file could not be read or written.
    Io,
    /// A [`FallibleGame`](crate::FallibleGame) returned an error of its own, which is this one's
    /// [`source`](std::error::Error::source).
    Callback,
}

impl ErrorKind {
    /// The name under which `--json` reports this kind.
    pub fn name(self) -> &'static str {
        match self {
            Self::Malformed => "malformed",
            Self::Ambiguous => "ambiguous",
            Self::NotTwoPlayer => "not-two-player",
            Self::NotConstantSum => "not-constant-sum",
            Self::ImperfectRecall => "imperfect-recall",
            Self::TooLarge => "too-large",
            Self::UnknownGame => "unknown-game",
            Self::InvalidStrategy => "invalid-strategy",
            Self::InvalidOption => "invalid-option",
            Self::InvalidCheckpoint => "invalid-checkpoint",
            Self::NoGpu => "no-gpu",
            Self::GpuFailure => "gpu-failure",
            Self::Io => "io",
            Self::Callback => "callback",
        }
    }

    pub(crate) fn because(self, cause: impl Into<Message>) -> Error {
        let cause = cause.into();
        Error(Box::new(Details {
            kind: self,
            cause,
            hint: None,
            file: None,
            sheet: None,
            line: None,
            column: None,
            source: None,
        }))
    }
}

/// A refusal or failure: its [kind](Error::kind), its cause in words and, where there is one, its place.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    cause: Message,
    /// What to do about it.
    hint: Option<Message>,
    file: Option<PathBuf>,
    sheet: Option<String>,
    line: Option<u64>,
    column: Option<u64>,
    /// Never changed, so a panic cannot leave it broken.
    source: Option<Arc<AssertUnwindSafe<BoxedError>>>,
}

pub(crate) type BoxedError = Box<dyn std::error::Error + Send + Sync>;

impl Error {
    /// What went wrong, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The line of the input at fault, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The column of the input at fault, from 1: a character of a text, or a cell of a table.
    pub fn column(&self) -> Option<u64> {
        self.0.column
    }

    /// The options that the message names, as the fields of [`Options`](crate::Options) and
    /// [`ReadOptions`](crate::ReadOptions) are called: those at fault, and those that would settle the matter.
    pub fn options(&self) -> impl Iterator<Item = &'static str> {
        self.0.cause.options().chain(self.0.hint.iter().flat_map(Message::options))
    }

    /// What went wrong, without its place or any advice.
    pub(crate) fn cause(&self) -> &Message {
        &self.0.cause
    }

    /// The place, the cause and the advice.
    pub(crate) fn message(&self) -> Message {
        let Details { cause, hint, file, sheet, line, column, .. } = &*self.0;
        let file = file.as_ref().map_or(String::new(), |file| format!("{}: ", file.display()));
        let file = sheet.iter().fold(file, |file, sheet| format!("{file}sheet {}: ", quoted(sheet)));
        let place = match (line, column) {
            (Some(line), Some(column)) => format!("{file}line {line}, column {column}: "),
            (Some(line), None) => format!("{file}line {line}: "),
            (None, _) => file,
        };
        let message = Message::from(place).then(cause.clone());
        hint.iter().fold(message, |message, hint| message.then("; ").then(hint.clone()))
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<Message>) -> Self {
        self.0.hint = Some(self.0.hint.take().map_or_else(Message::default, |earlier| earlier.then("; ")).then(hint));
        self
    }

    /// Another fault at the same place.
    pub(crate) fn recast(mut self, kind: ErrorKind, cause: impl Into<Message>) -> Self {
        (self.0.kind, self.0.cause, self.0.hint) = (kind, cause.into(), None);
        self
    }

    pub(crate) fn unplaced(mut self) -> Self {
        (self.0.file, self.0.sheet, self.0.line, self.0.column) = (None, None, None, None);
        self
    }

    pub(crate) fn with_source(mut self, source: BoxedError) -> Self {
        self.0.source = Some(Arc::new(AssertUnwindSafe(source)));
        self
    }

    // Each of these keeps a place that is already known, since the innermost one is the most exact.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    pub(crate) fn in_sheet(mut self, name: &str) -> Self {
        self.0.sheet.get_or_insert_with(|| name.to_owned());
        self
    }

    pub(crate) fn on_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    pub(crate) fn at(mut self, line: u64, column: u64) -> Self {
        if self.0.line.is_none() {
            (self.0.line, self.0.column) = (Some(line), Some(column));
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message().as_str())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| &*source.0 as _)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.downcast::<Self>().unwrap_or_else(|error| ErrorKind::Io.because(error))
    }
}

/// Returns early with an error of the given kind. The cause is a format string, or a list of text and options.
macro_rules! bail {
    ($kind:ident, [$($part:expr),+ $(,)?]) => {
        return Err($crate::error::ErrorKind::$kind.because($crate::message::message![$($part),+]))
    };
    ($kind:ident, $($cause:tt)+) => {
        return Err($crate::error::ErrorKind::$kind.because(format_args!($($cause)+)))
    };
}
pub(crate) use bail;

/// Quotes text from the input for a message: escaped, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// The end of a message about a mistyped name: the nearest known one, or else all of them.
pub(crate) fn suggestion(typed: &str, known: &[&str]) -> String {
    let typed: String = typed.to_lowercase().chars().take(60).collect();
    // Jaro's measure makes too much of two swapped letters in a short name.
    let is_swap = |name: &str| strsim::osa_distance(&typed, name) == 1 && strsim::levenshtein(&typed, name) == 2;
    let likeness = |name: &&str| if is_swap(name) { 1.0 } else { strsim::jaro_winkler(&typed, name) };
    match known.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(&nearest) > 0.7 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("the choices are {}", known.join(", ")),
        None => "there are none".to_owned(),
    }
}
