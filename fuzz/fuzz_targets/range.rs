#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A range within a spot whose other parts are sound.
    let escaped: String = String::from_utf8_lossy(bytes).chars().map(|c| format!("\\U{:08x}", u32::from(c))).collect();
    let spot = "game = 'holdem'\nboard = '2c 7d Jh Qs Qd'\npot = 9\nstack = 9\nip = 'AQs, 77'\nsizes.bet = 'a'\n";
    let is_plain = !bytes.contains(&b'\'') && bytes.iter().all(|byte| !byte.is_ascii_control());
    let range = if is_plain { format!("'{}'", String::from_utf8_lossy(bytes)) } else { format!("\"{escaped}\"") };
    treeplex_fuzz::read_game(b"", format!("{spot}oop = {range}").as_bytes());
});
