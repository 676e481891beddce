"""treeplex against itself: algorithms, threads, sizes and batches."""

import json
import os
import shutil
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from exact import TREES
from harness import SCRATCH, exported, fastest, iteration_seconds, show, table, treeplex, wall_seconds

MODEL_DISPATCH_SECONDS, MODEL_BANDWIDTH = 5e-6, 500e9
HUGE = "liars-dice:dice=2,sides=5"


def costs() -> None:
    algorithms = ["cfr+", "domwu", "dogda", "vogda", "vomwu"]

    def row(game: str, count: int) -> list[str]:
        runs = (partial(iteration_seconds, game, name, count // (8 if name[0] == "v" else 1)) for name in algorithms)
        cfr, domwu, dogda, vogda, vomwu = fastest(*runs)
        sequences = sum(treeplex("info", game)["sequences"])
        ratios = [domwu / cfr, dogda / cfr, vogda / domwu, vomwu / domwu]
        per_sequence = [f"{1e9 * seconds / sequences:.0f} ns" for seconds in (vogda, vomwu)]
        return [game, show(cfr), *(f"{ratio:.1f}" for ratio in ratios), *per_sequence]

    games = [
        ("leduc", 20_000),
        ("leduc:ranks=13", 1600),
        ("leduc:ranks=40", 320),
        ("goofspiel:cards=5", 4000),
        ("liars-dice", 800),
    ]
    headings = [
        "game",
        "cfr+",
        "domwu / cfr+",
        "dogda / cfr+",
        "vogda / domwu",
        "vomwu / domwu",
        "vogda a sequence",
        "vomwu a sequence",
    ]
    table("The cost of an iteration", headings, (row(*game) for game in games))


def coarse() -> None:
    """Solve time to 1e-4. A variant that needs more than 20,000 iterations is out of the race."""
    variants = ["cfr", "cfr+", "opt-cfr", "opt-cfr+", "dcfr"]

    def seconds(game: str, algorithm: str) -> float:
        report = treeplex(
            "solve", game, "--algorithm", algorithm, "--gap", 1e-4, "--iterations", 20_000, "--threads", 1
        )
        return float(report["seconds"]["solve"]) if report["status"] == "solved" else float("inf")

    def row(game: str) -> list[str]:
        rivals = sorted(variants, key=partial(seconds, game))[:2]
        ours, *others = fastest(*(partial(seconds, game, name) for name in ["auto", *rivals]))
        best, name = min(zip(others, rivals, strict=True))
        return [game, show(ours), f"{show(best)} ({name})", f"{ours / best:.2f}"]

    table("Time to a gap of 1e-4", ["game", "auto", "best CFR variant", "ratio"], map(row, TREES))


def threads() -> None:
    """As `treeplex bench` times an iteration: without gap checks."""

    def seconds(game: str, algorithm: str, threads: int) -> float:
        flags = ["--algorithm", algorithm, "--backend", "cpu", "--threads", threads]
        if algorithm == "interior-point":
            return float(treeplex("solve", game, *flags, "--iterations", 10)["seconds"]["solve"]) / 10
        report = treeplex("bench", game, *flags)
        return float(report["measurements"][0]["seconds_per_iteration"])

    def row(game: str, algorithm: str) -> list[str]:
        one, two = fastest(*(partial(seconds, game, algorithm, threads) for threads in (1, 2)), rounds=3)
        return [game, algorithm, show(one), show(two), f"{one / two:.2f}"]

    large = "liars-dice:dice=2,sides=4"
    cases = [(large, "cfr+"), (large, "domwu"), ("liars-dice", "cfr+"), ("leduc", "cfr+")]
    cases += [("leduc:ranks=30", "interior-point"), ("liars-dice", "interior-point")]
    table("Threads", ["game", "algorithm", "one", "two", "ratio"], (row(*case) for case in cases))


def dense() -> None:
    path = SCRATCH / "dense.npy"
    np.save(path, np.random.default_rng(0).normal(size=(4000, 4000)))
    report = treeplex(
        "bench", path, "--algorithm", "cfr+,domwu", "--backend", "cpu", "--threads", "1,2", "--seconds", 2
    )
    rows = (
        [
            m["algorithm"],
            m["threads"],
            show(m["seconds_per_iteration"]),
            f"{m['bandwidth_bytes_per_second'] / 1e9:.1f} GB/s",
            f"{m['bandwidth_share']:.0%}",
        ]
        for m in report["measurements"]
    )
    table("A dense 4,000 x 4,000 matrix", ["algorithm", "threads", "iteration", "measured bandwidth", "share"], rows)


def huge() -> None:
    """Needs about 8 GiB of memory if the GPU is a software one."""
    [m] = treeplex("bench", HUGE, "--algorithm", "domwu", "--backend", "cpu")["measurements"]
    setup, each = m["setup_seconds"], m["seconds_per_iteration"]
    row = [f"{m['peak_memory_bytes'] / 2**30:.2f} GiB", show(setup), show(each), f"{setup / each:.0f}"]
    table(f"DOMWU in f64 on {HUGE}", ["peak memory", "set-up", "iteration", "set-up in iterations"], [row])

    flags = ["--algorithm", "domwu", "--eta", 100, "--iterations", 2, "--backend"]
    reports = (treeplex("solve", HUGE, *flags, backend) for backend in ("cpu", "gpu"))
    rows = ([f"{r['backend']} {r['precision']}", f"{r['gap']:.9f}", f"{r['value']:.9f}"] for r in reports)
    table("After two iterations", ["back end", "gap", "value"], rows)


def dispatches() -> None:
    """Needs about 6 GiB of memory if the GPU is a software one."""
    matrix = SCRATCH / "10000x10000.npy"
    np.save(matrix, np.random.default_rng(0).standard_normal((10_000, 10_000), dtype=np.float32))
    spots = (f"tests/fixtures/holdem/{name}.toml" for name in ("river_full", "flop_narrow"))
    games = ["leduc", "goofspiel:cards=5", "liars-dice", "liars-dice:dice=2,sides=4", matrix, *spots]

    def row(m: Any) -> list[object]:
        products = [kernel for kernel in m["kernels"] if kernel["multiplications"]]
        loads, multiplications = (sum(kernel[key] for kernel in products) for key in ("loads", "multiplications"))
        count, size = m["dispatches_per_iteration"], m["bytes_per_iteration"]
        return [
            Path(m["game"]).stem,
            count,
            f"{size / 1e6:.2f} MB",
            f"{loads / multiplications:.2f}",
            max(kernel["serial_rounds"] for kernel in m["kernels"]),
            show(count * MODEL_DISPATCH_SECONDS + size / MODEL_BANDWIDTH),
        ]

    report = treeplex("bench", *games, "--algorithm", "domwu", "--backend", "gpu", "--seconds", 0)
    headings = ["game", "dispatches", "bytes", "loads a multiplication", "longest thread", "modelled least time"]
    table("A DOMWU iteration on the GPU in f32", headings, map(row, report["measurements"]))


def sample_files() -> Iterator[tuple[str, Path]]:
    yield from (("efg", exported(f"kuhn:cards={cards}")) for cards in (175, 545))
    for side in (1020, 3220):
        cells = np.random.default_rng(0).normal(size=(side, side))
        np.savetxt(SCRATCH / "table.csv", cells, delimiter=",", fmt="%.6f")
        yield "csv", SCRATCH / "table.csv"
        with (SCRATCH / "table.nfg").open("w") as out:
            out.write(f'NFG 1 R "" {{ "a" "b" }} {{ {side} {side} }}\n')
            np.savetxt(out, np.stack([cells, -cells], axis=2).reshape(side, -1), fmt="%.1f")
        yield "nfg", SCRATCH / "table.nfg"


def files() -> None:
    def row(kind: str, path: Path) -> list[str]:
        size = path.stat().st_size
        [measured] = treeplex("bench", path, "--algorithm", "cfr", "--backend", "cpu", "--seconds", 0)["measurements"]
        seconds, peak = measured["setup_seconds"], measured["peak_memory_bytes"]
        return [kind, f"{size / 1e6:.0f} MB", show(seconds), f"{1e9 * seconds / size:.1f} ns", f"{peak / size:.1f}"]

    table(
        "Reading and setting up",
        ["format", "file", "time", "time a byte", "memory / file"],
        sorted(row(*file) for file in sample_files()),
    )


def write_like_a_batch(source: Path, target: Path) -> float:
    """The seconds to write the same files with the same care: flushed to disk, then renamed."""
    contents = {folder.name: {file.name: file.read_bytes() for file in folder.iterdir()} for folder in source.iterdir()}
    start = time.perf_counter()
    for name, job_files in contents.items():
        (target / name).mkdir(parents=True)
        for file_name, content in job_files.items():
            with (target / name / "partial").open("wb") as out:
                out.write(content)
                out.flush()
                os.fsync(out.fileno())
            (target / name / "partial").rename(target / name / file_name)
    return time.perf_counter() - start


def batch() -> None:
    games, results, copy = SCRATCH / "small", SCRATCH / "results", SCRATCH / "copy"
    games.mkdir()
    random = np.random.default_rng(0)
    for index in range(1000):
        np.savetxt(
            games / f"{index}.csv", random.normal(size=random.integers(5, 30, size=2)), delimiter=",", fmt="%.6f"
        )
    rounds = []
    for _ in range(5):
        usual = wall_seconds("treeplex", "batch", games, "--out-dir", results)
        shutil.rmtree(results)
        single = wall_seconds("treeplex", "batch", games, "--out-dir", results, "--jobs", 1)
        rows = map(json.loads, (results / "summary.jsonl").read_text().splitlines())
        work = sum(sum(row["seconds"].values()) for row in rows)
        rounds.append((usual, single, work, write_like_a_batch(results / "jobs", copy)))
        shutil.rmtree(results)
        shutil.rmtree(copy)
    usual, single, work, writing = (min(times) for times in zip(*rounds, strict=True))
    cases = [("one per core", usual), ("1", single)]
    lines = ([jobs, show(wall), show(work), show(writing), f"{wall / (work + writing):.2f}"] for jobs, wall in cases)
    table("1,000 small games", ["jobs", "batch", "set-up and solve", "writing the files", "batch / both"], lines)
