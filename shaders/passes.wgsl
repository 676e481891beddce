// Runs each workgroup's jobs in order. A run of small levels is one workgroup's jobs, and so one dispatch.
// TEAMS is false for a game that needs none, which drops their code and its barriers.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(
    @builtin(workgroup_id) id: vec3<u32>,
    @builtin(num_workgroups) grid: vec3<u32>,
    @builtin(local_invocation_index) index: u32,
) {
    thread = index;
    let jobs = jobs_of(id, grid);
    for (var job = jobs.x; job < jobs.y; job += JOB_WORDS) {
        switch word(job) {
            case UP_SOLO: { up_solo(job); }
            case UP_TEAM: { if TEAMS { up_team(job); } }
            case DOWN: { down(job); }
            default: { if TEAMS { sum_list(job); } }
        }
        storageBarrier();
    }
    check_loops_still_run();
}
