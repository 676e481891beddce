"""Networks and OpenSpiel's policies, scored as OpenSpiel scores them."""

import pickle
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import expected_game_score, exploitability
from open_spiel.python.policy import Policy, TabularPolicy, UniformRandomPolicy

import treeplex
from treeplex import _open_spiel, _twins


def network(game, seed=0):
    weights = np.random.default_rng(seed).normal(
        size=(2, game.information_state_tensor_size(), game.num_distinct_actions())
    )

    def policy(player, tensors, mask):
        assert (tensors.dtype, mask.dtype) == (np.float32, np.bool_)
        exponentials = np.exp(tensors @ weights[player] / 2) * mask
        return exponentials / exponentials.sum(axis=1, keepdims=True)

    return policy


def uniform(_player, _tensors, mask):
    return mask / mask.sum(axis=1, keepdims=True, dtype=np.float32)


class AsPolicy(Policy):
    """A network, asked about one state at a time with OpenSpiel's own tensors."""

    def __init__(self, game, function):
        super().__init__(game, [0, 1])
        self.function, self.known = function, {}

    def action_probabilities(self, state, player_id=None):
        player = state.current_player() if player_id is None else player_id
        if (key := (player, state.information_state_string(player))) not in self.known:
            tensor, mask = state.information_state_tensor(player), state.legal_actions_mask(player)
            row = self.function(player, np.array([tensor], dtype=np.float32), np.array([mask], dtype=bool))[0]
            self.known[key] = {action: row[action] for action in state.legal_actions(player)}
        return self.known[key]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("kuhn", "kuhn_poker"),
        ("leduc", "leduc_poker"),
        ("liars-dice:sides=3", "liars_dice(dice_sides=3)"),
        ("liars-dice:dice=2,sides=2", "liars_dice(numdice=2,dice_sides=2)"),
        ("dark-hex:rows=2,columns=2,abrupt=true", "dark_hex(board_size=2,gameversion=adh)"),
        ("dark-hex:rows=3,columns=2,abrupt=true", "dark_hex(num_rows=3,num_cols=2,gameversion=adh)"),
        (None, "goofspiel(num_cards=3,imp_info=True)"),
        (None, "leduc_poker(suit_isomorphism=True)"),
    ],
)
def test_a_random_network_gets_open_spiels_nash_conv(ours, theirs):
    rules = pyspiel.load_game(theirs)
    policy = AsPolicy(rules, network(rules))
    expected = exploitability.nash_conv(rules, policy)
    for game in map(treeplex.Game, [rules, *filter(None, [ours])]):
        for given in [policy.function, [policy.function, policy.function], policy]:
            assert game.evaluate(given, batch_size=100).gap == pytest.approx(expected, abs=1e-9)


def test_classical_dark_hex_goes_by_its_tensors():
    rules = pyspiel.load_game("dark_hex(num_rows=2,num_cols=3)")
    with pytest.raises(treeplex.ImperfectRecallError):
        treeplex.Game(rules, keys="information")
    with pytest.warns(UserWarning, match="how often the opponent has tried"):
        game = treeplex.Game(rules)
    assert game.name == treeplex.Game(rules, keys="tensor").name == "dark-hex:rows=2,columns=3,abrupt=false"
    walked = treeplex.Game._around(treeplex._loaded.Loaded(*_open_spiel.load_by_walking(rules, "tensor")))
    policy = AsPolicy(rules, network(rules))
    found, expected = (own.evaluate(policy.function) for own in [game, walked])
    assert found.gains == pytest.approx(expected.gains, abs=1e-12)
    value = expected_game_score.policy_value(rules.new_initial_state(), [policy, policy])[0]
    assert (found.value, game.evaluate(policy).value) == pytest.approx((value, value), abs=1e-9)


def test_a_game_is_walked_by_its_tensors():
    rules = pyspiel.load_game("leduc_poker")
    solution = treeplex.solve(rules, keys="tensor", algorithm="cfr", iterations=3)
    assert list(solution.strategies[0]["0 2"]) == ["Call", "Raise"]
    assert exploitability.nash_conv(rules, solution.policy()) == pytest.approx(solution.gap, abs=1e-9)


