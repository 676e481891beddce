"""Solving a game at once, or a step at a time."""

import operator
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from treeplex import _core
from treeplex._errors import InvalidOptionError
from treeplex._game import Evaluation, Game
from treeplex._options import Options, Progress, Reading, as_text, path_in, quieten_mesa
from treeplex._progress import ProgressLine, progress_wanted
from treeplex._solution import Solution
from treeplex._strategy import Strategy

if TYPE_CHECKING:
    from typing_extensions import Unpack


def solve(
    game: Any,
    *,
    callback: Callable[[Progress], object] | None = None,
    progress: bool | None = None,
    **options: "Unpack[Options]",
) -> Solution:
    """Computes an equilibrium of a `Game`, or of anything that makes one. `Options` lists the keywords.

    With none, the gap is a millionth of the payoffs in play, and in a spot the exploitability 0.1% of the pot. Missing
    a target is no error: see `Solution.status`.

    `callback` sees each check, and stops the run by returning True. `progress` shows a line while the run lasts, by
    default in a terminal or a notebook. Other threads run meanwhile. After Ctrl-C or an exception in the callback, the
    run writes its checkpoint, if it has one, and the exception comes back with the best so far as its `solution`.

    >>> import treeplex
    >>> solution = treeplex.solve("leduc", algorithm="cfr+", callback=lambda at: at.gap < 1e-3)
    >>> solution.status, solution.gap < 1e-3
    ('interrupted', True)
    """
    with progress_wanted(progress):
        game, request = prepare(game, options)
        with ProgressLine() as line:
            listener = (lambda *check: callback(Progress(*check))) if callback else None
            display = (lambda *check: line.show_check(Progress(*check))) if line.is_shown else None
            outcome, raised = _core.solve(game.name, game._loaded.form, request, listener, display)
    solution = concluded(game, outcome)
    if raised is not None:
        vars(raised).setdefault("solution", solution)
        raise raised
    return solution


def evaluate(game: Any, strategies: Any, *, exact: bool = False) -> Evaluation:
    """The value and the gap of anyone's strategies. This is `Game(game).evaluate(strategies)`.

    >>> import treeplex
    >>> treeplex.evaluate([[1, -1], [-1, 1]], [[0.75, 0.25], [0.5, 0.5]]).gap
    0.5
    """
    return Game(game).evaluate(strategies, exact=exact)


class Solver:
    """A solve that is advanced a little at a time. However it is cut up, it gives the same bits as `solve`.

    >>> import treeplex
    >>> solver = treeplex.Solver("kuhn", algorithm="cfr+")
    >>> while solver.gap() > 1e-3:
    ...     status = solver.advance(10)
    >>> solver.game.evaluate(solver.average()).gap <= 1e-3
    True
    """

    def __init__(self, game: Any, **options: "Unpack[Options]") -> None:
        self.game, request = prepare(game, options)
        self._run = _core.Stepper(self.game._loaded.form, request)

    @property
    def iteration(self) -> int:
        return self._run.iteration()

    def advance(self, iterations: int = 1) -> str:
        """Runs so many more, unless a target or a limit comes first, and returns the status."""
        if not 0 <= operator.index(iterations) < 1 << 64:
            raise InvalidOptionError(f"a run cannot advance by {iterations} iterations")
        return self._run.advance(iterations)

    def gap(self) -> float:
        """That of the strategies that stand for the run now, in f64."""
        return self._run.gap()

    def iterate(self) -> tuple[Strategy, Strategy]:
        """The last iterate."""
        return self._pair(self._run.iterate())

    def average(self) -> tuple[Strategy, Strategy] | None:
        """The average, if the algorithm has one."""
        plays = self._run.average()
        return self._pair(plays) if plays else None

    def solution(self) -> Solution:
        """What `solve` would return had it stopped here. The run can go on afterwards."""
        return concluded(self.game, self._run.solution(self.game.name))

    def _pair(self, plays: list[_core.Play]) -> tuple[Strategy, Strategy]:
        return Strategy(self.game._loaded, plays[0]), Strategy(self.game._loaded, plays[1])


def prepare(source: Any, options: Mapping[str, Any]) -> tuple[Game, "_core._Request"]:
    quieten_mesa()
    rest = {name: value for name, value in options.items() if value is not None}
    game = Game(source, **{name: rest.pop(name) for name in Reading.__annotations__ if name in rest})
    lock, init = rest.pop("lock", None), rest.pop("init", None)
    checkpoint, resume = path_in(rest, "checkpoint"), path_in(rest, "resume")
    if lock is not None:
        game = game.locked(lock)
    return game, (as_text(rest), checkpoint, resume, None if init is None else game._plays(init))


def concluded(game: Game, outcome: "_core._Outcome") -> Solution:
    for warning in outcome[4]:
        warnings.warn(warning, stacklevel=3)
    return Solution(game, outcome)
