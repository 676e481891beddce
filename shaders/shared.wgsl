// What every module shares. `src/backend/gpu/shaders.rs` puts the files together, and supplies:
//
// - `real`, which is f32 or f64, with `exp_real` and `log_real`;
// - `plan_at(slot)`, `set_plan(slot, value)` and their like for each field, which lie in one array of reals;
// - `load(address)` and `store(address, value)` for the rest of that array, and `word(address)` for one of u32;
// - the sizes that the host plans by, such as WORKGROUP_SIZE;
// - the kinds of task, and a function to read each record of `records.wgsl`;
// - `cells`, the page of G's stored cells that a product's dispatch needs, four at a time;
// - HAS_AVERAGE, HAS_LOCKS and their like, which say what the run has, and the numbers of `weighting.wgsl`.
//
// Either array may span several buffers. Nothing branches on a uniform: Mesa's software driver would then compile the
// shader again for each dispatch.

const HUGE = real(1e37);

// Two numbers handled at once: for mirror descent, the centre's and the iterate's.
alias Pair = vec2<real>;

// Which workgroups a dispatch runs, and where each array starts.
struct Dispatch {
    first_workgroup: u32,
    workgroups: u32,
    // The plan to multiply, then the state by slot. Each counts from the first buffer that it is in, so that all
    // together may pass 32 bits.
    multiplied: u32,
    behaviour: u32,
    plan: u32,
    memory: u32,
    average: u32,
    anchor: u32,
    magnet: u32,
    weight: u32,
    // In the reals: a pair for each seat, and one number or NONE.
    values: u32,
    tremble: u32,
    // In the reals: set if loops were cut short, and followed by the count of submissions.
    fault: u32,
    // In the words: each workgroup's tasks and, unless there are rows, each slot's terms and children and
    // each seat's parent.
    task_starts: u32,
    term_starts: u32,
    child_starts: u32,
    parents: u32,
    // A word that is always 3.
    three: u32,
    // In the reals, by slot, or NONE.
    locks: u32,
}

const NONE = 0xffffffffu;

// The numbers of one iteration.
struct Coefficients {
    eta: real,
    centre_eta_one: real,
    centre_eta_two: real,
    keep_positive: real,
    keep_negative: real,
    optimism: real,
    pull: real,
    // The share of the average that each player's plan takes on the way down.
    average_share_one: real,
    average_share_two: real,
    temperature: real,
    foresight: real,
}

@group(0) @binding(0) var<uniform> here: Dispatch;
@group(0) @binding(1) var<uniform> coefficients: Coefficients;

// The addresses of the first task of this workgroup and of the first task after them.
fn tasks_of(id: vec3<u32>, grid: vec3<u32>) -> vec2<u32> {
    let workgroup = id.y * grid.x + id.x;
    if workgroup >= here.workgroups {
        return vec2(0u);
    }
    let entry = here.task_starts + here.first_workgroup + workgroup;
    return vec2(word(entry), word(entry + 1u));
}

// Software drivers silently end all loops once a thread has run 65,535 rounds. This notices, and says so.
fn check_loops_still_run() {
    var witness = 0u;
    for (var turn = 0u; turn < word(here.three); turn++) {
        witness = 3u * witness + 1u;
    }
    if witness != 13u {
        store(here.fault, real(1));
    }
}
