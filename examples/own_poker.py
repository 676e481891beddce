"""Solves a poker game of your own: one card each, a public card, and one pot-sized bet."""

import numpy as np
from numpy.typing import NDArray

import treeplex
from treeplex import Deal, Fold, Hand, Showdown, Turn

RANKS = 20
DECK = range(2 * RANKS)
NODES: dict[str, Deal | Turn | Fold | Showdown] = {
    "start": Deal("opening"),
    "opening": Turn(0, {"check": "checked", "bet": "bet"}),
    "bet": Turn(1, {"fold": "folded", "call": "called"}),
    "checked": Showdown(1),
    "folded": Fold(1),
    "called": Showdown(3),
}


def name(card: int) -> str:
    return f"{card // 2 + 1}{'sh'[card % 2]}"


class OneBet:
    """Card `2 * rank + suit`. A pair with the board beats any other hand, and otherwise the higher card wins."""

    def root(self) -> str:
        return "start"

    def node(self, state: str) -> Deal | Turn | Fold | Showdown:
        return NODES[state]

    def hands(self, player: int) -> list[Hand]:
        return [Hand(name(card), cards=[card]) for card in DECK]

    def next_cards(self, board: tuple[int, ...]) -> dict[int, float]:
        return dict.fromkeys(DECK, 1 / (len(DECK) - 2))

    def strengths(self, board: tuple[int, ...], player: int) -> NDArray[np.int64]:
        ranks = np.array(DECK) // 2
        return np.where(ranks == board[0] // 2, RANKS, ranks)

    def symmetries(self) -> list[list[int]]:
        return [[card ^ 1 for card in DECK]]

    def card_label(self, card: int) -> str:
        return f"/ {name(card)} /"


if __name__ == "__main__":
    solution = treeplex.solve(treeplex.Game.from_public_tree(OneBet()))
    print(f"value {solution.value:.5f}, gap {solution.gap:.1e}")
    print(solution.strategies[1]["15h: / 10s / bet"])
