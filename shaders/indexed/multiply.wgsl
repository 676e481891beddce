// The payoff product. Each workgroup takes one piece, and each thread one row of it, in up to COPIES of its repeats.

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
    let dense = word(task) == DENSE;
    let rows = word(task + 1u) & 0xffffu;
    let columns = word(task + 1u) >> 16u;
    let repeats = word(task + 2u);
    let row = thread % rows;
    let first_cell = word(task + 3u) + row;
    let inputs = word(task + 4u);
    let factors = word(task + 5u);
    let terms = word(task + 6u) + row;

    for (var input = thread; input < select(0u, repeats * columns, dense); input += WORKGROUP_SIZE) {
        staged[input] = multiplied_at(word(inputs + input));
    }
    workgroupBarrier();

    let first = thread / rows * select(1u, COPIES, dense);
    if first >= repeats {
        return;
    }
    if dense {
        let sums = add_products(vec4<real>(), first_cell, rows, columns, staged_plans(first, repeats, columns));
        store_products(sums, first, repeats, factors, terms, rows);
    } else {
        var sum = real(0);
        for (var column = 0u; column < columns; column++) {
            let cell = (first * columns + column) * rows;
            sum += cells[first_cell + cell] * multiplied_at(word(inputs + row + cell));
        }
        store(terms + first * rows, sum);
    }
}
