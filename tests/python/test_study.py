import json
import pickle
import urllib.error
import urllib.request

import numpy as np
import pytest

import treeplex

SPOT = {"board": "Kd 9h 5h 2c", "pot": 100, "stack": 150, "oop": "KQ, 55, 8h7h", "ip": "AK, QJs", "bet": "50%"}
LOCK = {"line": "x", "hands": "top pair", "play": {"x": 0.5, "b50": 0.5}}


@pytest.fixture(scope="module")
def solution():
    return treeplex.solve(treeplex.Game.spot(**SPOT), lock=LOCK, iterations=40)


def test_a_save_holds_the_game_its_locks_and_its_report(solution, tmp_path, command):
    solution.save(tmp_path / "all.npz")
    study = treeplex.Study(tmp_path / "all.npz")
    assert study.report == solution.report == json.loads(np.load(tmp_path / "all.npz")["report"].tobytes())
    assert pickle.loads(pickle.dumps(study.game)).evaluate(study.strategies).gap == solution.gap
    assert study.show("x") == solution.show("x") == command("show", tmp_path / "all.npz", "--line", "x")
    assert "IP, in" in str(study.show("x"))
    evs = [ev for hand in study.show("x b50")["ranges"][0]["hands"] for ev in hand["evs"]]
    assert evs == pytest.approx(solution.values("x b50")["ev"], abs=1e-9)


def test_later_streets_are_solved_again(solution, tmp_path):
    solution.save(tmp_path / "turn.npz", keep="turn")
    study = treeplex.Study(tmp_path / "turn.npz")
    assert study.range(1, "x x Qs") == solution.range(1, "x x Qs")
    river = treeplex.solve(study.spot("x x Qs"))
    again = study.show("x x Qs")
    assert again["solved_again"] and again["ranges"][0]["ev"] == pytest.approx(river.value)
    with pytest.warns(UserWarning, match="solved again"):
        study.range(0, "x x Qs x")
    with pytest.raises(treeplex.InvalidStrategyError, match="early streets"):
        study.game.evaluate(study)
    with pytest.raises(treeplex.InvalidOptionError, match="`keep`"):
        solution.save(tmp_path / "turn.json", keep="turn")


def test_a_game_with_no_file_is_saved_as_its_tree(tmp_path):
    solution = treeplex.solve([[3, -2], [-2, 1]], gap=1e-9)
    solution.save(tmp_path / "matrix.npz")
    study = treeplex.Study(tmp_path / "matrix.npz")
    assert study.game.evaluate(study).value == pytest.approx(solution.value)


def test_a_server_answers_until_it_is_closed(solution):
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with solution.serve() as server:
        assert json.load(browser.open(server.url + "line/x%20b50"))["actions"] == ["f", "c"]
    with pytest.raises((urllib.error.URLError, ConnectionError, TimeoutError)):
        browser.open(server.url, timeout=1)


def test_boards_are_reported_under_the_games_locks(tmp_path):
    game, boards = treeplex.Game.spot(**SPOT), {"Ks8d3c2h": 2, "AhKh7h7d": 1}
    found = treeplex.solve_boards(game.locked(LOCK), boards, tmp_path / "ours", report="x", iterations=20)
    assert list(found.to_frame().index) == list(boards) and found.missing == 0
    alone = treeplex.solve(treeplex.Game.spot(**SPOT | {"board": "AhKh7h7d"}), lock=LOCK, iterations=20)
    assert found.boards[1]["frequency_b50"] == pytest.approx(alone.show("x")["ranges"][1]["frequencies"][1])
    assert found.mean["ev_ip"] == pytest.approx((2 * found.boards[0]["ev_ip"] + found.boards[1]["ev_ip"]) / 3)
    assert game.betting_tree("x").splitlines()[1].split() == ["IP", "x", "100", "river"]


def test_a_raked_spot_has_two_payoffs_and_no_value():
    keys = {"board": "2c 7d 9h Js 3s", "pot": 100, "stack": 100, "oop": "AA, 54s", "ip": "KK", "bet": "100%"}
    river = treeplex.Game.spot(**keys, rake="5%", rake_cap=8)
    solution = pickle.loads(pickle.dumps(treeplex.solve(river)))
    found = solution.game.evaluate(solution)
    assert solution.value_bounds == found.value_bounds == (-np.inf, np.inf)
    assert 5 <= 100 - sum(found.payoffs) <= 8
    assert found.gap == sum(found.gains) <= 0.2

    # Each player's gradient is of their own payoff, up to a constant.
    plans = [strategy.plan for strategy in solution.strategies]
    assert plans[0] @ river.treeplex(0).payoffs(plans[1]) == pytest.approx(found.payoffs[0])
    assert plans[1] @ river.treeplex(1).payoffs(plans[0]) == pytest.approx(found.payoffs[1] - 100)
    with pytest.raises(treeplex.Error, match="the pot is raked"):
        treeplex.solve(river, exact=True)
    with pytest.raises(treeplex.Error, match="chips or per cent"):
        treeplex.Game.spot(**keys, rake=5)
