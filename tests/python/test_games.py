"""Every way to give a game, and what people who write algorithms get from one."""

import pickle
import sys

import numpy as np
import pandas as pd
import pyspiel
import pytest
from scipy import optimize, sparse

import treeplex
from treeplex import Chance, Decision, Terminal


class Kuhn:
    def root(self):
        return None, ""

    def node(self, state):
        cards, moves = state
        if cards is None:
            return Chance({(a, b): 1 / 6 for a in range(3) for b in range(3) if a != b})
        if moves in ("", "p", "b", "pb"):
            return Decision(len(moves) % 2, f"{cards[len(moves) % 2]}{moves}", "pb")
        showdown = (1 if cards[0] > cards[1] else -1) * (2 if "b" in moves else 1)
        return Terminal({"bp": 1, "pbp": -1}.get(moves, showdown))

    def child(self, state, move):
        return (move, "") if state[0] is None else (state[0], state[1] + move)


def test_rules_give_the_known_value_and_their_labels():
    solution = treeplex.solve(Kuhn(), gap=1e-12)
    assert solution.value == pytest.approx(-1 / 18, abs=1e-12)
    assert solution.strategies[1]["1b"] == pytest.approx({"p": 2 / 3, "b": 1 / 3})
    assert solution.values("2b")["value"].tolist() == pytest.approx([-1, 2])


def test_an_exception_in_the_rules_comes_back_as_itself():
    class Broken(Kuhn):
        def child(self, state, move):
            raise own

    own = ZeroDivisionError("mine")
    with pytest.raises(ZeroDivisionError) as caught:
        treeplex.Game(Broken())
    assert caught.value is own


@pytest.mark.parametrize(
    ("node", "refusal", "cause"),
    [
        (None, treeplex.MalformedError, "not a Decision"),
        (Terminal(float("nan")), treeplex.MalformedError, "not a finite number"),
        (Terminal("12"), treeplex.MalformedError, "must be numbers"),
        (Terminal(None), treeplex.MalformedError, "must be numbers"),
        (Terminal((1, 2, 3)), treeplex.NotTwoPlayerError, "not two"),
        (Terminal((1, 2)), treeplex.NotConstantSumError, "total 3"),
        (Chance({}), treeplex.MalformedError, "total"),
        (Chance([0.5, 0.5]), treeplex.MalformedError, "pairs"),
        (Decision(2, "x", [1]), treeplex.NotTwoPlayerError, "0 and 1"),
        (Decision(0, "x", []), treeplex.MalformedError, "no action"),
        (Decision(0, "0", "bp"), treeplex.MalformedError, "elsewhere"),
    ],
)
def test_faulty_rules_are_refused(node, refusal, cause):
    class Faulty(Kuhn):
        def node(self, state):
            return node if state[1] == "pbb" else super().node(state)

    with pytest.raises(refusal, match=cause):
        treeplex.Game(Faulty())


def test_arrays_of_any_layout_and_frames_with_their_labels():
    payoffs = np.random.default_rng(1).integers(-9, 9, (5, 7))
    expected = treeplex.solve(payoffs.tolist(), gap=1e-12)
    wide = np.repeat(payoffs, 2, axis=1)
    for same in [payoffs, np.asfortranarray(payoffs, np.float32), wide[:, ::2], sparse.csr_array(payoffs)]:
        assert treeplex.solve(same, gap=1e-12).strategies == expected.strategies
    frame = pd.DataFrame(payoffs, index=list("abcda"), columns=range(10, 17))
    first, second = treeplex.solve(frame, gap=1e-12).strategies
    assert list(first[0]) == ["a#1", "b", "c", "d", "a#5"] and second[0]["12"] == expected.strategies[1].mix[2]
    for bad in [[[1, np.nan]], [[1], [1, 2]], [1, 2], [[1j]], [["x"]], np.zeros((0, 3)), frame.assign(x="text")]:
        with pytest.raises(treeplex.MalformedError):
            treeplex.Game(bad)


@pytest.mark.parametrize(
    ("source", "cause"),
    [(None, "not a NoneType"), (Kuhn, "is a class"), (pyspiel.load_game("kuhn_poker").new_initial_state(), "State")],
)
def test_what_is_no_game_is_named(source, cause):
    with pytest.raises(treeplex.MalformedError, match=cause):
        treeplex.Game(source)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_files_name_need_not_be_utf_8(tmp_path):
    path = tmp_path / "\udcff.csv"
    path.write_text("3,-2\n-2,1")
    assert treeplex.solve(str(path), gap=1e-9).value == pytest.approx(-1 / 8)


