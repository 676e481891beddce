// Runs each workgroup's tasks in order. Neighbouring small levels are one workgroup's tasks, and so one dispatch. Only
// such a FUSED one has barriers between tasks, and reads past the nearest cache.

var<private> thread: u32;

fn run_tasks(tasks: vec2<u32>) {
    if FUSED {
        for (var task = tasks.x; task < tasks.y; task += TASK_WORDS) {
            run_task(task);
            storageBarrier();
        }
    } else if tasks.x < tasks.y {
        run_task(tasks.x);
    }
    check_loops_still_run();
}

// Stores a sequence's probability in the plan, and takes it into the average.
fn play(player: u32, slot: u32, place_in_plan: u32, reach: real) {
    set_plan(place_in_plan, reach);
    if HAS_AVERAGE {
        let share = select(coefficients.average_share_one, coefficients.average_share_two, player == 1u);
        set_average(slot, (real(1) - share) * average_at(slot) + share * reach);
    }
}

// An action's probability, where the rule gives it `free` among so many.
fn with_forced(slot: u32, free: real, actions: u32) -> real {
    if is_locked(slot) {
        return load(here.locks + slot);
    }
    if HAS_TREMBLE {
        return tremble() + free_share(actions) * free;
    }
    return free;
}

fn is_locked(slot: u32) -> bool {
    return HAS_LOCKS && load(here.locks + slot) >= real(0);
}

fn tremble() -> real {
    if HAS_TREMBLE {
        return load(here.tremble);
    }
    return real(0);
}

fn free_share(actions: u32) -> real {
    return max(real(1) - real(actions) * tremble(), real(0));
}

// Regret matching's probability for an action with this mass, among so many with this total.
fn matched(mass: real, total: real, actions: u32) -> real {
    return select(real(1) / real(actions), mass / max(total, TINY), total > TINY);
}

// Stores and returns the discounted sum.
fn add_regret(slot: u32, latest: real) -> real {
    let sum = memory_at(slot) + latest;
    let regret = sum * select(coefficients.keep_negative, coefficients.keep_positive, sum > real(0));
    set_memory(slot, regret);
    return regret;
}
