// The payoff product. Each workgroup takes one piece, and each thread one row of it, in up to COPIES of its repeats.

fn run_task(address: u32, thread: u32) {
    let task = read_piece_task(address);
    let is_dense = word(address) == DENSE;
    let quads = (task.columns + 3u) / 4u;
    if is_dense && thread < task.repeats * quads {
        let at = task.inputs + thread / quads * task.columns + columns_of(thread % quads, task.columns);
        staged[thread] = inputs_at(vec4(word(at.x), word(at.y), word(at.z), word(at.w)));
    }
    workgroupBarrier();

    let row = thread % task.rows;
    let first = thread / task.rows * select(1u, COPIES, is_dense);
    if first >= task.repeats {
        return;
    }
    if is_dense {
        let sums = products(Row(task.first_cell / 4u + row, task.rows, quads), first, task.repeats, quads);
        store_products(sums, first, task.repeats, task.factors, task.terms + row, task.rows);
    } else {
        var sum = real(0);
        for (var column = 0u; column < task.columns; column++) {
            let entry = (first * task.columns + column) * task.rows + row;
            let cell = task.first_cell + entry;
            sum += cells[cell / 4u][cell % 4u] * multiplied_at(word(task.inputs + entry));
        }
        store(task.terms + first * task.rows + row, sum);
    }
}
