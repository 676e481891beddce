"""The time to an exact equilibrium, against the HiGHS LP solver and in yardsticks."""

import resource
import statistics
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import matrices
import numpy as np
import pyspiel
import sequence_lp
import spiel_files
from harness import ROUNDS, SCRATCH, exported, fastest, show, table, treeplex

GAP = 1e-9
TREES = ["leduc", "leduc:ranks=5", "leduc:ranks=13", "goofspiel:cards=5", "pursuit:rounds=5", "liars-dice"]
BATTLESHIP = (
    "battleship(board_width=3,board_height=2,ship_sizes=[2],ship_values=[1],num_shots=3,allow_repeated_shots=False)"
)


@dataclass
class Case:
    """A game as the command takes it, and how to make its linear program."""

    name: str
    game: str | Path
    program: Callable[[], dict[str, Any]]


def builtin(name: str) -> Case:
    return Case(name, name, lambda: sequence_lp.of_tree(exported(name)))


def matrix(name: str, payoffs: matrices.Matrix) -> Case:
    path = SCRATCH / f"{name}, {payoffs.shape}.npy"
    np.save(path, payoffs)
    return Case(f"{name}, {payoffs.shape[0]} x {payoffs.shape[1]}", path, partial(sequence_lp.of_matrix, payoffs))


def open_spiel(name: str, description: str) -> Case:
    path = SCRATCH / f"{name}.efg"
    with path.open("w", encoding="utf-8") as out:
        spiel_files.write_efg(pyspiel.load_game(description), out)
    return Case(name, path, partial(sequence_lp.of_tree, path))


def standard_cases() -> list[Case]:
    return [
        matrix("Blotto, 14 coins", matrices.blotto(14, 4)),
        matrix("Blotto, 10 coins", matrices.blotto(10, 5)),
        matrix("Gaussian", matrices.gaussian(500, 500)),
        matrix("Gaussian", matrices.gaussian(200, 3000)),
        matrix("win rates", matrices.win_rates(1000)),
        matrix("silent duel", matrices.duel(800)),
        matrix("rank 8", matrices.low_rank(800, 8)),
        *map(builtin, [*TREES, "pursuit:rounds=5,traces=true"]),
    ]


def other_cases() -> list[Case]:
    return [
        matrix("uniform", matrices.uniform(100, 100)),
        matrix("uniform", matrices.uniform(5000, 40)),
        matrix("sparse signs", matrices.sparse_signs(1500, 10)),
        matrix("hide and seek", matrices.hide_and_seek(1500, 12)),
        matrix("all-pay auction", matrices.all_pay_auction(600)),
        matrix("silent duel", matrices.duel(200)),
        *map(builtin, ["kuhn:cards=200", "leduc:ranks=8", "liars-dice:sides=5", "pursuit:rounds=4"]),
        open_spiel("OpenSpiel's Leduc", "leduc_poker"),
        open_spiel("Goofspiel, random prizes", "goofspiel(num_cards=4,imp_info=True)"),
        open_spiel("Oshi-Zumo", "oshi_zumo(coins=6,size=2,min_bid=1)"),
        open_spiel("Battleship, 2 shots", BATTLESHIP.replace("num_shots=3", "num_shots=2")),
        open_spiel("Liar's Dice, other bids", "liars_dice(dice_sides=4,bidding_rule=reset-quantity)"),
    ]


def solve(case: Case) -> tuple[float, float]:
    """The value, and the seconds on one thread, reading or building the game included."""
    report = treeplex("solve", case.game, "--gap", GAP, "--threads", 1, "--backend", "cpu")
    if report["status"] != "solved":
        raise RuntimeError(f"{case.name} was not solved: {report}")
    return report["value"], sum(report["seconds"].values())


def race(case: Case, rounds: int) -> tuple[float, float, str]:
    """Our least time, and that of HiGHS's faster method, with its name. Its time leaves out building the program."""
    program, values = case.program(), []

    def timed(solver: Callable[[], tuple[float, float]]) -> float:
        value, seconds = solver()
        values.append(value)
        return seconds

    method = sequence_lp.faster_method(program)
    if method is None:
        return solve(case)[1], np.inf, ""
    solvers = [partial(solve, case), partial(sequence_lp.solve, program, method)]
    ours, highs = fastest(*(partial(timed, solver) for solver in solvers), rounds=rounds)
    if max(values) - min(values) > GAP + 1e-6:
        raise RuntimeError(f"the solvers disagree on {case.name}: {values}")
    return ours, highs, method


def against_highs(title: str, cases: list[Case], rounds: int = ROUNDS) -> None:
    ratios = []

    def row(case: Case) -> list[str]:
        ours, highs, method = race(case, rounds)
        if highs == np.inf:
            return [case.name, show(ours), "failed", ""]
        ratios.append(highs / ours)
        return [case.name, show(ours), f"{show(highs)} ({method})", f"{highs / ours:.1f}"]

    table(title, ["game", "auto", "HiGHS", "ratio"], map(row, cases))
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.1f}, median {statistics.median(ratios):.1f}")


def exact() -> None:
    against_highs("Time to a gap of 1e-9", standard_cases())


def families() -> None:
    against_highs("Time to a gap of 1e-9 on other families", other_cases())


def yardstick() -> float:
    """The CPU time of 50,000 iterations of the `cfr` crate on Leduc."""
    command = ["cfr", "-m", "full", "-p", "1", "--infoset-numbers", "-t", "50000", "-i", str(exported("leduc"))]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def large() -> None:
    def row(case: Case) -> list[str]:
        ours, unit = fastest(lambda: solve(case)[1], yardstick, rounds=5)
        return [case.name, show(ours), show(unit), f"{ours / unit:.1f}"]

    trees = map(builtin, ["goofspiel:cards=6", "leduc:ranks=40", "pursuit:rounds=6"])
    cases = [*trees, open_spiel("Battleship", BATTLESHIP)]
    table("Time to a gap of 1e-9 on large games", ["game", "auto", "yardstick", "yardsticks"], map(row, cases))
