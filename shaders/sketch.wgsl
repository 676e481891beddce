// Projects the plan onto one number for each thread. Its twin is `src/backend/sketch.rs`.

fn run_task(address: u32, thread: u32) {
    let task = read_sketch_task(address);
    var sum = real(0);
    for (var item = thread; item < task.count; item += WORKGROUP_SIZE) {
        let index = task.first + item;
        if word(address) == ADD_SKETCHES {
            sum += load(index);
        } else if index > 0u {
            let reach = plan_at(slot_of(task, index));
            sum += select(reach, -reach, is_negative(2u * index + task.player));
        }
    }
    store(task.result + thread, sum);
}

fn slot_of(task: SketchTask, sequence: u32) -> u32 {
    if task.decisions == 0u {
        return word(task.table + sequence);
    }
    var address = task.table;
    for (var left = task.decisions; left > 1u; left -= left / 2u) {
        let later = address + left / 2u * DECISION_WORDS;
        address = select(address, later, read_decision(later).first_sequence <= sequence);
    }
    let decision = read_decision(address);
    let offset = sequence - decision.first_sequence;
    let own_class = word(decision.classes + offset / decision.actions);
    return decision.first_slot + offset % decision.actions * decision.stride + own_class;
}

fn is_negative(key: u32) -> bool {
    var mixed = (key ^ (key >> 16u)) * 0x7feb352du;
    mixed = (mixed ^ (mixed >> 15u)) * 0x846ca68bu;
    return mixed >> 31u == 1u;
}
