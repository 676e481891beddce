"""Games in which each player is dealt a hidden hand and all later moves are seen, and the listing of their rules."""

import operator
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from treeplex import _core
from treeplex._errors import MalformedError, NotTwoPlayerError, TooLargeError
from treeplex._recipe import Recipe, numbers

# The kinds of node besides the players' own. `public.rs` has the same.
DEAL, FOLD, SHOWDOWN, TABLE = 2, 3, 4, 5
MAX_STATES = 500_000
MAX_DEALS = 200
BOARD_BYTES = 1000


class Hand(NamedTuple):
    """Hands that share a card clash. The other pairs are dealt in proportion to the products of their weights."""

    label: Any
    weight: float = 1.0
    cards: Sequence[int] = ()


class Turn(NamedTuple):
    """Player 0 or 1 picks one of `actions`, which maps each to the state after it."""

    player: int
    actions: Mapping[Any, Hashable]


class Deal(NamedTuple):
    """A public card comes. Whichever it is, `state` follows."""

    state: Hashable


class Fold(NamedTuple):
    """The game ends, and player 0 wins `payoff` whatever the hands."""

    payoff: float


class Showdown(NamedTuple):
    """The game ends, and the stronger hand wins `stake` from the weaker."""

    stake: float


class Table(NamedTuple):
    """The game ends, and player 0 wins `stake` times a cell of the table with this number."""

    number: int
    stake: float = 1.0


class PublicRules(Protocol):
    """What `Game.from_public_tree` takes. The moves must not depend on any hand or card.

    Cards are whole numbers, and a `board` is a tuple of those that have come. Arrays go by hand, with a row for each of
    player 0's. A game adds those of these that it needs:

    - `strengths(board, player)`: a number for each hand, for a `Showdown`.
    - `table(board, number)`: player 0's payoff for each pair of hands, for a `Table`.
    - `next_cards(board)`: `{card: chance}` for a `Deal`. The chance, a number or an array, is for hands that do not
      hold the card. `card_label(card)` names it.
    - `deal_chances()`: an array of the chances of all pairs of hands, in place of weights.
    - `symmetries()`: lists of what card 0, 1, ... becomes, in renamings that change nothing.
    - `constant_sum()`: what the payoffs add up to. Each player gets half, on top of what they win.
    - `default_gap()`: the gap that is good enough when a solve is given no target.
    """

    def root(self) -> Hashable:
        """The state once the hands are dealt. Equal states are explored once."""

    def node(self, state: Any, /) -> Turn | Deal | Fold | Showdown | Table:
        """What happens in a state."""

    def hands(self, player: int, /) -> Iterable[Any]:
        """Each a `Hand`, or only its label."""


def recipe_of(rules: PublicRules) -> Recipe:
    if isinstance(rules, type):
        raise MalformedError(f"{rules.__name__} is a class; give an object of it")
    listing = PublicListing(rules)
    deal, gap = listing.ask_or("deal_chances", None), listing.ask_or("default_gap", None)
    return {
        "kind": "public tree",
        "name": type(rules).__name__,
        "nodes": listing.nodes,
        "hands": listing.hands,
        "deal_chances": None if deal is None else numbers(deal, 2, "the deal's chances"),
        "boards": listing.boards,
        "card_labels": listing.card_labels,
        "symmetries": [[whole(card, "a card") for card in cards] for cards in listing.ask_or("symmetries", [])],
        "constant_sum": real(listing.ask_or("constant_sum", 0), "the constant sum"),
        "default_gap": None if gap is None else real(gap, "the default gap"),
    }


