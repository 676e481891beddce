"""Hold'em spots against postflop-solver's recorded times, and against another build; their memory; ranks."""

import csv
import os
import statistics
import subprocess
from functools import partial
from pathlib import Path
from typing import Any

from exact import yardstick
from harness import SCRATCH, elapsed, fastest, iteration_seconds, measured, show, table

SPOTS = Path("tests/fixtures/holdem")
LEAST_TIMED_SEQUENCES = 90_000
MIB = 2**20
# What the process may take whatever the spot.
ALLOWANCE = 20 * MIB
HUGE_FLOP = """game = "holdem"
board = "Ks 8d 3c"
pot = 60
stack = 1700
oop = "22+, A2s+, K5s+, Q8s+, J8s+, T8s+, 97s+, 87s, 76s, 65s, A9o+, KTo+, QTo+, JTo"
ip = "22+, A2s+, K2s+, Q6s+, J7s+, T7s+, 97s+, 86s+, 76s, 65s, A7o+, KTo+, QTo+, JTo"
[sizes]
bet = "66%"
raise = "3x"
[sizes.river]
bet = "50%, 120%"
"""


def seconds(path: Path, threads: int, program: str = "treeplex") -> float:
    return measured("solve", path, "--backend", "cpu", "--threads", threads, program=program)[1]


def merged_sequences(path: Path) -> int:
    info = measured("info", path)[0]
    return int(info.get("merged_sequences", sum(info["sequences"])))


def known_spots() -> list[tuple[Path, dict[str, str]]]:
    """The Libratus endgames count only if TREEPLEX_ENDGAMES names their folder."""
    folders = [SPOTS, Path(os.environ.get("TREEPLEX_ENDGAMES", SPOTS))]
    with (SPOTS / "expected.tsv").open() as file:
        rows = [
            (folders[row["path"].endswith(".txt")] / row["path"], row) for row in csv.DictReader(file, delimiter="\t")
        ]
    return [(path, row) for path, row in rows if path.exists()]


def check(path: Path, row: dict[str, str]) -> Any:
    """Solves a spot, and fails unless it agrees with the peer."""
    report = measured("solve", path, "--backend", "cpu")[0]
    uniform_gap = measured("solve", path, "--iterations", 0)[0]["gap"]
    (lowest, highest), value, error = report["value_bounds"], float(row["value"]), float(row["error"])
    same_sizes = report["sequences"] == [int(row["sequences_1"]), int(row["sequences_2"])]
    same_start = abs(uniform_gap / float(row["uniform_gap"]) - 1) < 5e-5
    if not (same_sizes and same_start and report["status"] == "solved" and lowest - error <= value <= highest + error):
        raise RuntimeError(f"{path} disagrees with expected.tsv: uniform gap {uniform_gap}, {report}")
    return report


def holdem() -> None:
    ratios: list[float] = []
    rows = []
    for path, row in known_spots():
        report = check(path, row)
        if (sequences := sum(report["sequences"])) >= LEAST_TIMED_SEQUENCES:
            one, two, unit = fastest(partial(seconds, path, 1), partial(seconds, path, 2), yardstick, rounds=3)
            ratios.append(float(row["peer_yardsticks"]) * unit / one)
            iterations = f"{report['iterations']} ({row['peer_iterations']})"
            rows.append([path.stem, f"{sequences:,}", iterations, show(one), f"{ratios[-1]:.1f}", f"{one / two:.2f}"])
    headings = ["spot", "sequences", "iterations (the peer's)", "one thread", "peer / ours", "one / two threads"]
    table("Time to 0.1% of the pot", headings, rows)
    print(f"\nThe geometric mean of the ratios to the peer is {statistics.geometric_mean(ratios):.1f}.")


def raked() -> None:
    rows = []
    for path, row in known_spots():
        if path.suffix != ".toml" or int(row["sequences_1"]) + int(row["sequences_2"]) < LEAST_TIMED_SEQUENCES:
            continue
        (with_rake := SCRATCH / path.name).write_text(
            f'rake = "5%"\nrake-cap = {0.15 * float(row["pot"])}\n{path.read_text()}'
        )
        report = measured("solve", with_rake, "--backend", "cpu", "--threads", 1)[0]
        if report["status"] != "solved":
            raise RuntimeError(f"{with_rake} was not solved: {report}")
        counts = [report["iterations"], check(path, row)["iterations"]]
        # Beyond its own target, a spot without rake would go on in f64.
        each = (partial(iteration_seconds, spot, "auto", min(counts)) for spot in (path, with_rake))
        plain, dearer = fastest(*each, rounds=5)
        iterations = "{} ({})".format(*counts)
        rows.append([path.stem, iterations, show(plain), show(dearer), f"{dearer / plain:.2f}"])
    table("With a rake", ["spot", "iterations (without)", "an iteration without", "with rake", "ratio"], rows)


