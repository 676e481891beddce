// The payoff product in a game with a public tree. Each end writes a row of terms.
//
// An end has a word in its pattern: twice the opponent's row, plus 1 if it is a showdown that is not stored.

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
    if word(tasks.x) == TABLE {
        multiply_table(tasks.x, thread);
    } else {
        sweep(tasks.x, thread);
    }
}

// Some hands at some ends that share a table. Each thread takes one hand at up to COPIES of them. The plan is staged
// a few columns at a time.
fn multiply_table(task: u32, thread: u32) {
    let hands = word(task + 1u) & 0xffffu;
    let ends = word(task + 1u) >> 16u;
    let first_cell = word(task + 2u) + thread % hands;
    let opposing_rows = word(task + 3u);
    let factors = word(task + 4u);
    let terms = word(task + 5u) + thread % hands;
    // In the words: the widths of our rows and of the opponent's, and the opponent's first slot.
    let width = word(word(task + 6u));
    let columns = word(word(task + 6u) + 1u);
    let first_slot = word(word(task + 6u) + 2u);

    let first = thread / hands * COPIES;
    let stretch = min(STAGED_INPUTS / ends, columns);
    let plans = staged_plans(first, ends, stretch);
    var sums = vec4<real>();
    for (var done = 0u; done < columns; done += stretch) {
        workgroupBarrier();
        for (var input = thread; input < ends * stretch; input += WORKGROUP_SIZE) {
            let column = min(done + input % stretch, columns - 1u);
            staged[input] = multiplied_at(first_slot + (word(opposing_rows + input / stretch) >> 1u) * columns + column);
        }
        workgroupBarrier();
        let staged_columns = select(0u, min(stretch, columns - done), first < ends);
        sums = add_products(sums, first_cell + done * hands, hands, staged_columns, plans);
    }
    store_products(sums, first, ends, factors, terms, width);
}
