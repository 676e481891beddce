"""The benchmark suite. Start it with `benches/run`."""

import argparse
from collections.abc import Callable

import exact
import from_python
import holdem
import memory
import peers
import promise
import public_trees
import research
import scaling
import scoring
import study
import walked_games

PARTS: list[Callable[[], None]] = [
    peers.iterations,
    peers.reading,
    exact.exact,
    exact.families,
    exact.large,
    promise.promise,
    promise.unseen,
    promise.grown,
    holdem.holdem,
    holdem.earlier,
    holdem.peaks,
    holdem.ranks,
    holdem.flops,
    holdem.raked,
    study.served,
    study.boards,
    public_trees.public,
    walked_games.walked,
    scoring.networks,
    research.regularised,
    research.last_iterates,
    research.own_rule,
    scaling.coarse,
    scaling.costs,
    scaling.threads,
    scaling.dense,
    scaling.dispatches,
    scaling.files,
    scaling.batch,
    scaling.huge,
    memory.estimates,
    from_python.calls,
    from_python.policies,
    scoring.second_policies,
]


def main() -> None:
    by_name = {part.__name__: part for part in PARTS}
    parser = argparse.ArgumentParser(prog="benches/run")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(by_name)}; by default all")
    names = parser.parse_args().parts or list(by_name)
    if unknown := set(names) - set(by_name):
        parser.error(f"no part is called {', '.join(sorted(unknown))}")
    for name in names:
        by_name[name]()


if __name__ == "__main__":
    main()
