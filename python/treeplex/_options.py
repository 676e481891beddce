"""What can be asked of a solve, and what it tells on the way."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Literal, TypedDict

import numpy as np

from treeplex._errors import InvalidOptionError


class Reading(TypedDict, total=False):
    """The keywords that settle what a file, or an OpenSpiel game, leaves in doubt."""

    keys: Literal["information", "tensor", "history"] | None
    """What tells the infosets of an OpenSpiel game apart: its information-state strings, its tensors or histories."""
    labels: Literal["none", "rows", "columns", "both"] | None
    payoffs: str | None
    cells: Literal["numbers", "pairs"] | None
    columns: str | Sequence[str | int] | None
    total: float | None
    empty: float | None
    sheet: str | int | None
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None


class Options(Reading, total=False):
    """The keywords of `solve`, as a plain dict. They mean what the command's flags do, and None leaves one out.

    >>> import treeplex
    >>> options = treeplex.Options(algorithm="dogda", eta=0.5, iterations=100)
    >>> treeplex.solve("kuhn", **options).iterations
    100
    """

    algorithm: str
    gap: float | None
    exploitability: float | str | None
    """Half the gap: an amount, or a share of a spot's pot such as `"0.5%"`."""
    exact: bool | None
    """Go on to a proof in fractions, which gives `Solution.exact_value`."""
    iterations: int | None
    time_limit: float | timedelta | None
    eta: float | Literal["auto", "theory"] | None
    weights: Literal["unit", "theory", "scaled", "adaptive"] | None
    updates: Literal["simultaneous", "alternating"] | None
    iterate: str | None
    discount: tuple[float, float] | None
    average_power: float | None
    magnet: Literal["fixed", "moving"] | None
    temperature: float | None
    """Find the logit equilibrium, in which each player also gains this much for each unit of entropy."""
    tremble: float | None
    """The least probability of every action."""
    select: Literal["max-entropy"] | None
    init: Any
    """Strategies to start from, in any form that `Game.evaluate` takes."""
    lock: Any
    """As for `Game.locked`."""
    backend: Literal["auto", "cpu", "gpu", "reference"]
    device: int | None
    precision: Literal["f32", "f64"] | None
    regrets: Literal["full", "16-bit"] | None
    """How a spot's regrets are stored. By default they have 16 bits only where nothing else fits in memory."""
    threads: int | None
    trace: bool | int | None
    """Evaluate twenty iterations for each power of ten, or every so many."""
    checkpoint: str | os.PathLike[str] | None
    checkpoint_interval: float | timedelta | None
    """The command's `--checkpoint-every`."""
    resume: str | os.PathLike[str] | None


@dataclass(frozen=True)
class Progress:
    """A run at one of its checks. Unless the run has a trace, gaps are in the back end's precision."""

    iteration: int
    seconds: float
    gap: float
    best_gap: float
    value_bounds: tuple[float, float] | None = None
    """In a walked game, what is proven so far."""
    supports: tuple[int, int] | None = None
    """In a walked game, how many listed sequences each player's best strategy plays."""


def as_text(options: Mapping[str, object]) -> list[tuple[str, str]]:
    """Each value as the command takes it, so that the two read it alike."""

    def text(value: object) -> str:
        if isinstance(value, timedelta):
            return str(value.total_seconds())
        return ",".join(map(str, value)) if isinstance(value, tuple | list | np.ndarray) else str(value)

    return [(name, text(value)) for name, value in options.items() if value is not None]


def path_in(options: dict[str, Any], name: str) -> str | os.PathLike[str] | None:
    """Takes a path out of the options."""
    path = options.pop(name, None)
    if path is None or isinstance(path, str | os.PathLike):
        return path
    raise InvalidOptionError(f"`{name}` must be a path, not {path!r}")


def quieten_mesa() -> None:
    """Without a desktop session, Mesa's device-selection layer prints errors that mean nothing here."""
    if sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ:
        os.environ.setdefault("NODEVICE_SELECT", "1")
