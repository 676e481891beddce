// The payoff product. Each workgroup takes one piece, and each thread one of its terms.
// Cells are stored column by column, so neighbouring threads read neighbouring cells.

const TILE_INPUTS = 1024u;

// The plan's entries that a dense piece needs, fetched once for all of its rows.
var<workgroup> tile: array<real, TILE_INPUTS>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
    @builtin(workgroup_id) id: vec3<u32>,
    @builtin(num_workgroups) grid: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
) {
    let jobs = jobs_of(id, grid);
    if jobs.x == jobs.y {
        return;
    }
    let job = jobs.x;
    let dense = word(job) == DENSE;
    let rows = word(job + 1u) & 0xffffu;
    let columns = word(job + 1u) >> 16u;
    let repeats = word(job + 2u);
    let cells = word(job + 3u);
    let inputs = word(job + 4u);
    let factors = word(job + 5u);
    let terms = word(job + 6u);

    if dense {
        for (var input = thread; input < repeats * columns; input += WORKGROUP_SIZE) {
            tile[input] = load(here.multiplied + word(inputs + input));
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
            sum += load(cells + column * rows + row) * tile[repeat * columns + column];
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
