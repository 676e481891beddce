// The passes in a game with no public tree, where a slot finds its terms, its children and its parent by its own
// indices. TEAMS is false for a game that needs none, which drops their code and its barriers.

fn run_task(task: u32) {
    switch word(task) {
        case UP_SOLO: { up_solo(read_up_task(task)); }
        case UP_TEAMS: { if TEAMS { up_teams(read_up_task(task)); } }
        case SUM_EACH: { sum_each(read_sum_each_task(task)); }
        case DOWN: { if GOES_DOWN { down(read_down_task(task)); } }
        default: { if TEAMS { sum_list(read_sum_task(task)); } }
    }
}

// Infosets side by side, a thread each.
fn up_solo(task: UpTask) {
    if thread < task.count {
        let seat = task.first_seat + thread;
        let h = Infoset(task.first_slot + thread, task.stride, task.actions, task.actions, etas_of(task.player));
        pass_up(seat, answer_solo(h));
    }
}

// Wide infosets one after another, each with its actions dealt out to a team. Teams to spare have no actions, but keep
// the others company at their barriers.
fn up_teams(task: UpTask) {
    team_size = task.team_size;
    let team = thread / team_size;
    let member = thread % team_size;
    let has_infoset = team < task.count;
    let first = task.first_slot + team * task.actions + member;
    let share = select(0u, (task.actions + team_size - 1u - member) / team_size, has_infoset);
    let seat = task.first_seat + select(0u, team, has_infoset);
    let values = answer_team(Infoset(first, team_size, share, task.actions, etas_of(task.player)));
    if has_infoset && member == 0u {
        pass_up(seat, values);
    }
}

// A sequence's own loss times `weights`, plus the values of the infosets below it.
fn loss_of(h: Infoset, action: u32, weights: Pair) -> Pair {
    let slot = slot_of(h, action);
    var own = real(0);
    let terms_end = word(here.term_starts + slot + 1u);
    for (var item = word(here.term_starts + slot); item < terms_end; item++) {
        own += load(word(item));
    }
    var loss = own * weights;
    let children_end = word(here.child_starts + slot + 1u);
    for (var item = word(here.child_starts + slot); item < children_end; item++) {
        loss += load_channels(word(item), CHANNELS);
    }
    return loss;
}

// Adds up lists ahead of the infosets that need them, a thread each.
fn sum_each(task: SumEachTask) {
    if thread < task.lists {
        let channels = min(task.channels, CHANNELS);
        var total = Pair();
        for (var item = 0u; item < task.length; item++) {
            let address = word(task.items + item * task.lists + thread);
            if address != NONE {
                total += load_channels(address, channels);
            }
        }
        for (var channel = 0u; channel < channels; channel++) {
            store(task.results + task.channels * thread + channel, select(total.x, total.y, channel == 1u));
        }
    }
}

// Turns behaviour into a plan. Threads run along the slots, and both players' plans take the same share of the average.
fn down(task: DownTask) {
    for (var offset = task.start + thread; offset < task.end; offset += WORKGROUP_SIZE) {
        let slot = task.first_slot + offset;
        let seat = task.first_seat + offset / (task.width * task.actions) * task.width + offset % task.width;
        play(0u, slot, slot, plan_at(word(here.parents + seat)) * with_forced(slot, behaviour_at(slot), task.actions));
    }
}
