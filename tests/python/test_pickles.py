"""Pickles travel, and those of a release open in every later one."""

import pickle
import subprocess
import sys
from pathlib import Path

import dask_sweep
import pandas as pd
import pyspiel
import pytest
from open_spiel.python.algorithms import exploitability
from test_games import Kuhn

import treeplex

STORED = Path("tests/fixtures/stored")


def one_of_each_kind():
    kuhn = treeplex.Game("kuhn")
    return {
        "builtin": kuhn.locked({1: {"Q: bet": {"call": 1}}}),
        "file": treeplex.Game("games/penalty.csv", labels="both"),
        "frame": treeplex.Game(pd.DataFrame([[3, -2], [-2, 1]], ["a", "b"], ["c", "d"])),
        "spot": treeplex.Game.spot(board="2c 7d 9h Js 3s", pot=100, stack=100, oop="AA, 54s", ip="KK", bet="100%"),
        "matrices": treeplex.Game.from_sequence_form(kuhn.payoff_matrix(), *(kuhn.constraints(p)[0] for p in (0, 1))),
        "rules": treeplex.Game(Kuhn()),
        "open_spiel": treeplex.Game(pyspiel.load_game("kuhn_poker")),
    }


@pytest.mark.parametrize("kind", one_of_each_kind())
def test_a_solution_comes_back_whole_and_so_does_a_stored_one(kind):
    solution = treeplex.solve(one_of_each_kind()[kind])
    copy = pickle.loads(pickle.dumps(solution))
    assert (copy.strategies, copy.report, str(copy)) == (solution.strategies, solution.report, str(solution))
    assert treeplex.solve(copy.game).strategies == solution.strategies and copy.to_frame().equals(solution.to_frame())

    options, stored = pickle.loads((STORED / "solutions-v1.pickle").read_bytes())[kind]
    assert solution.game.evaluate(stored).gap == pytest.approx(stored.gap, rel=1e-6, abs=1e-12)
    assert treeplex.solve(stored.game, **options).value == pytest.approx(stored.value, abs=1e-5)
    assert stored.to_frame()["label"].equals(solution.to_frame()["label"]) and len(stored.trace) > 0


def test_a_stored_npz_file_opens():
    stored = treeplex.evaluate("kuhn", STORED / "strategy-v1.npz")
    assert stored.gap < 1e-11 and stored.value == pytest.approx(-1 / 18, abs=1e-11)


def test_a_pickle_needs_no_file(tmp_path, monkeypatch):
    path = tmp_path / "game.csv"
    path.write_text("3,-2\n-2,1")
    small = treeplex.Game(path)
    monkeypatch.setattr("treeplex._sources.MOST_KEPT_BYTES", 0)
    large = treeplex.Game(path)
    pickled = pickle.dumps(large)
    path.unlink()
    assert all(
        treeplex.solve(pickle.loads(game)).value == pytest.approx(-1 / 8, abs=1e-5)
        for game in [pickled, pickle.dumps(small)]
    )
    with pytest.raises(treeplex.FileError, match="has changed"):
        pickle.dumps(large)


def test_a_pickle_needs_no_file_that_its_game_names(tmp_path, command):
    (tmp_path / "river.txt").write_text("-round 4\n-board 4s8hTc9hKs\n-pot 500\n-reach " + ("1 " + "0 " * 50) * 52)
    (tmp_path / "spot.toml").write_text(f"game = 'holdem'\nendgame = '{tmp_path}/river.txt'\n[sizes]\nbet = 'a'")
    command("export", "kuhn", "--output", tmp_path / "kuhn.efg")
    spiel = pyspiel.load_game("efg_game", {"filename": str(tmp_path / "kuhn.efg")})
    pickled = pickle.dumps(solutions := [treeplex.solve(game) for game in [tmp_path / "spot.toml", spiel]])
    for path in tmp_path.iterdir():
        path.unlink()
    copies = pickle.loads(pickled)
    assert [copy.game.evaluate(copy).value for copy in copies] == [solution.value for solution in solutions]
    assert exploitability.nash_conv(spiel, copies[1].policy()) == pytest.approx(solutions[1].gap, abs=1e-12)


def test_an_error_travels_with_its_kind_and_options():
    with pytest.raises(treeplex.Error) as caught:
        treeplex.solve("kuhn", gap=-1)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), copy.options) == (treeplex.InvalidOptionError, str(caught.value), ("gap",))


def test_a_sweep_on_two_dask_workers_gives_what_one_process_does():
    class Here:
        def map(self, function, games, **options):
            return [function(game, **options) for game in games]

        def gather(self, solutions):
            return solutions

    printed = subprocess.check_output([sys.executable, "examples/dask_sweep.py"], text=True)
    expected = [f"{solution.value:.3f}" for solution in dask_sweep.sweep(Here()).values()]
    assert [line.split()[-1] for line in printed.splitlines()] == expected and len(set(expected)) > 5
