// The payoff product in a game with a public tree. Each end writes a row of terms.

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
    if word(tasks.x) != TABLE {
        sweep(tasks.x, thread);
    } else if thread < word(tasks.x + 1u) {
        multiply_table(word(tasks.x + 3u), word(tasks.x + 2u) + thread);
    }
}

// One term of the ends that share a table. Cells are stored column by column, so neighbouring threads read
// neighbouring cells.
fn multiply_table(table: u32, term: u32) {
    let rows = word(table);
    let columns = word(table + 1u);
    let end = term / rows;
    let cells = word(table + 2u) + term % rows;
    let inputs = here.multiplied + word(table + 3u) + word(word(table + 4u) + end) * columns;
    var sum = real(0);
    for (var column = 0u; column < columns; column++) {
        sum += load(cells + column * rows) * load(inputs + column);
    }
    store(word(table + 6u) + term, sum * load(word(table + 5u) + end));
}