def earlier() -> None:
    """Needs another build of the command, whose path is in TREEPLEX_EARLIER."""
    if not (other := os.environ.get("TREEPLEX_EARLIER")):
        print("\nTREEPLEX_EARLIER names no build to compare with.")
        return
    ratios: list[float] = []
    rows = []
    for path, _ in known_spots():
        theirs, ours = fastest(partial(seconds, path, 1, other), partial(seconds, path, 1), rounds=5)
        ratios.append(theirs / ours)
        rows.append([path.stem, show(theirs), show(ours), f"{ratios[-1]:.2f}"])
    table("Time to 0.1% of the pot on one thread", ["spot", "the other build", "this one", "ratio"], rows)
    print(f"\nThe geometric mean of the ratios is {statistics.geometric_mean(ratios):.2f}.")


def peaks() -> None:
    def peak(path: Path, regrets: str, threads: int) -> int:
        flags = ["--backend", "cpu", "--regrets", regrets, "--threads", threads, "-o", SCRATCH / "spot.npz"]
        return measured("solve", path, *flags)[2]

    rows = []
    for path, row in known_spots():
        merged = merged_sequences(path)
        sizes = [peak(path, regrets, threads) for threads in (1, 2) for regrets in ("full", "16-bit")]
        each = [f" ({(size - ALLOWANCE) / merged:.1f})" if size > ALLOWANCE else "" for size in sizes]
        cells = [f"{size / MIB:.1f}{note}" for size, note in zip(sizes, each, strict=True)]
        rows.append([path.stem, f"{merged:,}", f"{int(row['peer_bytes']) / MIB:.1f}", *cells])
    headings = ["spot", "merged sequences", "the peer", "one thread", "in 16 bits", "two threads", "in 16 bits"]
    table("Peaks in MiB, with the bytes for each merged sequence beyond 20 MiB", headings, rows)


def ranks() -> None:
    """Needs `mpirun`, and a build with the feature `mpi`, whose path is in TREEPLEX_WITH_MPI."""
    if not (program := os.environ.get("TREEPLEX_WITH_MPI")):
        print("\nTREEPLEX_WITH_MPI names no build that can run on ranks.")
        return
    spot, log = SCRATCH / "large_flop.toml", SCRATCH / "peaks.txt"
    spot.write_text(HUGE_FLOP.replace("stack = 1700", "stack = 250"))
    solve = [program, "solve", str(spot), "--backend", "cpu", "--iterations", "30", "--threads"]
    largest: dict[int, int] = {}

    def run(count: int) -> float:
        log.write_text("")
        command = ["time", "--format", "%M", "--append", "--output", str(log), *solve, str(2 // count)]
        launcher = ["mpirun", "--oversubscribe", "-n", str(count)] if count > 1 else []
        wall = elapsed(lambda: subprocess.run(launcher + command, stdout=subprocess.DEVNULL, check=True))
        largest[count] = 1024 * max(map(int, log.read_text().split()))
        return wall

    times = fastest(partial(run, 1), partial(run, 2), rounds=3)
    rows = [
        [name, show(wall), f"{wall / times[0]:.2f}", f"{peak / MIB:,.0f} MiB", f"{peak / largest[1]:.0%}"]
        for name, wall, peak in zip(["two threads", "two ranks of one"], times, largest.values(), strict=True)
    ]
    title = f"30 iterations on {merged_sequences(spot):,} merged sequences"
    table(title, ["run", "time", "ratio", "largest process", "share"], rows)


def flops() -> None:
    """Needs 8 GiB of memory, and 4 GB of disk."""
    huge, strategy = SCRATCH / "huge_flop.toml", SCRATCH / "huge_flop.npz"
    huge.write_text(HUGE_FLOP)

    def row(name: str, command: str, spot: Path, *flags: object) -> list[str]:
        (report, wall, peak), sequences = measured(command, spot, *flags), sum(measured("info", spot)[0]["sequences"])
        return [
            name,
            f"{sequences:,}",
            show(wall),
            f"{peak / 2**30:.2f} GiB",
            f"{peak / sequences:.1f}",
            repr(report["gap"]),
        ]

    rows = [
        row(
            "a wide flop, 20 iterations and written",
            "solve",
            huge,
            "--backend",
            "cpu",
            "--iterations",
            20,
            "-o",
            strategy,
        ),
        row("the same, read and evaluated", "evaluate", huge, strategy),
    ]
    table("Memory", ["run", "sequences", "time", "peak", "bytes a sequence", "gap"], rows)
