"""OpenSpiel's games as rules, and its policies both ways. This file is imported only when one is met."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import pyspiel
from open_spiel.python.policy import Policy, TabularPolicy, UniformRandomPolicy

from treeplex import _core, _twins
from treeplex._errors import Error, ImperfectRecallError, InvalidOptionError, MalformedError, NotTwoPlayerError
from treeplex._portable import restored
from treeplex._questions import FromStates, tensor_of
from treeplex._recipe import Recipe, build, kept
from treeplex._rules import Chance, Decision, Listing, Terminal

if TYPE_CHECKING:
    from treeplex._strategy import Strategy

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
        return action_label(state, player, action)


def action_label(state: Any, player: int, action: int) -> str:
    return "wait" if action == pyspiel.INVALID_ACTION else str(state.action_to_string(player, action))


def by_information(state: Any, player: int) -> str:
    return str(state.information_state_string(player))


def by_history(state: Any, _player: int) -> str:
    return str(state.history_str())


def by_tensor(state: Any, player: int) -> str:
    """The positions of the numbers that are not zero, each with its number unless that is 1."""
    numbers = enumerate(tensor_of(state, player))
    return " ".join(str(at) if number == 1 else f"{at}:{number:.9g}" for at, number in numbers if number)


KEYS = {"information": by_information, "tensor": by_tensor, "history": by_history}


def game_named(name: str) -> Any:
    return pyspiel.load_game(name)


def load(game: Any, keys: object) -> tuple[Recipe, _core.Form]:
    if not isinstance(game, pyspiel.Game):
        raise MalformedError(f"pyspiel's {type(game).__name__} is not a game; `pyspiel.load_game` gives one")
    kind = game.get_type()
    is_open = kind.information != KINDS.Information.IMPERFECT_INFORMATION
    has_tensors = kind.provides_information_state_tensor or kind.provides_observation_tensor
    offered = {"information": kind.provides_information_state_string, "tensor": has_tensors, "history": is_open}
    offered_keys = [name for name in KEYS if offered[name]]
    if game.num_players() != 2:
        raise NotTwoPlayerError(f"{game} has {game.num_players()} players")
    if kind.chance_mode == KINDS.ChanceMode.SAMPLED_STOCHASTIC:
        raise MalformedError(f"{game} samples its chance moves, so its tree cannot be listed")
    if keys is not None and keys not in offered_keys:
        raise InvalidOptionError(f"`keys` cannot be {keys!r} for {game}, which offers {offered_keys}")
    twin = _twins.of_spiel(kind.short_name, game.get_parameters())
    if twin and keys in (None, "tensor") and (loaded := load_twin(game, twin, keys)):
        return loaded
    # Where nothing is hidden, the strings may name positions and forget the way there.
    tried = [str(keys)] if keys else [name for name in offered_keys if name != "tensor"]
    fault: Error = MalformedError(f"{game} has hidden information, but no information-state strings")
    for name in tried:
        try:
            return load_by_walking(game, name)
        except ImperfectRecallError as error:
            fault = error
    if kind.short_name == "turn_based_simultaneous_game":
        fault.args = (f"{fault}; unwrap the game, as simultaneous moves need no turn-based wrapper here",)
    elif keys is None and kind.provides_information_state_tensor:
        fault.args = (f'{fault}; `keys="tensor"` tells infosets apart by their tensors instead',)
    raise fault


def load_twin(
    game: Any, twin: _twins.Kuhn | _twins.LiarsDice | _twins.Board, keys: object
) -> tuple[Recipe, _core.Form] | None:
    """The built-in game, with OpenSpiel's labels if it is small. Nothing, if its strings make it another game."""
    tells_more = isinstance(twin, _twins.Board) and twin.strings_tell_more and keys is None
    if isinstance(twin, _twins.Board) and tells_more:
        # On any larger board the strings also forget.
        if twin.cells == 4:
            return None
        tensors = 'its tensors do not, and they are what counts here, as with `keys="tensor"`'
        warnings.warn(f"the strings of {game} tell how often the opponent has tried; {tensors}", stacklevel=5)
    recipe = {"kind": "builtin", "name": twin.builtin}
    form = build(recipe)
    is_large = form.is_walked() or (isinstance(twin, _twins.LiarsDice) and twin.leaves > _twins.MOST_LISTED_LEAVES)
    if is_large or keys or tells_more:
        return recipe, form
    *arrays, labels = form.listing()
    states = [[twin.state(game, player, label) for label in own] for player, own in enumerate(labels)]
    actions = [[state.legal_actions() for state in own] for own in states]
    infosets = [
        [
            (by_information(state, player), [action_label(state, player, action) for action in legal])
            for state, legal in zip(states[player], actions[player], strict=True)
        ]
        for player in (0, 1)
    ]
    tree = {**dict(zip(["kinds", "arguments", "numbers"], arrays, strict=True)), "infosets": infosets}
    return load_tree({"game": game, "keys": "information", "actions": actions}, tree, states)


