#![no_main]

use std::sync::LazyLock;

use treeplex::{ReadOptions, SequenceForm};

static GAME: LazyLock<SequenceForm> = LazyLock::new(|| SequenceForm::builtin("kuhn").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for strategy in GAME.read_strategies(bytes, &ReadOptions::default()).into_iter().flatten().flatten() {
        let guarantee = GAME.best_response(&strategy).unwrap().value;
        assert!(guarantee.abs() <= 2.0 + 1e-9, "{guarantee}");
    }
});
