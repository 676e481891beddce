#![no_main]

use treeplex::{ReadOptions, SequenceForm, TableCells, TableLabels};

// The first bytes choose the options, and the rest is the table.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[flags, a, b], table)) = bytes.split_first_chunk() else { return };
    let (mut options, is_set) = (ReadOptions::default(), |bit: u8| flags >> bit & 1 == 1);
    let labels = [TableLabels::None, TableLabels::Rows, TableLabels::Columns, TableLabels::Both];
    let letter = |column: u8| char::from(b'A' + column % 8);
    options.labels = is_set(0).then_some(labels[usize::from(flags >> 6)]);
    options.cells = is_set(1).then_some(TableCells::Pairs);
    options.payoffs = format!("{}{}:{}{}", letter(a), a >> 5, letter(b), b >> 5).parse().ok().filter(|_| is_set(2));
    options.columns = format!("{},{},{}", a % 5, a / 5 % 5, b % 5).parse().ok().filter(|_| is_set(3));
    options.total = is_set(4).then_some(10.0);
    options.empty = is_set(5).then_some(0.5);
    if let Ok(game) = SequenceForm::read(table, &options) {
        treeplex_fuzz::solve_briefly(&game);
    }
});
