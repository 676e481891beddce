// The passes in a game with a public tree, where a slot finds its terms, its children and its parent by its row's
// indices. A thread takes one infoset.

// Where the infoset that is being updated has its first action.
var<private> updated: Seated;

struct Seated {
    frame: Frame,
    decision: u32,
    row: u32,
    hand: u32,
    slot: u32,
}

fn run_task(task: u32) {
    switch word(task) {
        case UP_ROWS: { if GOES_UP { up_rows(read_rows_task(task)); } }
        case COLLECT: { if GOES_UP { collect(read_collect_task(task)); } }
        case DOWN_ROWS: { if GOES_DOWN { down_rows(read_rows_task(task)); } }
        case ENTER: { if GOES_DOWN && !GOES_UP { enter(read_rows_task(task)); } }
        default: { if TEAMS { sum_list(read_sum_task(task)); } }
    }
}

fn seated(task: RowsTask) -> Seated {
    let frame = read_frame(task.frame);
    let decision = (task.first + thread) / frame.width;
    let hand = task.first + thread - decision * frame.width;
    let row = task.first_row + decision * task.actions;
    let slot = frame.first_slot + (row - frame.entrances) * frame.width + hand;
    return Seated(frame, task.first_decision + decision, row, hand, slot);
}

fn up_rows(task: RowsTask) {
    if thread < task.count {
        updated = seated(task);
        let width = updated.frame.width;
        let seat = updated.frame.first_seat + updated.decision * width + updated.hand;
        let h = Infoset(updated.slot, width, task.actions, task.actions, etas_of(task.player));
        pass_up(seat, answer_solo(h));
    }
}

fn loss_of(h: Infoset, action: u32, weights: Pair) -> Pair {
    return loss_in(updated.frame, updated.row + action, updated.hand, weights);
}

// A sequence's own loss times `weights`, plus the values of the infosets below it.
fn loss_in(frame: Frame, row: u32, hand: u32, weights: Pair) -> Pair {
    var own = real(0);
    let terms_end = word(frame.term_starts + row + 1u);
    for (var item = word(frame.term_starts + row); item < terms_end; item++) {
        own += load(frame.first_term + word(item) * frame.width + hand);
    }
    var values = Pair();
    let children_end = word(frame.child_starts + row + 1u);
    for (var item = word(frame.child_starts + row); item < children_end; item++) {
        values += load_channels(here.values + 2u * (frame.first_seat + word(item) * frame.width + hand), CHANNELS);
    }
    return own * weights + values;
}

// An exit's value is the sum of its entrance's over the cards that can come. Only in a lean run has an entrance terms.
fn collect(task: CollectTask) {
    if thread < task.count {
        let seat = task.first_seat + task.first + thread;
        let exit = (task.first + thread) / task.width;
        let own_class = task.first + thread - exit * task.width;
        var values = select(Pair(), load_channels(here.values + 2u * seat, CHANNELS), task.earlier_cards > 0u);
        for (var index = 0u; index < task.cards; index++) {
            let card = read_card(task.first_card + index * CARD_WORDS);
            let hand = word(card.classes + own_class);
            if hand != NONE {
                values += loss_in(read_frame(card.frame), exit, hand, Pair(real(1)));
            }
        }
        pass_up(seat, values);
    }
}

// Turns the behaviour into a plan, or in a lean run the regrets. There the average may be what is played.
fn down_rows(task: RowsTask) {
    if thread >= task.count {
        return;
    }
    let at = seated(task);
    let width = at.frame.width;
    let reach = reach_in(at.frame, word(at.frame.parents + at.decision), at.hand);
    var total = real(0);
    for (var action = 0u; PLAYS_REGRETS && action < task.actions; action++) {
        total += max(memory_at(at.slot + action * width), real(0));
    }
    for (var action = 0u; action < task.actions; action++) {
        let slot = at.slot + action * width;
        let place = place_in_plan(at.frame, at.row + action, at.hand);
        if PLAYS_AVERAGE {
            set_plan(place, average_at(slot));
        } else if PLAYS_REGRETS {
            let probability = matched(max(memory_at(slot), real(0)), total, task.actions);
            play(task.player, slot, place, reach * with_forced(slot, probability, task.actions));
        } else {
            play(task.player, slot, place, reach * with_forced(slot, behaviour_at(slot), task.actions));
        }
    }
}

// Copies the entrances' reach into scratch, for the ends and the exits that hang from them.
fn enter(task: RowsTask) {
    if thread < task.count {
        let at = seated(task);
        set_plan(place_in_plan(at.frame, at.row, at.hand), reach_in(at.frame, at.row, at.hand));
    }
}

fn reach_in(frame: Frame, row: u32, hand: u32) -> real {
    if row >= frame.entrances {
        return plan_at(place_in_plan(frame, row, hand));
    }
    if frame.above == NONE {
        return real(1);
    }
    return plan_at(place_in_plan(read_frame(frame.above), word(frame.exits + row), word(frame.parent_classes + hand)));
}

fn place_in_plan(frame: Frame, row: u32, hand: u32) -> u32 {
    return frame.first_reach + row * frame.width + hand;
}
