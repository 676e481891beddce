"""CFR+ from operations on whole treeplexes, drawn beside our algorithms.

python examples/own_rule.py [GAME] [PLOT]
"""

import itertools
import sys
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import treeplex


def my_cfr_plus(game: treeplex.Game) -> Iterator[list[NDArray[np.float64]]]:
    sides = [game.treeplex(0), game.treeplex(1)]
    play = [side.uniform() for side in sides]
    plans = [side.plan(own) for side, own in zip(sides, play, strict=True)]
    zeros, regrets, average = ([factor * plan for plan in plans] for factor in (0, 0, 1))
    for t in itertools.count(2):
        yield average
        for p, side in enumerate(sides):
            regrets[p] += side.regrets(play[p], side.payoffs(plans[1 - p]))
            np.maximum(regrets[p], zeros[p], out=regrets[p])  # NumPy takes three times as long with a plain 0.
            play[p] = side.normalise(regrets[p])
            plans[p] = side.plan(play[p])
            average[p] += 2 / (t + 1) * (plans[p] - average[p])


if __name__ == "__main__":
    name, plot = (*sys.argv[1:], *["leduc", "own_rule.svg"][len(sys.argv) - 1 :])
    print(treeplex.compare(name, my_cfr_plus, plot=plot))
