#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| treeplex_fuzz::read_game(b"<gambit:document>", bytes));
