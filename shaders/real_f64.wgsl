// Double precision. WGSL has no f64 exp or log, so they are built here, without loops.

enable wgpu_f64;

alias real = f64;

// Smaller numbers count as zero.
const TINY = 1e-140lf;

// e^x for x <= 0: a power of two times a series in what is left.
fn exp_real(x: f64) -> f64 {
    let floored = max(x, -322lf);
    let twos = floor(floored * 1.4426950408889634lf + 0.5lf);
    let r = (floored - twos * 0.693359375lf) + twos * 2.1219444005469058e-4lf;
    var series = 1lf / 6227020800lf;
    series = series * r + 1lf / 479001600lf;
    series = series * r + 1lf / 39916800lf;
    series = series * r + 1lf / 3628800lf;
    series = series * r + 1lf / 362880lf;
    series = series * r + 1lf / 40320lf;
    series = series * r + 1lf / 5040lf;
    series = series * r + 1lf / 720lf;
    series = series * r + 1lf / 120lf;
    series = series * r + 1lf / 24lf;
    series = series * r + 1lf / 6lf;
    series = series * r + 0.5lf;
    series = series * r + 1lf;
    series = series * r + 1lf;
    return select(ldexp(series, i32(twos)), 0lf, x < floored);
}

// ln x for x >= 1. One step of Halley's method triples the digits of the f32 logarithm.
fn log_real(x: f64) -> f64 {
    let guess = f64(log(f32(x)));
    let ratio = x * exp_real(-guess);
    return guess + 2lf * (ratio - 1lf) / (ratio + 1lf);
}
