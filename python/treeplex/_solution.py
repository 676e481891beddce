"""What a solve gives back."""

import html
import json
import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from treeplex import _core
from treeplex._errors import Error, InvalidOptionError, check_version
from treeplex._game import Game
from treeplex._policies import open_spiel, twin_of
from treeplex._recipe import fraction
from treeplex._strategy import Strategy
from treeplex._study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

TRACE = np.dtype([("iteration", np.uint64), ("seconds", float), ("gap", float), ("value", float)])
# A notebook saves what it shows, so its page is small, and is left out where making it would take a while.
NOTEBOOK_BYTES = 1_000_000
NOTEBOOK_SEQUENCES = 50_000_000


def draw(axes: "Axes", trace: NDArray[np.void], by: str, title: str, **style: Any) -> None:
    points = trace[(trace["iteration"] > 0) & (trace["gap"] > 0)]
    axes.loglog(points[by], points["gap"], **style)
    axes.set(xlabel=by, ylabel="gap", title=title)
    axes.legend()


class Solution(Study):
    """Strategies, and what is proven about them. Printing it gives the command's report, and it is a `Study`.

    >>> import treeplex
    >>> solution = treeplex.solve([[3, -2], [-2, 1]], gap=1e-9)
    >>> solution.status, solution.value, solution.strategies[0].mix
    ('solved', -0.125000, array([0.375, 0.625]))
    """

    def __init__(self, game: Game, outcome: "_core._Outcome") -> None:
        """Solutions come from `solve` and from a `Solver`."""
        report, self._text, (first, second), self._points, _ = outcome
        self.game, self.report = game, json.loads(report)
        self.strategies = (Strategy(game._loaded, first), Strategy(game._loaded, second))

    @property
    def status(self) -> str:
        """`solved`, `iteration-limit`, `time-limit`, `stalled` or `interrupted`."""
        return str(self.report["status"])

    @property
    def value(self) -> float:
        """Player 0's expected payoff."""
        return float(self.report["value"])

    @property
    def gap(self) -> float:
        """The sum of what the two players would gain from best responses, in f64, at any temperature or tremble."""
        return float(self.report["gap"])

    @property
    def plain_gap(self) -> float:
        """The same without the temperature or the tremble.

        >>> import treeplex
        >>> solution = treeplex.solve("kuhn", temperature=0.1)
        >>> solution.gap < 1e-9, round(solution.plain_gap, 2)
        (True, 0.21)
        """
        return float(self.report.get("plain_gap", self.gap))

    @property
    def value_bounds(self) -> tuple[float, float]:
        """The game's exact value lies between these. A raked spot has no value, and they are infinite."""
        lower, upper = self.report["value_bounds"] or (-math.inf, math.inf)
        return lower, upper

    @property
    def exact_value(self) -> Fraction | None:
        """The game's value, if `exact=True` has proven it.

        >>> import treeplex
        >>> treeplex.solve("kuhn", exact=True).exact_value
        Fraction(-1, 18)
        """
        text = self.report.get("exact_value")
        return None if text is None else fraction(text)

    @property
    def iterations(self) -> int:
        return int(self.report["iterations"])

    @property
    def trace(self) -> NDArray[np.void]:
        """Records of iteration, seconds, gap and value. Without the option `trace`: the checks, with no value."""
        return np.array(self._points, dtype=TRACE)

    def values(self, line: str | None = None) -> NDArray[np.void]:
        """`Game.values` of these strategies."""
        return self.game.values(self, line)

    def to_frame(self, line: str | None = None) -> "DataFrame":
        """The same as a DataFrame. A game given in sequence form has only its probabilities.

        >>> import treeplex
        >>> treeplex.solve("kuhn", gap=1e-9).to_frame("K: bet")[["action", "probability", "value"]]
          action  probability  value
        0   fold          0.0   -1.0
        1   call          1.0    2.0
        """
        from pandas import DataFrame

        loaded = self.game._loaded
        if loaded.recipe["kind"] == "entries" and line is None:
            return DataFrame(loaded.form.strategy_table(self._plays))
        return DataFrame(loaded.form.value_table(self._plays, line))

    def policy(self) -> Any:
        """An OpenSpiel policy for both players, if the game was OpenSpiel's or is a built-in that it has too."""
        if twin := twin_of(self.game._loaded):
            return open_spiel().BuiltinPolicy(twin, self.strategies)
        if "open_spiel" not in self.game._loaded.recipe:
            raise InvalidOptionError("only a game of OpenSpiel's has a policy; `strategies` has probabilities by label")
        return open_spiel().SolvedPolicy(self.game._loaded.recipe, self._plays)

    def plot(self, axes: "Axes | None" = None, **style: Any) -> "Axes":
        """Draws the gap against the iteration with Matplotlib. Give the same axes to compare runs."""
        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.subplots()[1]
        draw(axes, self.trace, "iteration", self.game.name, **{"label": self.report["algorithm"], **style})
        return axes

    def _repr_html_(self) -> str:
        report = f"<pre>{html.escape(self._text)}</pre>"
        # A walked game's page takes two best responses.
        if self.game.is_walked or sum(self.game.sequence_counts) > NOTEBOOK_SEQUENCES:
            return report
        try:
            page = html.escape(self._studying.html(None, NOTEBOOK_BYTES))
        except Error:
            return report
        style = "width:100%;height:760px;border:0"
        return f'{report}<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Solution of {self.game.name}: {self.status}, value {self.value:.10g}, gap {self.gap:.2e}>"

    def __getstate__(self) -> dict[str, Any]:
        shown = {"report": self.report, "text": self._text, "trace": self._points}
        return {"version": 1, "game": self.game, "strategies": self.strategies, **shown}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state, "solution")
        self.game, self.strategies = state["game"], state["strategies"]
        self.report, self._text, self._points = state["report"], state["text"], state["trace"]
