"""Nash equilibria of two-player zero-sum games, with a proven gap.

>>> import treeplex
>>> solution = treeplex.solve("kuhn", gap=1e-9)
>>> solution.value
-0.05555556
>>> solution.strategies[1]["Q: bet"]
{'fold': 0.666667, 'call': 0.333333}

Players are 0 and 1. Files, messages and the command call them player 1 and player 2. A *value* is the first player's
expected payoff, and a *gap* the sum of what the two would gain from best responses.
"""

from treeplex import _core
from treeplex._boards import BoardReport, solve_boards
from treeplex._compare import Comparison, compare
from treeplex._errors import (
    AmbiguousError,
    Error,
    FileError,
    GpuFailureError,
    ImperfectRecallError,
    InvalidCheckpointError,
    InvalidOptionError,
    InvalidStrategyError,
    MalformedError,
    NoGpuError,
    NotConstantSumError,
    NotTwoPlayerError,
    TooLargeError,
    UnknownGameError,
)
from treeplex._game import BestResponse, Evaluation, Game, Infoset
from treeplex._options import Options, Progress
from treeplex._public import Deal, Fold, Hand, PublicRules, Showdown, Table, Turn
from treeplex._rules import Chance, Decision, Rules, Terminal
from treeplex._solution import Solution
from treeplex._solving import Solver, evaluate, solve
from treeplex._strategy import Strategy
from treeplex._study import Server, Study
from treeplex._treeplex import Treeplex

__version__ = _core.version()
__all__ = [
    "AmbiguousError",
    "BestResponse",
    "BoardReport",
    "Chance",
    "Comparison",
    "Deal",
    "Decision",
    "Error",
    "Evaluation",
    "FileError",
    "Fold",
    "Game",
    "GpuFailureError",
    "Hand",
    "ImperfectRecallError",
    "Infoset",
    "InvalidCheckpointError",
    "InvalidOptionError",
    "InvalidStrategyError",
    "MalformedError",
    "NoGpuError",
    "NotConstantSumError",
    "NotTwoPlayerError",
    "Options",
    "Progress",
    "PublicRules",
    "Rules",
    "Server",
    "Showdown",
    "Solution",
    "Solver",
    "Strategy",
    "Study",
    "Table",
    "Terminal",
    "TooLargeError",
    "Treeplex",
    "Turn",
    "UnknownGameError",
    "compare",
    "evaluate",
    "solve",
    "solve_boards",
]

# Pickles and tracebacks then have the public names, and the private files are free to change.
for _name in __all__:
    globals()[_name].__module__ = __name__
