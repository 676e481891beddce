// The bottom-up pass, which applies the rule at every infoset. A parent gathers from its children.

// One thread's share of an infoset: the slots from `first` up to `end`, `stride` apart.
struct Infoset {
    first: u32,
    end: u32,
    stride: u32,
    actions: u32,
    seat: u32,
    // The steps of the centre and of the iterate.
    etas: Pair,
}

// Infosets side by side, a thread each.
fn up_solo(task: u32) {
    if thread < word(task + 1u) {
        var h = infoset_of(task);
        h.first += thread;
        h.end += thread;
        h.seat += thread;
        pass_up(h.seat, answer_solo(h));
    }
}

// Wide infosets one after another, each with its actions dealt out to a team. Teams to spare have no actions, but keep
// the others company at their barriers.
fn up_teams(task: u32) {
    team_size = word(task + 7u);
    let team = thread / team_size;
    let has_infoset = team < word(task + 1u);
    var h = infoset_of(task);
    h.first += team * h.actions + thread % team_size;
    h.end = select(0u, h.end + team * h.actions, has_infoset);
    h.stride = team_size;
    h.seat += select(0u, team, has_infoset);
    let values = answer_team(h);
    if has_infoset && thread % team_size == 0u {
        pass_up(h.seat, values);
    }
}

fn infoset_of(task: u32) -> Infoset {
    let first = word(task + 2u);
    let stride = word(task + 3u);
    let actions = word(task + 4u);
    return Infoset(first, first + actions * stride, stride, actions, word(task + 5u), etas_of(word(task + 6u)));
}

fn etas_of(player: u32) -> Pair {
    return Pair(select(coefficients.centre_eta_one, coefficients.centre_eta_two, player == 2u), coefficients.eta);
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

fn weight_at(seat: u32) -> real {
    if !HAS_WEIGHTS {
        return real(1);
    }
    return load(here.weights + seat);
}

// Adds up lists ahead of the infosets that need them, a thread each. Lists are stored side by side, padded with NONE.
fn sum_each(task: u32) {
    let lists = word(task + 1u);
    let channels = min(word(task + 4u), CHANNELS);
    var total = Pair();
    for (var item = 0u; item < select(0u, word(task + 5u), thread < lists); item++) {
        let address = word(word(task + 2u) + item * lists + thread);
        if address != NONE {
            total += load_channels(address, channels);
        }
    }
    for (var channel = 0u; channel < select(0u, channels, thread < lists); channel++) {
        store(word(task + 3u) + word(task + 4u) * thread + channel, select(total.x, total.y, channel == 1u));
    }
}

// The same for one list that is too long for a thread.
fn sum_list(task: u32) {
    let end = word(task + 2u);
    let channels = min(word(task + 4u), CHANNELS);
    var own = Pair();
    for (var item = word(task + 1u) + thread; item < end; item += WORKGROUP_SIZE) {
        own += load_channels(word(item), channels);
    }
    team_size = WORKGROUP_SIZE;
    let total = sum_team(own);
    if thread < channels {
        store(word(task + 3u) + thread, select(total.x, total.y, thread == 1u));
    }
}
