// Regret matching with no optimism or pull, whose play follows from the regrets and is not stored.

// Stores the new regrets. Returns the expected loss of a mix of the play that they give and the old one.
fn update_CREW(h: Infoset) -> Pair {
    var total = Pair();
    for (var action = 0u; action < h.share; action++) {
        total += Pair(max(memory_at(slot_of(h, action)), real(0)));
    }
    total = sum_CREW(total);

    var played = Pair();
    for (var action = 0u; action < h.share; action++) {
        let loss = loss_of(h, action, Pair(real(1))).x;
        firsts = replaced(firsts, action, loss);
        played += Pair(loss * matched(max(memory_at(slot_of(h, action)), real(0)), total.x, h.actions));
    }
    played = sum_CREW(played);

    // The new positive regrets, times their losses and by themselves; and the losses alone.
    var next = Pair();
    var all = Pair();
    for (var action = 0u; action < h.share; action++) {
        var loss = picked(firsts, action);
        // There is no field for the later losses to wait in.
        if action >= ACTIONS_IN_REGISTERS {
            loss = loss_of(h, action, Pair(real(1))).x;
        }
        let mass = max(add_regret(slot_of(h, action), played.x - loss), real(0));
        next += Pair(mass * loss, mass);
        all += Pair(loss);
    }
    next = sum_CREW(next);
    let foreseen = select(sum_CREW(all).x / real(h.actions), next.x / max(next.y, TINY), next.y > TINY);
    return played + Pair(coefficients.foresight * (foreseen - played.x));
}
