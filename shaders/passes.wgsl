// Runs each workgroup's tasks in order. A run of small levels is one workgroup's tasks, and so one dispatch.
// TEAMS is false for a game that needs none, which drops their code and its barriers.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
    @builtin(workgroup_id) id: vec3<u32>,
    @builtin(num_workgroups) grid: vec3<u32>,
    @builtin(local_invocation_index) index: u32,
) {
    thread = index;
    let tasks = tasks_of(id, grid);
    for (var task = tasks.x; task < tasks.y; task += TASK_WORDS) {
        switch word(task) {
            case UP_SOLO: { up_solo(task); }
            case UP_TEAM: { if TEAMS { up_team(task); } }
            case UP_ROWS: { up_rows(task); }
            case COLLECT: { collect(task); }
            case DOWN: { down(task); }
            default: { if TEAMS { sum_list(task); } }
        }
        storageBarrier();
    }
    check_loops_still_run();
}
