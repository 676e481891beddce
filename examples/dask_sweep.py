"""Which bet size is worth most on each river? Games, options and solutions travel to Dask's workers and back."""

from itertools import product

from dask.distributed import Client

import treeplex

RIVERS, SIZES = ["Js", "2h", "Ac"], ["33%", "75%", "150%"]
OOP, IP = "KK, 99, 55, AK, KQ, QJs, JTs, 87s, 76s", "KQ, KJ, KT, A9s, T9s, 55, AhTh, Ah8h, QhTh"


def sweep(client: Client) -> dict[tuple[str, str], treeplex.Solution]:
    cases = list(product(RIVERS, SIZES))
    games = [
        treeplex.Game.spot(board=f"Kd 9h 5h 2c {river}", pot=100, stack=400, oop=OOP, ip=IP, bet=size, raises="a")
        for river, size in cases
    ]
    options = treeplex.Options(exploitability="0.05%", threads=1)
    return dict(zip(cases, client.gather(client.map(treeplex.solve, games, **options)), strict=True))


if __name__ == "__main__":
    # For a real cluster, give the scheduler's address instead.
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        for (river, size), solution in sweep(local).items():
            print(f"{river} {size:>4}: OOP's EV is {solution.value:.3f}")
