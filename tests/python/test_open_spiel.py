"""Our gaps against OpenSpiel's own, through the example. `treeplex` must be on the PATH."""

import subprocess

import open_spiel_policy
import pyspiel
import pytest
from open_spiel.python.algorithms import exploitability
from open_spiel.python.policy import UniformRandomPolicy

GAMES = ["leduc_poker", "dark_hex(num_rows=2,num_cols=2)", "blotto(coins=6,fields=3)", "nim(pile_sizes=1;2;3)"]


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("flags", [("--algorithm", "cfr", "--iterations", "7"), ("--gap", "1e-10")])
def test_nash_conv_equals_our_gap(name, flags):
    game = open_spiel_policy.load_game(name)
    policy, report = open_spiel_policy.solve(game, *flags)
    assert (report["gap"] > 1e-3) == ("--iterations" in flags)
    assert exploitability.nash_conv(game, policy) == pytest.approx(report["gap"], abs=1e-9, rel=0)


def test_a_game_that_is_not_zero_sum_is_refused():
    with pytest.raises(ValueError, match="not constant-sum"):
        open_spiel_policy.solve(open_spiel_policy.load_game("matrix_pd"))


def test_open_spiel_reads_our_export(tmp_path):
    path = tmp_path / "kuhn.efg"
    subprocess.run(["treeplex", "export", "kuhn", "--output", path], check=True)
    game = pyspiel.load_efg_game(path.read_text())
    assert exploitability.nash_conv(game, UniformRandomPolicy(game)) == pytest.approx(11 / 12, abs=1e-12)
