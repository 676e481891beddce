// Sets the behaviour that regret matching would have left with these regrets, to the last bit.

fn update_CREW(h: Infoset) -> Pair {
    var total = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        total += Pair(max(memory_at(slot), real(0)));
    }
    total = sum_CREW(total);
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let matched = max(memory_at(slot), real(0)) / max(total.x, TINY);
        set_behaviour(slot, select(real(1) / real(h.actions), matched, total.x > TINY));
    }
    return Pair();
}
