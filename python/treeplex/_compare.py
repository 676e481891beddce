"""Runs rules of your own beside our algorithms, for one plot."""

import operator
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from treeplex._errors import InvalidOptionError, InvalidStrategyError
from treeplex._game import Game
from treeplex._solution import TRACE, draw
from treeplex._solving import solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Rule = Callable[[Game], Iterable[Any]]
Run = str | Mapping[str, Any] | Rule
OURS: tuple[Run, ...] = ("cfr+", "dcfr", {"algorithm": "dogda", "weights": "adaptive"})
POINTS_PER_DECADE = 20


@dataclass(frozen=True)
class Comparison:
    """What `compare` has found. Printing it gives a table."""

    traces: dict[str, NDArray[np.void]]
    """By each run's name, records like those of `Solution.trace`."""
    axes: "Axes | None"

    def __str__(self) -> str:
        width, last = max(map(len, self.traces)), {name: trace[-1] for name, trace in self.traces.items()}
        rows = [f"{name:{width}}  {at[0]:10}  {at[1]:9.3g}  {at[2]:9.2e}" for name, at in last.items()]
        return "\n".join([f"{'run':{width}}  iterations    seconds        gap", *rows])


def compare(
    game: Any,
    *runs: Run,
    iterations: int = 1000,
    by: Literal["iteration", "time"] = "iteration",
    plot: "bool | str | os.PathLike[str] | Axes" = True,
) -> Comparison:
    """Draws the gaps of several runs on one game, with Matplotlib.

    A run is the name of an algorithm, a dict of `solve`'s keywords, or a rule of your own: a function that takes the
    `Game` and, after each iteration, yields the pair of plans that it stands by. Only the rule's own time is counted.
    If all runs are your own, CFR+, DCFR and adaptive DOGDA join them. `plot` may be a file or the axes to draw on.

    >>> import treeplex
    >>> def stubborn(game):
    ...     while True:
    ...         yield game.strategy(0).plan, game.strategy(1).plan
    >>> traces = treeplex.compare("kuhn", stubborn, "cfr+", iterations=100, plot=False).traces
    >>> [round(float(trace["gap"][-1]), 2) for trace in traces.values()]
    [0.92, 0.0]
    """
    if operator.index(iterations) < 1:
        raise InvalidOptionError(f"`iterations` must be 1 or more, not {iterations}")
    if by not in ("iteration", "time"):
        raise InvalidOptionError(f"`by` is 'iteration' or 'time', not {by!r}")
    for run in runs:
        if not (isinstance(run, str | Mapping) or callable(run)):
            raise InvalidOptionError(f"a run is an algorithm's name, a dict of options or a function, not {run!r}")
    game, axes = Game(game), axes_for(plot)
    traces: dict[str, NDArray[np.void]] = {}
    for run in (*runs, *(OURS if all(map(callable, runs)) else ())):
        if callable(run):
            name = getattr(run, "__name__", repr(run))
            trace = trace_of_rule(game, run, name, iterations)
        else:
            options = {"algorithm": run} if isinstance(run, str) else dict(run)
            others = (f"{key}={value}" for key, value in options.items() if key != "algorithm")
            name = " ".join([options.get("algorithm", "auto"), *others])
            trace = solve(game, **{"iterations": iterations, "trace": True, **options}).trace
        traces[name if name not in traces else f"{name} #{len(traces) + 1}"] = trace
    if axes is not None:
        for name, trace in traces.items():
            draw(axes, trace, "iteration" if by == "iteration" else "seconds", game.name, label=name)
        if isinstance(plot, str | os.PathLike):
            figure: Any = axes.figure
            figure.savefig(plot)
    return Comparison(traces, axes)


def axes_for(plot: "bool | str | os.PathLike[str] | Axes") -> "Axes | None":
    if plot is True:
        from matplotlib import pyplot

        return pyplot.subplots()[1]
    if isinstance(plot, str | os.PathLike):
        from matplotlib.figure import Figure

        return Figure(layout="constrained").subplots()
    return plot or None


def trace_of_rule(game: Game, rule: Rule, name: str, iterations: int) -> NDArray[np.void]:
    due = {round(10 ** (step / POINTS_PER_DECADE)) for step in range(POINTS_PER_DECADE * len(str(iterations)))}
    points: list[tuple[int, float, float, float]] = []
    iteration, seconds, started, plans = 0, 0.0, time.perf_counter(), None

    def judge() -> None:
        try:
            found = game.evaluate(plans)
        except InvalidStrategyError as error:
            raise InvalidStrategyError(f"{name}, after iteration {iteration}: {error}") from None
        points.append((iteration, seconds, found.gap, found.value))

    for iteration, plans in zip(range(1, iterations + 1), rule(game), strict=False):  # noqa: B007
        seconds += time.perf_counter() - started
        if iteration in due:
            judge()
        started = time.perf_counter()
    if iteration == 0:
        raise InvalidOptionError(f"{name} must yield a pair of plans after each iteration, but has yielded nothing")
    if iteration not in due:
        judge()
    return np.array(points, dtype=TRACE)
