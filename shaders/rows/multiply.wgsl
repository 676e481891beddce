// The product with a table in a game with a public tree. Each end writes a row of terms.
//
// Each thread takes one hand at up to COPIES of the ends. The plan is staged a stretch of quads at a time.

fn run_task(address: u32, thread: u32) {
    let task = read_table_task(address);
    let hand = thread % task.hands;
    let first = thread / task.hands * COPIES;
    let quads = (task.columns + 3u) / 4u;
    let stretch = min(STAGED_QUADS / task.ends, quads);
    let staged_end = min(thread / stretch, task.ends - 1u);
    let staged_row = task.opposing + (word(task.described + staged_end) >> 1u) * task.columns;

    var sums = vec4<real>();
    for (var done = 0u; done < quads; done += stretch) {
        workgroupBarrier();
        if thread < task.ends * stretch {
            staged[thread] = inputs_at(staged_row + columns_of(done + thread % stretch, task.columns));
        }
        workgroupBarrier();
        let own_quads = select(0u, min(stretch, quads - done), first < task.ends);
        let row = Row(task.first_cell / 4u + done * task.hands + hand, task.hands, own_quads);
        sums += products(row, first, task.ends, stretch);
    }
    store_products(sums, first, task.ends, task.factors, task.terms + hand, task.width);
}
