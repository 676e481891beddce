// DOGDA: two projected gradient steps on the simplex.

// Stores the moved centre and the new iterate. Returns the minimum of equation (4) for each, which is what Lemma 1
// adds to the parent's loss: the centre's in x and the iterate's in y.
fn update_CREW(h: Infoset) -> Pair {
    // The losses wait in the plan and the behaviour, both of which are about to be replaced.
    var gains = Pair(-HUGE);
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let loss = loss_at(slot, h.etas);
        set_plan(slot, loss.x);
        set_behaviour(slot, loss.y);
        gains = max(gains, -loss);
    }
    let least = -max_CREW(gains);
    let centre_value = prox_CREW(h, true, least.x);
    return Pair(centre_value, prox_CREW(h, false, least.y));
}

// Minimises <q, loss> + weight / 2 |q - centre|^2 over the simplex, and returns the minimum.
// Losses are measured from the least, or large ones would drown the centre's digits.
fn prox_CREW(h: Infoset, moves_centre: bool, least: real) -> real {
    let weight = weight_at(h.seat);

    // Michelot's method. The action of least loss aims at 0 or more, so the threshold is at least -1.
    // Each round raises it and drops an action, or is the last.
    var threshold = real(-1);
    loop {
        var kept = Pair();
        for (var slot = h.first; slot < h.end; slot += h.stride) {
            let aim = memory_at(slot) - (waiting_loss_CREW(slot, moves_centre) - least) / weight;
            kept += select(Pair(), Pair(aim, real(1)), aim > threshold);
        }
        kept = sum_CREW(kept);
        let raised = (kept.x - real(1)) / kept.y;
        let rises = kept.y > real(0) && raised > threshold;
        threshold = select(threshold, raised, rises);
        if !any_CREW(rises) {
            break;
        }
    }

    var costs = Pair();
    for (var slot = h.first; slot < h.end; slot += h.stride) {
        let centre = memory_at(slot);
        let loss = waiting_loss_CREW(slot, moves_centre) - least;
        let probability = max(centre - loss / weight - threshold, real(0));
        if moves_centre {
            set_memory(slot, probability);
        } else {
            set_behaviour(slot, probability);
        }
        costs += Pair(probability * loss, (probability - centre) * (probability - centre));
    }
    costs = sum_CREW(costs);
    return least + costs.x + real(0.5) * weight * costs.y;
}

fn waiting_loss_CREW(slot: u32, of_centre: bool) -> real {
    if of_centre {
        return plan_at(slot);
    }
    return behaviour_at(slot);
}
