"""The built-in games that OpenSpiel has too, and the way between its states and our labels.

In each, an infoset's actions are OpenSpiel's legal actions in their order. Nothing here imports OpenSpiel.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

# Past this, an OpenSpiel game takes the built-in's compact form, and so its labels. It is also where a board is walked.
MOST_LISTED_LEAVES = 5_000_000
RANKS = "JQK"


@dataclass(frozen=True)
class Kuhn:
    builtin = "kuhn"
    spiel = "kuhn_poker"

    def label(self, state: Any, player: int) -> str:
        history = state.history()
        return labelled(RANKS[history[player]], [["check", "bet"][move] for move in history[2:]])

    def state(self, game: Any, player: int, label: str) -> Any:
        hand, moves = parts_of(label)
        cards = [RANKS.index(hand), (RANKS.index(hand) + 1) % 3]
        return after(game, [cards[player], cards[1 - player], *(int(move == "bet") for move in moves)])


@dataclass(frozen=True)
class Leduc:
    """OpenSpiel's players also see suits, so several of its infosets have one of our labels."""

    builtin = "leduc"
    spiel = "leduc_poker"

    def label(self, state: Any, player: int) -> str:
        history, words, faces_a_bet = state.full_history(), [], False
        for move in history[2:]:
            if move.player < 0:
                words.append(f"[{RANKS[move.action // 2]}]")
            else:
                words.append(["fold", *(["call", "raise"] if faces_a_bet else ["check", "bet"])][move.action])
            faces_a_bet = words[-1] in ("bet", "raise")
        return labelled(RANKS[history[player].action // 2], words)


@dataclass(frozen=True)
class LiarsDice:
    dice: int
    sides: int

    @property
    def builtin(self) -> str:
        return f"liars-dice:dice={self.dice},sides={self.sides}"

    @property
    def spiel(self) -> str:
        return f"liars_dice(numdice={self.dice},dice_sides={self.sides})"

    @property
    def leaves(self) -> int:
        return math.comb(self.sides + self.dice - 1, self.dice) ** 2 << (2 * self.dice * self.sides)

    def label(self, state: Any, player: int) -> str:
        history = state.history()
        faces = sorted(history[player * self.dice : (player + 1) * self.dice])
        bids = [f"{bid // self.sides + 1}x{bid % self.sides + 1}" for bid in history[2 * self.dice :]]
        return labelled("&".join(str(face + 1) for face in faces), bids)

    def state(self, game: Any, player: int, label: str) -> Any:
        hand, bids = parts_of(label)
        numbers = [(int(count) - 1) * self.sides + int(face) - 1 for count, face in (bid.split("x") for bid in bids)]
        # The opponent's dice make no difference.
        return after(game, 2 * [int(face) - 1 for face in hand.split("&")] + numbers)


@dataclass(frozen=True)
class Board:
    """Phantom Tic-Tac-Toe or Dark Hex."""

    is_hex: bool
    rows: int
    columns: int
    is_abrupt: bool

    @property
    def builtin(self) -> str:
        name = f"dark-hex:rows={self.rows},columns={self.columns}," if self.is_hex else "phantom-ttt:"
        return f"{name}abrupt={str(self.is_abrupt).lower()}"

    @property
    def spiel(self) -> str:
        if self.is_hex:
            return f"dark_hex(num_rows={self.rows},num_cols={self.columns},gameversion={'ca'[self.is_abrupt]}dh)"
        return f"phantom_ttt(gameversion={'abrupt' if self.is_abrupt else 'classical'})"

    @property
    def cells(self) -> int:
        return self.rows * self.columns

    @property
    def strings_tell_more(self) -> bool:
        """OpenSpiel's strings, but not its tensors, count the opponent's failed tries in classical Dark Hex."""
        return self.is_hex and not self.is_abrupt

    @property
    def tensor_size(self) -> int:
        return self.cells * ((9 if self.is_hex else 3) + self.cells)

    def marks(self, player: int) -> list[tuple[int, int, int]]:
        """By cell, where a tensor has its 1 if that is untried, the player's, or the opponent's."""
        empty, stones, stride = (4, (5, 3), 9) if self.is_hex else (0, (18, 9), 1)
        firsts = range(0, stride * self.cells, stride)
        return [(first + empty, first + stones[player], first + stones[1 - player]) for first in firsts]

    def label(self, state: Any, player: int) -> str:
        words, taken = ["xo"[player]], set()
        for move in state.full_history():
            if move.player == player:
                row, column = divmod(move.action, self.columns)
                words += [f"{chr(ord('a') + column)}{row + 1}", "taken" if move.action in taken else "ok"]
            taken.add(move.action)
        return " ".join(words)

    def state(self, game: Any, player: int, label: str) -> Any:
        """Searches for moves of the opponent that agree with the label, and do not end the game."""
        words = label.split()
        tries = [(int(name[1:]) - 1) * self.columns + ord(name[0]) - ord("a") for name in words[1::2]]
        found_taken = [cell for cell, result in zip(tries, words[2::2], strict=True) if result == "taken"]
        never_tried = [cell for cell in range(self.cells) if cell not in tries]

        def search(state: Any, turn: int, opposing_turn: int) -> Any:
            if state.is_terminal():
                return None
            if state.current_player() == player:
                return state if turn == len(tries) else search(state.child(tries[turn]), turn + 1, opposing_turn)
            # The stones that the player finds are placed as early as they can be.
            spare = (tries[:turn] if self.is_abrupt else []) + never_tried
            cells = found_taken[opposing_turn : opposing_turn + 1] or filter(state.legal_actions().__contains__, spare)
            return next(filter(None, (search(state.child(cell), turn, opposing_turn + 1) for cell in cells)), None)

        return search(game.new_initial_state(), 0, 0)


Twin = Kuhn | Leduc | LiarsDice | Board


def of_builtin(title: str) -> Twin | None:
    """`title` has every parameter."""
    name, _, assignments = title.partition(":")
    match name, [assignment.partition("=")[2] for assignment in assignments.split(",")]:
        case "kuhn", ["3"]:
            return Kuhn()
        case "leduc", ["3", "2", "2"]:
            return Leduc()
        case "liars-dice", [dice, sides]:
            return LiarsDice(int(dice), int(sides))
        case "phantom-ttt", [abrupt]:
            return Board(False, 3, 3, abrupt == "true")
        case "dark-hex", [rows, columns, abrupt]:
            return hex_board(int(rows), int(columns), abrupt == "true")
    return None


def of_spiel(name: str, parameters: Mapping[str, Any]) -> Kuhn | LiarsDice | Board | None:
    """The built-in that is this very game. A parameter that is not known here makes it another."""
    match name, dict(parameters):
        case "kuhn_poker", {"players": 2, **rest} if not rest:
            return Kuhn()
        case "liars_dice", {"players": 2, "bidding_rule": "reset-face", "numdice": dice, "dice_sides": sides, **rest}:
            return None if rest else LiarsDice(dice, sides)
        case "phantom_ttt", {"obstype": "reveal-nothing", "gameversion": version, **rest} if not rest:
            return Board(False, 3, 3, version == "abrupt")
        case "dark_hex", {"obstype": "reveal-nothing", "gameversion": version, "board_size": size, **rest}:
            rows, columns = rest.pop("num_rows", size), rest.pop("num_cols", size)
            return None if rest else hex_board(rows, columns, version == "adh")
    return None


def hex_board(rows: int, columns: int, is_abrupt: bool) -> Board | None:
    """In OpenSpiel a single stone does not join two edges, so a board of one row or column is another game."""
    return Board(True, rows, columns, is_abrupt) if min(rows, columns) > 1 else None


def labelled(hand: str, moves: Sequence[str]) -> str:
    return f"{hand}: {' '.join(moves)}" if moves else hand


def parts_of(label: str) -> tuple[str, list[str]]:
    hand, _, moves = label.partition(":")
    return hand, moves.split()


def after(game: Any, actions: Sequence[int]) -> Any:
    state = game.new_initial_state()
    for action in actions:
        state.apply_action(action)
    return state
