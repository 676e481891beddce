"""What `info` says that a solve needs, against the peak that it then reaches."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import SCRATCH, exported, measured, table
from holdem import SPOTS

EXACT = "--gap 1e-9 --time-limit 8"
BRIEF = "--iterations 20 --algorithm"


def cases() -> Iterator[tuple[object, str]]:
    random = np.random.default_rng(0)
    dense, sparse, text = SCRATCH / "dense.npy", SCRATCH / "sparse.npy", SCRATCH / "dense.csv"
    np.save(dense, random.normal(size=(1500, 1500)))
    np.save(sparse, random.normal(size=(2000, 2000)) * (random.random((2000, 2000)) < 0.01))
    np.savetxt(text, random.normal(size=(1500, 1500)), delimiter=",", fmt="%.6f")
    trees = ["kuhn", "leduc:ranks=30", "liars-dice:sides=7", "goofspiel:cards=6", "pursuit:rounds=6"]
    for game in [*trees, exported("liars-dice"), dense, sparse, text, SPOTS / "river_paired.toml"]:
        yield game, EXACT
        yield game, f"{BRIEF} cfr+"
    for algorithm in ("domwu", "dogda", "vogda", "vomwu", "restarted-dcfr", "cfr --backend reference"):
        yield "liars-dice:sides=8", f"{BRIEF} {algorithm}"
    for game in ("leduc:ranks=20", "liars-dice", dense):
        yield game, "--iterations 3 --algorithm interior-point"
    yield SPOTS / "flop_narrow.toml", ""
    yield SPOTS / "turn_wide.toml", f"{BRIEF} domwu"


def estimates() -> None:
    def row(game: object, flags: str) -> list[str]:
        settings = ["--backend", "cpu"] * ("--backend" not in flags) + flags.split()
        estimate, (_, _, peak) = (
            measured("info", game, *settings)[0]["memory_bytes"],
            measured("solve", game, *settings),
        )
        sizes = (f"{size / 2**20:.0f} MiB" for size in (estimate, peak))
        return [Path(str(game)).name, flags, *sizes, f"{peak / estimate:.2f}"]

    table("Memory", ["game", "settings", "estimate", "peak", "peak / estimate"], (row(*case) for case in cases()))
