// The CFR family: regret matching with discounts, optimism and a pull towards an anchor.

// Stores the new regrets and the next iterate. Returns the expected loss of the iterate that it replaces.
fn update_CREW(h: Infoset) -> Pair {
    // The expected loss and the positive regret. The losses wait in the plan, which is about to be replaced.
    var sums = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let loss = loss_at(slot, Pair(real(1))).x;
        set_plan(slot, loss);
        sums += Pair(loss * behaviour_at(slot), max(memory_at(slot), real(0)));
    }
    sums = sum_CREW(sums);

    // The pull changes the regrets here, but not the value that is passed up.
    var played = sums.x;
    if HAS_ANCHOR {
        var added = Pair();
        for (var slot = h.first; slot < h.end; slot += h.stride) {
            let probability = behaviour_at(slot);
            let penalty = coefficients.pull * sums.y * (probability - anchor_at(slot));
            set_plan(slot, plan_at(slot) + penalty);
            added += Pair(penalty * probability);
        }
        played += sum_CREW(added).x;
    }

    var total = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let latest = played - plan_at(slot);
        let sum = memory_at(slot) + latest;
        let regret = sum * select(coefficients.keep_negative, coefficients.keep_positive, sum > real(0));
        let mass = max(regret + coefficients.optimism * latest, real(0));
        set_memory(slot, regret);
        set_behaviour(slot, mass);
        total += Pair(mass);
    }
    total = sum_CREW(total);

    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let matched = behaviour_at(slot) / max(total.x, TINY);
        set_behaviour(slot, select(real(1) / real(h.actions), matched, total.x > TINY));
    }
    return Pair(sums.x);
}