def test_files_have_the_commands_errors_and_options(tmp_path, command):
    path = tmp_path / "doubt.csv"
    path.write_text(",10,20\n5,1,-1\n7,-2,3")
    with pytest.raises(treeplex.AmbiguousError, match=r'doubt\.csv.*labels="both"') as caught:
        treeplex.Game(path)
    theirs = command("solve", path)["error"]
    assert [caught.value.kind, caught.value.line, caught.value.column] == [
        theirs[key] for key in ["kind", "line", "column"]
    ]
    assert treeplex.Game(str(path), labels="both").sequence_counts == (3, 3)
    assert list(dict(treeplex.solve(path, labels="both").strategies[0]).popitem()[1]) == ["5", "7"]
    path.write_text("0,1,2\n5,-1,3\n-2,4,0")
    with pytest.warns(UserWarning, match="labels"):
        treeplex.Game(path)
    for source, refusal in [(tmp_path / "gone.efg", OSError), ("gone.efg", treeplex.FileError), ("ledcu", ValueError)]:
        with pytest.raises(refusal):
            treeplex.Game(source)
    with pytest.raises(treeplex.InvalidOptionError, match="did you mean `labels`"):
        treeplex.Game(path, lables="both")


def test_a_spot_from_keywords_is_the_spot_of_its_file():
    oop = "KQ, KT, K8s-K6s, A9s, T9s, 98s, J9s, 55:0.25, AhTh, Ah8h, Ah7h, QhTh, Qh8h, 8h7h, 7h6h"
    ip = dict.fromkeys("KK+ 99 55 AK KJs QTs QJs JTs 87s 76s A4s-A3s".split(), 1) | {"KQ": 0.5}  # noqa: SIM905
    keys = {"board": "Kd 9h 5h 2c Js", "pot": np.int64(230), "stack": 885, "oop": oop, "ip": ip}
    spot = treeplex.Game.spot(**keys, bet=["33%", "100%"], raises="3x, a")
    assert treeplex.solve(spot).strategies == treeplex.solve("games/river.toml").strategies
    lists = keys | {"board": keys["board"].split(), "oop": oop.split(", ")}
    assert (
        treeplex.Game.spot(**lists, bet="33%, 100%", raises="3x, a").payoff_matrix() != spot.payoff_matrix()
    ).nnz == 0
    with pytest.raises(treeplex.MalformedError, match=r"^the card Kd is repeated") as caught:
        treeplex.Game.spot(**keys | {"board": "Kd Kd 2c"}, bet="50%")
    assert caught.value.line is None


def test_the_matrices_give_the_linear_programs_answer():
    game = treeplex.Game("leduc:ranks=2")
    A, (E, e), (F, f) = game.payoff_matrix(), game.constraints(0), game.constraints(1)
    program = optimize.linprog(
        np.r_[np.zeros(A.shape[0]), -f],
        sparse.hstack([-A.T, F.T]),
        np.zeros(A.shape[1]),
        sparse.hstack([E, np.zeros((len(e), len(f)))]),
        e,
        [(0, None)] * A.shape[0] + [(None, None)] * len(f),
    )
    x, solution = program.x[: A.shape[0]], treeplex.solve(game, gap=1e-10)
    assert game.best_response(1, x).value == pytest.approx(solution.value, abs=1e-9)
    y = solution.strategies[1].plan
    assert game.payoff_product(0, y) == pytest.approx(A @ y) and game.payoff_product(1, x) == pytest.approx(x @ A)
    assert np.array_equal(game.payoff_product(0, solution.strategies[1]), game.payoff_product(0, y))
    for bad, cause in [(y[1:], "sequences"), (np.r_[y[:-1], np.inf], f"sequence {len(y) - 1} of the plan")]:
        with pytest.raises(treeplex.InvalidStrategyError, match=cause):
            game.payoff_product(0, bad)


