// Sets the behaviour that regret matching would have left with these regrets, to the last bit.

fn update_CREW(h: Infoset) -> Pair {
    var total = Pair();
    for (var action = 0u; action < h.share; action++) {
        total += Pair(max(memory_at(slot_of(h, action)), real(0)));
    }
    total = sum_CREW(total);
    for (var action = 0u; action < h.share; action++) {
        let slot = slot_of(h, action);
        set_behaviour(slot, matched(max(memory_at(slot), real(0)), total.x, h.actions));
    }
    return Pair();
}
