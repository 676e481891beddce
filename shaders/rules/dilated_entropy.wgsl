// DOMWU: two multiplicative steps, kept in logarithms so that no probability is lost to underflow.

// Stores the moved centre's logarithms and the new iterate. Returns the minimum of each prox step, -alpha ln Z, which
// is what Lemma 2 adds to the parent's loss: the centre's in x and the iterate's in y.
fn update_CREW(h: Infoset) -> Pair {
    let weight = weight_at(h.seat);

    // The iterate steps from the centre before that is normalised, so one sweep serves both.
    var peaks = Pair(-HUGE);
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let loss = loss_at(slot, h.etas) / weight;
        let centre = memory_at(slot) - loss.x;
        set_memory(slot, centre);
        set_behaviour(slot, centre - loss.y);
        peaks = max(peaks, Pair(centre, centre - loss.y));
    }
    peaks = max_CREW(peaks);

    var totals = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let mass = exp_real(behaviour_at(slot) - peaks.y);
        set_behaviour(slot, mass);
        totals += Pair(exp_real(memory_at(slot) - peaks.x), mass);
    }
    totals = sum_CREW(totals);

    let log_totals = peaks + Pair(log_real(totals.x), log_real(totals.y));
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        set_memory(slot, memory_at(slot) - log_totals.x);
        set_behaviour(slot, behaviour_at(slot) / totals.y);
    }
    return weight * Pair(-log_totals.x, log_totals.x - log_totals.y);
}
