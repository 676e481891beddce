// A restart: plays as the multiplied plan does, with each infoset's regrets spread over that play. Its twin is
// `Engine::move_play`.

fn update_CREW(h: Infoset) -> Pair {
    // The infoset's reach, and its positive regret.
    var totals = Pair();
    for (var action = 0u; action < h.share; action++) {
        let slot = slot_of(h, action);
        totals += Pair(multiplied_at(slot), max(memory_at(slot), real(0)));
    }
    totals = sum_CREW(totals);
    // Only what the plan has beyond its trembles is the rule's.
    let forced = tremble() * totals.x;
    if HAS_TREMBLE {
        var free = Pair();
        for (var action = 0u; action < h.share; action++) {
            free += Pair(max(multiplied_at(slot_of(h, action)) - forced, real(0)));
        }
        totals.x = sum_CREW(free).x;
    }
    for (var action = 0u; action < h.share; action++) {
        let slot = slot_of(h, action);
        if totals.x > TINY {
            let probability = max(multiplied_at(slot) - forced, real(0)) / totals.x;
            set_behaviour(slot, probability);
            set_memory(slot, totals.y * probability);
        }
        set_anchor(slot, behaviour_at(slot));
    }
    return Pair();
}
