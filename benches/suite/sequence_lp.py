"""The sequence-form linear program of a matrix or of an exported tree, solved by HiGHS."""

import re
import time
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matrices import Matrix
from scipy import optimize, sparse

STRING = re.compile(r'"(?:\\"|[^"])*"')
METHODS = {"interior point": "highs-ipm", "simplex": "highs-ds"}
# The seconds after which a method is taken to have failed.
PATIENCE = 20.0


@dataclass
class Treeplex:
    """One player's infosets, each as its parent sequence and its own sequences."""

    infosets: dict[str, tuple[int, range]] = field(default_factory=dict)
    sequences: int = 1

    def actions(self, infoset: str, parent: int, count: int) -> range:
        if infoset not in self.infosets:
            self.infosets[infoset] = (parent, range(self.sequences, self.sequences + count))
            self.sequences += count
        return self.infosets[infoset][1]

    def constraints(self) -> sparse.csr_array:
        """The matrix E of the constraints E x = (1, 0, ..., 0)."""
        cells = [(0, 0, 1.0)]
        for row, (parent, actions) in enumerate(self.infosets.values(), start=1):
            cells += [(row, parent, -1.0), *((row, action, 1.0) for action in actions)]
        return matrix(cells, (len(self.infosets) + 1, self.sequences))


def matrix(cells: list[tuple[int, int, float]], shape: tuple[int, int]) -> sparse.csr_array:
    rows, columns, values = zip(*cells, strict=True)
    result = sparse.csr_array((values, (rows, columns)), shape=shape)
    result.eliminate_zeros()
    return result


@cache
def number(text: str) -> float:
    return float(Fraction(text))


def read(path: Path) -> tuple[list[Treeplex], sparse.csr_array]:
    """The treeplexes and player 1's payoffs. Each node is on a line, and each infoset is described at least once."""
    treeplexes = [Treeplex(), Treeplex()]
    cells = []
    pending = [(0, 0, 1.0)]
    for words in map(str.split, STRING.sub("S", path.read_text()).splitlines()):
        if not words or words[0] not in "tcp":
            continue
        listed = words[words.index("{") + 1 : words.index("}")] if "{" in words else []
        one, two, chance = pending.pop()
        if words[0] == "t":
            cells.append((one, two, chance * number(listed[0])))
        elif words[0] == "c":
            pending += [(one, two, chance * number(odds)) for odds in reversed(listed[1::2])]
        elif words[2] == "1":
            pending += [(action, two, chance) for action in reversed(treeplexes[0].actions(words[3], one, len(listed)))]
        else:
            pending += [(one, action, chance) for action in reversed(treeplexes[1].actions(words[3], two, len(listed)))]
    return treeplexes, matrix(cells, (treeplexes[0].sequences, treeplexes[1].sequences))


def of_tree(path: Path) -> dict[str, Any]:
    treeplexes, payoffs = read(path)
    return build(treeplexes[0].constraints(), treeplexes[1].constraints(), payoffs)


def of_matrix(payoffs: Matrix) -> dict[str, Any]:
    own, other = (sparse.csr_array(np.ones((1, count))) for count in payoffs.shape)
    return build(own, other, sparse.csr_array(payoffs))


def build(own: sparse.csr_array, other: sparse.csr_array, payoffs: sparse.csr_array) -> dict[str, Any]:
    """Maximise v_0 over player 1's plans x and player 2's infoset values v, subject to F'v <= A'x."""
    plan, values = own.shape[1], other.shape[0]
    return {
        "c": -np.eye(1, plan + values, plan)[0],
        "A_ub": sparse.hstack([-payoffs.T, other.T]),
        "b_ub": np.zeros(other.shape[1]),
        "A_eq": sparse.hstack([own, sparse.csr_array((own.shape[0], values))]),
        "b_eq": np.eye(1, own.shape[0])[0],
        "bounds": np.array([(0, np.inf)] * plan + [(-np.inf, np.inf)] * values),
    }


def solve(program: dict[str, Any], method: str, time_limit: float = np.inf) -> tuple[float, float]:
    """The game's value, and the seconds that HiGHS took: infinite if it failed or ran out of time."""
    start = time.perf_counter()
    result = optimize.linprog(method=METHODS[method], options={"time_limit": time_limit}, **program)
    seconds = time.perf_counter() - start
    return (-float(result.fun), seconds) if result.success else (np.nan, np.inf)


def faster_method(program: dict[str, Any]) -> str | None:
    """The method with the least time in two rounds, unless both fail. One that has lost already is cut short."""
    limit, best = PATIENCE, None
    for method in 2 * list(METHODS):
        if (seconds := solve(program, method, time_limit=limit)[1]) < limit:
            limit, best = seconds, method
    return best
