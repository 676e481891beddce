// How a slot finds its terms, its children and its parent in a game with a public tree: by its row's indices.

// That of the infosets which are being updated.
var<private> updated: Frame;

// Infosets of one or more decisions side by side, a thread each.
fn up_rows(task: u32) {
    if thread < word(task + 1u) {
        updated = frame_at(word(task + 7u));
        let width = updated.width;
        let member = word(task + 3u) + thread;
        let actions = word(task + 4u);
        let first = word(task + 2u) + member / width * width * actions + member % width;
        let seat = word(task + 5u) + member;
        let etas = etas_of(word(task + 6u));
        pass_up(seat, answer_solo(Infoset(first, first + actions * width, width, actions, seat, etas)));
    }
}

// A sequence's own loss times `weights`, plus the values of the infosets below it.
fn loss_at(slot: u32, weights: Pair) -> Pair {
    let row = updated.entrances + (slot - updated.first_slot) / updated.width;
    let hand = (slot - updated.first_slot) % updated.width;
    var own = real(0);
    let end = word(updated.term_starts + row + 1u);
    for (var item = word(updated.term_starts + row); item < end; item++) {
        own += load(updated.first_term + word(item) * updated.width + hand);
    }
    return own * weights + values_below(updated, row, hand);
}

fn values_below(frame: Frame, row: u32, hand: u32) -> Pair {
    var values = Pair();
    let end = word(frame.child_starts + row + 1u);
    for (var item = word(frame.child_starts + row); item < end; item++) {
        values += load_channels(here.values + 2u * (frame.first_seat + word(item) * frame.width + hand), CHANNELS);
    }
    return values;
}

// An exit's value is the sum of its entrance's over the cards that can come. Each card lists the frame that stands for
// it, and then each of our classes' class there.
fn collect(task: u32) {
    if thread < word(task + 1u) {
        let member = word(task + 2u) + thread;
        let width = word(task + 3u);
        var values = Pair();
        for (var card = 0u; card < word(task + 6u); card++) {
            let list = word(task + 5u) + card * (1u + width);
            let hand = word(list + 1u + member % width);
            if hand != NONE {
                values += values_below(frame_at(word(list)), member / width, hand);
            }
        }
        pass_up(word(task + 4u) + member, values);
    }
}

fn parent_reach(task: u32, seat: u32) -> real {
    let frame = frame_at(word(task + 7u));
    let row = word(frame.parents + (seat - frame.first_seat) / frame.width);
    let hand = (seat - frame.first_seat) % frame.width;
    if row >= frame.entrances {
        return plan_in(frame, row, hand);
    }
    if frame.above == NONE {
        return real(1);
    }
    return plan_in(frame_at(frame.above), word(frame.exits + row), word(frame.parent_classes + hand));
}

fn plan_in(frame: Frame, row: u32, hand: u32) -> real {
    return plan_at(frame.first_slot + (row - frame.entrances) * frame.width + hand);
}
