// Two numbers for each action, which a rule keeps from one loop to the next. A thread's first actions have registers.
// The others' numbers wait in the plan and in the behaviour, both of which are about to be replaced.

const ACTIONS_IN_REGISTERS = 4u;

var<private> firsts: vec4<real>;
var<private> seconds: vec4<real>;

// An array with an index that is not constant would be put in memory.
fn replaced(numbers: vec4<real>, action: u32, number: real) -> vec4<real> {
    return select(numbers, vec4(number), vec4(0u, 1u, 2u, 3u) == vec4(action));
}

fn picked(numbers: vec4<real>, action: u32) -> real {
    let half = select(numbers.xy, numbers.zw, action >= 2u);
    return select(half.x, half.y, action % 2u == 1u);
}

fn keep_first(h: Infoset, action: u32, number: real) {
    if action < ACTIONS_IN_REGISTERS {
        firsts = replaced(firsts, action, number);
    } else {
        set_plan(slot_of(h, action), number);
    }
}

fn keep_second(h: Infoset, action: u32, number: real) {
    if action < ACTIONS_IN_REGISTERS {
        seconds = replaced(seconds, action, number);
    } else {
        set_behaviour(slot_of(h, action), number);
    }
}

fn kept_first(h: Infoset, action: u32) -> real {
    if action < ACTIONS_IN_REGISTERS {
        return picked(firsts, action);
    }
    return plan_at(slot_of(h, action));
}

fn kept_second(h: Infoset, action: u32) -> real {
    if action < ACTIONS_IN_REGISTERS {
        return picked(seconds, action);
    }
    return behaviour_at(slot_of(h, action));
}
