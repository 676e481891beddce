// An infoset's weight in a dilated regulariser, and how it adapts. Its twin is `src/backend/weighting.rs`.

// Where weights adapt, the old iterate then waits in their place. A thread with no actions has no use for the result.
fn take_weight_CREW(h: Infoset) -> real {
    if !HAS_WEIGHTS || h.share == 0u {
        return real(1);
    }
    let weight = weight_at(h.first);
    for (var action = 0u; ADAPTS && action < h.share; action++) {
        set_weight(slot_of(h, action), behaviour_at(slot_of(h, action)));
    }
    return weight;
}

// `distances` are this thread's parts of the error and of the move.
fn adapt_weight_CREW(h: Infoset, weight: real, distances: Pair) {
    let totals = sum_CREW(distances) * Pair(real(1), BALANCE);
    let excess = (totals.x - totals.y) / (totals.x + totals.y + STILLNESS);
    let grown = weight * (real(1) + GROWTH * totals.x + RATE * excess);
    for (var action = 0u; action < h.share; action++) {
        set_weight(slot_of(h, action), min(max(grown, real(1) / LARGEST_WEIGHT), LARGEST_WEIGHT));
    }
}
