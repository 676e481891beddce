"""Our gaps against OpenSpiel's own."""

import pickle
import subprocess
import sys

import pyspiel
import pytest
from open_spiel.python.algorithms import exploitability
from open_spiel.python.policy import UniformRandomPolicy

import treeplex

GAMES = [
    "kuhn_poker",
    "leduc_poker",
    "liars_dice(dice_sides=3)",
    "dark_hex(num_rows=2,num_cols=2)",
    "nim(pile_sizes=1;2;3)",
    "hex(num_rows=2,num_cols=3)",
    "turn_based_simultaneous_game(game=goofspiel(num_cards=3,imp_info=True))",
    "battleship(board_width=2,board_height=2,ship_sizes=[1],ship_values=[1],num_shots=2,allow_repeated_shots=False)",
    "goofspiel(num_cards=4,imp_info=True,points_order=descending)",
    "blotto(coins=6,fields=3)",
    "oshi_zumo(coins=4,size=1,horizon=3)",
    "matrix_brps",
]


@pytest.mark.parametrize("name", GAMES)
def test_nash_conv_equals_our_gap(name):
    theirs = pyspiel.load_game(name)
    game = treeplex.Game(theirs)
    rough, exact = treeplex.solve(game, algorithm="cfr", iterations=3), treeplex.solve(game, gap=1e-10)
    assert exact.status == "solved"
    for solution in [rough, exact]:
        nash_conv = exploitability.nash_conv(theirs, solution.policy(), use_cpp_br=False)
        assert nash_conv == pytest.approx(solution.gap, abs=1e-9, rel=0)
    assert game.evaluate(rough.policy()).gap == pytest.approx(rough.gap, abs=1e-12)
    uniform = UniformRandomPolicy(theirs)
    assert game.evaluate(uniform).gap == pytest.approx(exploitability.nash_conv(theirs, uniform), abs=1e-9)


def test_a_perfect_information_game_needs_no_information_states():
    game = pyspiel.load_game("dots_and_boxes(num_rows=1,num_cols=1)")
    names = [
        game,
        *map(pyspiel.load_game, ["pig(winscore=3,horizon=4,diceoutcomes=2)", "breakthrough(rows=3,columns=2)"]),
    ]
    assert not all(game.get_type().provides_information_state_string for game in names)

    def minimax(state):
        if state.is_terminal():
            return state.returns()[0]
        if state.is_chance_node():
            return sum(chance * minimax(state.child(outcome)) for outcome, chance in state.chance_outcomes())
        return [max, min][state.current_player()](minimax(state.child(action)) for action in state.legal_actions())

    for game in names:
        solution = pickle.loads(pickle.dumps(treeplex.solve(game, gap=1e-10)))
        assert solution.value == pytest.approx(minimax(game.new_initial_state()), abs=1e-9)
        assert treeplex.evaluate(game, solution.policy()).gap <= 1e-9


def test_a_policy_from_open_spiels_own_solver_is_evaluated():
    game = pyspiel.load_game("kuhn_poker")
    solver = pyspiel.CFRPlusSolver(game)
    for _ in range(5):
        solver.evaluate_and_update_policy()
    policy = solver.average_policy()
    assert treeplex.evaluate(game, policy).gap == pytest.approx(pyspiel.nash_conv(game, policy), abs=1e-12)


@pytest.mark.parametrize(
    ("name", "refusal"),
    [
        ("matrix_pd", treeplex.NotConstantSumError),
        ("kuhn_poker(players=3)", treeplex.NotTwoPlayerError),
        ("liars_dice_ir(dice_sides=4)", treeplex.ImperfectRecallError),
        ("negotiation", treeplex.MalformedError),
    ],
)
def test_a_game_that_cannot_be_solved_is_refused(name, refusal):
    with pytest.raises(refusal):
        treeplex.Game(pyspiel.load_game(name))


def test_open_spiel_reads_our_export(tmp_path, command):
    command("export", "kuhn", "--output", tmp_path / "kuhn.efg")
    game = pyspiel.load_efg_game((tmp_path / "kuhn.efg").read_text())
    assert exploitability.nash_conv(game, UniformRandomPolicy(game)) == pytest.approx(11 / 12, abs=1e-12)


def test_the_example_runs():
    printed = subprocess.check_output([sys.executable, "examples/open_spiel_policy.py", "kuhn_poker"], text=True)
    assert "-0.0555555" in printed and abs(float(printed.split()[-1])) <= 1e-9


def test_a_wrapper_that_forgets_gets_the_advice_to_unwrap_it():
    game = pyspiel.load_game("goofspiel(num_cards=4,points_order=descending)")
    with pytest.raises(treeplex.ImperfectRecallError, match="unwrap the game"):
        treeplex.Game(pyspiel.convert_to_turn_based(game))


def test_keys_are_checked():
    for source, keys in [("kuhn", "tensor"), (pyspiel.load_game("kuhn_poker"), "history")]:
        with pytest.raises(treeplex.InvalidOptionError, match="`keys`"):
            treeplex.solve(source, keys=keys)
