"""A built game beside its recipe. Games, strategies and solutions share one, and so pickle it once."""

import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeplex import _core
from treeplex._errors import AmbiguousError, check_version
from treeplex._recipe import Recipe, build
from treeplex._sources import whole


class Loaded:
    """Pickles name this class, so it must stay where it is."""

    def __init__(self, recipe: Recipe, form: _core.Form, locks: Sequence[bytes] = ()) -> None:
        self.recipe, self.form, self.locks = recipe, form, list(locks)

    @property
    def name(self) -> str:
        return str(self.recipe["name"])

    @cached_property
    def arrays(self) -> _core.Arrays:
        return _core.Arrays(self.form)

    def locked(self, content: bytes) -> "Loaded":
        return Loaded(self.recipe, self.form.locked(content), [*self.locks, content])

    def listing(
        self, player: int, infosets: Iterable[str | int], play: _core.Play | None = None
    ) -> tuple["Loaded", _core.Play]:
        """For a walked game: the same with these infosets and those of `play` listed, and `play` with all of them."""
        form, play = self.form.listed_with(player, play, [label for label in infosets if isinstance(label, str)])
        return Loaded(self.recipe, form), play

    def naming(self, player: int, infosets: Iterable[str | int]) -> "Loaded":
        """The game, in which these infosets have positions."""
        return self.listing(player, infosets)[0] if self.form.is_walked() else self

    def order(self, player: int) -> NDArray[np.int64]:
        """For each of our sequences, the user's number."""
        orders = self.recipe.get("orders")
        return np.asarray(orders[player]) if orders else np.arange(self.form.sequences()[player])

    def inward(self, player: int, vector: NDArray[np.float64]) -> NDArray[np.float64]:
        """A vector of the wrong length is left for the compiled part to refuse."""
        is_reordered = "orders" in self.recipe and len(vector) == self.form.sequences()[player]
        return vector[self.order(player)] if is_reordered else vector

    def outward(self, player: int, vector: NDArray[np.float64]) -> NDArray[np.float64]:
        return vector[np.argsort(self.order(player))] if "orders" in self.recipe else vector

    def position(self, player: int, infoset: str | int) -> int:
        if not isinstance(infoset, str):
            if not 0 <= operator.index(infoset) < self.form.infosets()[player]:
                raise IndexError(f"player {player} has {self.form.infosets()[player]} infosets, and none at {infoset}")
            return operator.index(infoset)
        found = self.form.by_label(player, infoset)
        if not found:
            raise KeyError(f"player {player} has no infoset {infoset!r}")
        if len(found) > 1:
            raise AmbiguousError(f"{len(found)} infosets have the label {infoset!r}; give a position, as {found[0]}")
        return found[0]

    def action_names(self, player: int, position: int) -> list[str]:
        """Labels that would not do as keys get their number."""
        labels = self.form.infoset(player, position)[3]
        counts = Counter(labels)
        return [
            label if label and counts[label] == 1 else f"{label}#{number}" for number, label in enumerate(labels, 1)
        ]

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "recipe": whole(self.recipe), "locks": self.locks}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state, "game")
        self.recipe, self.form, self.locks = state["recipe"], build(state["recipe"]), state["locks"]
        for content in self.locks:
            self.form = self.form.locked(content)
