// Folds and showdowns, by the running sums that `src/layout/sweep.rs` explains.
//
// A workgroup takes as many ends as it has room for. Each thread adds up a stretch of places in registers, learns what
// lies before it at its end, and writes its finished sums once. Then it reads them for some of that end's hands.

const STRETCH = STAGED_SUMS / THREADS;
const GROUPS = STAGED_SUMS / GROUP_SUMS;
const GROUP_THREADS = THREADS / GROUPS;

var<workgroup> sums: array<real, STAGED_SUMS>;

fn run_task(address: u32, thread: u32) {
    let task = read_sweep_task(address);
    let sweep = read_sweep(task.sweep);
    let end = (thread / GROUP_THREADS * sweep.per_group) >> 16u;
    let crew = sweep.groups * GROUP_THREADS;
    let member = thread - end * crew;
    let described = word(task.described + min(end, task.ends - 1u));
    let opposing = task.opposing + (described >> 1u) * sweep.opposing_classes;

    var own: array<real, STRETCH>;
    var sum = real(0);
    if end < task.ends {
        for (var pair = 0u; pair < STRETCH / 2u; pair++) {
            let classes = word(sweep.added_classes + member * (STRETCH / 2u) + pair);
            let weights = sweep.added_weights + member * STRETCH + 2u * pair;
            own[2u * pair] = sum + load(weights) * multiplied_at(opposing + (classes & 0xffffu));
            sum = own[2u * pair] + load(weights + 1u) * multiplied_at(opposing + (classes >> 16u));
            own[2u * pair + 1u] = sum;
        }
    }
    let before = sum_before(sweep, thread, sum);
    for (var place = 0u; place < STRETCH; place++) {
        sums[thread * STRETCH + place] = before + own[place];
    }
    workgroupBarrier();
    if end >= task.ends {
        return;
    }

    let first_sum = end * sweep.groups * GROUP_SUMS;
    let total = sums[first_sum + sweep.total];
    let factor = load(task.factors + end);
    let terms = task.terms + end * sweep.classes;
    let side = load(task.sides + end);
    if (described & 1u) == 0u {
        for (var hand = member; hand < sweep.classes; hand += crew) {
            let reading = read_reading(sweep.readings + READING_WORDS * hand);
            let met = met_by(hand, reading, sweep, opposing, total, card_ends(first_sum, reading));
            store(terms + hand, met * factor * load(sweep.weights + 2u * hand));
        }
    } else {
        for (var hand = member; hand < sweep.classes; hand += crew) {
            // The weaker hands less the stronger ones. The identical hand is a tie, and cancels.
            let reading = read_reading(sweep.readings + READING_WORDS * hand);
            let blocked = card_ends(first_sum, reading);
            let with_a_card = sums_at(first_sum, reading.first_card) + sums_at(first_sum, reading.second_card);
            let bounds = sums_at(first_sum, reading.all) - (with_a_card - blocked);
            var loss = (bounds.x + bounds.y - total) * factor;
            if side != real(0) {
                loss += met_by(hand, reading, sweep, opposing, total, blocked) * side;
            }
            store(terms + hand, loss * load(sweep.weights + 2u * hand));
        }
    }
}

// The opponent's reach that a hand meets. Both of its cards block the identical hand, which is given back once.
fn met_by(hand: u32, reading: Reading, sweep: Sweep, opposing: u32, total: real, blocked: Pair) -> real {
    let identical = load(sweep.weights + 2u * hand + 1u) * multiplied_at(opposing + reading.identical);
    return total - (blocked.y - blocked.x) + identical;
}

fn card_ends(first_sum: u32, reading: Reading) -> Pair {
    return sums_at(first_sum, reading.first_ends) + sums_at(first_sum, reading.second_ends);
}

// The total of the stretches before this thread's at its end. It borrows `sums`, for a number from each thread and
// each group.
fn sum_before(sweep: Sweep, thread: u32, own: real) -> real {
    sums[thread] = own;
    workgroupBarrier();
    if thread < GROUPS {
        var sum = real(0);
        for (var member = 0u; member < GROUP_THREADS; member++) {
            let next = sums[thread * GROUP_THREADS + member];
            sums[thread * GROUP_THREADS + member] = sum;
            sum += next;
        }
        sums[THREADS + thread] = sum;
    }
    workgroupBarrier();
    if thread == 0u {
        var sum = real(0);
        for (var group = 0u; group < GROUPS; group++) {
            let next = sums[THREADS + group];
            sum = select(sum, real(0), (sweep.first_groups & (1u << group)) != 0u);
            sums[THREADS + group] = sum;
            sum += next;
        }
    }
    workgroupBarrier();
    let before = sums[THREADS + thread / GROUP_THREADS] + sums[thread];
    workgroupBarrier();
    return before;
}

// For two places in one word.
fn sums_at(first_sum: u32, places: u32) -> Pair {
    return Pair(sums[first_sum + (places & 0xffffu)], sums[first_sum + (places >> 16u)]);
}
