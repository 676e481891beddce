// The payoff product. Each workgroup takes one piece, and each thread one of its terms.
// Cells are stored column by column, so neighbouring threads read neighbouring cells.

const STAGED_INPUTS = 1024u;

// The plan's entries that a dense piece needs, fetched once for all of its rows.
var<workgroup> staged: array<real, STAGED_INPUTS>;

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
    let cells = word(task + 3u);
    let inputs = word(task + 4u);
    let factors = word(task + 5u);
    let terms = word(task + 6u);

    if dense {
        for (var input = thread; input < repeats * columns; input += WORKGROUP_SIZE) {
            staged[input] = load(here.multiplied + word(inputs + input));
        }
    }
    workgroupBarrier();

    let repeat = thread / rows;
    let row = thread % rows;
    if repeat >= repeats {
        return;
    }
    var sum = real(0);
    if dense {
        for (var column = 0u; column < columns; column++) {
            sum += load(cells + column * rows + row) * staged[repeat * columns + column];
        }
        sum *= load(factors + repeat);
    } else {
        for (var column = 0u; column < columns; column++) {
            let cell = (repeat * columns + column) * rows + row;
            sum += load(cells + cell) * load(here.multiplied + word(inputs + cell));
        }
    }
    store(terms + thread, sum);
}