def test_sequence_form_matrices_keep_their_own_order():
    leduc, random = treeplex.Game("leduc:ranks=2"), np.random.default_rng(2)
    rows, columns = (random.permutation(count) for count in leduc.sequence_counts)
    A = leduc.payoff_matrix()[rows][:, columns]
    E, F = (leduc.constraints(player)[0].toarray()[:, order] for player, order in enumerate([rows, columns]))
    E, F = random.permutation(E), sparse.coo_array(F)
    game = treeplex.Game.from_sequence_form(A, E, F)
    solution = treeplex.solve(game, gap=1e-10)
    x, y = (strategy.plan for strategy in solution.strategies)
    assert x @ A @ y == pytest.approx(treeplex.solve(leduc, gap=1e-10).value, abs=1e-9)
    assert sorted(E @ x) == pytest.approx([0] * (len(E) - 1) + [1]) and game.evaluate([x, y]).gap <= 1e-9
    assert abs(game.payoff_matrix() - A).max() == 0 and game.payoff_product(0, y) == pytest.approx(A @ y)
    infoset = game.infoset(0, 5)
    assert x[infoset.sequences].sum() == pytest.approx(x[infoset.parent])
    assert list(solution.to_frame().columns)[-1] == "probability"
    for bad, cause in [(E[:, 1:], "row|shape|column"), (2 * E, "only -1, 0 and 1"), (np.vstack([E, E[:1]]), "row")]:
        with pytest.raises(treeplex.MalformedError, match=cause):
            treeplex.Game.from_sequence_form(A, bad, F)


def test_pygambit_games():
    gambit = pytest.importorskip("pygambit", reason="pygambit can take minutes to compile, so only CI installs it")
    tree = gambit.read_efg("games/inspection.efg")
    assert treeplex.solve(tree, gap=1e-12).value == pytest.approx(1 / 3)
    payoffs, table = np.array([[3, -2], [-2, 1]]), getattr(gambit, "StrategicGame", gambit.Game)
    assert treeplex.solve(table.from_arrays(payoffs, -payoffs), gap=1e-12).value == pytest.approx(-1 / 8)
    with pytest.raises(treeplex.NotConstantSumError):
        treeplex.Game(table.from_arrays(payoffs, payoffs))


def test_a_frame_is_read_as_its_file_would_be():
    inputs = "tests/fixtures/inputs"
    for source in [f"{inputs}/frame_with_index.csv", pd.read_csv(f"{inputs}/frame_with_index.csv")]:
        assert treeplex.solve(source, gap=1e-9).value == pytest.approx(0.5)
    game = pd.DataFrame([[1, 6, 4], [7, 2, 5], [3, 8, 0]], ["rock", "paper", "knife"], ["high", "low", "wide"])
    listed = game.rename_axis(index="ours", columns="theirs").stack().rename("payoff").reset_index()
    expected = treeplex.solve(game.to_numpy(), gap=1e-9)
    for frame in [game, game.reset_index(), game.assign(Total=game.sum(axis=1)), listed]:
        solution = pickle.loads(pickle.dumps(treeplex.solve(frame, gap=1e-9)))
        assert solution.strategies[1][0] == dict(zip(game.columns, expected.strategies[1].mix, strict=True))
    rates = pd.read_csv(f"{inputs}/list_rate_last.csv")
    with pytest.raises(treeplex.AmbiguousError, match="win_rate"):
        treeplex.Game(rates)
    assert treeplex.solve(treeplex.Game(rates, columns="deck1,deck2,win_rate")).value == pytest.approx(50, abs=1e-3)


def test_a_spot_takes_the_keys_of_its_file_and_knows_its_strategies(tmp_path):
    keys = {"board": "2c 7d 9h Js 3s", "pot": 5.5, "stack": 20, "oop": "AA, 54s", "bet": "50%, 100%", "raises": "3x"}
    game = treeplex.Game.spot(**keys, ip="KK", chip=0.25, max_raises=0, remove=["b5.5"])
    assert (game.infoset(0, 0).actions, game.infoset(1, "KsKh: b2.75").actions) == (["x", "b2.75"], ["f", "c"])
    treeplex.solve(game).save(tmp_path / "kings.npz")
    other = treeplex.Game.spot(**keys, ip="QQ", chip=0.25, max_raises=0, remove="b5.5")
    with pytest.warns(UserWarning, match="IP's range differs"):
        other.evaluate(tmp_path / "kings.npz")
