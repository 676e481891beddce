"""Games that are too large to store, their rules against OpenSpiel's, and exact values."""

import pickle
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pyspiel
import pytest

import treeplex

BATTLESHIP = (
    "battleship(board_width={},board_height={},ship_sizes=[2],ship_values=[1],num_shots={},allow_repeated_shots=False)"
)


class OwnTries:
    """OpenSpiel's Dark Hex. Its own information states also tell how often the opponent has tried."""

    def __init__(self, name):
        self.game = pyspiel.load_game(name)

    def root(self):
        return self.game.new_initial_state()

    def node(self, state):
        if state.is_terminal():
            return treeplex.Terminal(state.returns()[0])
        player, cells = state.current_player(), state.history()
        tries = [
            (move.action, move.action in cells[:at])
            for at, move in enumerate(state.full_history())
            if move.player == player
        ]
        return treeplex.Decision(player, str(tries), state.legal_actions())

    def child(self, state, action):
        return state.child(action)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("dark-hex:rows=2,columns=2", "dark_hex(num_rows=2,num_cols=2)"),
        ("dark-hex:rows=2,columns=2,abrupt=true", "dark_hex(num_rows=2,num_cols=2,gameversion=adh)"),
        ("dark-hex:rows=2,columns=3", "dark_hex(num_rows=2,num_cols=3)"),
        ("dark-hex:rows=2,columns=3,abrupt=true", "dark_hex(num_rows=2,num_cols=3,gameversion=adh)"),
        ("battleship:width=2,height=2,shots=3", BATTLESHIP.format(2, 2, 3)),
        ("battleship:width=3,height=2,shots=2", BATTLESHIP.format(3, 2, 2)),
    ],
)
def test_a_small_board_is_open_spiels_game(ours, theirs):
    rules = OwnTries(theirs) if "hex" in theirs else pyspiel.load_game(theirs)
    ours, theirs = treeplex.Game(ours), treeplex.Game(rules)
    assert (ours.infoset_counts, ours.sequence_counts) == (theirs.infoset_counts, theirs.sequence_counts)
    assert ours.evaluate([None, None]).gains == pytest.approx(theirs.evaluate([None, None]).gains, abs=1e-12)
    assert treeplex.solve(ours, gap=1e-10).value == pytest.approx(treeplex.solve(theirs, gap=1e-10).value, abs=1e-9)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("phantom-ttt", "phantom_ttt"),
        ("phantom-ttt:abrupt=true", "phantom_ttt(gameversion=abrupt)"),
        ("dark-hex", "dark_hex"),
        ("dark-hex:abrupt=true", "dark_hex(gameversion=adh)"),
    ],
)
def test_a_random_line_of_a_large_board_ends_as_in_open_spiel(ours, theirs):
    game, rules, generator = treeplex.Game(ours), pyspiel.load_game(theirs), random.Random(0)
    for _ in range(40):
        state, labels, plays, taken = rules.new_initial_state(), ["x", "o"], [{}, {}], set()
        while not state.is_terminal():
            player, cell = state.current_player(), generator.choice(state.legal_actions())
            names = {own: "abc"[own % 3] + str(own // 3 + 1) for own in state.legal_actions()}
            plays[player][labels[player]] = {name: float(own == cell) for own, name in names.items()}
            labels[player] += f" {names[cell]} {'taken' if cell in taken else 'ok'}"
            taken.add(cell)
            state.apply_action(cell)
        assert game.locked(dict(enumerate(plays))).evaluate(plays).value == state.returns()[0]


def test_a_solution_answers_at_any_label_and_is_saved_and_pickled(tmp_path):
    seen = []
    solution = treeplex.solve("phantom-ttt", exact=True, callback=seen.append)
    game, first = solution.game, solution.strategies[0]
    assert game.is_walked and solution.exact_value == Fraction(2, 3)
    assert all(at.value_bounds[0] <= 2 / 3 <= at.value_bounds[1] and min(at.supports) > 0 for at in seen) and seen
    assert sum(first.fractions("x").values()) == 1 and len(first) < 10_000
    unlisted = "x c3 ok c2 taken b3 ok"
    assert unlisted not in list(first) and first[unlisted]["a1"] == 1
    with pytest.raises(KeyError):
        first["x a1 taken"]

    solution.save(tmp_path / "s.json")
    assert game.evaluate(tmp_path / "s.json", exact=True).exact_value == Fraction(2, 3)
    copy = pickle.loads(pickle.dumps(solution))
    assert (copy.strategies, copy.exact_value) == (solution.strategies, Fraction(2, 3))
    assert game.evaluate(copy, exact=True).exact_value == Fraction(2, 3)
    assert len(solution.to_frame()["label"].unique()) == len(first) + len(solution.strategies[1])
    assert game.best_response(1, first).value == pytest.approx(2 / 3)


def test_a_stored_pickle_opens():
    stored = pickle.loads(Path("tests/fixtures/stored/walked-v1.pickle").read_bytes())
    assert stored.exact_value == 1 and treeplex.evaluate("dark-hex", stored, exact=True).exact_value == 1


def test_what_needs_matrices_is_refused():
    game = treeplex.Game("dark-hex")
    for refused in [
        game.payoff_matrix,
        lambda: game.constraints(0),
        lambda: treeplex.solve(game, algorithm="interior-point"),
    ]:
        with pytest.raises(treeplex.TooLargeError, match="too large to store"):
            refused()


def test_a_matrix_has_an_exact_value_that_pythons_fractions_confirm():
    payoffs = np.random.default_rng(0).integers(-50, 50, size=(12, 15))
    solution = treeplex.solve(payoffs, exact=True)
    x, y = (np.array(list(strategy.fractions(0).values())) for strategy in solution.strategies)
    assert min(x @ payoffs.astype(object)) == solution.exact_value == max(payoffs.astype(object) @ y)
    assert treeplex.solve(payoffs).exact_value is None
