"""Solves any two-player zero-sum OpenSpiel game with treeplex, and loads the result as an OpenSpiel policy.

Needs `pip install open_spiel`, and `treeplex` on the PATH:

    python examples/open_spiel_policy.py "leduc_poker" --gap 1e-9
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import pyspiel
from open_spiel.python.algorithms import exploitability
from open_spiel.python.policy import Policy


@dataclass(frozen=True)
class Infoset:
    """An infoset's number in the file, and the OpenSpiel action at each position."""

    number: int
    actions: list[int]


# For each player, by information-state string.
Infosets = list[dict[str, Infoset]]


class SolvedPolicy(Policy):
    """A treeplex strategy file, with positions turned back into OpenSpiel's action ids."""

    def __init__(self, game: pyspiel.Game, infosets: Infosets, strategy: Path) -> None:
        super().__init__(game, [0, 1])
        players = json.loads(strategy.read_text(encoding="utf-8"))["players"]
        self._infosets = infosets
        self._probabilities = [{entry["id"]: entry["probabilities"] for entry in p["infosets"]} for p in players]

    def action_probabilities(self, state: pyspiel.State, player_id: int | None = None) -> dict[int, float]:
        player = state.current_player() if player_id is None else player_id
        infoset = self._infosets[player][state.information_state_string(player)]
        return dict(zip(infoset.actions, self._probabilities[player][infoset.number], strict=True))


def load_game(name: str) -> pyspiel.Game:
    """Simultaneous moves become turns in which the second player does not see the first."""
    game = pyspiel.load_game(name)
    kind = game.get_type()
    if kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC:
        raise ValueError(f"{name} samples its chance moves, so its tree cannot be listed")
    if not kind.provides_information_state_string:
        raise ValueError(f"{name} has no information-state strings")
    return pyspiel.convert_to_turn_based(game) if kind.dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS else game


def quoted(label: str) -> str:
    """A Gambit string, which cannot end in a backslash."""
    return '"' + label.replace('"', '\\"') + (' "' if label.endswith("\\") else '"')


def write_efg(game: pyspiel.Game, out: TextIO) -> Infosets:
    """Visits each node once, without recursion."""
    infosets: Infosets = [{} for _ in range(game.num_players())]
    outcomes: dict[str, int] = {}
    chance_nodes = 0
    names = " ".join(quoted(f"Player {player}") for player in range(game.num_players()))
    out.write(f"EFG 2 R {quoted(str(game))} {{ {names} }}\n")
    pending = [game.new_initial_state()]
    while pending:
        state = pending.pop()
        player = state.current_player()
        actions: list[int] = []
        if state.is_terminal():
            payoffs = " ".join(map(repr, state.returns()))
            out.write(f't "" {outcomes.setdefault(payoffs, len(outcomes) + 1)} "" {{ {payoffs} }}\n')
        elif state.is_chance_node():
            chance_nodes += 1
            chances = state.chance_outcomes()
            actions = [action for action, _ in chances]
            listed = " ".join(f"{quoted(state.action_to_string(player, a))} {chance!r}" for a, chance in chances)
            out.write(f'c "" {chance_nodes} "" {{ {listed} }} 0\n')
        else:
            key, actions, known = state.information_state_string(player), state.legal_actions(), infosets[player]
            description = ""
            if key not in known:
                known[key] = Infoset(len(known) + 1, actions)
                listed = " ".join(quoted(state.action_to_string(player, action)) for action in actions)
                description = f"{quoted(key)} {{ {listed} }} "
            elif known[key].actions != actions:
                raise ValueError(f"the information state {key!r} has different actions in different states")
            out.write(f'p "" {player + 1} {known[key].number} {description}0\n')
        pending += [state.child(action) for action in reversed(actions)]
    return infosets


def solve(game: pyspiel.Game, *flags: str) -> tuple[SolvedPolicy, dict[str, Any]]:
    """The policy, and what `treeplex solve --json` reported with these further flags."""
    with tempfile.TemporaryDirectory() as folder:
        efg, strategy = Path(folder, "game.efg"), Path(folder, "strategy.json")
        with efg.open("w", encoding="utf-8") as out:
            infosets = write_efg(game, out)
        command = ["treeplex", "solve", str(efg), "--output", str(strategy), "--json", *flags]
        report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
        if "error" in report:
            raise ValueError(report["error"]["message"])
        return SolvedPolicy(game, infosets, strategy), report


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve an OpenSpiel game. Other flags go to `treeplex solve`.")
    parser.add_argument("game", help='such as "kuhn_poker" or "blotto(coins=6,fields=3)"')
    arguments, flags = parser.parse_known_args()
    try:
        game = load_game(arguments.game)
        policy, report = solve(game, *flags)
    except (ValueError, OSError, pyspiel.SpielError) as error:
        sys.exit(f"error: {error}")
    print(f"{report['status']}: value {report['value']:.9f}, gap {report['gap']:.3e}")
    print(f"OpenSpiel's nash_conv: {exploitability.nash_conv(game, policy):.3e}")


if __name__ == "__main__":
    main()
