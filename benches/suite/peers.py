"""treeplex beside other solvers, on the very same games."""

import time
from functools import partial

import pyspiel
from harness import exported, fastest, iteration_seconds, show, table, wall_seconds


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
