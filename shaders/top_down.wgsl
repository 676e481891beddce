// The top-down pass, which turns behaviour into a plan and averages it. Threads run along the slots.

fn down(job: u32) {
    let first_slot = word(job + 1u);
    let end = word(job + 3u);
    let width = word(job + 4u);
    let tile_slots = width * word(job + 5u);
    let first_seat = word(job + 6u);
    for (var offset = word(job + 2u) + thread; offset < end; offset += WORKGROUP_SIZE) {
        let slot = first_slot + offset;
        let seat = first_seat + offset / tile_slots * width + offset % width;
        let reach = load(here.plan + word(here.parents + seat)) * load(here.behaviour + slot);
        store(here.plan + slot, reach);
        if here.average != NONE {
            let share = iteration.average_share;
            store(here.average + slot, (real(1) - share) * load(here.average + slot) + share * reach);
        }
    }
}
