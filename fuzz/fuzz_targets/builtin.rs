#![no_main]

libfuzzer_sys::fuzz_target!(|name: &str| {
    // Middling numbers name games that are valid, but too large to build thousands of times.
    let mut numbers = name.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<u64>().ok());
    let allowed = if name.to_lowercase().contains("dice") { 1 } else { 3 };
    if numbers.all(|number| number <= allowed || number > 10_000_000_000)
        && let Ok(game) = treeplex::SequenceForm::builtin(name)
    {
        treeplex_fuzz::solve_briefly(&game);
    }
});
