"""A game, and what people who write algorithms ask of it."""

import operator
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeplex import _core, _public, _sequence_form, _sources
from treeplex._errors import InvalidOptionError, InvalidStrategyError, TooLargeError, without_places
from treeplex._loaded import Loaded
from treeplex._locks import with_locks
from treeplex._options import Reading
from treeplex._policies import BATCH_SIZE, home_of, is_policy
from treeplex._recipe import Recipe, build, fraction, numbers, of_text, toml_keys
from treeplex._strategy import Strategy, play_of
from treeplex._treeplex import Treeplex

if TYPE_CHECKING:
    from scipy.sparse import csr_array
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Evaluation:
    """What a pair of strategies is worth."""

    value: float
    gap: float
    """The sum of the gains, which is OpenSpiel's NashConv."""
    gains: tuple[float, float]
    """What each player would gain from a best response."""
    value_bounds: tuple[float, float]
    """The game's exact value lies between these, whatever rounding has done. With rake they are infinite."""
    exact_bounds: tuple[Fraction, Fraction] | None = None
    """With `exact=True`, the same from best responses in exact arithmetic."""
    payoffs: tuple[float, float] | None = field(default=None, repr=False, compare=False)
    """Each player's own expected payoff."""

    @property
    def exact_value(self) -> Fraction | None:
        """The game's value, if the exact bounds meet."""
        return self.exact_bounds[0] if self.exact_bounds and self.exact_bounds[0] == self.exact_bounds[1] else None


@dataclass(frozen=True)
class BestResponse:
    """A best answer to a strategy, and player 0's payoff when the two meet."""

    strategy: Strategy
    value: float


@dataclass(frozen=True)
class Infoset:
    """An infoset, and where it stands in a plan."""

    position: int
    id: int
    """Its number in files."""
    label: str
    actions: list[str]
    parent: int
    """The sequence that it hangs from."""
    sequences: list[int]
    """One for each action."""


def checked(player: int) -> int:
    if not isinstance(player, int | np.integer) or player not in (0, 1):
        raise InvalidOptionError(f"players are 0 and 1, not {player!r}")
    return int(player)


