"""Large games with a public tree: Rhode Island hold'em, Liar's Dice with two dice, and one given from Python."""

import time

import numpy as np
from exact import yardstick
from harness import fastest, measured, show, table
from numpy.typing import NDArray

import treeplex
from treeplex import Table, Turn

HANDS, MOVES = 200, 16


class RandomTables:
    """Each player makes one of 16 moves in the open, and each pair of moves has a table of its own."""

    def __init__(self) -> None:
        self.payoffs = np.random.default_rng(0).normal(size=(MOVES**2, HANDS, HANDS))

    def root(self) -> tuple[int, ...]:
        return ()

    def node(self, state: tuple[int, ...]) -> Turn | Table:
        if len(state) == 2:
            return Table(state[0] * MOVES + state[1])
        return Turn(len(state), {move: (*state, move) for move in range(MOVES)})

    def hands(self, player: int) -> range:
        return range(HANDS)

    def table(self, board: tuple[int, ...], number: int) -> NDArray[np.float64]:
        return np.asarray(self.payoffs[number])


def public() -> None:
    """Needs 10 GiB of memory."""

    def row(game: str, *flags: object) -> list[str]:
        report, seconds, peak = measured("solve", game, "--backend", "cpu", *flags)
        lowest, highest = report["value_bounds"]
        return [
            game,
            f"{sum(report['sequences']):,}",
            str(report["iterations"]),
            f"{lowest:.5f} to {highest:.5f}",
            show(seconds),
            f"{seconds / fastest(yardstick, rounds=3)[0]:.0f}",
            f"{peak / 2**30:.2f} GiB",
        ]

    rows = [row("rhode-island", "--threads", 1), row("liars-dice:dice=2,sides=6", "--iterations", 10)]
    table("Large public trees", ["game", "sequences", "iterations", "bounds", "time", "yardsticks", "peak"], rows)

    def build(rules: RandomTables) -> float:
        start = time.perf_counter()
        treeplex.Game.from_public_tree(rules)
        return time.perf_counter() - start

    rules = RandomTables()
    [seconds] = fastest(lambda: build(rules), rounds=3)
    print(f"\nA Python game of {HANDS} hands a side and {rules.payoffs.size:,} leaves is built in {show(seconds)}.")