def walk(game: Any, keys: str) -> tuple[Listing, list[list[Any]]]:
    """Also returns the first state of each infoset."""
    states: list[list[Any]] = [[], []]
    return Listing(SpielRules(game, keys), lambda at, node: states[node.player].append(at[0])), states


def load_by_walking(game: Any, keys: str) -> tuple[Recipe, _core.Form]:
    listing, states = walk(game, keys)
    actions = [[actions for _, actions in known.values()] for known in listing.known]
    return load_tree({"game": game, "keys": keys, "actions": actions}, listing.arrays(), states)


def load_tree(
    open_spiel: dict[str, Any], tree: Mapping[str, Any], states: list[list[Any]]
) -> tuple[Recipe, _core.Form]:
    open_spiel["action_count"] = open_spiel["game"].num_distinct_actions()
    recipe = {"kind": "tree", "name": str(open_spiel["game"]), **tree, "open_spiel": open_spiel}
    kept(recipe, "states", lambda: states)
    return recipe, build(recipe)


def listed_questions(recipe: Recipe, player: int) -> FromStates:
    """A game that has come from a pickle is walked again, when a state is first needed."""
    about = recipe["open_spiel"]

    states = cache(lambda: kept(recipe, "states", lambda: walk(restored(about), about["keys"])[1])[player])
    action_count = about.get("action_count") or restored(about).num_distinct_actions()
    keys = [key for key, _ in recipe["infosets"][player]] if about["keys"] == "information" else None
    return FromStates(player, action_count, lambda infoset: states()[infoset], about["actions"][player], keys)


def is_uniform(policy: object) -> bool:
    return type(policy) in (UniformRandomPolicy, pyspiel.UniformPolicy)


def is_tabular(policy: Any) -> bool:
    """Whether its answers can be read straight from its array."""
    return getattr(policy.action_probabilities, "__func__", None) is TabularPolicy.action_probabilities


class SolvedPolicy(Policy):
    """Both players' strategies, by OpenSpiel's own states and action ids."""

    def __init__(self, recipe: Recipe, plays: Sequence[_core.Play]) -> None:
        super().__init__(restored(recipe["open_spiel"], is_needed=False), [0, 1])
        self._key = KEYS[recipe["open_spiel"]["keys"]]
        self._by_key: list[dict[str, dict[int, float]]] = []
        for infosets, actions, play in zip(recipe["infosets"], recipe["open_spiel"]["actions"], plays, strict=True):
            probabilities = iter(play.behaviour()[1:].tolist())
            played = ({action: next(probabilities) for action in own} for own in actions)
            self._by_key.append({key: own for (key, _), own in zip(infosets, played, strict=True)})

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        player = state.current_player() if player_id is None else player_id
        return dict(self._by_key[player][self._key(state, player)])


class BuiltinPolicy(Policy):
    """The same for a built-in game that OpenSpiel has too. It finds each state's infoset when it is asked."""

    def __init__(self, twin: _twins.Twin, strategies: Sequence["Strategy"]) -> None:
        super().__init__(game_named(twin.spiel), [0, 1])
        self._twin, self._strategies = twin, strategies

    def action_probabilities(self, state: Any, player_id: int | None = None) -> dict[int, float]:
        player = state.current_player() if player_id is None else player_id
        probabilities = self._strategies[player][self._twin.label(state, player)].values()
        return dict(zip(state.legal_actions(player), probabilities, strict=True))
