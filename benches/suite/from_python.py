"""Whole calls from Python, beside SciPy, OpenSpiel and LiteEFG."""

import contextlib
import io
import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyspiel
from harness import SCRATCH, fastest, show, table
from scipy.optimize import linprog

import treeplex

GAP = 1e-4
# A peer's gap is looked at, off the clock, whenever its iterations have grown by this factor.
GROWTH = 1.05
GOOFSPIEL = "goofspiel(num_cards=5,imp_info=True,points_order=descending)"
GAMES = {"Leduc": "leduc_poker", "Goofspiel, 5 cards": f"turn_based_simultaneous_game(game={GOOFSPIEL})"}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def by_linprog(payoffs: Any) -> None:
    """One program gives both mixes, the second as its duals."""
    rows, columns = payoffs.shape
    bounds = [(0, None)] * rows + [(None, None)]
    linprog([0] * rows + [-1], np.c_[-payoffs.T, np.ones(columns)], np.zeros(columns), [[1] * rows + [0]], [1], bounds)


def calls() -> None:
    matrices = np.random.default_rng(0).normal(size=(100, 3, 3))

    def mean(solve: Callable[[Any], object]) -> float:
        return seconds(lambda: list(map(solve, matrices))) / len(matrices)

    def row(name: str, gap: float | None) -> list[str]:
        ours, theirs = fastest(partial(mean, partial(treeplex.solve, gap=gap)), partial(mean, by_linprog))
        return [name, show(ours), show(theirs), f"{theirs / ours:.1f}"]

    rows = [row("the default", None), row("1e-9", 1e-9)]
    table("A random 3 x 3 matrix, the whole call", ["gap", "treeplex", "linprog", "ratio"], rows)


def seconds_to_gap(step: Callable[[], object], gap: Callable[[], float]) -> float:
    """The time of the last look that missed the gap, which favours the peer."""
    total, before, iterations = 0.0, 0.0, 0
    while iterations == 0 or gap() > GAP:
        more = max(1, int((GROWTH - 1) * iterations))
        before, total, iterations = total, total + sum(seconds(step) for _ in range(more)), iterations + more
    return before


def by_open_spiel(game: Any) -> float:
    start = time.perf_counter()
    solver = pyspiel.CFRPlusSolver(game)
    setup = time.perf_counter() - start
    return setup + seconds_to_gap(
        solver.evaluate_and_update_policy, lambda: pyspiel.nash_conv(game, solver.average_policy())
    )


def by_liteefg(game: Any) -> float:
    import LiteEFG
    from LiteEFG.baselines.CFRplus import graph

    # It keeps converted games under the home folder.
    os.environ["HOME"], start = str(SCRATCH), time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        rule, environment = graph(), LiteEFG.OpenSpielEnv(game, traverse_type="Enumerate", regenerate=True)
        environment.set_graph(rule)
    setup = time.perf_counter() - start

    def step() -> None:
        rule.update_graph(environment)
        environment.update_strategy(rule.current_strategy())

    return setup + seconds_to_gap(
        step, lambda: sum(environment.exploitability(rule.current_strategy(), "linear-avg-iterate"))
    )


def policies() -> None:
    """From a pyspiel game to strategies at a gap of 1e-4, on one thread. The peers run CFR+."""

    def row(name: str, game: Any) -> list[str]:
        solve = partial(seconds, lambda: treeplex.solve(game, gap=GAP, threads=1).policy())
        [ours], peers = fastest(solve, rounds=5), [by_open_spiel(game), by_liteefg(game)]
        return [name, show(ours), *(cell for peer in peers for cell in [show(peer), f"{peer / ours:.0f}"])]

    rows = (row(name, pyspiel.load_game(description)) for name, description in GAMES.items())
    table("From a pyspiel game to a policy", ["game", "treeplex", "OpenSpiel", "ratio", "LiteEFG", "ratio"], rows)
