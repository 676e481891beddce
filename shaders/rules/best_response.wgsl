// Passes up the least loss, and changes nothing.

fn update_CREW(h: Infoset) -> Pair {
    var gain = Pair(-HUGE);
    for (var action = 0u; action < h.share; action++) {
        gain = max(gain, -loss_of(h, action, Pair(real(1))));
    }
    return -max_CREW(gain);
}
