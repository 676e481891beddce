"""A matrix for each player, as other libraries hand them over."""

import pickle

import nashpy
import numpy as np
import pandas as pd
import pyspiel
import pytest
from open_spiel.python.algorithms import exploitability

import treeplex

A = np.array([[3.0, -2, 0], [-2, 1, 4]])


@pytest.mark.parametrize(
    ("pair", "total"),
    [
        ([A, -A], 0),
        ((A, 10 - A), 10),
        (np.stack([A, -A]), 0),
        ([A.tolist(), (1 - A).tolist()], 1),
        ([pd.DataFrame(A), pd.DataFrame(-A)], 0),
        (nashpy.Game(A), 0),
        (nashpy.Game(A, 5 - A), 5),
    ],
)
def test_a_pair_with_a_constant_sum_is_the_first_players_matrix(pair, total):
    solution = pickle.loads(pickle.dumps(treeplex.solve(pair, gap=1e-10)))
    assert solution.value == pytest.approx(-1 / 8, abs=1e-9)
    assert solution.values()["value"][2] == pytest.approx(total + 1 / 8, abs=1e-8)


def test_pygambits_arrays_of_fractions():
    gambit = pytest.importorskip("pygambit", reason="pygambit can take minutes to compile, so only CI installs it")
    arrays = getattr(gambit, "StrategicGame", gambit.Game).from_arrays(A.astype(int), 2 - A.astype(int)).to_arrays()
    assert treeplex.solve(arrays, exact=True).exact_value == -1 / 8


def test_win_rates_in_f32_may_miss_their_total_by_rounding():
    rates = np.random.default_rng(0).random((6, 6))
    pair = [rates.astype(np.float32), (1 - rates).astype(np.float32)]
    assert treeplex.solve(pair).value == treeplex.solve(pair[0]).value


@pytest.mark.parametrize(
    ("pair", "refusal", "cause"),
    [
        ([A, A], treeplex.NotConstantSumError, "row 1, column 2 pays -2 and -2"),
        ([A, -A.T], treeplex.MalformedError, "the same rows and columns"),
        ([pd.DataFrame(A), pd.DataFrame(-A, index=[1, 0])], treeplex.MalformedError, "the same rows and columns"),
        ([A, np.where(A == 1, np.nan, -A)], treeplex.MalformedError, "row 2, column 2: the payoff NaN"),
        (np.zeros((3, 2, 2, 2)), treeplex.NotTwoPlayerError, "3 players"),
        (np.stack([A.T, -A.T], axis=2), treeplex.MalformedError, "a pair of arrays"),
        ([[(1, -1), (2, -2)], [(-1, 1), (-2, 2)]], treeplex.AmbiguousError, "cells are pairs"),
    ],
)
def test_any_other_pair_is_refused(pair, refusal, cause):
    with pytest.raises(refusal, match=cause):
        treeplex.Game(pair)


def test_a_game_from_create_matrix_game_pickles():
    rules = pyspiel.create_matrix_game(A, -A)
    copy = pickle.loads(pickle.dumps(treeplex.solve(rules, gap=1e-10)))
    assert exploitability.nash_conv(rules, copy.policy()) < 1e-9 and copy.game.evaluate(copy.policy()).gap < 1e-9
