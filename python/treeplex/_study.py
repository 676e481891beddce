"""A solution as people study it: a line at a time, in the terminal or in a browser."""

import json
import operator
import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from treeplex import _core
from treeplex._errors import InvalidOptionError, without_places
from treeplex._game import Game, checked
from treeplex._loaded import Loaded
from treeplex._recipe import of_text
from treeplex._sources import unread
from treeplex._strategy import Strategy

Street = Literal["flop", "turn", "river"]

SOLVED_AGAIN = "this street was not saved, so it was solved again; the gap is not proven for it"

# A server must outlive the expression that starts it, as in a notebook's cell.
_serving: set["Server"] = set()


class Shown(dict[str, Any]):
    """What `treeplex show --json` prints. Printing it gives the command's tables."""

    def __init__(self, content: str, text: str) -> None:
        super().__init__(json.loads(content))
        self._text = text

    def __str__(self) -> str:
        return self._text


class Server:
    """A page that is served to this machine alone, until it is closed or Python ends. It is a context manager."""

    url: str

    def __init__(self, listening: _core.Listening, url: str) -> None:
        """Servers come from `serve`."""
        self._listening, self.url = listening, url
        _serving.add(self)

    def close(self) -> None:
        self._listening.close()
        _serving.discard(self)

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Server at {self.url}>"

    def _repr_html_(self) -> str:
        return f'<a href="{self.url}" target="_blank" rel="noreferrer">{self.url}</a>'


class Study:
    """A saved `.npz`, or a game with its strategies. A `Solution` is one too.

    >>> import treeplex
    >>> river = treeplex.Game.spot(board="2c 7d 9h Js 3s", pot=100, stack=100, oop="AA, 54s", ip="KK", bet="100%")
    >>> study = treeplex.Study(river, treeplex.solve(river, gap=1e-9).strategies)
    >>> study.show("a100")["actions"], study.range(0, "a100").split(",")[0]
    (['f', 'c'], 'AA')
    """

    game: Game
    """With its locks."""
    report: dict[str, Any]
    """What `treeplex solve --json` prints. It is empty beside strategies from elsewhere."""
    _points: list[tuple[int, float, float, float]]

    def __init__(self, source: Any, strategies: Any = None) -> None:
        if strategies is not None:
            self.game, self.report, self._points = Game(source), {}, []
            first, second = self.game._plays(strategies)
            self.strategies = (Strategy(self.game._loaded, first), Strategy(self.game._loaded, second))
            return
        if not isinstance(source, str | os.PathLike):
            raise InvalidOptionError("a study takes the path of a saved .npz, or a game and its strategies")
        self._studying = _core.Studying.open(source)
        name, report = self._studying.about()
        self.game = Game._around(Loaded(unread(Path(source), name), self._studying.form()))
        self.report = json.loads(report or "{}")

    @cached_property
    def strategies(self) -> tuple[Strategy, Strategy]:
        """A save of early streets has none."""
        first, second = self._studying.plays()
        return Strategy(self.game._loaded, first), Strategy(self.game._loaded, second)

    @property
    def _plays(self) -> list[_core.Play]:
        return [strategy._play for strategy in self.strategies]

    @cached_property
    def _studying(self) -> _core.Studying:
        report = json.dumps(self.report) if self.report else None
        gaps = [(iteration, gap) for iteration, _, gap, _ in self._points]
        return _core.Studying(self.game.name, self.game._loaded.form, self._plays, report, gaps)

    def show(self, line: str | None = None) -> Shown:
        """One decision: in a spot both ranges, by kind and by hand, or before a card what each card leads to."""
        return Shown(*self._studying.show(line))

    def range(self, player: int, line: str = "") -> str:
        """A player's range after a line of a spot, as text that other programs can paste."""
        return self._after(line, checked(player))

    def spot(self, line: str) -> Game:
        """The spot that starts after a line, which ends with a card. It has the ranges there, and no locks."""
        text = self._after(line, None)
        with without_places():
            return Game._of(of_text(f"{self.game.name} after {line}", text))

    def save(self, path: str | os.PathLike[str], keep: Street | None = None) -> None:
        """Writes the strategies, whole or not at all: as CSV, TSV or `.npz` by the extension, and otherwise as JSON.

        An `.npz` also holds the game, its locks and the report. `keep` is the last street of a spot that it holds.
        """
        if warning := self._studying.save(path, keep):
            warnings.warn(warning, stacklevel=2)

    def view(self, path: str | os.PathLike[str], line: str | None = None) -> None:
        """Writes a page to explore in a browser, which opens at `line`."""
        _core.Form.write_page(path, self._studying.html(line, None))

    def serve(self, line: str | None = None, port: int = 0) -> Server:
        """Serves the whole solution to that page, while Python goes on. The port 0 is any that is free."""
        if not 0 <= operator.index(port) < 1 << 16:
            raise InvalidOptionError(f"there is no port {port}")
        return Server(*self._studying.serve(line, port))

    def _after(self, line: str, player: int | None) -> str:
        text, is_solved_again = self._studying.after(line, player)
        if is_solved_again:
            warnings.warn(SOLVED_AGAIN, stacklevel=3)
        return text

    def __repr__(self) -> str:
        return f"<Study of {self.game.name}>"
