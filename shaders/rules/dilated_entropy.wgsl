// DOMWU, with a magnet at a temperature: two multiplicative steps, kept in logarithms against underflow.

// Stores the moved centre's logarithms and the new iterate. Returns the minimum of each prox step, -alpha ln Z, which
// is what Lemma 2 adds to the parent's loss: the centre's in x and the iterate's in y.
fn update_CREW(h: Infoset) -> Pair {
    let weight = take_weight_CREW(h);
    let pulls = coefficients.temperature * h.etas;
    let alphas = weight + pulls;

    // The iterate steps from the centre before that is normalised, so one sweep serves both. The centre is kept first.
    var peaks = Pair(-HUGE);
    for (var action = 0u; action < h.share; action++) {
        let loss = loss_of(h, action, h.etas);
        var magnet = real(0);
        if HAS_MAGNET {
            magnet = magnet_at(slot_of(h, action));
        }
        let old = memory_at(slot_of(h, action));
        let centre = old - (loss.x + pulls.x * (old - magnet)) / alphas.x;
        let iterate = centre - (loss.y + pulls.y * (centre - magnet)) / alphas.y;
        keep_first(h, action, centre);
        keep_second(h, action, iterate);
        peaks = max(peaks, Pair(centre, iterate));
    }
    peaks = max_CREW(peaks);

    var totals = Pair();
    for (var action = 0u; action < h.share; action++) {
        let mass = exp_real(kept_second(h, action) - peaks.y);
        keep_second(h, action, mass);
        totals += Pair(exp_real(kept_first(h, action) - peaks.x), mass);
    }
    totals = sum_CREW(totals);

    let log_totals = peaks + Pair(log_real(totals.x), log_real(totals.y));
    if ADAPTS {
        var distances = Pair();
        for (var action = 0u; action < h.share; action++) {
            let centre = exp_real(kept_first(h, action) - log_totals.x);
            let old = Pair(weight_at(slot_of(h, action)), exp_real(memory_at(slot_of(h, action))));
            distances += real(0.5) * (centre - old) * (centre - old) / (centre + old + TINY);
        }
        adapt_weight_CREW(h, weight, distances);
    }
    for (var action = 0u; action < h.share; action++) {
        set_memory(slot_of(h, action), kept_first(h, action) - log_totals.x);
        set_behaviour(slot_of(h, action), kept_second(h, action) / totals.y);
    }
    return Pair(-alphas.x * log_totals.x, weight * (log_totals.x - log_totals.y) - pulls.y * log_totals.y);
}
