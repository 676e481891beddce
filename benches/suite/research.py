"""Logit equilibria, last iterates, and rules that are written in Python."""

import itertools
import runpy
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import exact
import families
import promise
from harness import elapsed, fastest, show, table

import treeplex

ITERATIONS = 1000
# Ratios are taken between gaps of at least this share of the first one. All below it is as good as exact.
FLOOR = 1e-9


def regularised() -> None:
    def row(name: str, temperature: float) -> list[object]:
        def solve() -> None:
            assert treeplex.solve(name, temperature=temperature, gap=exact.GAP, threads=1).status == "solved"

        ours, unit = fastest(partial(elapsed, solve), exact.yardstick, rounds=3)
        return [name, temperature, show(ours), show(unit), f"{ours / unit:.2g}"]

    rows = itertools.starmap(row, itertools.product(["leduc", "liars-dice"], [1e-3, 1e-6]))
    table("Time to a regularised gap of 1e-9", ["game", "temperature", "auto", "yardstick", "yardsticks"], rows)


def unseen_games() -> Iterator[tuple[str, str | Path]]:
    """None of these was run while the adaptive weights were being chosen."""
    names = ["leduc:ranks=13", "leduc:ranks=4,suits=3,raises=4", "liars-dice", "liars-dice:dice=2,sides=3"]
    names += ["goofspiel:cards=6", "pursuit:rounds=5", "battleship", "rhode-island:ranks=4,suits=2"]
    yield from zip(names, names, strict=True)
    for spot in [
        "games/river.toml",
        "tests/fixtures/holdem/river_paired.toml",
        "tests/fixtures/holdem/turn_suited.toml",
    ]:
        yield Path(spot).stem, spot
    trees = ["binary, often seen", "stopping, many types", "wide, badly scaled", "uneven types", "log-normal"]
    yield from ((case.name, case.game) for case in promise.members({name: families.HELD_OUT[name] for name in trees}))


def last_iterates() -> None:
    runs = [("dcfr", None), ("dogda", None), ("dogda", "adaptive"), ("domwu", None), ("domwu", "adaptive")]
    gaps: list[list[float]] = []

    def row(name: str, source: str | Path) -> list[str]:
        def gap(algorithm: str, weights: Any, iterations: int = ITERATIONS) -> float:
            return treeplex.solve(
                game, algorithm=algorithm, weights=weights, iterations=iterations, precision="f64"
            ).gap

        game = treeplex.Game(source)
        found = list(itertools.starmap(gap, runs))
        gaps.append([max(own, FLOOR * gap("cfr", None, 1)) for own in found])
        return [name, *(f"{own:.0e}" for own in found)]

    headings = ["game", "DCFR's average", "DOGDA", "adaptive", "DOMWU", "adaptive"]
    table("The gap after 1,000 iterations", headings, itertools.starmap(row, unseen_games()))
    for title, worse, better in [("DOGDA", 1, 2), ("DCFR", 0, 2), ("DOMWU", 3, 4)]:
        ratios = [own[worse] / own[better] for own in gaps]
        means = f"geometric mean {statistics.geometric_mean(ratios):.3g}, median {statistics.median(ratios):.3g}"
        print(f"{title} over adaptive: {means}, least {min(ratios):.2g}, above 1 in {sum(r > 1 for r in ratios)}")


def own_rule() -> None:
    rule = runpy.run_path("examples/own_rule.py")["my_cfr_plus"]
    in_python, ours = fastest(
        partial(elapsed, lambda: next(itertools.islice(rule(treeplex.Game("liars-dice")), ITERATIONS - 1, None))),
        partial(elapsed, partial(treeplex.solve, "liars-dice", algorithm="cfr+", iterations=ITERATIONS, threads=1)),
    )
    rows = [["liars-dice", show(in_python), show(ours), f"{in_python / ours:.1f}"]]
    table("1,000 iterations of CFR+, set-up included", ["game", "in Python", "ours", "ratio"], rows)
