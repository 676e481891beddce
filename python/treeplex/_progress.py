"""One line of progress, in a terminal or a notebook."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from treeplex._options import Progress

# Work that ends sooner shows nothing.
PATIENCE = 0.5
PERIOD = 0.2

# What the caller has asked for, if anything.
_is_wanted: ContextVar[bool | None] = ContextVar("is_wanted", default=None)


@contextmanager
def progress_wanted(wanted: bool | None) -> Iterator[None]:
    """Within this, lines are shown or not as asked. None leaves that to whether anyone is watching."""
    token = _is_wanted.set(wanted)
    try:
        yield
    finally:
        _is_wanted.reset(token)


class ProgressLine:
    """It is wiped at the end of its `with` block."""

    def __init__(self) -> None:
        wanted = _is_wanted.get()
        self.is_shown = is_watched() if wanted is None else wanted
        self._start, self._due, self._width = time.monotonic(), time.monotonic() + PATIENCE, 0
        # A notebook paints standard error red.
        self._stream = sys.stdout if is_notebook() else sys.stderr

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._write("", "\r")

    def show(self, text: str, seconds: float | None = None) -> None:
        """The seconds are those since the line was made, unless they are given."""
        if self.is_shown and (now := time.monotonic()) >= self._due:
            self._due = now + PERIOD
            self._write(f"{text}, {now - self._start if seconds is None else seconds:.0f} s", "")

    def show_check(self, at: Progress) -> None:
        parts = [f"iteration {at.iteration:,}", f"gap {at.best_gap:.2e}"]
        if at.value_bounds and at.supports:
            parts += ["value {:.9g} to {:.9g}".format(*at.value_bounds), "supports {} + {}".format(*at.supports)]
        self.show(", ".join(parts), at.seconds)

    def _write(self, text: str, end: str) -> None:
        print(f"\r{text:{self._width or 1}}", end=end, file=self._stream, flush=True)
        self._width = max(self._width, len(text))


def is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


def is_watched() -> bool:
    return is_notebook() or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())
