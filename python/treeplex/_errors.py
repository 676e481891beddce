"""The exceptions, one for each kind of error that the command reports."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import ClassVar


class Error(Exception):
    """The base of every refusal. By itself, it stands for a bug in treeplex.

    >>> import treeplex
    >>> try:
    ...     treeplex.solve("kuhn", algorithm="cfr", eta=1)
    ... except treeplex.Error as error:
    ...     print(error.kind, error.options)
    invalid-option ('eta', 'algorithm')
    """

    kind: ClassVar[str] = "internal"
    """As `--json` names it."""
    line: int | None = None
    column: int | None = None
    """The place in a file, from 1."""
    options: tuple[str, ...] = ()
    """The keywords that are at fault, or would settle the matter."""
    _cause: str = ""


class MalformedError(Error, ValueError):
    """The input breaks the rules of its format."""

    kind = "malformed"


class AmbiguousError(Error, ValueError):
    """The input can be read in two ways, and an option must say which."""

    kind = "ambiguous"


class NotTwoPlayerError(Error, ValueError):
    """The game has fewer or more than two players."""

    kind = "not-two-player"


class NotConstantSumError(Error, ValueError):
    """The players' payoffs do not have the same total at every leaf."""

    kind = "not-constant-sum"


class ImperfectRecallError(Error, ValueError):
    """A player forgets something they knew or did."""

    kind = "imperfect-recall"


class TooLargeError(Error):
    """The game does not fit in memory, or passes a stated limit."""

    kind = "too-large"


class UnknownGameError(Error, ValueError):
    """No built-in game has this name or these parameters."""

    kind = "unknown-game"


class InvalidStrategyError(Error, ValueError):
    """A strategy or a lock does not fit the game, or is not a probability distribution."""

    kind = "invalid-strategy"


class InvalidOptionError(Error, ValueError):
    """An option is unknown or out of range, or does not apply."""

    kind = "invalid-option"


class InvalidCheckpointError(Error, ValueError):
    """A checkpoint is damaged, or belongs to another game or other settings."""

    kind = "invalid-checkpoint"


class NoGpuError(Error):
    """There is no GPU adapter that can do what was asked."""

    kind = "no-gpu"


class GpuFailureError(Error):
    """The GPU was lost, ran out of memory or computed nonsense."""

    kind = "gpu-failure"


class FileError(Error, OSError):
    """A file could not be read or written."""

    kind = "io"


_BY_KIND = {exception.kind: exception for exception in Error.__subclasses__()}


def of_kind(kind: str, message: str, cause: str, place: tuple[int | None, int | None], options: Sequence[str]) -> Error:
    """The compiled part makes its exceptions through this."""
    error = _BY_KIND.get(kind, Error)(message)
    (error.line, error.column), error.options, error._cause = place, tuple(options), cause
    return error


@contextmanager
def without_places() -> Iterator[None]:
    """For text that we have written from the user's objects, in which a line number would mean nothing to them."""
    try:
        yield
    except Error as error:
        error.args, error.line, error.column = (error._cause or str(error),), None, None
        raise


def check_version(state: dict[str, object], what: str) -> None:
    """Every pickle says which version of its layout it has."""
    if state.get("version") != 1:
        raise MalformedError(f"this {what} was pickled in version {state.get('version')}, and this treeplex reads 1")
