// Ends every submission, so that the host can tell if the device has dropped one. The count is never 0, which is what
// a dropped reading gives, and starts again before f32 would round it.

const COUNT_PERIOD = 1048576u;

@compute @workgroup_size(1)
fn main() {
    store(here.fault + 1u, real(u32(load(here.fault + 1u)) % COUNT_PERIOD + 1u));
}
