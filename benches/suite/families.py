"""Forty families of games that `auto` was not built on. Each has one seeded member here.

Of these, only `TUNING` went into its constants. `HELD_OUT` has a family of the same kind for each of those.
"""

from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np
from matrices import Matrix

# A tree as nested tuples: a payoff, ("chance", [(probability, child)]), or (player, infoset, [child]).
Tree = Any
Family = Callable[[np.random.Generator], Matrix | Tree]


def grid(size: int) -> tuple[Matrix, Matrix]:
    places = np.arange(size, dtype=np.float64)
    return places[:, None], places[None, :]


def points(random: np.random.Generator, size: int, dimensions: int) -> Matrix:
    """The distances from some random points in a cube to as many others."""
    ours, theirs = random.random((2, size, dimensions))
    return np.asarray(np.linalg.norm(ours[:, None] - theirs[None, :], axis=2))


def toeplitz(random: np.random.Generator) -> Matrix:
    i, j = grid(400)
    return np.asarray(random.standard_normal(800)[(i - j).astype(int)])


def hankel(random: np.random.Generator) -> Matrix:
    i, j = grid(400)
    return np.asarray(random.standard_normal(800)[(i + j).astype(int)])


def cauchy(random: np.random.Generator) -> Matrix:
    x, y = random.random((2, 500)) + 0.01
    return np.asarray(np.outer(*random.choice([-1.0, 1.0], (2, 500))) / np.add.outer(x, y))


def chirp(_: np.random.Generator) -> Matrix:
    i, j = grid(400)
    return np.sin(i * j / 300 + i / 7)


def guess_higher(_: np.random.Generator) -> Matrix:
    """Silverman's game: the higher number wins, unless it is three times as high."""
    i, j = grid(600)
    return np.asarray(np.sign(i - j) * np.where(np.maximum(i, j) + 1 >= 3 * (np.minimum(i, j) + 1), -2, 1))


def war_of_attrition(_: np.random.Generator) -> Matrix:
    i, j = grid(500)
    return np.asarray(np.sign(i - j) * np.exp(-np.minimum(i, j) / 200) - (i - j) / 700)


def scaled(random: np.random.Generator, rows: float, columns: float) -> Matrix:
    """Rows and columns whose sizes span so many powers of ten."""
    sizes = np.outer(10 ** (-rows * random.random(300)), 10 ** (-columns * random.random(300)))
    return np.asarray(random.standard_normal((300, 300)) * sizes)


def heavy_tails(random: np.random.Generator) -> Matrix:
    return random.standard_cauchy((300, 300))


def log_normal(random: np.random.Generator) -> Matrix:
    return np.asarray(random.lognormal(0, 3, (300, 300)) * random.choice([-1.0, 1.0], (300, 300)))


def security(random: np.random.Generator) -> Matrix:
    """The attacker takes a target's worth, unless it is the one guarded."""
    return np.asarray((1 - np.eye(600)) * 10 ** (-3 * random.random((600, 1))))


def search(random: np.random.Generator) -> Matrix:
    return np.asarray(np.diag(10 ** (-4 * random.random(600))) + 1e-6 * random.random((600, 600)))


def low_rank(random: np.random.Generator, rank: int, noise: float) -> Matrix:
    factors = random.standard_normal((500, rank)) @ random.standard_normal((rank, 500))
    return np.asarray(factors + noise * random.standard_normal((500, 500)))


def decaying_spectrum(random: np.random.Generator, rate: float) -> Matrix:
    left, right = random.standard_normal((2, 400, 400))
    return np.asarray(left * rate ** np.arange(400) @ right / 10)


def banded(random: np.random.Generator, size: int, width: int, least: float) -> Matrix:
    i, j = grid(size)
    return np.asarray(random.uniform(least, 1, (size, size)) * (abs(i - j) <= width))


def staircase(random: np.random.Generator, corner: float) -> Matrix:
    """Blocks of twenty on the diagonal, joined by their corners."""
    blocks = np.kron(np.eye(40), np.ones((20, 20))) * random.random((800, 800))
    return np.asarray(blocks + corner * np.eye(800, k=1))


def clones(random: np.random.Generator, blur: float) -> Matrix:
    rows, columns = random.integers(60, size=(2, 500))
    return np.asarray(random.standard_normal((60, 60))[np.ix_(rows, columns)] + blur * random.random((500, 500)))


def tournament(random: np.random.Generator) -> Matrix:
    wins = np.triu(random.choice([-1.0, 1.0], (400, 400)), 1)
    return np.asarray(wins - wins.T)


def covering(random: np.random.Generator) -> Matrix:
    return np.asarray(random.random((300, 900)) < 0.03, dtype=np.float64)


def rounded(random: np.random.Generator) -> Matrix:
    return np.round(4 * points(random, 500, 2))


def cyclic(_: np.random.Generator) -> Matrix:
    i, j = grid(501)
    return np.asarray(np.sign((i - j + 250) % 501 - 250))


def hidden_moves(random: np.random.Generator, actions: list[int], seen: float, spread: float = 0) -> Tree:
    """The players move in turn, and each move is seen with some chance, which is drawn once for each line."""

    def node(turn: int, memories: tuple[Hashable, Hashable], payoff: float) -> Tree:
        if turn == len(actions):
            return payoff + random.standard_normal() * 10 ** (-spread * random.random())
        player, is_seen = turn % 2, random.random() < seen
        children = []
        for action in range(actions[turn]):
            own, other = (memories[player], action), (memories[1 - player], action if is_seen else None)
            drift = payoff + 0.3 * random.standard_normal() * (spread == 0)
            children.append(node(turn + 1, (other, own) if player else (own, other), drift))
        return player, (turn, memories[player]), children

    return node(0, ((), ()), 0)


