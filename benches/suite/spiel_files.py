"""Writes an OpenSpiel game as a Gambit file, so that every solver reads the very same tree."""

from typing import TextIO

import pyspiel


def quoted(label: str) -> str:
    """A Gambit string, which cannot end in a backslash."""
    return '"' + label.replace('"', '\\"') + (' "' if label.endswith("\\") else '"')


def write_efg(game: pyspiel.Game, out: TextIO) -> None:
    """Visits each node once, without recursion."""
    if game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS:
        game = pyspiel.convert_to_turn_based(game)
    infosets: list[dict[str, int]] = [{} for _ in range(game.num_players())]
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
                known[key] = len(known) + 1
                listed = " ".join(quoted(state.action_to_string(player, action)) for action in actions)
                description = f"{quoted(key)} {{ {listed} }} "
            out.write(f'p "" {player + 1} {known[key]} {description}0\n')
        pending += [state.child(action) for action in reversed(actions)]
