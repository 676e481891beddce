// One fold or showdown for each workgroup, by the chains of running sums that `src/layout/sweep.rs` explains.
//
// Each chain is cut into stretches, a thread each. What a stretch lacks of those before it is added when it is read.

const STRETCHES = 32u;
const READING_WORDS = 6u;

var<workgroup> sums: array<real, CHAINS * (MOST_STEPS + 1u)>;
var<workgroup> carries: array<real, CHAINS * STRETCHES>;
// The sums in one stretch.
var<private> stretch: u32;

fn sweep(task: u32, thread: u32) {
    // In the words: the counts and the address of the weights, then the steps and the readings.
    let header = word(task + 1u);
    let steps = word(header);
    let classes = word(header + 1u);
    let own_weights = word(header + 2u);
    let readings = header + 3u + CHAINS * steps;
    let weights_and_plan = vec2(own_weights + classes, here.multiplied + word(task + 2u));
    let places = CHAINS * (steps + 1u);
    stretch = steps / STRETCHES + 1u;

    for (var place = thread; place < places; place += WORKGROUP_SIZE) {
        sums[place] = reach_of(select(0u, word(header + 3u + place - CHAINS), place >= CHAINS), weights_and_plan);
    }
    workgroupBarrier();
    if thread < CHAINS * STRETCHES {
        let first = thread / CHAINS * stretch * CHAINS + thread % CHAINS;
        var sum = real(0);
        for (var place = first; place < min(places, first + stretch * CHAINS); place += CHAINS) {
            sum += sums[place];
            sums[place] = sum;
        }
        carries[thread] = sum;
    }
    workgroupBarrier();
    if thread < CHAINS {
        var before = real(0);
        for (var index = thread; index < CHAINS * STRETCHES; index += CHAINS) {
            let total = carries[index];
            carries[index] = before;
            before += total;
        }
    }
    workgroupBarrier();

    let total = sum_at(CHAINS * steps);
    for (var hand = thread; hand < classes; hand += WORKGROUP_SIZE) {
        let reading = readings + READING_WORDS * hand;
        let card_ends = sums_at(word(reading + 3u)) + sums_at(word(reading + 4u));
        var met: real;
        if word(task) == SHOWDOWN {
            // The weaker hands less the stronger ones. The identical hand is a tie, and cancels.
            let bounds = sums_at(word(reading)) - (sums_at(word(reading + 1u)) + sums_at(word(reading + 2u)) - card_ends);
            met = bounds.x + bounds.y - total;
        } else {
            met = total - (card_ends.y - card_ends.x) + reach_of(word(reading + 5u), weights_and_plan);
        }
        store(word(task + 4u) + hand, met * load(word(task + 3u)) * load(own_weights + hand));
    }
}

// The opponent's classes count from 1, and 0 stands for no hand.
fn reach_of(hand: u32, weights_and_plan: vec2<u32>) -> real {
    if hand == 0u {
        return real(0);
    }
    return load(weights_and_plan.x + hand - 1u) * load(weights_and_plan.y + hand - 1u);
}

fn sum_at(place: u32) -> real {
    return sums[place] + carries[place / CHAINS / stretch * CHAINS + place % CHAINS];
}

// For two places in one word.
fn sums_at(places: u32) -> Pair {
    return Pair(sum_at(places & 0xffffu), sum_at(places >> 16u));
}
