"""treeplex beside other solvers, on the very same games."""

import math
import time
from functools import partial

import pyspiel
import sequence_lp
from harness import exported, fastest, iteration_seconds, show, table, treeplex, wall_seconds

EXACT_GAMES = ["leduc", "leduc:ranks=5", "leduc:ranks=13", "goofspiel:cards=5", "pursuit:rounds=5"]


def crate_seconds(game: str, iterations: int) -> float:
    return wall_seconds("cfr", "-m", "full", "-p", 1, "--infoset-numbers", "-t", iterations, "-i", exported(game))


def open_spiel_seconds(name: str, iterations: int) -> float:
    solver = pyspiel.CFRPlusSolver(pyspiel.load_game(name))
    start = time.perf_counter()
    for _ in range(iterations):
        solver.evaluate_and_update_policy()
    return (time.perf_counter() - start) / iterations


def iterations() -> None:
    """One CFR+ iteration in f64 on one thread. The crate's time is that of a long run less that of a short one."""
    goofspiel = "goofspiel(num_cards=5,imp_info=True,points_order=descending)"
    games = [
        ("leduc", 4000, "leduc_poker(suit_isomorphism=True)"),
        ("goofspiel:cards=5", 1000, f"turn_based_simultaneous_game(game={goofspiel})"),
        ("liars-dice", 500, "liars_dice"),
    ]

    def row(game: str, count: int, open_spiel_name: str) -> list[str]:
        ours, long, short = fastest(
            partial(iteration_seconds, game, "cfr+", count),
            partial(crate_seconds, game, count + 1),
            partial(crate_seconds, game, 1),
            rounds=count // 100 + 2,
        )
        crate = (long - short) / count
        [open_spiel] = fastest(partial(open_spiel_seconds, open_spiel_name, count // 200), rounds=3)
        return [game, show(ours), show(crate), f"{crate / ours:.1f}", show(open_spiel), f"{open_spiel / ours:.0f}"]

    headings = ["game", "treeplex", "cfr crate", "ratio", "OpenSpiel", "ratio"]
    table("One CFR+ iteration", headings, (row(*game) for game in games))


def reading() -> None:
    """Each program's whole run for one iteration on the exported file."""
    path = exported("liars-dice")
    flags = ["--algorithm", "cfr+", "--iterations", 1, "--threads", 1]
    ours, crate = fastest(
        partial(wall_seconds, "treeplex", "solve", path, *flags), partial(crate_seconds, "liars-dice", 1)
    )
    row = [f"{path.stat().st_size / 1e6:.1f} MB", show(ours), show(crate), f"{crate / ours:.1f}"]
    table("Reading liars-dice and setting up", ["file", "treeplex", "cfr crate", "ratio"], [row])


def exact() -> None:
    """Our time includes building the game. HiGHS's includes neither that nor building its program."""
    ratios = []

    def row(game: str, gap: float) -> list[str]:
        program = sequence_lp.build(exported(game))
        values: list[float] = []

        def ours() -> float:
            report = treeplex("solve", game, "--gap", gap, "--threads", 1)
            if report["status"] != "solved":
                raise RuntimeError(f"{game} was not solved: {report}")
            values.append(report["value"])
            return float(sum(report["seconds"].values()))

        def highs() -> float:
            value, seconds = sequence_lp.solve(program)
            values.append(value)
            return seconds

        own, other = fastest(ours, highs, rounds=5)
        if max(values) - min(values) > gap + 1e-7:
            raise RuntimeError(f"the solvers disagree on {game}: {values}")
        ratios.append(other / own)
        return [game, f"{gap:.0e}", show(own), show(other), f"{other / own:.1f}"]

    cases = [*((game, 1e-9) for game in EXACT_GAMES), ("liars-dice", 1e-6), ("liars-dice", 1e-9)]
    table("Time to an exact equilibrium", ["game", "gap", "auto", "HiGHS", "ratio"], (row(*case) for case in cases))
    print(f"\nGeometric mean of the first five ratios: {math.prod(ratios[:5]) ** 0.2:.1f}")
