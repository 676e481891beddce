// What every module shares. `src/backend/gpu/shaders.rs` puts the files together, and supplies:
//
// - `real`, which is f32 or f64, with `exp_real` and `log_real`;
// - `plan_at(slot)`, `set_plan(slot, value)` and their like for each field, which lie in one array of reals;
// - `load(address)` and `store(address, value)` for the rest of that array, and `word(address)` for one of u32;
// - `cells`, the page of G's stored cells that a product's dispatch needs;
// - HAS_AVERAGE, HAS_ANCHOR, HAS_WEIGHTS and HAS_LOCKS, which say whether the run has those arrays.
//
// Either array may span several buffers. Nothing branches on a uniform: Mesa's software driver would then compile the
// shader again for each dispatch.

const WORKGROUP_SIZE = 256u;
const HUGE = real(1e37);

// Two numbers handled at once: for mirror descent, the centre's and the iterate's.
alias Pair = vec2<real>;

// Which workgroups a dispatch runs, and where each array starts.
struct Dispatch {
    first_workgroup: u32,
    workgroups: u32,
    // In the reals: the plan to multiply, then the state by slot.
    multiplied: u32,
    behaviour: u32,
    plan: u32,
    memory: u32,
    // Each is NONE if the method has no use for it.
    average: u32,
    anchor: u32,
    // In the reals, by seat. Values come in pairs, and weights are NONE if all are 1.
    values: u32,
    weights: u32,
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
    average_share: real,
}

@group(0) @binding(0) var<uniform> here: Dispatch;
@group(0) @binding(1) var<uniform> coefficients: Coefficients;

// A task is a kind and seven arguments. `src/backend/gpu/tasks.rs` names them.
const TASK_WORDS = 8u;
const DENSE = 0u;
const SPARSE = 1u;
const SUM = 2u;
const UP_SOLO = 3u;
const UP_TEAMS = 4u;
const DOWN = 5u;
const UP_ROWS = 6u;
const COLLECT = 7u;
const TABLE = 8u;
const SWEEP = 9u;
const SUM_EACH = 10u;
const SKETCH = 11u;
const ADD_SKETCHES = 12u;

// The ends or blocks for which one thread uses each cell that it loads.
const COPIES = 4u;
const STAGED_INPUTS = 1024u;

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
