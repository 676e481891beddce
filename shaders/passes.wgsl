// Runs each workgroup's tasks in order. Neighbouring small levels are one workgroup's tasks, and so one dispatch.
// TEAMS is false for a game that needs none, which drops their code and its barriers.

fn run_tasks(tasks: vec2<u32>) {
    for (var task = tasks.x; task < tasks.y; task += TASK_WORDS) {
        switch word(task) {
            case UP_SOLO: { up_solo(task); }
            case UP_TEAMS: { if TEAMS { up_teams(task); } }
            case SUM_EACH: { sum_each(task); }
            case UP_ROWS: { up_rows(task); }
            case COLLECT: { collect(task); }
            case DOWN: { down(task); }
            default: { if TEAMS { sum_list(task); } }
        }
        storageBarrier();
    }
    check_loops_still_run();
}
