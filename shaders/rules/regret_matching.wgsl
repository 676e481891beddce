// The CFR family: regret matching with discounts, optimism and a pull towards an anchor.

// Stores the new regrets and the next iterate. Returns the expected loss of the iterate that it replaces.
fn update_CREW(h: Infoset) -> Pair {
    // The expected loss and the positive regret. The losses wait in the plan, which is about to be replaced.
    var sums = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let loss = loss_at(slot, Pair(real(1))).x;
        store(here.plan + slot, loss);
        sums += Pair(loss * load(here.behaviour + slot), max(load(here.memory + slot), real(0)));
    }
    sums = sum_CREW(sums);

    // The pull changes the regrets here, but not the value that is passed up.
    var played = sums.x;
    if here.anchor != NONE {
        var added = Pair();
        for (var slot = h.first; slot < h.end; slot += h.stride) {
            let probability = load(here.behaviour + slot);
            let penalty = coefficients.pull * sums.y * (probability - load(here.anchor + slot));
            store(here.plan + slot, load(here.plan + slot) + penalty);
            added += Pair(penalty * probability);
        }
        played += sum_CREW(added).x;
    }

    var total = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let latest = played - load(here.plan + slot);
        let sum = load(here.memory + slot) + latest;
        let regret = sum * select(coefficients.keep_negative, coefficients.keep_positive, sum > real(0));
        let mass = max(regret + coefficients.optimism * latest, real(0));
        store(here.memory + slot, regret);
        store(here.behaviour + slot, mass);
        total += Pair(mass);
    }
    total = sum_CREW(total);

    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let matched = load(here.behaviour + slot) / max(total.x, TINY);
        store(here.behaviour + slot, select(real(1) / real(h.actions), matched, total.x > TINY));
    }
    return Pair(sums.x);
}
