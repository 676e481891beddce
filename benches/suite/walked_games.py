"""The four board games that are too large to store."""

from exact import yardstick
from harness import fastest, measured, show, table

GAMES = ["phantom-ttt", "phantom-ttt:abrupt=true", "dark-hex", "dark-hex:abrupt=true"]


def walked() -> None:
    def row(game: str) -> list[str]:
        close, seconds, peak = measured("solve", game, "--gap", 1e-9, "--threads", 1)
        [unit] = fastest(yardstick, rounds=3)
        exact, exact_seconds, exact_peak = measured("solve", game, "--exact", "--threads", 1, "--time-limit", 1800)
        return [
            game,
            f"{close['gap']:.1e}",
            f"{show(seconds)}, {seconds / unit:.2g} yardsticks, {peak / 2**20:.0f} MiB",
            f"{show(exact_seconds)}, {exact_peak / 2**20:.0f} MiB",
            str(exact["exact_value"]),
        ]

    table("Walked games", ["game", "gap", "to a gap of 1e-9", "to a proof", "exact value"], map(row, GAMES))