@pytest.mark.parametrize(
    "name",
    [
        "kuhn_poker",
        "liars_dice(dice_sides=4)",
        "liars_dice(numdice=2,dice_sides=2)",
        "dark_hex(num_rows=2,num_cols=3,gameversion=adh)",
    ],
)
def test_a_small_twin_is_the_game_that_a_walk_gives(name, monkeypatch):
    rules = pyspiel.load_game(name)
    walked = treeplex.Game(rules, keys="information")
    monkeypatch.setattr(_open_spiel, "walk", None)
    mapped = treeplex.Game(rules)
    assert mapped._loaded.recipe["infosets"] == walked._loaded.recipe["infosets"]
    assert abs(mapped.payoff_matrix() - walked.payoff_matrix()).max() < 1e-15


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("phantom_ttt(gameversion=abrupt)", "phantom-ttt:abrupt=true"),
        ("dark_hex(num_rows=4,num_cols=3,gameversion=adh)", "dark-hex:rows=4,columns=3,abrupt=true"),
        ("liars_dice(numdice=2,dice_sides=4)", "liars-dice:dice=2,sides=4"),
    ],
)
def test_a_large_twin_is_the_built_in_game(theirs, ours):
    assert treeplex.Game(pyspiel.load_game(theirs)).name == ours


@pytest.mark.parametrize(
    "name",
    ["liars_dice(bidding_rule=reset-quantity)", "phantom_ttt(obstype=reveal-numturns)", "dark_hex(num_rows=1)"],
)
def test_other_rules_have_no_twin(name):
    game = pyspiel.load_game(name)
    assert _twins.of_spiel(game.get_type().short_name, game.get_parameters()) is None


@pytest.mark.parametrize("name", ["kuhn", "leduc", "liars-dice:sides=3", "dark-hex:rows=2,columns=2,abrupt=true"])
def test_a_built_ins_solution_is_a_policy_for_open_spiel(name):
    solution = treeplex.solve(name, algorithm="cfr", iterations=3)
    policy = solution.policy()
    assert exploitability.nash_conv(policy.game, policy) == pytest.approx(solution.gap, abs=1e-9)
    for given in [policy, policy.to_tabular(), policy.to_tabular().to_dict()]:
        assert solution.game.evaluate(given).gap == pytest.approx(solution.gap, abs=1e-9)
        assert solution.game.strategy(1, given).behaviour == pytest.approx(solution.strategies[1].behaviour)


def test_leduc_cannot_hold_a_policy_that_plays_by_suit():
    with pytest.raises(treeplex.AmbiguousError, match="plays by suit"):
        treeplex.Game("leduc").strategy(0, network(pyspiel.load_game("leduc_poker")))
    with pytest.raises(treeplex.InvalidStrategyError, match="parameters that OpenSpiel has"):
        treeplex.Game("leduc:ranks=4").evaluate(uniform)


@pytest.fixture(scope="module")
def phantom():
    return treeplex.Game(pyspiel.load_game("phantom_ttt"))


def test_uniform_play_in_phantom_tic_tac_toe(phantom):
    found = phantom.evaluate(uniform)
    assert found.value_bounds == pytest.approx((-0.624338624, 0.953125), abs=1e-9)
    walked = phantom.evaluate(UniformRandomPolicy(pyspiel.load_game("phantom_ttt")))
    assert (found.value, *found.gains) == pytest.approx((walked.value, *walked.gains), abs=1e-11)


