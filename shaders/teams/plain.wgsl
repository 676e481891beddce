// Teams on any adapter: each thread is on its own until a barrier.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
    @builtin(workgroup_id) id: vec3<u32>,
    @builtin(num_workgroups) grid: vec3<u32>,
    @builtin(local_invocation_index) index: u32,
) {
    thread = index;
    run_tasks(tasks_of(id, grid));
}

fn lanes() -> u32 {
    return 1u;
}

fn combine_lanes(own: Pair, largest: bool) -> Pair {
    return own;
}

fn any_lane(own: bool) -> bool {
    return own;
}
