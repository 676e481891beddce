// DOGDA: two projected gradient steps on the simplex.

// Stores the moved centre and the new iterate. Returns the minimum of equation (4) for each, which is what Lemma 1
// adds to the parent's loss: the centre's in x and the iterate's in y.
fn update_CREW(h: Infoset) -> Pair {
    let weight = take_weight_CREW(h);
    var gains = Pair(-HUGE);
    for (var action = 0u; action < h.share; action++) {
        let loss = loss_of(h, action, h.etas);
        keep_first(h, action, loss.x);
        keep_second(h, action, loss.y);
        gains = max(gains, -loss);
    }
    let least = -max_CREW(gains);
    let centre_value = prox_CREW(h, weight, true, least.x);
    return Pair(centre_value, prox_CREW(h, weight, false, least.y));
}

// Minimises <q, loss> + weight / 2 |q - centre|^2 over the simplex, and returns the minimum.
// Losses are measured from the least, or large ones would drown the centre's digits.
fn prox_CREW(h: Infoset, weight: real, moves_centre: bool, least: real) -> real {
    // Michelot's method. The action of least loss aims at 0 or more, so the threshold is at least -1.
    // Each round raises it and drops an action, or is the last.
    var threshold = real(-1);
    loop {
        var kept = Pair();
        for (var action = 0u; action < h.share; action++) {
            let aim = memory_at(slot_of(h, action)) - (kept_loss_CREW(h, action, moves_centre) - least) / weight;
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
    var error = real(0);
    for (var action = 0u; action < h.share; action++) {
        let slot = slot_of(h, action);
        let centre = memory_at(slot);
        let loss = kept_loss_CREW(h, action, moves_centre) - least;
        let probability = max(centre - loss / weight - threshold, real(0));
        if moves_centre {
            set_memory(slot, probability);
        } else {
            set_behaviour(slot, probability);
        }
        costs += Pair(probability * loss, (probability - centre) * (probability - centre));
        if ADAPTS && moves_centre {
            error += (probability - weight_at(slot)) * (probability - weight_at(slot));
        }
    }
    if ADAPTS && moves_centre {
        adapt_weight_CREW(h, weight, Pair(error, costs.y));
    }
    costs = sum_CREW(costs);
    return least + costs.x + real(0.5) * weight * costs.y;
}

fn kept_loss_CREW(h: Infoset, action: u32, of_centre: bool) -> real {
    if of_centre {
        return kept_first(h, action);
    }
    return kept_second(h, action);
}
