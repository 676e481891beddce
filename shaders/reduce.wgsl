// Combines what the threads that share an infoset have found. The order is fixed, so results repeat.
//
// A narrow infoset has one thread to itself ("solo"). A wide one has a "team", whose size is a power of two that fits
// its actions, and a workgroup runs as many teams as it can hold. A rule is written once, with names that end in _CREW,
// and compiled for both. A file in `teams/` says what a team can do without a barrier.

// The numbers that a thread combines between two barriers.
const FAN_IN = 16u;

var<workgroup> partials: array<Pair, WORKGROUP_SIZE>;
var<workgroup> anyone: atomic<u32>;
var<private> team_size: u32;

fn sum_solo(own: Pair) -> Pair {
    return own;
}

fn max_solo(own: Pair) -> Pair {
    return own;
}

fn any_solo(own: bool) -> bool {
    return own;
}

fn sum_team(own: Pair) -> Pair {
    return combine(own, false);
}

fn max_team(own: Pair) -> Pair {
    return combine(own, true);
}

// Teams that meet at barriers must leave a loop together, so this may also speak for others.
fn any_team(own: bool) -> bool {
    if team_size <= lanes() {
        return any_lane(own);
    }
    workgroupBarrier();
    if thread == 0u {
        atomicStore(&anyone, 0u);
    }
    workgroupBarrier();
    if own {
        atomicStore(&anyone, 1u);
    }
    workgroupBarrier();
    return atomicLoad(&anyone) == 1u;
}

fn combine(own: Pair, largest: bool) -> Pair {
    var value = combine_lanes(own, largest);
    for (var apart = lanes(); apart < team_size; apart *= FAN_IN) {
        workgroupBarrier();
        partials[thread] = value;
        workgroupBarrier();
        let span = min(apart * FAN_IN, team_size);
        let first = thread / span * span;
        value = partials[first];
        for (var other = first + apart; other < first + span; other += apart) {
            value = both(value, partials[other], largest);
        }
    }
    return value;
}

fn both(a: Pair, b: Pair, largest: bool) -> Pair {
    return select(a + b, max(a, b), largest);
}
