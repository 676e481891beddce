"""Games that are given by their rules, and the walk that lists their trees."""

import random
from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from treeplex import _core
from treeplex._errors import MalformedError, NotTwoPlayerError, TooLargeError
from treeplex._progress import ProgressLine

# The kinds of node besides the players' own. `listing.rs` has the same.
CHANCE, TERMINAL = 2, 3
MAX_DEPTH = 10_000_000
NODES_PER_SIZE_CHECK = 1 << 14
INFOSET_BYTES = 1000
# A tree's size is estimated so many times, each from random plays with so many moves in all.
ESTIMATES, MOVES_PER_ESTIMATE = 8, 2000
# No machine holds so many nodes.
COUNTLESS = 1e18


class Decision(NamedTuple):
    """Player 0 or 1 picks one of `actions`. States that they cannot tell apart have equal `infoset` keys."""

    player: int
    infoset: Hashable
    actions: Sequence[Any]


class Chance(NamedTuple):
    """Outcomes with their probabilities, as a mapping or as pairs."""

    outcomes: Mapping[Any, float] | Iterable[tuple[Any, float]]


class Terminal(NamedTuple):
    """Player 0's payoff in a zero-sum game, or both players' payoffs."""

    payoff: float | Sequence[float]


@runtime_checkable
class Rules(Protocol):
    """Any object with these three methods is a game. Labels are the `str` of its infosets and actions.

    A method `action_label(state, action)` can give the actions other labels.

    >>> import treeplex
    >>> class Pennies:
    ...     def root(self):
    ...         return ()
    ...     def node(self, coins):
    ...         if len(coins) < 2:
    ...             return treeplex.Decision(len(coins), "choose", ["heads", "tails"])
    ...         return treeplex.Terminal({"headsheads": 3, "tailstails": 1}.get("".join(coins), -2))
    ...     def child(self, coins, side):
    ...         return (*coins, side)
    >>> treeplex.solve(Pennies(), gap=1e-9).strategies[0]["choose"]
    {'heads': 0.375000, 'tails': 0.625000}
    """

    def root(self) -> Any:
        """The first state, which may be any object."""

    def node(self, state: Any, /) -> Decision | Chance | Terminal:
        """What happens in a state."""

    def child(self, state: Any, action: Any, /) -> Any:
        """The state after an action or an outcome. It must leave `state` as it is."""


