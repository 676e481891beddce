// What locks and trembles change on the way up: an infoset passes on what the forced probabilities lose, and the rule's
// value for the share that they leave.
//
// The rule still runs at a lock, so that teams meet at the same barriers. Nothing reads what it learns.

fn answer_CREW(h: Infoset) -> Pair {
    if !HAS_LOCKS && !HAS_TREMBLE {
        return update_CREW(h);
    }
    var forced = Pair();
    var locked = Pair();
    for (var action = 0u; action < h.share; action++) {
        let probability = with_forced(slot_of(h, action), real(0), h.actions);
        if probability > real(0) {
            forced += probability * loss_of(h, action, select(Pair(real(1)), h.etas, CHANNELS == 2u));
            locked += Pair(select(real(0), probability, is_locked(slot_of(h, action))));
        }
    }
    forced = sum_CREW(forced);
    locked = sum_CREW(locked);
    return select(forced + free_share(h.actions) * update_CREW(h), forced, locked.x > real(0));
}
