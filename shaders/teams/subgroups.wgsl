// Teams on an adapter with subgroups, whose lanes exchange numbers with no barrier.

var<private> subgroup_lanes: u32;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
    @builtin(workgroup_id) id: vec3<u32>,
    @builtin(num_workgroups) grid: vec3<u32>,
    @builtin(subgroup_id) subgroup: u32,
    @builtin(num_subgroups) subgroups: u32,
    @builtin(subgroup_invocation_id) lane: u32,
) {
    // Some drivers report a size larger than the one that they run. Nothing ties lanes to the local index either.
    subgroup_lanes = WORKGROUP_SIZE / subgroups;
    thread = subgroup * subgroup_lanes + lane;
    run_tasks(tasks_of(id, grid));
}

fn lanes() -> u32 {
    return subgroup_lanes;
}

fn combine_lanes(own: Pair, largest: bool) -> Pair {
    var value = own;
    for (var apart = 1u; apart < min(team_size, subgroup_lanes); apart *= 2u) {
        value = both(value, Pair(subgroupShuffleXor(value.x, apart), subgroupShuffleXor(value.y, apart)), largest);
    }
    return value;
}

fn any_lane(own: bool) -> bool {
    return subgroupAny(own);
}