class PublicListing:
    """Asks the rules once about each state and each board."""

    def __init__(self, rules: PublicRules) -> None:
        self._rules = rules
        self.hands = [[listed_hand(hand) for hand in self.ask("hands", player)] for player in (0, 1)]
        self.nodes: list[tuple[int, float, list[int], list[str]]] = []
        # By the number of cards that have come: the kinds of node there, and the tables.
        self._kinds: dict[int, set[int]] = defaultdict(set)
        self._tables: dict[int, set[int]] = defaultdict(set)
        self._list_nodes()
        self.boards: dict[tuple[int, ...], dict[str, Any]] = {}
        self.card_labels: dict[int, str] = {}
        self._list_boards()

    def ask(self, method: str, *arguments: Any) -> Any:
        if not hasattr(self._rules, method):
            raise MalformedError(f"the game needs a method `{method}`, which {type(self._rules).__name__} lacks")
        return getattr(self._rules, method)(*arguments)

    def ask_or(self, method: str, default: Any, *arguments: Any) -> Any:
        return self.ask(method, *arguments) if hasattr(self._rules, method) else default

    def _list_nodes(self) -> None:
        met: list[tuple[Hashable, int]] = []
        positions: dict[tuple[Hashable, int], int] = {}

        def position(state: Hashable, street: int) -> int:
            try:
                found = positions.setdefault((state, street), len(met))
            except TypeError:
                raise MalformedError(f"the state {state!r} is not hashable; use a tuple or a string") from None
            if found == len(met):
                met.append((state, street))
            return found

        position(self.ask("root"), 0)
        for state, street in met:
            if len(met) > MAX_STATES:
                raise TooLargeError(f"the game's moves lead to over {MAX_STATES} distinct states")
            if street > MAX_DEALS:
                raise TooLargeError(f"the game has a line with over {MAX_DEALS} public cards")
            match node := self.ask("node", state):
                case Turn(player, actions):
                    if player not in (0, 1):
                        raise NotTwoPlayerError(f"in {state!r} player {player!r} moves, but players are 0 and 1")
                    if not isinstance(actions, Mapping):
                        raise MalformedError(f"in {state!r}, a Turn takes a mapping from actions to states")
                    children = [position(child, street) for child in actions.values()]
                    self.nodes.append((int(player), 0.0, children, list(map(str, actions))))
                case Deal(child):
                    self.nodes.append((DEAL, 0.0, [position(child, street + 1)], []))
                case Fold(payoff):
                    self.nodes.append((FOLD, real(payoff, f"the payoff in {state!r}"), [], []))
                case Showdown(stake):
                    self.nodes.append((SHOWDOWN, real(stake, f"the stake in {state!r}"), [], []))
                case Table(number, stake):
                    number = whole(number, f"the table's number in {state!r}")
                    self.nodes.append((TABLE, real(stake, f"the stake in {state!r}"), [number], []))
                    self._tables[street].add(number)
                case _:
                    raise MalformedError(
                        f"the node of {state!r} is {node!r}, not a Turn, Deal, Fold, Showdown or Table"
                    )
            self._kinds[street].add(self.nodes[-1][0])

    def _list_boards(self) -> None:
        pending: list[tuple[int, ...]] = [()]
        size = checked_size = 0
        for board in pending:
            cards = self._next_cards(board) if DEAL in self._kinds[len(board)] else []
            strengths = self._strengths(board) if SHOWDOWN in self._kinds[len(board)] else [np.empty(0, np.int32)] * 2
            tables = {
                number: numbers(self.ask("table", board, number), 2, f"table {number} on the board {board}")
                for number in sorted(self._tables[len(board)])
            }
            self.boards[board] = {"next_cards": cards, "strengths": strengths, "tables": tables}
            pending += [(*board, card) for card, _ in cards]
            arrays = [*strengths, *tables.values(), *(chance for _, chance in cards)]
            # The library keeps a copy of each array, and makes a table of its own from it.
            size += BOARD_BYTES * len(cards) + 3 * sum(getattr(array, "nbytes", 0) for array in arrays)
            if size > 1.05 * checked_size:
                _core.check_tree_fits(0, checked_size := size)

    def _next_cards(self, board: tuple[int, ...]) -> list[tuple[int, Any]]:
        given, cards = self.ask("next_cards", board), list[tuple[int, Any]]()
        if not isinstance(given, Mapping):
            raise MalformedError(f"on the board {board}, `next_cards` must give a mapping from cards to chances")
        for key, chance in given.items():
            card, what = whole(key, "a card"), f"the chance of card {key} on the board {board}"
            cards.append((card, real(chance, what) if np.ndim(chance) == 0 else numbers(chance, 2, what)))
            if card not in self.card_labels:
                self.card_labels[card] = str(self.ask_or("card_label", f"[{card}]", card))
        return cards

    def _strengths(self, board: tuple[int, ...]) -> list[NDArray[np.int32]]:
        """Only their order matters, so any numbers become ranks."""
        both = [
            numbers(self.ask("strengths", board, player), 1, f"strengths on the board {board}") for player in (0, 1)
        ]
        for strengths, hands in zip(both, self.hands, strict=True):
            for unknown in np.flatnonzero(np.isnan(strengths[: len(hands)])):
                if set(board).isdisjoint(hands[unknown][2]):
                    raise MalformedError(f"on the board {board}, the strength of the hand {hands[unknown][0]!r} is NaN")
        ranks = np.unique(np.concatenate(both), return_inverse=True)[1].astype(np.int32)
        return [ranks[: len(both[0])], ranks[len(both[0]) :]]


def listed_hand(given: Any) -> tuple[str, float, list[int]]:
    label, weight, cards = given if isinstance(given, Hand) else Hand(given)
    what = f"the hand {label!r}"
    if not isinstance(cards, Iterable):
        raise MalformedError(f"the cards of {what} must be a list, not {cards!r}")
    return str(label), real(weight, f"the weight of {what}"), [whole(card, f"a card of {what}") for card in cards]


def real(given: Any, what: str) -> float:
    if not isinstance(given, Real):
        raise MalformedError(f"{what} must be a number, not {given!r}")
    return float(numbers(given, 0, what))


def whole(given: Any, what: str) -> int:
    if not hasattr(given, "__index__") or not 0 <= operator.index(given) < 1 << 32:
        raise MalformedError(f"{what} must be a whole number from 0 to 2**32 - 1, not {given!r}")
    return operator.index(given)
