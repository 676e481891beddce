#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| treeplex_fuzz::read_game(b"\x93NUMPY", bytes.get(6..).unwrap_or_default()));
