// Regret matching with no optimism or pull, whose play follows from the regrets and is not stored.

// Stores the new regrets. Returns the expected loss of the play that the old ones gave.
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

    for (var action = 0u; action < h.share; action++) {
        var loss = picked(firsts, action);
        // There is no field for the later losses to wait in.
        if action >= ACTIONS_IN_REGISTERS {
            loss = loss_of(h, action, Pair(real(1))).x;
        }
        add_regret(slot_of(h, action), played.x - loss);
    }
    return played;
}