def test_a_network_on_phantom_tic_tac_toe_sees_open_spiels_tensors(phantom):
    rules, generator = pyspiel.load_game("phantom_ttt"), random.Random(0)
    policy, twin = AsPolicy(rules, network(rules)), _twins.of_builtin(phantom.name)
    strategy = phantom.strategy(1, policy.function)
    assert strategy.behaviour.shape == strategy.plan.shape == (5_772_466,)
    for _ in range(50):
        state = rules.new_initial_state()
        while not state.is_terminal():
            if state.current_player() == 1:
                label, expected = twin.label(state, 1), list(policy.action_probabilities(state).values())
                assert list(strategy[label].values()) == pytest.approx(expected)
                assert twin.state(rules, 1, label).information_state_string() == state.information_state_string()
            state.apply_action(generator.choice(state.legal_actions()))
    assert pickle.loads(pickle.dumps(strategy)) == strategy


def test_an_open_spiel_policy_for_a_walked_game_is_asked_only_where_it_leads(phantom):
    solution, asked = treeplex.solve(phantom, gap=1e-6), []

    class Opaque:
        def action_probabilities(self, state):
            asked.append(state)
            return policy.action_probabilities(state)

    policy = solution.policy()
    assert phantom.best_response(1, Opaque()).value == pytest.approx(2 / 3, abs=1e-6)
    assert len(asked) < 50_000


def spoiled(spoil):
    def policy(player, tensors, mask):
        probabilities = uniform(player, tensors, mask)
        for row in np.flatnonzero(mask.sum(axis=1) == 3)[:1]:
            spoil(probabilities[row], np.flatnonzero(mask[row]), np.flatnonzero(~mask[row]))
        return probabilities

    return policy


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        (lambda _, tensors, mask: mask[:, :2], r"the shape \(\d+, 4\).*infoset 'x'.*the shape \(\d+, 2\)"),
        (lambda _, tensors, mask: None, "infoset 'x'.*NoneType"),
        (lambda _, tensors, mask: [[1], [1, 0]], "infoset 'x'.*no array"),
        (spoiled(lambda row, legal, _: row.put(legal[0], np.nan)), "x a1 ok.*NaN"),
        (spoiled(lambda row, legal, _: row.put(legal, [1, 0.5, -0.5])), "x a1 ok.*-0.5"),
        (spoiled(lambda row, legal, _: row.put(legal, 0.3)), "x a1 ok.*total 0.9"),
        (spoiled(lambda row, _, illegal: row.put(illegal, 1e-4)), "x a1 ok.*action 0, which is illegal"),
        (spoiled(lambda row, _, illegal: row.put(illegal, np.nan)), "x a1 ok.*NaN on action 0"),
    ],
)
def test_a_wrong_answer_is_refused_with_its_infoset(policy, cause):
    with pytest.raises(treeplex.InvalidStrategyError, match=cause):
        treeplex.Game("dark-hex:rows=2,columns=2").evaluate(policy)


def test_a_second_policy_walks_nothing(monkeypatch):
    rules = pyspiel.load_game("goofspiel(num_cards=3,imp_info=True)")
    game, policy = treeplex.Game(rules), TabularPolicy(rules).copy_with_noise(0.7, 1.0, np.random.RandomState(0))
    monkeypatch.setattr(_open_spiel, "walk", None)
    expected = exploitability.nash_conv(rules, policy)
    for given in [policy, policy.to_dict(), {key: dict(pairs) for key, pairs in policy.to_dict().items()}]:
        assert game.evaluate(given).gap == pytest.approx(expected, abs=1e-9)
    with pytest.raises(treeplex.InvalidStrategyError, match="lacks player 0's information state"):
        game.evaluate(dict(list(policy.to_dict().items())[1:]))


def test_the_example_learns():
    command = [sys.executable, "examples/score_a_network.py", "kuhn_poker", "3000"]
    scores = [float(line.split()[-1]) for line in subprocess.check_output(command, text=True).splitlines()]
    assert scores[0] == pytest.approx(11 / 24, abs=1e-4) and scores[-1] < scores[0] / 2


def test_a_stored_policy_opens():
    policy = pickle.loads(Path("tests/fixtures/stored/policy-v1.pickle").read_bytes())
    assert exploitability.nash_conv(pyspiel.load_game("kuhn_poker"), policy) < 1e-8
