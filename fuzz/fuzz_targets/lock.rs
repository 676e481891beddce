#![no_main]

use std::sync::LazyLock;

use treeplex::{ReadOptions, SequenceForm};

const SPOT: &str = "game = 'holdem'\nboard = 'Kd 9h 5h 2c'\npot = 230\nstack = 885\noop = '55'\nip = 'AsKs'\n\
                    sizes = { bet = '33%', raise = 'a' }";

static GAMES: LazyLock<[SequenceForm; 2]> = LazyLock::new(|| {
    [SequenceForm::builtin("kuhn").unwrap(), SequenceForm::read(SPOT.as_bytes(), &ReadOptions::default()).unwrap()]
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for locked in GAMES.iter().flat_map(|game| game.read_locks(bytes, &ReadOptions::default())) {
        treeplex_fuzz::solve_briefly(&locked);
    }
});
