//! The crate's one error type.

use std::fmt;
use std::path::{Path, PathBuf};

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
        }
    }

    pub(crate) fn because(self, cause: impl fmt::Display) -> Error {
        Error(Box::new(Details { kind: self, cause: cause.to_string(), file: None, line: None, column: None }))
    }
}

/// A refusal or failure: its [kind](Error::kind), its cause in words and, where there is one, its place.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    cause: String,
    file: Option<PathBuf>,
    line: Option<u64>,
    column: Option<u64>,
}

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

    pub(crate) fn with_hint(mut self, hint: &str) -> Self {
        self.0.cause = format!("{}; {hint}", self.0.cause);
        self
    }

    // Each of these keeps a place that is already known, since the innermost one is the most exact.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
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
        if let Some(file) = &self.0.file {
            write!(f, "{}: ", file.display())?;
        }
        match (self.0.line, self.0.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            _ => {}
        }
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.downcast::<Self>().unwrap_or_else(|error| ErrorKind::Io.because(error))
    }
}

/// Returns early with an error of the given kind and a formatted cause.
macro_rules! bail {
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
    let likeness = |name: &&str| strsim::jaro_winkler(&typed, name);
    match known.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(&nearest) > 0.7 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("the choices are {}", known.join(", ")),
        None => "there are none".to_owned(),
    }
}
