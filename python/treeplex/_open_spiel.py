"""OpenSpiel's games as rules, and its policies both ways. This file is imported only when one is met."""

from collections.abc import Sequence
from typing import Any

import pyspiel
from open_spiel.python.policy import Policy

from treeplex import _core
from treeplex._errors import ImperfectRecallError, InvalidStrategyError, MalformedError, NotTwoPlayerError
from treeplex._recipe import Recipe, build
from treeplex._rules import Chance, Decision, Listing, Terminal

KINDS = pyspiel.GameType
TERMINAL, CHANCE = int(pyspiel.PlayerId.TERMINAL), int(pyspiel.PlayerId.CHANCE)

# OpenSpiel's state, and in a simultaneous move the first player's action, once they have chosen it.
State = tuple[Any, int | None]


class SpielRules:
    """Simultaneous moves become turns in which the second player does not see the first's."""

    def __init__(self, game: Any, keys: str) -> None:
        self.game, self.key = game, KEYS[keys]

    def root(self) -> State:
        return self.game.new_initial_state(), None

    def node(self, at: State) -> Decision | Chance | Terminal:
        state, first_action = at
        player = state.current_player()
        if player == TERMINAL:
            return Terminal(state.returns())
        if player == CHANCE:
            return Chance(state.chance_outcomes())
        if player < 0:
            player = int(first_action is not None)
        # In a simultaneous move, a player may have nothing to do.
        return Decision(player, self.key(state, player), state.legal_actions(player) or [pyspiel.INVALID_ACTION])

    def child(self, at: State, action: int) -> State:
        state, first_action = at
        if first_action is not None:
            state = state.clone()
            state.apply_actions([first_action, action])
            return state, None
        return (state, action) if state.is_simultaneous_node() else (state.child(action), None)

    def action_label(self, at: State, action: int) -> str:
        state, first_action = at
        player = int(first_action is not None) if state.is_simultaneous_node() else state.current_player()
        return "wait" if action == pyspiel.INVALID_ACTION else str(state.action_to_string(player, action))


def by_information(state: Any, player: int) -> str:
    return str(state.information_state_string(player))


def by_history(state: Any, _player: int) -> str:
    return str(state.history_str())


KEYS = {"information": by_information, "history": by_history}


def load(game: Any) -> tuple[Recipe, _core.Form]:
    if not isinstance(game, pyspiel.Game):
        raise MalformedError(f"pyspiel's {type(game).__name__} is not a game; `pyspiel.load_game` gives one")
    kind = game.get_type()
    if game.num_players() != 2:
        raise NotTwoPlayerError(f"{game} has {game.num_players()} players")
    if kind.chance_mode == KINDS.ChanceMode.SAMPLED_STOCHASTIC:
        raise MalformedError(f"{game} samples its chance moves, so its tree cannot be listed")
    is_open = kind.information != KINDS.Information.IMPERFECT_INFORMATION
    if kind.provides_information_state_string:
        try:
            return load_with(game, "information")
        except ImperfectRecallError:
            # Where nothing is hidden, the strings may name positions and forget the way there.
            if not is_open:
                raise
    if not is_open:
        raise MalformedError(f"{game} has hidden information, but no information-state strings to tell what is known")
    return load_with(game, "history")


def load_with(game: Any, keys: str) -> tuple[Recipe, _core.Form]:
    listing = Listing(SpielRules(game, keys))
    actions = [[actions for _, actions in known.values()] for known in listing.known]
    open_spiel = {"game": game, "keys": keys, "actions": actions}
    recipe = {"kind": "tree", "name": str(game), **listing.arrays(), "open_spiel": open_spiel}
    return recipe, build(recipe)


class SolvedPolicy(Policy):
    """Both players' strategies, by OpenSpiel's own states and action ids."""

    def __init__(self, recipe: Recipe, plays: Sequence[_core.Play]) -> None:
        super().__init__(recipe["open_spiel"]["game"], [0, 1])
        self._key = KEYS[recipe["open_spiel"]["keys"]]
        self._by_key: list[dict[str, dict[int, float]]] = []
        for infosets, actions, play in zip(recipe["infosets"], recipe["open_spiel"]["actions"], plays, strict=True):
            probabilities = iter(play.behaviour()[1:].tolist())
            played = ({action: next(probabilities) for action in own} for own in actions)
            self._by_key.append({key: own for (key, _), own in zip(infosets, played, strict=True)})

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        player = state.current_player() if player_id is None else player_id
        return dict(self._by_key[player][self._key(state, player)])


def plays_of(recipe: Recipe, form: _core.Form, policy: Any, players: Sequence[int]) -> list[_core.Play]:
    """Asks a policy, in Python or in C++, about one state of each of these players' infosets."""
    lists: list[list[list[float]]] = [[], []]

    def ask(at: State, node: Decision) -> None:
        if node.player not in players or len(node.actions) == 1:
            lists[node.player].append([1.0])
            return
        whose = [node.player] if at[0].is_simultaneous_node() else []
        probabilities = dict(policy.action_probabilities(at[0], *whose))
        lists[node.player].append([probabilities.get(action, 0.0) for action in node.actions])

    if "open_spiel" not in recipe:
        raise InvalidStrategyError("an OpenSpiel policy fits only a game that was made from a pyspiel game")
    Listing(SpielRules(recipe["open_spiel"]["game"], recipe["open_spiel"]["keys"]), ask)
    return [form.play_of_lists(player, lists[player]) for player in players]
