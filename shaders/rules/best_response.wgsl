// Passes up the least loss, and changes nothing.

fn update_CREW(h: Infoset) -> Pair {
    var gain = Pair(-HUGE);
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        gain = max(gain, -loss_at(slot, Pair(real(1))));
    }
    return -max_CREW(gain);
}
