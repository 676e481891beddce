//! Choosing and measuring GPUs.

use crate::common::gpu::precisions;
use crate::{Desk, Outcome, number};

#[test]
fn bench_times_each_kernel_beside_the_cpu() {
    if precisions().is_empty() {
        return;
    }
    let (desk, command) = (Desk::new(), "bench liars-dice --algorithm cfr+ --backend gpu --device 0 --seconds 0.01");
    let measured = &desk.json(command, 0)["measurements"][0];
    let kernels = measured["kernels"].as_array().unwrap();
    let total = |key: &str| kernels.iter().map(|kernel| number(&kernel[key])).sum::<f64>();
    assert_eq!(
        [total("dispatches"), total("bytes")],
        ["dispatches_per_iteration", "bytes_per_iteration"].map(|key| number(&measured[key]))
    );
    assert!(kernels[0]["kernel"] == "product" && number(&measured["cpu_seconds_per_iteration"]) > 0.0);
    assert!(
        kernels.iter().all(|kernel| kernel["seconds"].is_null() || number(&kernel["bandwidth_share"]) > 0.0),
        "{kernels:?}"
    );
    assert!(desk.run(command).out.contains("| the same on the CPU"));
}

#[test]
fn a_batch_takes_the_named_gpus_for_the_jobs_that_can_use_them() {
    let desk = Desk::new();
    assert_eq!(desk.json("batch kuhn --device 99 --out-dir out", 1)["error"]["kind"], "no-gpu");
    if precisions().is_empty() {
        return;
    }
    assert_eq!(desk.json("devices", 0)["adapters"][0]["device"], 0);
    let command = "batch kuhn --algorithm cfr+,interior-point --iterations 5 --out-dir out";
    desk.json(&format!("{command} --device 0 --device-memory 0"), 0);
    let ran = desk
        .summary("out")
        .into_iter()
        .map(|row| (row["backend"].to_string(), number(&row["transferred_bytes"]) > 0.0));
    assert!(ran.eq([("\"gpu\"".to_owned(), true), ("\"cpu\"".to_owned(), false)]));
    assert_eq!(desk.json(command, 0)["skipped"], 2);
}

#[test]
fn a_report_gives_the_bytes_on_the_device() {
    let desk = Desk::new();
    assert_eq!(desk.json("solve leduc --backend cpu --iterations 5", 0)["device_bytes"], 0);
    if precisions().is_empty() {
        return;
    }
    let report = desk.json("solve liars-dice --algorithm cfr+ --backend gpu --iterations 5", 0);
    let sequences = number(&report["sequences"][0]) + number(&report["sequences"][1]);
    assert!((20.0..100.0).contains(&(number(&report["device_bytes"]) / sequences)), "{report}");
}

#[test]
fn a_slurm_job_takes_no_more_cores_than_it_was_granted() {
    let threads = |granted: &str| {
        let output = Desk::new().command("devices --json").env("SLURM_CPUS_PER_TASK", granted).output().unwrap();
        number(&Outcome::from(output).json()["cpu"]["threads"])
    };
    let all = std::thread::available_parallelism().unwrap().get() as f64;
    assert_eq!(["1", "100000", "0", "many"].map(threads), [1.0, all, all, all]);
}