class Game:
    """A two-player constant-sum game with perfect recall.

    `source` is a built-in's name, a path, a matrix of player 0's payoffs or a pair with a constant sum, a DataFrame, a
    pyspiel, pygambit or nashpy game, or `Rules`. For a file or a DataFrame, keywords such as `payoffs="B2:D4"` settle
    what it leaves in doubt. For a pyspiel game, `keys="tensor"` tells infosets apart by their tensors.

    >>> import treeplex
    >>> game = treeplex.Game("leduc:ranks=4")
    >>> x, y = game.strategy(0).plan, game.strategy(1).plan
    >>> float(x @ game.payoff_matrix() @ y), game.evaluate([x, y]).value
    (-0.078125, -0.078125)
    """

    def __init__(self, source: Any, **reading: "Unpack[Reading]") -> None:
        self._loaded: Loaded
        if isinstance(source, Game) and not reading:
            self._loaded = source._loaded
            return
        self._loaded = Loaded(*_sources.load(source, reading))
        self._warn()

    @classmethod
    def spot(
        cls,
        *,
        board: str | Sequence[str],
        pot: float,
        stack: float,
        oop: str | Sequence[str] | Mapping[str, float],
        ip: str | Sequence[str] | Mapping[str, float],
        bet: str | Sequence[str] | None = None,
        raises: str | Sequence[str] | None = None,
        sizes: Mapping[str, Any] | None = None,
        add_all_in: float | str | None = None,
        force_all_in: float | str | None = None,
        all_in_at: float | str | None = None,
        merge: float | str | None = None,
        chip: float | None = None,
        max_raises: int | None = None,
        remove: str | Sequence[str] | None = None,
        rake: str | float | None = None,
        rake_cap: float | None = None,
    ) -> "Game":
        """A hold'em spot, with the keys of its file. `bet` and `raises` are short for those keys of `sizes`.

        >>> import treeplex
        >>> river = treeplex.Game.spot(board="2c 7d 9h Js 3s", pot=100, stack=100, oop="AA, 54s", ip="KK", bet="100%")
        >>> round(treeplex.solve(river, gap=1e-6).value, 4)
        90.0
        """
        board, ranges = listed(board, " "), {"oop": listed(oop, ", "), "ip": listed(ip, ", ")}
        keys: dict[str, Any] = {"board": board, "pot": pot, "stack": stack, "chip": chip, **ranges}
        keys |= {"add-all-in": add_all_in, "force-all-in": force_all_in, "all-in-at": all_in_at, "merge": merge}
        keys |= {"max-raises": max_raises, "remove": remove, "rake": rake, "rake-cap": rake_cap}
        keys["sizes"] = {"bet": bet, "raise": raises, **(sizes or {})}
        with without_places():
            return cls._of(of_text(f"spot on {board}", "\n".join(['game = "holdem"', *toml_keys(keys)])))

    @classmethod
    def from_sequence_form(cls, A: ArrayLike, E: ArrayLike, F: ArrayLike) -> "Game":
        """The game in which plans with Ex = e and Fy = f give player 0 `x @ A @ y`. The matrices may be sparse.

        A constraint has a -1 for an infoset's parent and a 1 for each action, but for one that has only a 1, for the
        empty sequence. Plans keep the order of the matrices' columns, whatever that is.
        """
        return cls._of(_sequence_form.recipe_of(A, (E, F)))

    @classmethod
    def from_public_tree(cls, rules: _public.PublicRules) -> "Game":
        """A game in which each player is dealt a hidden hand and all later moves are seen. See `PublicRules`.

        The rules are asked once about each state and each board, and never about a leaf.

        >>> import numpy as np, treeplex
        >>> from treeplex import Fold, Showdown, Turn
        >>> class HighCard:
        ...     def root(self):
        ...         return "start"
        ...     def node(self, state):
        ...         return {
        ...             "start": Turn(0, {"check": "checked", "bet": "bet"}),
        ...             "bet": Turn(1, {"fold": "folded", "call": "called"}),
        ...             "checked": Showdown(1), "folded": Fold(1), "called": Showdown(3),
        ...         }[state]
        ...     def hands(self, player):
        ...         return range(900)
        ...     def strengths(self, board, player):
        ...         return np.arange(900)
        >>> round(treeplex.solve(treeplex.Game.from_public_tree(HighCard()), gap=1e-6).value, 4)
        0.1111
        """
        return cls._of(_public.recipe_of(rules))

    @classmethod
    def _of(cls, recipe: Recipe) -> "Game":
        game = cls._around(Loaded(recipe, build(recipe)))
        game._warn()
        return game

    @classmethod
    def _around(cls, loaded: Loaded) -> "Game":
        game = cls.__new__(cls)
        game._loaded = loaded
        return game

    def _warn(self, told: int = 0) -> None:
        for warning in self._loaded.form.warnings()[told:]:
            warnings.warn(f"{self.name}: {warning}", stacklevel=3)

    @property
    def name(self) -> str:
        return self._loaded.name

    @property
    def is_walked(self) -> bool:
        """Whether the game is too large to store. It then has no matrices, and its infosets go by their labels."""
        return self._loaded.form.is_walked()

    @property
    def infoset_counts(self) -> tuple[int, int]:
        return self._loaded.form.counts()[0]

    @property
    def sequence_counts(self) -> tuple[int, int]:
        """The lengths of the players' plans."""
        return self._loaded.form.counts()[1]

    def infoset(self, player: int, infoset: str | int) -> Infoset:
        """By its label, or by its position. Each comes after those above it."""
        loaded = self._loaded.naming(checked(player), [infoset])
        position = loaded.position(player, infoset)
        number, parent, first, actions = loaded.form.infoset(player, position)
        sequences = [parent, *range(first, first + len(actions))]
        if "orders" in loaded.recipe:
            sequences = loaded.order(player)[sequences].tolist()
        return Infoset(
            position, number, loaded.form.infoset_label(player, position), actions, sequences[0], sequences[1:]
        )

    def locked(self, lock: Any) -> "Game":
        """The game in which some infosets keep given probabilities. Gaps and best responses are then that game's.

        `lock` is `{player: {infoset: probabilities}}`, a `Strategy`, a file of locks, or for a spot a list of
        `{"line": "x", "hands": "QQ+", "play": {"b100": 1}}`.

        >>> import treeplex
        >>> station = treeplex.Game("kuhn").locked({1: {"J: bet": {"call": 1}, "Q: bet": {"call": 1}}})
        >>> round(treeplex.solve(station, gap=1e-9).value, 6)
        0.333333
        """
        game = self._around(with_locks(self._loaded, lock))
        game._warn(told=len(self._loaded.form.warnings()))
        return game

    def betting_tree(self, line: str = "") -> str:
        """What `treeplex info --tree` prints: a spot's actions after a line."""
        return self._loaded.form.betting_tree(line)

    def payoff_matrix(self) -> "csr_array":
        """A: player 0's payoffs times their chances, so that plans are worth `x @ A @ y`. The paper's G is -A."""
        rows, columns, cells = self._loaded.form.payoff_entries()
        return sparse(cells, self._loaded.order(0)[rows], self._loaded.order(1)[columns], self.sequence_counts)

    def constraints(self, player: int) -> tuple["csr_array", NDArray[np.float64]]:
        """E and e: a plan is a vector x >= 0 with `E @ x == e`. Row 1 + h is that of infoset h. Locks have none."""
        if self.is_walked:
            raise TooLargeError("the game is too large to store, and so are its constraints")
        rows, columns, cells = self._loaded.form.constraints(checked(player))
        shape = (1 + self.infoset_counts[player], self.sequence_counts[player])
        return sparse(cells, rows, self._loaded.order(player)[columns], shape), np.eye(1, shape[0])[0]

    def payoff_product(self, player: int, opponent_plan: ArrayLike | Strategy) -> NDArray[np.float64]:
        """`A @ y` for player 0, and `x @ A` for player 1, without making A. The vector need not be a plan."""
        opponent = 1 - checked(player)
        if isinstance(opponent_plan, Strategy):
            opponent_plan = self.strategy(opponent, opponent_plan).plan
        vector = numbers(opponent_plan, 1, "a plan", InvalidStrategyError)
        if not np.isfinite(vector).all():
            raise InvalidStrategyError(f"sequence {np.isfinite(vector).argmin()} of the plan is not a finite number")
        return self._loaded.outward(player, self._loaded.form.product(player, self._loaded.inward(opponent, vector)))

    def treeplex(self, player: int) -> Treeplex:
        """Operations on whole vectors over this player's sequences, for writing a rule."""
        return Treeplex(self._loaded, checked(player))

    def strategy(self, player: int, given: Any = None) -> Strategy:
        """From a plan, a matrix game's mix, `{infoset: probabilities}` or a policy; or uniform play."""
        return Strategy(self._loaded, play_of(self._loaded, checked(player), given))

    def best_response(self, player: int, opponent: Any) -> BestResponse:
        """This player's best answer to a strategy or a plan of the other's."""
        play, value = self._loaded.form.best_response(play_of(self._loaded, 1 - checked(player), opponent))
        return BestResponse(Strategy(self._loaded, play), value)

    def evaluate(self, strategies: Any, *, exact: bool = False, batch_size: int = BATCH_SIZE) -> Evaluation:
        """Judges a pair of what `strategy` takes, a `Solution`, a strategy file, or one policy for both players.

        A policy is OpenSpiel's `Policy`, its `to_dict()`, or a function `policy(player, tensors, mask)`. That gets
        OpenSpiel's tensors in f32 and a mask of the legal actions, with a row for each of up to `batch_size` infosets,
        and returns probabilities in the mask's shape.

        >>> import treeplex
        >>> def uniform(player, tensors, mask):
        ...     return mask / mask.sum(axis=1, keepdims=True)
        >>> round(treeplex.Game("dark-hex:rows=2,columns=2").evaluate(uniform).gap, 6)
        1.25
        """
        if operator.index(batch_size) < 1:
            raise InvalidOptionError(f"`batch_size` must be 1 or more, not {batch_size}")
        game = self._around(home_of(self._loaded, strategies))
        form, plays = game._loaded.form, game._plays(strategies, batch_size)
        value, gap, (gains, bounds, payoffs) = form.evaluate(plays)
        if not exact:
            return Evaluation(value, gap, gains, bounds, None, payoffs)
        (lowest, highest), note = form.evaluate_exactly(plays)
        if note:
            warnings.warn(note, stacklevel=2)
        return Evaluation(value, gap, gains, bounds, (fraction(lowest), fraction(highest)), payoffs)

    def values(self, strategies: Any, line: str | None = None) -> NDArray[np.void]:
        """What each action is worth: a record for each, with the columns of `--values` and NaN for an empty cell.

        `line` keeps them to one decision: an infoset by its label, or public moves such as `"x b100 c / Qd"`.
        """
        columns = self._loaded.form.value_table(self._plays(strategies), line)
        kinds = [(name, getattr(column, "dtype", object)) for name, column in columns.items()]
        records = np.empty(len(columns["player"]), dtype=kinds)
        for name, column in columns.items():
            records[name] = column
        return records

    def _plays(self, given: Any, batch_size: int = BATCH_SIZE) -> list[_core.Play]:
        loaded, given = self._loaded, getattr(given, "strategies", given)
        if isinstance(given, Mapping) and all(isinstance(own, Mapping) for own in given.values()):
            given = {key: list(own.items()) for key, own in given.items()}
        if isinstance(given, str | os.PathLike):
            found, warning = loaded.form.open_plays(given)
            plays = [play for play in found if play is not None]
            if warning:
                warnings.warn(f"{os.fspath(given)}: {warning}", stacklevel=3)
        elif is_policy(given):
            plays = [play_of(loaded, player, given, batch_size) for player in (0, 1)]
        elif isinstance(given, Sequence | np.ndarray) and len(given) == 2:
            plays = [play_of(loaded, player, own, batch_size) for player, own in enumerate(given)]
        else:
            plays = []
        if len(plays) != 2:
            raise InvalidStrategyError("both players' strategies are needed")
        return plays

    def __repr__(self) -> str:
        form = self._loaded.form
        sizes = (
            "walked"
            if self.is_walked
            else "{} + {} infosets, {} + {} sequences".format(*form.infosets(), *form.sequences())
        )
        about = [form.table_reading() or sizes, *["with locks"] * bool(self._loaded.locks)]
        return f"<Game {self.name}: {', '.join(about)}>"


def listed(cards: object, separator: str) -> str:
    """Cards or hands, with any weights, as a spot's file has them."""
    if isinstance(cards, Mapping):
        cards = [f"{hand}:{weight}" for hand, weight in cards.items()]
    return separator.join(map(str, cards)) if isinstance(cards, Iterable) and not isinstance(cards, str) else str(cards)


def sparse(cells: ArrayLike, rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, int]) -> "csr_array":
    from scipy.sparse import csr_array

    return csr_array((cells, (rows.astype(np.int64), columns.astype(np.int64))), shape=shape)
