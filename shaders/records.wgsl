// What the host writes into the words. Their twins are in `src/backend/gpu/records.rs`, which also writes a function to
// read each: `read_frame(address)`, `read_sum_task(task)` and so on. A task begins with its kind.

// One piece of a product: `repeats` small products of `rows` x `columns`.
struct PieceTask {
    rows: u32,
    columns: u32,
    repeats: u32,
    first_cell: u32,
    // In the words, the slot of each input.
    inputs: u32,
    // In the reals: each repeat's factor, if they share their cells, and the results.
    factors: u32,
    terms: u32,
}

// Some hands at some ends of a segment that share a table.
struct TableTask {
    hands: u32,
    ends: u32,
    first_cell: u32,
    // The classes in each of our rows, and in each of the opponent's.
    width: u32,
    columns: u32,
    // In the multiplied plan, where the opponent's row 0 would be.
    opposing: u32,
    // In the words, for each end: twice the opponent's row, plus 1 if it is a showdown that is not stored.
    described: u32,
    factors: u32,
    terms: u32,
}

// Neighbouring folds and showdowns of a segment.
struct SweepTask {
    ends: u32,
    sweep: u32,
    opposing: u32,
    described: u32,
    factors: u32,
    // For each showdown, the player's loss besides, whoever wins.
    sides: u32,
    terms: u32,
}

// The running sums of one player on one board. The chains of `src/layout/sweep.rs` lie end to end, and are one sum.
struct Sweep {
    // An end's share of the workgroup's sums, in groups, and 2^16 over that, rounded up.
    groups: u32,
    per_group: u32,
    // A bit for each group that begins an end.
    first_groups: u32,
    // The place of the sum of all hands.
    total: u32,
    // For each place: in the words the opponent's class, two to a word, and in the reals its weight.
    added_classes: u32,
    added_weights: u32,
    classes: u32,
    opposing_classes: u32,
    // For each of our classes: in the words a `Reading`, and in the reals its weight and that of the identical hand.
    readings: u32,
    weights: u32,
}

// All but the last have two places, in 16 bits each.
struct Reading {
    // After the weaker hands and before the stronger ones: of all hands, and of those that hold each of our cards.
    all: u32,
    first_card: u32,
    second_card: u32,
    // Before and after all hands that hold each of our cards.
    first_ends: u32,
    second_ends: u32,
    // The opponent's class with both of them.
    identical: u32,
}

// Sums for the pairs of a list and a lane, from the `first` on. The items of a list are rows of `lanes` numbers.
struct GatherTask {
    first: u32,
    count: u32,
    lanes: u32,
    // In the words, where each list starts.
    starts: u32,
    // In the reals. The source is NONE for the multiplied plan, and the weights are NONE if all are 1.
    source: u32,
    list_weights: u32,
    lane_weights: u32,
    results: u32,
}

// Adds up the reals that a list of words points to.
struct SumTask {
    list_start: u32,
    list_end: u32,
    result: u32,
    channels: u32,
}

// The same for lists that lie side by side, padded with NONE.
struct SumEachTask {
    lists: u32,
    length: u32,
    items: u32,
    results: u32,
    channels: u32,
}

// The rule at neighbouring infosets, each with a team of so many threads.
struct UpTask {
    player: u32,
    count: u32,
    team_size: u32,
    actions: u32,
    first_slot: u32,
    // From one action's slot to the next.
    stride: u32,
    first_seat: u32,
}

// The plan at some of a group's slots, counted from its first.
struct DownTask {
    start: u32,
    end: u32,
    first_slot: u32,
    width: u32,
    actions: u32,
    first_seat: u32,
}

// A pass over `count` infosets of neighbouring decisions, from the `first` on.
struct RowsTask {
    player: u32,
    frame: u32,
    first: u32,
    count: u32,
    actions: u32,
    first_decision: u32,
    first_row: u32,
}

// The values at `count` seats of an outlet's exits, from the `first` on, added up over some of the cards that can come.
struct CollectTask {
    first: u32,
    count: u32,
    width: u32,
    first_seat: u32,
    // In the words, as many of `Card`.
    first_card: u32,
    cards: u32,
    // Those that an earlier batch has added up.
    earlier_cards: u32,
}

// In the words: the frame that stands for a card, and each of our classes' class there, or NONE.
struct Card {
    frame: u32,
    classes: u32,
}

// One player's rows in one segment of a game with a public tree. `src/layout/rows.rs` explains the words.
struct Frame {
    // The classes of hands in each row.
    width: u32,
    // The pattern's first rows, which have no slots.
    entrances: u32,
    first_slot: u32,
    // Where row 0 would be in the plan. A plan in scratch has the entrances too.
    first_reach: u32,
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

// A sketch of `count` sequences or earlier sketches, from the `first` on.
struct SketchTask {
    player: u32,
    first: u32,
    count: u32,
    result: u32,
    // In the words: each sequence's slot, or else so many of `Decision`.
    table: u32,
    decisions: u32,
}

// Where the sequences of a public decision have their slots.
struct Decision {
    first_sequence: u32,
    first_slot: u32,
    stride: u32,
    actions: u32,
    // In the words, each hand's class.
    classes: u32,
}
