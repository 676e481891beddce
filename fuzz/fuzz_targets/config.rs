#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Its seeds are a config of each program.
    treeplex_fuzz::read_game(b"", bytes);
});
