"""One spot over many boards."""

import json
import operator
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from treeplex import _core
from treeplex._errors import InvalidOptionError
from treeplex._game import Game, listed
from treeplex._locks import content_of
from treeplex._options import Options
from treeplex._progress import ProgressLine, progress_wanted
from treeplex._recipe import build
from treeplex._solving import prepare
from treeplex._sources import read_bytes, whole
from treeplex._study import Street

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import Unpack


@dataclass(frozen=True)
class BoardReport:
    """The rows of `report.csv`, by the names of its columns."""

    boards: list[dict[str, Any]]
    mean: dict[str, Any]
    """By the boards' weights."""
    mean_as_played: dict[str, Any]
    """By how often play gets to the line on each board."""
    missing: int
    """How many boards are unfinished or have failed."""

    def to_frame(self) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(self.boards).set_index("board")


def solve_boards(
    spot: Any,
    boards: str | os.PathLike[str] | Iterable[str] | Mapping[str, float],
    out_dir: str | os.PathLike[str],
    *,
    report: str = "",
    keep: Street | None = None,
    jobs: int | None = None,
    shard: str | None = None,
    progress: bool | None = None,
    **options: "Unpack[Options]",
) -> BoardReport:
    """`treeplex batch --boards`: solves a spot on each board, and compares them at the line `report`.

    `boards` is `"all"` for the 1,755 flops, a file, a list, or `{board: weight}`. Calling it again skips those that are
    finished.

    >>> import tempfile, treeplex
    >>> river = treeplex.Game.spot(board="2c 7d 9h Js 3s", pot=100, stack=100, oop="AA, 54s", ip="KK", bet="100%")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     found = treeplex.solve_boards(river, ["2c7d9hJs3s", "2c7d9hJsKs"], folder, gap=1e-6)
    >>> [round(row["ev_oop"], 3) for row in found.boards]
    [90.0, 0.0]
    """
    rest: dict[str, Any] = dict(options)
    lock = rest.pop("lock", None)
    if stray := [name for name in ("init", "checkpoint", "resume", "trace") if rest.get(name) is not None]:
        raise InvalidOptionError(f"`{stray[0]}` is for one solve, and not for many boards")
    if jobs is not None and operator.index(jobs) < 1:
        raise InvalidOptionError(f"`jobs` must be 1 or more, not {jobs}")
    game, request = prepare(spot, rest)
    is_file = isinstance(boards, os.PathLike) or (isinstance(boards, str) and boards != "all")
    run: dict[str, Any] = {"file": boards if is_file else None, "text": listed(boards, "\n")}
    run |= {
        "locks": locks_of(game, lock),
        "report": report,
        "keep": keep,
        "out_dir": out_dir,
        "jobs": jobs,
        "shard": shard,
    }
    # Locks are made anew for each board.
    form = build(whole(game._loaded.recipe)) if game._loaded.locks else game._loaded.form
    with progress_wanted(progress), ProgressLine() as line:
        display = (
            (lambda ended, _, total, *rest: line.show(f"{ended} of {total:.0f} boards")) if line.is_shown else None
        )
        content, doubts = _core.solve_boards(game.name, form, run, request, display)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    found = json.loads(content)
    return BoardReport(found["boards"], found["mean"], found["mean_as_played"], found["missing"])


def locks_of(game: Game, lock: Any) -> list[bytes]:
    if lock is None:
        return game._loaded.locks
    is_file = isinstance(lock, str | os.PathLike)
    return [*game._loaded.locks, read_bytes(lock) if is_file else content_of(game._loaded, lock)]
