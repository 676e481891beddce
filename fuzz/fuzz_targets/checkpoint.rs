#![no_main]

use std::sync::LazyLock;

use treeplex::{Options, SequenceForm};

static GAME: LazyLock<SequenceForm> = LazyLock::new(|| SequenceForm::builtin("kuhn").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A correct checksum lets the input past the first check, to the parser behind it.
    let body = &bytes[..bytes.len().saturating_sub(16)];
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, [body, &xxhash_rust::xxh3::xxh3_128(body).to_le_bytes()].concat()).unwrap();
    let mut options = Options::default();
    (options.resume, options.iterations) = (Some(file.path().to_owned()), Some(70));
    if let Ok(solution) = treeplex::solve(&GAME, &options) {
        assert!(solution.evaluation.gap.is_finite());
    }
});
