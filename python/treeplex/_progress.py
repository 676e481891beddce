"""One line of progress, in a terminal or a notebook."""

import sys
import time

from treeplex._options import Progress

# A solve that ends sooner shows nothing.
PATIENCE = 0.5
PERIOD = 0.2


class ProgressLine:
    def __init__(self) -> None:
        self._due, self._width = time.monotonic() + PATIENCE, 0
        # A notebook paints standard error red.
        self._stream = sys.stdout if is_notebook() else sys.stderr

    def show(self, at: Progress) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + PERIOD
            parts = [f"iteration {at.iteration:,}", f"gap {at.best_gap:.2e}"]
            if at.value_bounds and at.supports:
                parts += ["value {:.9g} to {:.9g}".format(*at.value_bounds), "supports {} + {}".format(*at.supports)]
            self._write(", ".join([*parts, f"{at.seconds:.0f} s"]), "")

    def clear(self) -> None:
        if self._width:
            self._write("", "\r")

    def _write(self, text: str, end: str) -> None:
        print(f"\r{text:{self._width or 1}}", end=end, file=self._stream, flush=True)
        self._width = max(self._width, len(text))


def is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


def is_watched() -> bool:
    return is_notebook() or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())
