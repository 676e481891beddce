"""Games given as public moves, with arrays over hands."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from own_poker import DECK, NODES, RANKS, OneBet

import treeplex
from treeplex import Chance, Decision, Fold, Hand, Table, Terminal, Turn


class PlainOneBet:
    def root(self):
        return (), "start"

    def node(self, state):
        cards, moves = state
        if len(cards) < 3:
            return Chance({card: 1 / (len(DECK) - len(cards)) for card in DECK if card not in cards})
        if moves in ("start", "bet"):
            player = int(moves == "bet")
            return Decision(
                player, f"{cards[player]} {cards[2]}", ["folded", "called"] if player else ["checked", "bet"]
            )
        one, two = (RANKS if card // 2 == cards[2] // 2 else card // 2 for card in cards[:2])
        return Terminal(1 if moves == "folded" else NODES[moves].stake * int(np.sign(one - two)))

    def child(self, state, move):
        cards, moves = state
        return ((*cards, move), moves) if len(cards) < 3 else (cards, move)


class Tables:
    """Each player picks one of some moves in the open, and a table of its own settles each pair."""

    def __init__(self, hands, moves):
        self.moves, self.calls = moves, 0
        self.payoffs = np.random.default_rng(0).integers(-9, 10, size=(moves**2, hands, hands + 1))

    def root(self):
        return ()

    def node(self, state):
        self.calls += 1
        if len(state) == 2:
            return Table(state[0] * self.moves + state[1], 0.5)
        return Turn(len(state), {move: (*state, move) for move in range(self.moves)})

    def hands(self, player):
        return range(self.payoffs.shape[1 + player])

    def table(self, board, number):
        self.calls += 1
        return self.payoffs[number]


def test_the_example_has_the_value_of_its_plain_tree():
    value = treeplex.solve(PlainOneBet(), gap=1e-9).value
    assert treeplex.solve(treeplex.Game.from_public_tree(OneBet()), gap=1e-9).value == pytest.approx(value, abs=2e-9)
    printed = subprocess.check_output([sys.executable, "examples/own_poker.py"], text=True)
    assert float(printed.split()[1].rstrip(",")) == pytest.approx(value, abs=2e-5)


def test_tables_are_asked_for_once_and_give_their_mean():
    rules = Tables(hands=50, moves=4)
    game = treeplex.Game.from_public_tree(rules)
    assert rules.calls == (1 + 4 + 16) + 16
    assert game.evaluate([None, None]).value == pytest.approx(0.5 * rules.payoffs.mean(), abs=1e-12)


def test_a_solution_pickles_without_its_rules_and_a_stored_one_opens():
    solution = treeplex.solve(treeplex.Game.from_public_tree(OneBet()))
    pickled = pickle.dumps(solution)
    assert b"own_poker" not in pickled and pickle.loads(pickled).strategies == solution.strategies
    stored = pickle.loads(Path("tests/fixtures/stored/public-tree-v1.pickle").read_bytes())
    assert solution.game.evaluate(stored).gap == pytest.approx(stored.gap, abs=1e-12)
    assert treeplex.solve(stored.game).value == pytest.approx(solution.value, abs=1e-5)


@pytest.mark.parametrize(
    ("method", "answer", "cause"),
    [
        ("next_cards", dict.fromkeys(DECK, 1 / 40), "before any public card.*total 0.95"),
        ("next_cards", list(DECK), "a mapping from cards to chances"),
        ("strengths", np.arange(3), "on the board.*3 strengths for 40 hands"),
        ("strengths", np.full(40, np.nan), "is NaN"),
        ("symmetries", [[2, 3, 0, 1]], "the symmetry at position 0 is none"),
        ("hands", [Hand("a", -1.0)], "the weight -1"),
        ("hands", [Hand("a", cards=["As"])], "a card of the hand 'a'"),
        ("node", Fold(float("nan")), "at the start"),
        ("node", Table(0), "needs a method `table`"),
        ("node", Turn(0, {}), "has no action"),
        ("node", Turn(0, {"stay": []}), "not hashable"),
        ("node", "fold", "not a Turn"),
    ],
)
def test_wrong_rules_are_refused_with_their_place(method, answer, cause):
    rules = OneBet()
    setattr(rules, method, lambda *_: answer)
    with pytest.raises(treeplex.MalformedError, match=cause):
        treeplex.Game.from_public_tree(rules)


def test_a_table_of_the_wrong_shape_and_a_game_that_never_ends_are_refused():
    rules = Tables(hands=3, moves=2)
    rules.table = lambda board, number: rules.payoffs[number].T
    with pytest.raises(treeplex.MalformedError, match="table 0 is 4 x 3, but the players have 3 and 4 hands"):
        treeplex.Game.from_public_tree(rules)
    rules.node = lambda state: Turn(0, {"again": state})
    with pytest.raises(treeplex.TooLargeError, match="a line of over"):
        treeplex.Game.from_public_tree(rules)
