//! The further files that a game's file names, such as a spot's endgame or ranges.

use std::io::Read;
use std::path::{Path, PathBuf};

/// They are looked for in a folder, and kept once read, so that the game can be made again on another machine.
#[derive(Default)]
pub(crate) struct NamedFiles {
    pub folder: PathBuf,
    /// By the name that the game's file has.
    pub contents: Vec<(String, Vec<u8>)>,
    /// A save stands alone, so the game in it may name no file, and may not be another save.
    pub is_inside_a_save: bool,
}

impl NamedFiles {
    pub(crate) fn beside(file: &Path) -> Self {
        Self { folder: file.parent().unwrap_or(Path::new("")).to_owned(), ..Self::default() }
    }

    pub(super) fn inside_a_save() -> Self {
        Self { is_inside_a_save: true, ..Self::default() }
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// Those that have been read.
    pub(super) fn paths(&self) -> Vec<PathBuf> {
        self.contents.iter().map(|(name, _)| self.path(name)).collect()
    }

    /// The start of a file, if there is one.
    pub(super) fn read(&mut self, name: &str, most_bytes: u64) -> std::io::Result<Option<&[u8]>> {
        let find = |contents: &[(String, Vec<u8>)]| contents.iter().position(|(own, _)| own == name);
        if find(&self.contents).is_none() && !self.is_inside_a_save && self.path(name).is_file() {
            let mut content = Vec::new();
            std::fs::File::open(self.path(name))?.take(most_bytes).read_to_end(&mut content)?;
            self.contents.push((name.to_owned(), content));
        }
        Ok(find(&self.contents).map(|position| &*self.contents[position].1))
    }
}
