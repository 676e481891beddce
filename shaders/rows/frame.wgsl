// One player's rows in one segment of a game with a public tree. `src/layout/rows.rs` explains the words.

struct Frame {
    // The classes of hands in each row.
    width: u32,
    // The pattern's first rows, which have no slots.
    entrances: u32,
    first_slot: u32,
    // A row of seats for each decision and then for each exit, and in the reals a row of terms for each end.
    first_seat: u32,
    first_term: u32,
    // In the words, for the whole pattern: each row's ends and rows of seats, and each decision's parent row.
    term_starts: u32,
    child_starts: u32,
    parents: u32,
    // In the words: the frame above or NONE, each entrance's row there, and each class's class there.
    above: u32,
    exits: u32,
    parent_classes: u32,
}

fn frame_at(at: u32) -> Frame {
    return Frame(
        word(at), word(at + 1u), word(at + 2u), word(at + 3u), word(at + 4u), word(at + 5u),
        word(at + 6u), word(at + 7u), word(at + 8u), word(at + 9u), word(at + 10u),
    );
}

