#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Thousands of weights would never come about by chance, so zeros make up for those that are missing.
    let text = String::from_utf8_lossy(bytes);
    let given = text.split_once("-reach").map_or(0, |(_, weights)| weights.split_whitespace().count());
    let (before, after) = text.split_once('|').unwrap_or((&text, ""));
    treeplex_fuzz::read_game(
        b"",
        format!("{before} {} {after}", "0 ".repeat(2653_usize.saturating_sub(given))).as_bytes(),
    );
});
