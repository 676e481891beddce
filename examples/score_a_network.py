"""Scores a small network while it learns by self-play: python examples/score_a_network.py phantom_ttt 15000

The learner is REINFORCE with an entropy bonus, in plain NumPy, and gets far only in a small game such as kuhn_poker.
Any that takes OpenSpiel's tensors can stand in its place.
"""

import sys
import time
from typing import Any

import numpy as np
import pyspiel
from numpy.typing import NDArray

import treeplex

HIDDEN, STEP, ENTROPY_BONUS, GAMES_PER_STEP, CHECKPOINTS = 32, 0.5, 0.5, 20, 3
Array = NDArray[Any]


class Network:
    """One hidden layer, for one player."""

    def __init__(self, game: Any, generator: np.random.Generator) -> None:
        self.first = generator.normal(0, 0.3, (game.information_state_tensor_size(), HIDDEN)).astype(np.float32)
        self.second = np.zeros((HIDDEN, game.num_distinct_actions()), dtype=np.float32)

    def hidden(self, tensors: Array) -> Array:
        return np.asarray(np.maximum(tensors @ self.first, 0))

    def probabilities(self, tensors: Array, mask: Array) -> Array:
        weights = np.exp(self.hidden(tensors) @ self.second) * mask
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def reinforce(self, tensors: Array, mask: Array, actions: Array, payoffs: Array) -> None:
        hidden, play, rows = self.hidden(tensors), self.probabilities(tensors, mask), np.arange(len(actions))
        rewards = payoffs - ENTROPY_BONUS * np.log(play[rows, actions])
        by_logit = (np.eye(mask.shape[1])[actions] - play) * (rewards - rewards.mean())[:, None] / len(rows)
        self.first += STEP * tensors.T @ (by_logit @ self.second.T * (hidden > 0))
        self.second += STEP * hidden.T @ by_logit


def learn(game: Any, networks: list[Network], generator: np.random.Generator) -> None:
    """Plays a few games, and takes one step for each player."""
    moves: list[list[tuple[Array, Array, int, float]]] = [[], []]
    for _ in range(GAMES_PER_STEP):
        state, line = game.new_initial_state(), []
        while not state.is_terminal():
            if state.is_chance_node():
                outcomes, chances = zip(*state.chance_outcomes(), strict=True)
                state.apply_action(generator.choice(outcomes, p=chances))
                continue
            player, tensor, mask = state.current_player(), state.information_state_tensor(), state.legal_actions_mask()
            play = networks[player].probabilities(np.array([tensor]), np.array([mask]))[0]
            line.append((player, np.array(tensor), np.array(mask), generator.choice(len(play), p=play)))
            state.apply_action(line[-1][-1])
        for player, tensor, mask, action in line:
            moves[player].append((tensor, mask, action, state.returns()[player]))
    for network, own in zip(networks, moves, strict=True):
        network.reinforce(*map(np.array, zip(*own, strict=True)))


def main(name: str, games: int) -> None:
    rules, generator = pyspiel.load_game(name), np.random.default_rng(0)
    networks = [Network(rules, generator) for _ in range(2)]
    # Make the game once: the first evaluation sets it up, and the later ones reuse that.
    game = treeplex.Game(rules, keys="tensor")
    for checkpoint in range(CHECKPOINTS + 1):
        for _ in range(games // CHECKPOINTS // GAMES_PER_STEP if checkpoint else 0):
            learn(rules, networks, generator)
        start = time.perf_counter()
        found = game.evaluate(lambda player, tensors, mask: networks[player].probabilities(tensors, mask))
        played, seconds = checkpoint * games // CHECKPOINTS, time.perf_counter() - start
        print(f"after {played} games, scored in {seconds:.1f} s: exploitability {found.gap / 2:.4f}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
