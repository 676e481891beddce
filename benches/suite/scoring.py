"""Scoring policies: networks on the large boards, and tables on OpenSpiel's own games."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyspiel
from exact import yardstick
from from_python import seconds
from harness import fastest, show, table
from harness import treeplex as command
from open_spiel.python.algorithms import exploitability
from open_spiel.python.policy import Policy, TabularPolicy
from walked_games import GAMES

import treeplex

SPIEL_GAMES = {
    "Leduc": "leduc_poker",
    "Goofspiel, 4 cards": "turn_based_simultaneous_game(game=goofspiel(num_cards=4,imp_info=True))",
    "Battleship, 2 x 2": "battleship(board_width=2,board_height=2,ship_sizes=[1],ship_values=[1],num_shots=3)",
}


def score_twice(name: str) -> list[float]:
    """The CPU time of two evaluations of a random linear network, without the network's own, and the peak memory."""
    game, in_policy, times = treeplex.Game(name), [0.0], []
    weights = np.random.default_rng(0).normal(0, 0.3, size=(162, 9)).astype(np.float32)

    def policy(_player: int, tensors: Any, mask: Any) -> Any:
        start = time.process_time()
        exponentials = np.exp(tensors @ weights[: tensors.shape[1]]) * mask
        probabilities = exponentials / exponentials.sum(axis=1, keepdims=True)
        in_policy[0] += time.process_time() - start
        return probabilities

    for _ in range(2):
        start = time.process_time() - in_policy[0]
        game.evaluate(policy)
        times.append(time.process_time() - in_policy[0] - start)
    return [*times, 1024.0 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss]


def networks() -> None:
    def row(game: str) -> list[str]:
        # With one thread for NumPy, none spins while we are timed.
        own_process = ["env", "OPENBLAS_NUM_THREADS=1", sys.executable, __file__, game]
        first, second, peak = json.loads(subprocess.check_output(own_process))
        [unit] = fastest(yardstick, rounds=3)
        [run] = command("bench", game, "--algorithm", "dcfr", "--backend", "cpu", "--threads", 1)["measurements"]
        times = [first - second, second, run["seconds_per_iteration"]]
        cells = [f"{show(own)}, {own / unit:.2g} yardsticks" for own in times]
        return [game, *cells[:2], f"{peak / 2**30:.1f} GiB", cells[2], f"{run['peak_memory_bytes'] / 2**30:.1f} GiB"]

    headings = ["game", "set-up", "scoring a network", "peak", "a DCFR iteration", "peak"]
    table("Factored games", headings, map(row, GAMES))


class Opaque(Policy):
    """A policy that has to be asked about each state. It keeps count of its own time."""

    def __init__(self, table: Any) -> None:
        super().__init__(table.game, [0, 1])
        self.table, self.seconds = table, 0.0

    def action_probabilities(self, state: Any, player_id: int | None = None) -> Any:
        start = time.perf_counter()
        probabilities = self.table.action_probabilities(state, player_id)
        self.seconds += time.perf_counter() - start
        return probabilities


def seconds_beside(score: Callable[[Any], object], policy: Any) -> float:
    """Without the policy's own time, where that is counted."""
    before = getattr(policy, "seconds", 0.0)
    return seconds(partial(score, policy)) - (getattr(policy, "seconds", 0.0) - before)


def second_policies() -> None:
    def row(name: str, rules: Any) -> list[str]:
        game, cells = treeplex.Game(rules), [name]
        first, second = (TabularPolicy(rules).copy_with_noise(0.5, 1, np.random.RandomState(seed)) for seed in (0, 1))
        game.evaluate(first)
        for policy in [second, Opaque(second)]:
            scorers: list[Callable[[Any], object]] = [game.evaluate, partial(exploitability.nash_conv, rules)]
            ours, theirs = fastest(*(partial(seconds_beside, score, policy) for score in scorers))
            cells += [show(ours), show(theirs), f"{theirs / ours:.0f}"]
        return cells

    headings = ["game", "a table", "nash_conv", "ratio", "any policy", "nash_conv", "ratio"]
    table("A second policy", headings, (row(name, pyspiel.load_game(text)) for name, text in SPIEL_GAMES.items()))


if __name__ == "__main__":
    print(json.dumps(score_twice(sys.argv[1])))
