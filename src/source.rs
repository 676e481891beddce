//! Where a game that a person names comes from: the built-in games, a file or standard input.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::error::{Result, bail};
use crate::formats::NamedFiles;
use crate::games::BuiltinGame;
use crate::message::Message;
use crate::tree::{Tree, TreeSink};
use crate::{ReadOptions, SequenceForm};

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Builtin(BuiltinGame),
    File(PathBuf),
    StandardInput,
}

impl Source {
    /// A built-in game's name wins over a file's; `./leduc` is the file. Paths are relative to `folder`.
    pub(crate) fn find(name: &OsStr, folder: &Path) -> Result<Self> {
        let (text, path) = (name.to_string_lossy(), folder.join(name));
        if text == "-" {
            return Ok(Self::StandardInput);
        }
        let is_builtin = BuiltinGame::listing(&text).is_ok();
        if !is_builtin && !text.is_empty() && path.exists() {
            return Ok(Self::File(path));
        }
        let stem = text.split(':').next().unwrap_or_default();
        if !is_builtin && (stem.contains('.') || text.contains(std::path::is_separator)) {
            bail!(Io, "{}: there is no such file", path.display());
        }
        text.parse().map(Self::Builtin)
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    pub(crate) fn load(&self, options: &ReadOptions) -> Result<SequenceForm> {
        match self {
            Self::Builtin(builtin) => builtin.build(),
            _ => self.read(options, None),
        }
    }

    /// Streams the game's tree, and returns the warnings that reading it gave.
    pub(crate) fn emit(&self, options: &ReadOptions, sink: &mut dyn TreeSink) -> Result<Vec<Message>> {
        match self {
            Self::Builtin(builtin) => builtin.build()?.emit(sink).map(|()| Vec::new()),
            _ => self.read(options, Some(sink)).map(|game| game.warnings),
        }
    }

    fn read(&self, options: &ReadOptions, copy: Option<&mut dyn TreeSink>) -> Result<SequenceForm> {
        let game = match self.path() {
            Some(path) => SequenceForm::open_and_emit(path, options, copy),
            None => SequenceForm::read_and_emit(std::io::stdin().lock(), &mut NamedFiles::default(), options, copy),
        };
        game.map_err(|error| error.in_file(self.path().unwrap_or("standard input".as_ref())))
    }
}
