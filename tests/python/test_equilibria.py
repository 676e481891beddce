"""Temperatures and trembles, against OpenSpiel and against linear programs."""

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import mmd_dilated
from scipy import optimize, sparse

import treeplex


def distance(ours, theirs, game):
    plans = (game.strategy(player, theirs).plan for player in (0, 1))
    return max(abs(plan - own.plan).max() for plan, own in zip(plans, ours.strategies, strict=True))


@pytest.mark.parametrize("temperature", [0.05, 0.5])
def test_the_logit_equilibrium_of_kuhn_is_open_spiels(temperature):
    theirs, game = mmd_dilated.MMDDilatedEnt(pyspiel.load_game("kuhn_poker"), temperature, 0.2), treeplex.Game("kuhn")
    for iteration in range(1, 2001):
        theirs.update_sequences()
        if iteration in (1, 2, 20):
            ours = treeplex.solve(game, algorithm="mmd", temperature=temperature, eta=0.2, iterations=iteration)
            assert distance(ours, theirs.get_policies(), game) < 1e-9
            assert ours.gap == pytest.approx(theirs.get_gap(), abs=1e-9)
    assert distance(treeplex.solve(game, temperature=temperature, gap=1e-14), theirs.get_policies(), game) < 1e-6


def floors(game, player, tremble):
    """The matrix W of the bounds Wx >= 0."""
    bounds = sparse.eye_array(game.sequence_counts[player], format="lil")
    for position in range(game.infoset_counts[player]):
        infoset = game.infoset(player, position)
        bounds[infoset.sequences, infoset.parent] = -tremble
    return bounds.tocsr()


def value_by_linear_program(game, tremble):
    """Maximise f'v over x, v and s >= 0, where F'v + V's = A'x, Ex = e and Wx >= 0."""
    A, (E, e), (F, f) = game.payoff_matrix(), game.constraints(0), game.constraints(1)
    W, V = floors(game, 0, tremble), floors(game, 1, tremble)
    rows, columns = A.shape
    result = optimize.linprog(
        -np.concatenate([np.zeros(rows), f, np.zeros(columns)]),
        A_ub=sparse.hstack([-W, sparse.csr_array((rows, len(f) + columns))]),
        b_ub=np.zeros(rows),
        A_eq=sparse.block_array([[-A.T, F.T, V.T], [E, None, None]]),
        b_eq=np.concatenate([np.zeros(columns), e]),
        bounds=[(None, None)] * (rows + len(f)) + [(0, None)] * columns,
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    return -result.fun


MATRIX = np.random.default_rng(0).normal(size=(7, 9)) + 100


@pytest.mark.parametrize("source", ["kuhn", "leduc", "goofspiel", "liars-dice:sides=3", "games/bluff.efg", MATRIX])
@pytest.mark.parametrize("tremble", [0.1, 0.002])
def test_the_value_with_trembles_is_that_of_a_linear_program(source, tremble):
    game = treeplex.Game(source)
    solution = treeplex.solve(game, tremble=tremble, gap=1e-10)
    assert solution.status == "solved"
    assert solution.value == pytest.approx(value_by_linear_program(game, tremble), abs=1e-8)
    assert min(strategy.behaviour.min() for strategy in solution.strategies) >= tremble
    assert solution.plain_gap == game.evaluate(solution).gap


def test_the_selected_mix_has_the_most_entropy_of_all_that_guarantee_the_value():
    payoffs = np.random.default_rng(3).integers(-1, 2, size=(12, 3)).astype(float)
    solution = treeplex.solve(payoffs, select="max-entropy", gap=1e-11)
    # The dual of maximising the entropy, with a multiplier for each column.
    margins = payoffs - solution.value
    dual = optimize.minimize(lambda y: np.exp(margins @ y).sum(), np.ones(3), bounds=[(0, 200)] * 3, tol=1e-15)
    weights = np.exp(margins @ dual.x)
    assert solution.strategies[0].mix == pytest.approx(weights / weights.sum(), abs=1e-5)
