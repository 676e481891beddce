"""One player's strategy, and the ways to give one."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeplex import _core
from treeplex._errors import AmbiguousError, InvalidStrategyError, MalformedError, check_version
from treeplex._loaded import Loaded
from treeplex._policies import BATCH_SIZE, is_policy, play_of_policy
from treeplex._recipe import fraction, numbers


class Strategy:
    """Probabilities at each of one player's infosets. Index it by an infoset's label or position.

    In a walked game it lists only some infosets, which are those that positions, `len` and `plan` count. Any other can
    be asked for by its label.

    >>> import treeplex
    >>> second = treeplex.solve("kuhn", gap=1e-9).strategies[1]
    >>> second["K: bet"]
    {'fold': 0.0, 'call': 1.0}
    >>> len(second), second.plan.shape
    (6, (13,))
    """

    def __init__(self, loaded: Loaded, play: _core.Play) -> None:
        """Strategies come from a `Solution`, or from `Game.strategy`."""
        self._loaded, self._play = loaded, play

    @property
    def player(self) -> int:
        return self._play.player()

    @property
    def plan(self) -> NDArray[np.float64]:
        """For each sequence, the probability that the player makes all of its moves. The first is the empty one."""
        return self._loaded.outward(self.player, self._play.plan())

    @property
    def behaviour(self) -> NDArray[np.float64]:
        """For each sequence, the probability of its last move, in the order of `plan`."""
        return self._loaded.outward(self.player, self._play.behaviour())

    @property
    def mix(self) -> NDArray[np.float64]:
        """The probability of each row, or of each column, of a matrix game."""
        if len(self) != 1:
            raise InvalidStrategyError(f"only a strategy with one infoset is a mix, and this has {len(self)}")
        return self._play.behaviour()[1:]

    def keys(self) -> Iterator[str]:
        """Each infoset's label, in order."""
        return iter(self)

    def items(self) -> Iterator[tuple[str, dict[str, float]]]:
        """Each infoset's label and probabilities, in order."""
        return ((label, self[position]) for position, label in enumerate(self))

    def fractions(self, infoset: str | int) -> dict[str, Fraction] | None:
        """The probabilities at an infoset exactly, if the strategy was proven or read as fractions."""
        play, position, actions = self._find(infoset)
        texts = play.fractions(position)
        return None if texts is None else dict(zip(actions, map(fraction, texts), strict=True))

    @cached_property
    def _listed(self) -> Loaded:
        """The game, with this strategy's infosets."""
        return self._loaded.listing(self.player, [], self._play)[0] if self._loaded.form.is_walked() else self._loaded

    def _find(self, infoset: str | int) -> tuple[_core.Play, int, list[str]]:
        listed, play = self._listed, self._play
        if listed.form.is_walked() and isinstance(infoset, str) and not listed.form.by_label(self.player, infoset):
            try:
                listed, play = listed.listing(self.player, [infoset], play)
            except InvalidStrategyError as error:
                raise KeyError(str(error)) from None
        position = listed.position(self.player, infoset)
        return play, position, listed.action_names(self.player, position)

    def __getitem__(self, infoset: str | int) -> dict[str, float]:
        play, position, actions = self._find(infoset)
        return dict(zip(actions, play.probabilities(position), strict=True))

    def __iter__(self) -> Iterator[str]:
        return (self._listed.form.infoset_label(self.player, position) for position in range(len(self)))

    def __len__(self) -> int:
        return self._listed.form.infosets()[self.player]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Strategy) and self._play.equals(other._play)

    def __repr__(self) -> str:
        if len(self) == 1 and self._listed.form.sequences()[self.player] <= 20:
            about = ", ".join(f"{action} {probability:.4g}" for action, probability in self[0].items())
        else:
            about = f"{len(self)} infosets"
        return f"<Strategy of player {self.player} in {self._loaded.name}: {about}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "game": self._loaded, "npz": self._loaded.form.pack(self._play)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state, "strategy")
        self._loaded = state["game"]
        self._play = next(play for play in self._loaded.form.read_plays(state["npz"]) if play is not None)


def play_of(loaded: Loaded, player: int, given: Any, batch_size: int = BATCH_SIZE) -> _core.Play:
    """From whatever `Game.strategy` takes."""
    form = loaded.form
    if given is None:
        return form.uniform(player)
    if isinstance(given, Strategy):
        if given.player != player:
            raise InvalidStrategyError(f"player {given.player}'s strategy stands where player {player}'s belongs")
        return given._play
    if is_policy(given):
        return play_of_policy(loaded, player, given, batch_size)
    if isinstance(given, Mapping):
        named = loaded.naming(player, given)
        form, lists = named.form, by_position(named, player, given)
        for missing in (position for position in range(form.infosets()[player]) if position not in lists):
            raise InvalidStrategyError(f"the infoset {form.infoset_label(player, missing)!r} at {missing} is missing")
        return form.play_of_lists(player, [lists[position] for position in range(len(lists))])
    if form.is_walked():
        raise InvalidStrategyError("a walked game has no plans as vectors; give `{infoset: probabilities}`")
    vector = numbers(given, 1, "a plan", InvalidStrategyError)
    if form.infosets()[player] == 1 and len(vector) == form.sequences()[player] - 1:
        return form.play_of_lists(player, [vector.tolist()])
    return form.play_of_plan(player, loaded.inward(player, vector))


def by_position(loaded: Loaded, player: int, given: Mapping[Any, Any]) -> dict[int, Sequence[float]]:
    """Infosets go by label or position, and their probabilities in order or by action."""
    lists: dict[int, Sequence[float]] = {}
    for infoset, probabilities in given.items():
        try:
            position = loaded.position(player, infoset)
        except LookupError as error:
            raise InvalidStrategyError(error.args[0]) from None
        if position in lists:
            raise AmbiguousError(f"the infoset {infoset!r} is given twice")
        if isinstance(probabilities, Mapping):
            actions, named = loaded.action_names(player, position), {str(a): p for a, p in probabilities.items()}
            for unknown in sorted(named.keys() - set(actions)):
                raise InvalidStrategyError(f"the infoset {infoset!r} has no action {unknown!r}, but {actions}")
            probabilities = [named.get(action, 0.0) for action in actions]
        lists[position] = numbers(probabilities, 1, f"the probabilities at {infoset!r}", MalformedError).tolist()
    return lists
