// Folds and showdowns, by the chains of running sums that `src/layout/sweep.rs` explains.
//
// A workgroup takes as many ends as it can stage, each with a crew of threads. Each chain is cut into stretches, a
// thread each. What a stretch lacks of those before it is added when it is read.

const MOST_STRETCHES = 32u;
const READING_WORDS = 6u;

// By thread.
var<workgroup> carries: array<real, WORKGROUP_SIZE>;

// One end's share of the workgroup, and what it multiplies.
struct Sweeping {
    first_sum: u32,
    first_thread: u32,
    // The steps in one stretch.
    stretch: u32,
    weights: u32,
    first_slot: u32,
}

fn sweep(task: u32, thread: u32) {
    // In the words: the counts of steps and of both players' classes, the address of the weights, then
    // the steps and the readings.
    let header = word(task + 3u);
    let steps = word(header);
    let classes = word(header + 1u);
    let own_weights = word(header + 3u);
    let readings = header + 4u + CHAINS * steps;

    let crew = word(task + 2u);
    let member = thread % crew;
    let end = thread / crew;
    let has_end = end < word(task + 1u);
    let described = word(word(task + 4u) + select(0u, end, has_end));
    let places = select(0u, CHAINS * (steps + 1u), has_end);
    let stretches = min(crew / CHAINS, MOST_STRETCHES);
    let first_slot = word(task + 7u) + (described >> 1u) * word(header + 2u);
    let own = Sweeping(end * places, thread - member, steps / stretches + 1u, own_weights + classes, first_slot);

    for (var place = member; place < places; place += crew) {
        staged[own.first_sum + place] = reach_of(own, select(0u, word(header + 4u + place - CHAINS), place >= CHAINS));
    }
    workgroupBarrier();
    let first = member / CHAINS * own.stretch * CHAINS + member % CHAINS;
    var sum = real(0);
    for (var place = first; place < min(places, first + own.stretch * CHAINS); place += CHAINS) {
        sum += staged[own.first_sum + place];
        staged[own.first_sum + place] = sum;
    }
    carries[thread] = sum;
    workgroupBarrier();
    sum = real(0);
    for (var index = member; index < select(0u, CHAINS * stretches, member < CHAINS); index += CHAINS) {
        let total = carries[own.first_thread + index];
        carries[own.first_thread + index] = sum;
        sum += total;
    }
    workgroupBarrier();

    for (var hand = member; hand < select(0u, classes, has_end); hand += crew) {
        let reading = readings + READING_WORDS * hand;
        let total = sum_at(own, CHAINS * steps);
        let card_ends = sums_at(own, word(reading + 3u)) + sums_at(own, word(reading + 4u));
        var met: real;
        if (described & 1u) == 1u {
            // The weaker hands less the stronger ones. The identical hand is a tie, and cancels.
            let sharing_a_card = sums_at(own, word(reading + 1u)) + sums_at(own, word(reading + 2u)) - card_ends;
            let bounds = sums_at(own, word(reading)) - sharing_a_card;
            met = bounds.x + bounds.y - total;
        } else {
            met = total - (card_ends.y - card_ends.x) + reach_of(own, word(reading + 5u));
        }
        store(word(task + 6u) + end * classes + hand, met * load(word(task + 5u) + end) * load(own_weights + hand));
    }
}

// The opponent's classes count from 1, and 0 stands for no hand.
fn reach_of(own: Sweeping, hand: u32) -> real {
    if hand == 0u {
        return real(0);
    }
    return load(own.weights + hand - 1u) * multiplied_at(own.first_slot + hand - 1u);
}

fn sum_at(own: Sweeping, place: u32) -> real {
    let member = place / CHAINS / own.stretch * CHAINS + place % CHAINS;
    return staged[own.first_sum + place] + carries[own.first_thread + member];
}

// For two places in one word.
fn sums_at(own: Sweeping, places: u32) -> Pair {
    return Pair(sum_at(own, places & 0xffffu), sum_at(own, places >> 16u));
}
