"""Hold'em spots against postflop-solver's recorded times, and the memory that they take."""

import csv
import os
import statistics
from functools import partial
from pathlib import Path
from typing import Any

from exact import yardstick
from harness import SCRATCH, fastest, measured, show, table

SPOTS = Path("tests/fixtures/holdem")
LEAST_TIMED_SEQUENCES = 90_000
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


def seconds(path: Path, threads: int) -> float:
    return measured("solve", path, "--backend", "cpu", "--threads", threads)[1]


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


def flops() -> None:
    """Needs 14 GiB of memory, and 4 GB of disk."""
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
            "flop_rainbow, solved and written", "solve", SPOTS / "flop_rainbow.toml", "--backend", "cpu", "-o", strategy
        ),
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
