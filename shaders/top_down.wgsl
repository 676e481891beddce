// The top-down pass, which turns behaviour into a plan and averages it. Threads run along the slots.

fn down(task: u32) {
    let first_slot = word(task + 1u);
    let end = word(task + 3u);
    let width = word(task + 4u);
    let tile_slots = width * word(task + 5u);
    let first_seat = word(task + 6u);
    for (var offset = word(task + 2u) + thread; offset < end; offset += WORKGROUP_SIZE) {
        let slot = first_slot + offset;
        let seat = first_seat + offset / tile_slots * width + offset % width;
        let reach = parent_reach(task, seat) * probability_at(slot);
        set_plan(slot, reach);
        if HAS_AVERAGE {
            let share = coefficients.average_share;
            set_average(slot, (real(1) - share) * average_at(slot) + share * reach);
        }
    }
}

fn probability_at(slot: u32) -> real {
    if HAS_LOCKS && lock_at(slot) >= real(0) {
        return lock_at(slot);
    }
    return behaviour_at(slot);
}

// Negative at a free infoset.
fn lock_at(slot: u32) -> real {
    return load(here.locks + slot);
}
