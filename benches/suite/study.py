"""Saves and their server beside the solve that made them, and all flops beside a plain list of them."""

import csv
import itertools
import json
import random
import subprocess
import urllib.request
from pathlib import Path
from typing import Any

from harness import SCRATCH, elapsed, measured, show, table, treeplex
from holdem import MIB, SPOTS

RIVERS = 200
SMALL_SPOT = """game = "holdem"
board = "Ks 8d 3c"
pot = 100
stack = 100
oop = "AA, 76s"
ip = "QQ, AKs"
sizes.flop.bet = "a"
"""


def served() -> None:
    """Needs Linux, for the server's peak."""
    spot, browser = SPOTS / "flop_rainbow.toml", urllib.request.build_opener(urllib.request.ProxyHandler({}))
    rows, whole = [], 0
    for keep in ("river", "turn", "flop"):
        save = SCRATCH / f"{keep}.npz"
        _, solving, solve_peak = measured("solve", spot, "--backend", "cpu", "--keep", keep, "--output", save)
        whole = whole or save.stat().st_size
        with subprocess.Popen(["treeplex", "view", save, "--json"], stdout=subprocess.PIPE) as server:
            assert server.stdout
            address = json.loads(server.stdout.readline())["url"]

            def ask(line: list[str], address: str = address) -> Any:
                return json.load(browser.open(f"{address}line/{'%20'.join(line)}"))

            first = elapsed(lambda: ask([]))
            rivers = sorted(elapsed(lambda: ask(line)) for line in river_lines(spot))  # noqa: B023
            status = Path(f"/proc/{server.pid}/status").read_text()
            server.terminate()
        peak = 1024 * int(status.split("VmHWM:")[1].split()[0])
        size = f"{save.stat().st_size / MIB:.3g} MiB ({100 * save.stat().st_size / whole:.3g}%)"
        times = [show(solving), show(first), show(rivers[RIVERS // 2]), show(rivers[-1])]
        rows.append([keep, size, *times, f"{peak / MIB:.0f} MiB", f"{peak / solve_peak:.2f}"])
    headings = ["kept", "save", "solve", "first decision", "median river", "slowest", "server", "/ the solve's peak"]
    table("flop_rainbow, served", headings, rows)


def river_lines(spot: Path) -> list[list[str]]:
    lines = sorted({own["line"] for own in treeplex("info", spot, "--tree")["tree"] if own["line"].count("/") == 2})
    deck = [card for card in cards() if card not in spot.read_text().split('board = "')[1][:8]]
    chance = random.Random(1)
    dealt = (chance.choice(lines).replace("/", "{}").format(*chance.sample(deck, 2)) for _ in range(RIVERS))
    return [line.split() for line in dealt]


def cards() -> list[str]:
    return [rank + suit for rank in "AKQJT98765432" for suit in "shdc"]


def boards() -> None:
    (spot := SCRATCH / "small.toml").write_text(SMALL_SPOT)
    (plain := SCRATCH / "plain.txt").write_text("\n".join(map("".join, itertools.combinations(cards(), 3))))
    columns, rows = ["weight", "ev_oop", "equity_oop", "frequency_x"], []
    for name, listed in [("all", "all"), ("a plain list", plain)]:
        flags = ["--boards", listed, "--iterations", 20, "--out-dir", SCRATCH / name]
        report, seconds, _ = measured("batch", spot, *flags)
        with (SCRATCH / name / "report.csv").open() as file:
            mean = list(csv.DictReader(file))[-1]
        rows.append([name, f"{report['jobs']:,}", show(seconds), *(f"{float(mean[key]):.9g}" for key in columns)])
    table("Means over boards", ["boards", "solves", "time", *columns], rows)
