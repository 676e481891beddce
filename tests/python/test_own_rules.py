"""Operations on whole treeplexes, the rules that papers name written with them, and `compare`."""

import runpy

import numpy as np
import pytest

import treeplex

MY_CFR_PLUS = runpy.run_path("examples/own_rule.py")["my_cfr_plus"]


def discount(t, exponent):
    return t**exponent / (t**exponent + 1)


def linear_cfr(regrets, latest, t):
    """Brown and Sandholm (2019): iteration t has the weight t."""
    return regrets + t * latest, regrets + t * latest


def dcfr_plus(regrets, latest, t):
    """Xu et al. (2024), as are the next two."""
    regrets = np.maximum(regrets * discount(t - 1, 1.5) + latest, 0)
    return regrets, regrets


def pcfr_plus(regrets, latest, t):
    regrets = np.maximum(regrets + latest, 0)
    return regrets, regrets + latest


def pdcfr_plus(regrets, latest, t):
    regrets = np.maximum(regrets * discount(t - 1, 2.3) + latest, 0)
    return regrets, regrets * discount(t, 2.3) + latest


@pytest.mark.parametrize(
    ("name", "rule", "gamma"),
    [("linear-cfr", linear_cfr, 1), ("dcfr+", dcfr_plus, 4), ("pcfr+", pcfr_plus, 2), ("pdcfr+", pdcfr_plus, 5)],
)
def test_each_name_follows_its_papers_equations(name, rule, gamma):
    leduc, random = treeplex.Game("leduc"), np.random.default_rng(0)
    payoffs = leduc.payoff_matrix()
    # Rounding would decide the ties.
    payoffs.data *= random.uniform(0.5, 1.5, payoffs.nnz)
    game = treeplex.Game.from_sequence_form(payoffs, leduc.constraints(0)[0], leduc.constraints(1)[0])
    sides = [game.treeplex(0), game.treeplex(1)]
    play, regrets, totals = [side.uniform() for side in sides], [0, 0], [0, 0]
    for t in range(1, 21):
        for p, side in enumerate(sides):
            totals[p] = totals[p] * ((t - 1) / t) ** gamma + side.plan(play[p])
            latest = side.regrets(play[p], side.payoffs(sides[1 - p].plan(play[1 - p])))
            regrets[p], weights = rule(regrets[p], latest, t)
            play[p] = side.normalise(weights)
    for strategy, total in zip(treeplex.solve(game, algorithm=name, iterations=20).strategies, totals, strict=True):
        assert strategy.plan == pytest.approx(total / total[0], abs=1e-9)


def shuffled_kuhn():
    game, order = treeplex.Game("kuhn"), np.random.default_rng(1).permutation(13)
    payoffs, (rows, _), (columns, _) = game.payoff_matrix(), game.constraints(0), game.constraints(1)
    return treeplex.Game.from_sequence_form(payoffs[order][:, order], rows[:, order], columns[:, order])


GAMES = [shuffled_kuhn(), *map(treeplex.Game, ["goofspiel", "liars-dice:sides=3", "games/river.toml", [[101, 105]]])]


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize("player", [0, 1])
def test_the_operations_are_those_of_a_loop_over_infosets(game, player):
    side, random, sign = game.treeplex(player), np.random.default_rng(0), 1 - 2 * player
    weights, vector = random.normal(size=len(side)), random.normal(size=game.sequence_counts[1 - player])
    for opposing in (vector, abs(vector)):
        assert side.payoffs(opposing) == pytest.approx(sign * game.payoff_product(player, opposing), abs=1e-9)
    play, payoffs = side.normalise(weights), side.payoffs(vector)
    plan, sums, values, regrets = side.plan(play), side.sums(weights), payoffs.copy(), side.regrets(play, payoffs)
    for position in reversed(range(game.infoset_counts[player])):
        infoset = game.infoset(player, position)
        own, positive = infoset.sequences, np.maximum(weights[infoset.sequences], 0)
        assert np.allclose(play[own], positive / positive.sum() if positive.any() else 1 / len(own))
        assert np.allclose(plan[own], plan[infoset.parent] * play[own]) and np.allclose(sums[own], weights[own].sum())
        assert np.allclose(regrets[own], values[own] - play[own] @ values[own])
        values[infoset.parent] += play[own] @ values[own]
    assert side.values(play, payoffs) == pytest.approx(values)
    assert side.plan(side.behaviour(plan)) == pytest.approx(plan)


@pytest.mark.parametrize(("algorithm", "regulariser"), [("domwu", "entropy"), ("dogda", "euclidean")])
def test_prox_steps_make_the_papers_iterates_under_locks_too(algorithm, regulariser):
    game = treeplex.Game("leduc").locked({0: {"K": [0.25, 0.75]}})
    sides = [game.treeplex(0), game.treeplex(1)]
    centres = play = [side.uniform() for side in sides]
    for t in range(10):
        payoffs = [0.5 * side.payoffs(sides[1 - p].plan(play[1 - p])) for p, side in enumerate(sides)]
        if t > 0:
            centres = [side.prox(centres[p], payoffs[p], regulariser) for p, side in enumerate(sides)]
        play = [side.prox(centres[p], 3 * payoffs[p], regulariser, np.full(337, 3)) for p, side in enumerate(sides)]
    for own, strategy in zip(
        play, treeplex.solve(game, algorithm=algorithm, eta=0.5, iterations=10).strategies, strict=True
    ):
        assert own == pytest.approx(strategy.behaviour, abs=1e-12)


def test_a_bad_vector_is_refused_with_its_name_and_place():
    side, ones = treeplex.Game("kuhn").treeplex(0), np.ones(13)
    for wrong, message in [
        (lambda: side.plan(np.ones(12)), "`behaviour` needs a number for each of 13"),
        (lambda: side.regrets(ones, np.where(np.arange(13) == 4, np.nan, 1)), "`payoffs` has NaN at sequence 4"),
        (lambda: side.normalise(np.ones((13, 1))), "1 dimension"),
        (lambda: side.prox(ones, ones, weights=0 * ones), "must be positive"),
        (lambda: side.prox(ones, ones, "tsallis"), "'entropy' or 'euclidean'"),
        (lambda: treeplex.Game("phantom-ttt").treeplex(0), "too large to store"),
    ]:
        with pytest.raises(treeplex.Error, match=message):
            wrong()
    assert side.sums(np.ones(26)[::2]).tolist() == side.sums([1] * 13).tolist() == [1] + [2] * 12


def test_compare_draws_a_rule_of_ones_own_beside_ours(tmp_path):
    found = treeplex.compare("kuhn", MY_CFR_PLUS, iterations=105, plot=tmp_path / "gaps.svg")
    assert list(found.traces) == ["my_cfr_plus", "cfr+", "dcfr", "dogda weights=adaptive"]
    mine, ours = found.traces["my_cfr_plus"], found.traces["cfr+"]
    assert mine["iteration"].tolist() == ours["iteration"].tolist() and mine["gap"] == pytest.approx(ours["gap"])
    assert [line.get_label() for line in found.axes.lines] == list(found.traces)
    assert "<svg" in (tmp_path / "gaps.svg").read_text() and "my_cfr_plus" in str(found)

    def off_the_treeplex(game):
        yield np.ones(13), np.ones(13)

    with pytest.raises(treeplex.InvalidStrategyError, match="off_the_treeplex, after iteration 1"):
        treeplex.compare("kuhn", off_the_treeplex, plot=False)
