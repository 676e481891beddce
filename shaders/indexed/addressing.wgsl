// How a slot finds its terms, its children and its parent in a game with no public tree: by its own indices.

// A sequence's own loss times `weights`, plus the values of the infosets below it.
fn loss_at(slot: u32, weights: Pair) -> Pair {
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

fn parent_reach(task: u32, seat: u32) -> real {
    return plan_at(word(here.parents + seat));
}

// Only rows have such tasks.
fn up_rows(task: u32) {}

fn collect(task: u32) {}