def stopping(random: np.random.Generator, types: int, rounds: int) -> Tree:
    """Each player has a hidden strength, and in turn either stops the game or lets the stake grow."""
    stakes = np.cumsum(random.random(rounds)) / rounds + 0.2

    def line(strengths: tuple[int, int]) -> Tree:
        tree: Tree = float(np.sign(strengths[0] - strengths[1])) * stakes[-1]
        for turn in reversed(range(rounds)):
            tree = turn % 2, (turn, strengths[turn % 2]), [(2 * (turn % 2) - 1) * stakes[turn] / 2, tree]
        return tree

    return "chance", [(1 / types**2, line((one, two))) for one in range(types) for two in range(types)]


def bayesian(random: np.random.Generator, types: int, actions: int, concentration: float) -> Tree:
    """A matrix game for each pair of hidden types."""
    chances = random.dirichlet(np.full(types**2, concentration))

    def game(one: int, two: int) -> Tree:
        return 0, one, [(1, two, list(row)) for row in random.standard_normal((actions, actions))]

    return "chance", [(chances[one * types + two], game(one, two)) for one in range(types) for two in range(types)]


def repeated(random: np.random.Generator, actions: int, rounds: int) -> Tree:
    """Only player 1 knows which of two matrices is played, round after round, with all moves seen."""
    matrices = random.standard_normal((2, actions, actions))

    def node(state: int, moves: tuple[int, ...], payoff: float) -> Tree:
        if len(moves) == 2 * rounds:
            return payoff / rounds
        rows = [
            (1, moves, [node(state, (*moves, i, j), payoff + matrices[state, i, j]) for j in range(actions)])
            for i in range(actions)
        ]
        return 0, (state, moves), rows

    return "chance", [(0.5, node(state, (), 0)) for state in range(2)]


PAIRS: list[tuple[tuple[str, Family], tuple[str, Family]]] = [
    # Structured.
    (("Toeplitz", toeplitz), ("Hankel", hankel)),
    (("signed Cauchy", cauchy), ("chirp", chirp)),
    (("Silverman", guess_higher), ("war of attrition", war_of_attrition)),
    (
        ("distances in a square", lambda r: points(r, 500, 2)),
        ("nearness in a cube", lambda r: np.exp(-9 * points(r, 500, 3))),
    ),
    # Badly scaled.
    (("scaled rows", lambda r: scaled(r, 5, 0)), ("scaled rows and columns", lambda r: scaled(r, 3, 3))),
    (("heavy tails", heavy_tails), ("log-normal", log_normal)),
    (("security", security), ("search", search)),
    # Of low rank.
    (("rank 3 and noise", lambda r: low_rank(r, 3, 1e-4)), ("rank 20 and noise", lambda r: low_rank(r, 20, 1e-7))),
    (("fast spectrum", lambda r: decaying_spectrum(r, 0.8)), ("slow spectrum", lambda r: decaying_spectrum(r, 0.97))),
    # Banded.
    (("tridiagonal", lambda r: banded(r, 1000, 1, 0.1)), ("signed band", lambda r: banded(r, 800, 12, -0.5))),
    (("blocks", lambda r: staircase(r, 0)), ("joined blocks", lambda r: staircase(r, 0.5))),
    # Degenerate.
    (("clones", lambda r: clones(r, 0)), ("blurred clones", lambda r: clones(r, 1e-6))),
    (("tournament", tournament), ("covering", covering)),
    (("rounded distances", rounded), ("cyclic", cyclic)),
    # Deep.
    (
        ("binary, seldom seen", lambda r: hidden_moves(r, [2] * 14, 0.2)),
        ("binary, often seen", lambda r: hidden_moves(r, [2] * 15, 0.7)),
    ),
    (("stopping, long", lambda r: stopping(r, 8, 200)), ("stopping, many types", lambda r: stopping(r, 30, 30))),
    (("repeated 2 x 2", lambda r: repeated(r, 2, 7)), ("repeated 3 x 3", lambda r: repeated(r, 3, 4))),
    # Wide.
    (
        ("wide and short", lambda r: hidden_moves(r, [14] * 4, 0.3)),
        ("wide, badly scaled", lambda r: hidden_moves(r, [8] * 5, 0.3, 4)),
    ),
    (("many types", lambda r: bayesian(r, 60, 4, 1)), ("uneven types", lambda r: bayesian(r, 20, 12, 0.1))),
    (
        ("5 x 8000", lambda r: r.standard_normal((5, 8000))),
        ("4000 x 60, in cents", lambda r: r.random((4000, 60)).round(2)),
    ),
]
TUNING, HELD_OUT = (dict(half) for half in zip(*PAIRS, strict=True))


def efg_lines(tree: Tree) -> Iterator[str]:
    yield 'EFG 2 R "" { "1" "2" }'
    pending, infosets = [tree], [dict[Hashable, int](), dict[Hashable, int]()]
    for number in range(1, 1 << 62):
        if not pending:
            return
        match pending.pop():
            case "chance", outcomes:
                yield f'c "" {number} "" {{ ' + " ".join(f'"" {float(chance)!r}' for chance, _ in outcomes) + " } 0"
                pending += [child for _, child in reversed(outcomes)]
            case player, key, children:
                infoset = infosets[player].setdefault(key, len(infosets[player]) + 1)
                yield f'p "" {player + 1} {infoset} "" {{ ' + '"" ' * len(children) + "} 0"
                pending += reversed(children)
            case payoff:
                yield f't "" {number} "" {{ {float(payoff)!r} {-float(payoff)!r} }}'
