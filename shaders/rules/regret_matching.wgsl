// The CFR family: regret matching with discounts, optimism and a pull towards an anchor.

// Stores the new regrets and the next iterate. Returns the expected loss of the iterate that it replaces.
fn update_CREW(h: Infoset) -> Pair {
    // The expected loss and the positive regret.
    var sums = Pair();
    for (var action = 0u; action < h.share; action++) {
        let slot = slot_of(h, action);
        let loss = loss_of(h, action, Pair(real(1))).x;
        keep_first(h, action, loss);
        sums += Pair(loss * behaviour_at(slot), max(memory_at(slot), real(0)));
    }
    sums = sum_CREW(sums);

    // The pull changes the regrets here, but not the value that is passed up.
    var played = sums.x;
    if HAS_ANCHOR {
        var added = Pair();
        for (var action = 0u; action < h.share; action++) {
            let probability = behaviour_at(slot_of(h, action));
            let penalty = coefficients.pull * sums.y * (probability - anchor_at(slot_of(h, action)));
            keep_first(h, action, kept_first(h, action) + penalty);
            added += Pair(penalty * probability);
        }
        played += sum_CREW(added).x;
    }

    var total = Pair();
    for (var action = 0u; action < h.share; action++) {
        let latest = played - kept_first(h, action);
        let mass = max(add_regret(slot_of(h, action), latest) + coefficients.optimism * latest, real(0));
        keep_second(h, action, mass);
        total += Pair(mass);
    }
    total = sum_CREW(total);

    for (var action = 0u; action < h.share; action++) {
        set_behaviour(slot_of(h, action), matched(kept_second(h, action), total.x, h.actions));
    }
    return Pair(sums.x);
}
