#![no_main]

// With no forced start, this also covers gzip, encodings and the choice of format.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| treeplex_fuzz::read_game(b"", bytes));
