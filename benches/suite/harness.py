"""Runs programs and prints tables. `treeplex` and `cfr` must be on the PATH."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

ROUNDS = 7
_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)


def treeplex(*arguments: object) -> Any:
    """What the command prints with --json. Missing a gap is left for the caller to see."""
    finished = subprocess.run(["treeplex", *map(str, arguments), "--json"], capture_output=True, check=False)
    if finished.returncode not in (0, 3):
        raise RuntimeError(finished.stderr.decode())
    return json.loads(finished.stdout)


# A process inherits its parent's peak, so a small one stands between the command and this program.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)[2]
print(time.perf_counter() - start, usage.ru_maxrss * 1024, sep="\\n")
"""


def measured(*arguments: object, program: str = "treeplex") -> tuple[Any, float, int]:
    """The report, the time and the peak memory of a whole process."""
    command = [sys.executable, "-S", "-c", LAUNCHER, program, *map(str, arguments), "--json"]
    report, seconds, peak = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    return json.loads(report), float(seconds), int(peak)


def iteration_seconds(game: object, algorithm: str, iterations: int, threads: int = 1) -> float:
    """A whole solve's time per iteration, gap checks included."""
    flags = ["--algorithm", algorithm, "--iterations", iterations, "--backend", "cpu", "--threads", threads]
    return float(treeplex("solve", game, *flags)["seconds"]["solve"]) / iterations


def elapsed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def wall_seconds(*command: object) -> float:
    return elapsed(lambda: subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, check=True))


def fastest(*measurements: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    """The least time of each. They take turns, so that a busy spell on the machine slows them all."""
    return [min(times) for times in zip(*([measure() for measure in measurements] for _ in range(rounds)), strict=True)]


@cache
def exported(game: str) -> Path:
    path = SCRATCH / f"{game.replace(':', '-')}.efg"
    treeplex("export", game, "--output", path)
    return path


def show(seconds: float) -> str:
    for unit, size in [("s", 1.0), ("ms", 1e-3)]:
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} us"


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
