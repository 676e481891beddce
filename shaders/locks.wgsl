// What a lock changes on the way up: its infoset passes on the lock's expected loss.
//
// The rule still runs there, so that teams meet at the same barriers. Nothing reads what it learns.

fn answer_CREW(h: Infoset) -> Pair {
    if !HAS_LOCKS {
        return update_CREW(h);
    }
    var expected = Pair();
    var totals = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let probability = lock_at(slot);
        if probability > real(0) {
            expected += probability * loss_at(slot, select(Pair(real(1)), h.etas, CHANNELS == 2u));
            totals += Pair(probability);
        }
    }
    expected = sum_CREW(expected);
    totals = sum_CREW(totals);
    return select(update_CREW(h), expected, totals.x > real(0));
}