class Listing:
    """A tree in depth-first order, as `Form.of_tree` takes it."""

    def __init__(self, rules: Rules, on_new_infoset: Callable[[Any, Decision], None] | None = None) -> None:
        self.kinds, self.arguments, self.numbers = array("B"), array("I"), array("d")
        self.labels: list[list[tuple[str, list[str]]]] = [[], []]
        # Each infoset's position and actions, by its key.
        self.known: list[dict[Hashable, tuple[int, list[Any]]]] = [{}, {}]
        self._rules, self._on_new_infoset = rules, on_new_infoset
        self._estimates: list[float] = []
        with ProgressLine() as line:
            self._walk(line)

    def arrays(self) -> dict[str, Any]:
        numbers = {name: np.asarray(getattr(self, name)) for name in ["kinds", "arguments", "numbers"]}
        return {**numbers, "infosets": self.labels}

    def _walk(self, line: ProgressLine) -> None:
        # This loop is all the time that a small game takes, so it looks nothing up twice.
        node_of, child_of, kinds, arguments = self._rules.node, self._rules.child, self.kinds, self.arguments
        pending = [(self._rules.root(), 0)]
        while pending:
            state, depth = pending.pop()
            node = node_of(state)
            if isinstance(node, Terminal):
                kind, argument, moves = TERMINAL, 2, self._add_terminal(node.payoff)
            elif isinstance(node, Decision):
                kind, (argument, moves) = node.player, self._find_infoset(state, node)
            elif isinstance(node, Chance):
                kind, moves = CHANCE, self._add_chance(node)
                argument = len(moves)
            else:
                raise MalformedError(f"the node of {state!r} is {node!r}, not a Decision, a Chance or a Terminal")
            kinds.append(kind)
            arguments.append(argument)
            if moves:
                pending += [(child_of(state, move), depth + 1) for move in reversed(moves)]
            if len(kinds) % NODES_PER_SIZE_CHECK == 0:
                self._check_size(depth, len(pending))
                expected = max(len(kinds), sum(self._estimates) / ESTIMATES)
                line.show(f"walking the game: {len(kinds):,} of about {float(f'{expected:.2g}'):,.0f} nodes")

    def _add_terminal(self, payoff: Any) -> list[Any]:
        if not hasattr(payoff, "__len__"):
            self._add_numbers([payoff])
            self.numbers.append(-self.numbers[-1])
        elif len(payoff) == 2:
            self._add_numbers(payoff)
        else:
            raise NotTwoPlayerError(f"a terminal has the payoffs {payoff!r}, which are not two")
        return []

    def _add_chance(self, node: Chance) -> list[Any]:
        pairs = list(node.outcomes.items() if isinstance(node.outcomes, Mapping) else node.outcomes)
        if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise MalformedError(f"Chance takes a mapping or pairs of outcomes and probabilities, not {pairs!r}")
        self._add_numbers([probability for _, probability in pairs])
        return [outcome for outcome, _ in pairs]

    def _add_numbers(self, numbers: Sequence[float]) -> None:
        try:
            self.numbers.extend(numbers)
        except (TypeError, OverflowError):
            raise MalformedError(f"payoffs and probabilities must be numbers, not {numbers!r}") from None

    def _find_infoset(self, state: Any, node: Decision) -> tuple[int, list[Any]]:
        player, key, actions = node.player, node.infoset, list(node.actions)
        if player not in (0, 1):
            raise NotTwoPlayerError(f"the infoset {key!r} is of player {player!r}, but players are 0 and 1")
        found = self.known[player].get(key)
        if found is None:
            label = getattr(self._rules, "action_label", lambda _, action: action)
            found = self.known[player][key] = (len(self.known[player]), actions)
            self.labels[player].append((str(key), [str(label(state, action)) for action in actions]))
            if self._on_new_infoset:
                self._on_new_infoset(state, node)
        elif found[1] != actions:
            raise MalformedError(f"the infoset {key!r} has the actions {actions!r} here, and {found[1]!r} elsewhere")
        return found

    def _check_size(self, depth: int, pending: int) -> None:
        if depth > MAX_DEPTH:
            raise TooLargeError(f"the game is more than {MAX_DEPTH} moves deep")
        _core.check_tree_fits(len(self.kinds), INFOSET_BYTES * (pending + len(self.known[0]) + len(self.known[1])))
        if not self._estimates:
            generator = random.Random(0)
            self._estimates = [estimate_nodes(self._rules, generator) for _ in range(ESTIMATES)]
            # Each is twice the truth with a chance of at most a half, and as a rule of far less.
            likely = min(self._estimates) / 2
            try:
                _core.check_tree_fits(int(likely), 0)
            except TooLargeError as error:
                raise TooLargeError(f"by random plays, its tree has over {likely:.0e} nodes: {error}") from None


def estimate_nodes(rules: Rules, generator: random.Random) -> float:
    """Knuth's estimate: a node on a random play stands for as many as there were choices on the way to it."""
    plays, total, state, width = 1, 1.0, rules.root(), 1.0
    for move in range(2 * MOVES_PER_ESTIMATE):
        moves = moves_of(rules.node(state))
        if total > COUNTLESS or (not moves and move >= MOVES_PER_ESTIMATE):
            break
        if moves:
            state, width = rules.child(state, generator.choice(moves)), width * len(moves)
        else:
            plays, state, width = plays + 1, rules.root(), 1.0
        total += width
    return min(total / plays, COUNTLESS)


def moves_of(node: object) -> list[Any]:
    if isinstance(node, Chance):
        return list(node.outcomes) if isinstance(node.outcomes, Mapping) else [pair[0] for pair in node.outcomes]
    return list(node.actions) if isinstance(node, Decision) else []
