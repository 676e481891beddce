// The bottom-up pass, which applies the rule at every infoset. A parent gathers from its children.

// One thread's share of an infoset: `share` actions, whose slots lie `stride` apart.
struct Infoset {
    first: u32,
    stride: u32,
    share: u32,
    actions: u32,
    // The steps of the centre and of the iterate.
    etas: Pair,
}

fn slot_of(h: Infoset, action: u32) -> u32 {
    return h.first + action * h.stride;
}

fn etas_of(player: u32) -> Pair {
    return Pair(select(coefficients.centre_eta_one, coefficients.centre_eta_two, player == 1u), coefficients.eta);
}

fn pass_up(seat: u32, values: Pair) {
    store(here.values + 2u * seat, values.x);
    if CHANNELS == 2u {
        store(here.values + 2u * seat + 1u, values.y);
    }
}

fn load_channels(address: u32, channels: u32) -> Pair {
    if channels == 2u {
        return Pair(load(address), load(address + 1u));
    }
    return Pair(load(address), real(0));
}

// Adds up a list that is too long for a thread.
fn sum_list(task: SumTask) {
    let channels = min(task.channels, CHANNELS);
    var own = Pair();
    for (var item = task.list_start + thread; item < task.list_end; item += WORKGROUP_SIZE) {
        own += load_channels(word(item), channels);
    }
    team_size = WORKGROUP_SIZE;
    let total = sum_team(own);
    if thread < channels {
        store(task.result + thread, select(total.x, total.y, thread == 1u));
    }
}
