// Single precision, which every adapter has.

alias real = f32;

// Smaller numbers count as zero.
const TINY = 1e-18f;

// e^x for x <= 0.
fn exp_real(x: f32) -> f32 {
    return select(exp(max(x, -41f)), 0f, x < -41f);
}

fn log_real(x: f32) -> f32 {
    return log(x);
}
