"""What a policy is asked about one player's infosets: OpenSpiel's states, tensors and action numbers."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from treeplex import _core
from treeplex._errors import InvalidStrategyError
from treeplex._twins import Board


class Legal(NamedTuple):
    """The actions of a batch of infosets."""

    mask: NDArray[np.bool_]
    """A row for each infoset, and a column for each action of the game."""
    actions: NDArray[np.uint32]
    """The columns of each infoset's own actions, end to end."""


class Questions(Protocol):
    """A batch is a range of infosets."""

    action_count: int

    def arguments(self, infoset: int) -> tuple[Any, ...]:
        """Those of `Policy.action_probabilities`: a state of the infoset, and in a simultaneous move the player."""

    def table_key(self, infoset: int) -> str:
        """What a `TabularPolicy` knows the infoset by."""

    def legal(self, batch: range) -> Legal: ...

    def for_network(self, batch: range) -> tuple[NDArray[np.float32], Legal]: ...


def tensor_of(state: Any, player: int) -> list[float]:
    """The one that OpenSpiel's learners are shown."""
    kind = state.get_game().get_type()
    if kind.provides_information_state_tensor:
        return list(state.information_state_tensor(player))
    if kind.provides_observation_tensor:
        return list(state.observation_tensor(player))
    raise InvalidStrategyError(f"{state.get_game()} has no tensors")


def table_key_of(state: Any, player: int) -> str:
    kind = state.get_game().get_type()
    if kind.provides_information_state_string:
        return str(state.information_state_string(player))
    return str(state.observation_string(player) if kind.provides_observation_string else state)


class FromStates:
    """Asks OpenSpiel about each infoset once, and keeps the answers."""

    def __init__(
        self,
        player: int,
        action_count: int,
        state: Callable[[int], Any],
        listed_actions: Sequence[Sequence[int]] | None = None,
        listed_keys: Sequence[str] | None = None,
    ) -> None:
        """What is listed needs no states."""
        self.action_count, self._player, self._state = action_count, player, state
        self._listed_actions, self._listed_keys = listed_actions, listed_keys
        self._legal: dict[range, tuple[NDArray[np.intp], NDArray[np.uint32]]] = {}
        self._tensors: dict[range, NDArray[np.float32] | NDArray[np.bool_]] = {}

    def arguments(self, infoset: int) -> tuple[Any, ...]:
        state = self._state(infoset)
        return (state, self._player) if state.is_simultaneous_node() else (state,)

    def table_key(self, infoset: int) -> str:
        return self._listed_keys[infoset] if self._listed_keys else table_key_of(self._state(infoset), self._player)

    def legal(self, batch: range) -> Legal:
        if batch not in self._legal:
            listed = self._listed_actions
            lists = [listed[at] if listed else self._state(at).legal_actions(self._player) for at in batch]
            rows = np.repeat(np.arange(len(batch)), [len(own) for own in lists])
            # A player who has nothing to do in a simultaneous move takes action 0.
            self._legal[batch] = rows, np.array([max(action, 0) for own in lists for action in own], dtype=np.uint32)
        (rows, actions), mask = self._legal[batch], np.zeros((len(batch), self.action_count), dtype=np.bool_)
        mask[rows, actions] = True
        return Legal(mask, actions)

    def for_network(self, batch: range) -> tuple[NDArray[np.float32], Legal]:
        if batch not in self._tensors:
            tensors = np.array([tensor_of(self._state(at), self._player) for at in batch], dtype=np.float32)
            bits = tensors.astype(np.bool_)
            self._tensors[batch] = bits if np.array_equal(bits, tensors) else tensors
        return self._tensors[batch].astype(np.float32), self.legal(batch)


class FromBoard:
    """Makes the tensors of a board game itself, as there are millions."""

    def __init__(self, form: _core.Form, player: int, board: Board, state: Callable[[int], Any]) -> None:
        self.action_count, self._player, self._state = board.cells, player, state
        self._tensors = _core.BoardTensors(form, player, board.marks(player), board.tensor_size)

    def arguments(self, infoset: int) -> tuple[Any, ...]:
        return (self._state(infoset),)

    def table_key(self, infoset: int) -> str:
        return table_key_of(self._state(infoset), self._player)

    def legal(self, batch: range) -> Legal:
        return self.for_network(batch)[1]

    def for_network(self, batch: range) -> tuple[NDArray[np.float32], Legal]:
        tensors, mask, actions = self._tensors.batch(batch.start, batch.stop)
        return tensors.reshape(len(batch), -1), Legal(mask.reshape(len(batch), -1), actions)
