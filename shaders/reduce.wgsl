// Combines what the threads that share an infoset have found. The order is fixed, so results repeat.
//
// A narrow infoset has one thread to itself ("solo"), and a wide one a whole workgroup ("team").
// A rule is written once, with names that end in _CREW, and compiled for both.

var<workgroup> partials: array<Pair, WORKGROUP_SIZE>;
var<workgroup> combined: Pair;
var<private> thread: u32;

fn sum_solo(own: Pair) -> Pair {
    return own;
}

fn max_solo(own: Pair) -> Pair {
    return own;
}

fn sum_team(own: Pair) -> Pair {
    return combine(own, false);
}

fn max_team(own: Pair) -> Pair {
    return combine(own, true);
}

fn combine(own: Pair, largest: bool) -> Pair {
    partials[thread] = own;
    for (var half = WORKGROUP_SIZE / 2u; half > 0u; half /= 2u) {
        workgroupBarrier();
        if thread < half {
            let a = partials[thread];
            let b = partials[thread + half];
            partials[thread] = select(a + b, max(a, b), largest);
        }
    }
    if thread == 0u {
        combined = partials[0];
    }
    return workgroupUniformLoad(&combined);
}
