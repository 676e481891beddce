// One factor of a factored product. `src/backend/gpu/factored.rs` says which three there are.

fn run_task(address: u32, thread: u32) {
    let task = read_gather_task(address);
    if thread >= task.count {
        return;
    }
    let list = (task.first + thread) / task.lanes;
    let lane = task.first + thread - list * task.lanes;
    var sum = real(0);
    let end = word(task.starts + list + 1u);
    for (var item = word(task.starts + list); item < end; item++) {
        if task.source == NONE {
            sum += multiplied_at(word(item));
        } else {
            sum += load(task.source + word(item) * task.lanes + lane);
        }
    }
    if task.list_weights != NONE {
        sum *= load(task.list_weights + list) * load(task.lane_weights + lane);
    }
    store(task.results + task.first + thread, sum);
    check_loops_still_run();
}
