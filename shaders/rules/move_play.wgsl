// A restart: plays as the multiplied plan does, with each infoset's regrets spread over that play. Its twin is
// `Engine::move_play`.

fn update_CREW(h: Infoset) -> Pair {
    // The infoset's reach, and its positive regret.
    var totals = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        totals += Pair(multiplied_at(slot), max(memory_at(slot), real(0)));
    }
    totals = sum_CREW(totals);
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        if totals.x > TINY {
            let probability = multiplied_at(slot) / totals.x;
            set_behaviour(slot, probability);
            set_memory(slot, totals.y * probability);
        }
        set_anchor(slot, behaviour_at(slot));
    }
    return Pair();
}
