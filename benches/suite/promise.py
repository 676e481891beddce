"""`auto` against our own algorithms, on families that it was not built on, and from a warm start."""

import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import exact
import families
import harness
import numpy as np
import sequence_lp
from exact import GAP, Case
from harness import SCRATCH, fastest, show, table
from matrices import Matrix

import treeplex

RIVALS = ["interior-point", "restarted-dcfr", "dcfr", "cfr+", "opt-cfr+", "dogda", "domwu"]
SPOT = 'game = "holdem"\npot = 100\nstack = 300\nboard = "{}"\noop = "{}"\nip = "{}"\nsizes = {{ {} }}\n'


def spot(name: str, *parts: str) -> Path:
    path = SCRATCH / f"{name}.toml"
    path.write_text(SPOT.format(*parts), encoding="utf-8")
    return path


def hard_cases() -> Iterator[tuple[str, str | Path, float]]:
    """Games on which iterations crawl or supports mislead, each with its target."""
    random, (i, j) = np.random.default_rng(1), families.grid(1200)
    matrices = {
        "roots of distances": np.sqrt(families.points(random, 1100, 1)),
        "alternating Hilbert": (-1) ** (i + j) / (i + j + 1),
        "a rising diagonal over 0.001": np.where(i == j, (i + 1) / 1200, 0.001 * (i > j)),
        "a diagonal from 1 to 1e7": np.diag(np.logspace(0, 7, 100)),
    }
    for name, payoffs in matrices.items():
        case = exact.matrix(name, payoffs)
        yield case.name, case.game, GAP
    sizes = 'bet = "33%, 100%", raise = "3x"'
    yield "a turn", spot("turn", "9h 8h 2h 3c", "QQ-TT, AKs, 76s", "AA, KQs, JTs, 98s", sizes), 1e-6
    blocked = ["9h 8h 2h 3c Kd", "AhKh, QQ:1e-8, 76s:1e-8", "AhQh, AA:1e-8, JTs:1e-8", 'bet = "50%", raise = "a"']
    yield "a blocked river", spot("blocked", *blocked), 0.2


def seconds(game: str | Path, gap: float, algorithm: str, limit: float) -> float:
    flags = ["--algorithm", algorithm, "--gap", gap, "--time-limit", limit, "--threads", 1, "--backend", "cpu"]
    report = harness.treeplex("solve", game, *flags)
    return float(sum(report["seconds"].values())) if report["status"] == "solved" else np.inf


def promise() -> None:
    def row(name: str, game: str | Path, gap: float) -> list[str]:
        # A rival matters only if it is about as soon.
        limit = 1.5 * seconds(game, gap, "auto", 600)
        time, rival = min((seconds(game, gap, rival, limit), rival) for rival in RIVALS)
        if time == np.inf:
            return [name, f"{gap:g}", show(limit / 1.5), "none within 1.5 times", ""]
        ours, best = fastest(*(partial(seconds, game, gap, algorithm, 600) for algorithm in ["auto", rival]), rounds=3)
        return [name, f"{gap:g}", show(ours), f"{show(best)} ({rival})", f"{ours / best:.1f}"]

    def worst(gap: float) -> list[str]:
        cases = [*exact.standard_cases(), *members(families.TUNING), *members(families.HELD_OUT)]
        rows = [row(case.name, case.game, gap) for case in cases]
        name, *rest = max(rows, key=lambda cells: float(cells[-1] or 0))
        return [f"the worst of {len(cases)}: {name}", *rest]

    rows = [*(partial(row, *case) for case in hard_cases()), *(partial(worst, gap) for gap in [1e-3, 1e-6, GAP])]
    headings = ["game", "gap", "auto", "our best other", "ratio"]
    table("auto against our other algorithms", headings, (make() for make in rows))


def members(half: dict[str, families.Family]) -> Iterator[Case]:
    for name, family in half.items():
        game = family(np.random.default_rng(1))
        if isinstance(game, np.ndarray):
            yield exact.matrix(name, game)
            continue
        path = SCRATCH / f"{name}.efg"
        path.write_text("\n".join(families.efg_lines(game)) + "\n", encoding="utf-8")
        yield Case(name, path, partial(sequence_lp.of_tree, path))


def unseen() -> None:
    exact.against_highs("Time to a gap of 1e-9 on the families tuned on", list(members(families.TUNING)), rounds=3)
    exact.against_highs("Time to a gap of 1e-9 on the families held out", list(members(families.HELD_OUT)), rounds=3)


def grown() -> None:
    """A matrix of 601 x 601 from the answer of its corner. Where the newcomers change nothing, it is not counted."""

    def ratio(payoffs: Matrix) -> float | None:
        last, game = treeplex.solve(payoffs[:-1, :-1], gap=GAP), treeplex.Game(payoffs)
        if treeplex.solve(game, init=last, iterations=0).gap <= GAP:
            return None

        def timed(init: treeplex.Solution | None) -> float:
            return harness.elapsed(partial(treeplex.solve, game, gap=GAP, threads=1, init=init))

        warm, cold = fastest(partial(timed, last), partial(timed, None))
        return warm / cold

    def row(name: str) -> list[object]:
        draws = (getattr(np.random.default_rng(seed), name)(size=(601, 601)) for seed in range(20))
        ratios = [ratio for ratio in map(ratio, draws) if ratio is not None]
        return [name, len(ratios), *(f"{ratio:.2f}" for ratio in [min(ratios), statistics.median(ratios), max(ratios)])]

    table("Warm over cold time", ["cells", "matrices", "least", "median", "most"], map(row, ["normal", "uniform"]))
