// Projects the plan onto one number for each thread. Its twin is `src/backend/sketch.rs`.

const DECISION_WORDS = 5u;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
    @builtin(workgroup_id) id: vec3<u32>,
    @builtin(num_workgroups) grid: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
) {
    let tasks = tasks_of(id, grid);
    if tasks.x == tasks.y {
        return;
    }
    let task = tasks.x;
    var sum = real(0);
    for (var item = thread; item < word(task + 2u); item += WORKGROUP_SIZE) {
        let index = word(task + 1u) + item;
        if word(task) == ADD_SKETCHES {
            sum += load(index);
        } else if index > 0u {
            let reach = plan_at(slot_of(index, word(task + 5u), word(task + 6u)));
            sum += select(reach, -reach, is_negative(2u * index + word(task + 4u)));
        }
    }
    store(word(task + 3u) + thread, sum);
}

// `table` has each sequence's slot, or else these public decisions: the first sequence and its slot, the slots from one
// action to the next, the actions, and the address of each hand's class.
fn slot_of(sequence: u32, table: u32, decisions: u32) -> u32 {
    if decisions == 0u {
        return word(table + sequence);
    }
    var decision = table;
    for (var left = decisions; left > 1u; left -= left / 2u) {
        let later = decision + left / 2u * DECISION_WORDS;
        decision = select(decision, later, word(later) <= sequence);
    }
    let offset = sequence - word(decision);
    let actions = word(decision + 3u);
    return word(decision + 1u) + offset % actions * word(decision + 2u) + word(word(decision + 4u) + offset / actions);
}

fn is_negative(key: u32) -> bool {
    var mixed = (key ^ (key >> 16u)) * 0x7feb352du;
    mixed = (mixed ^ (mixed >> 15u)) * 0x846ca68bu;
    return mixed >> 31u == 1u;
}
