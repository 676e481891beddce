//! What the library's and the command's tests share.
#![allow(dead_code, reason = "each test binary uses a part")]

pub mod gpu;
pub mod plain_tree;
pub mod random_game;
pub mod random_spot;
pub mod random_walked;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn fixture(name: &str) -> PathBuf {
    repository("tests/fixtures").join(name)
}

pub fn tsv(path: &Path) -> Vec<HashMap<String, String>> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(path).unwrap();
    let rows: Vec<_> = reader.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    rows
}
