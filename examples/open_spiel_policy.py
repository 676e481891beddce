"""Solves an OpenSpiel game, and has OpenSpiel check the answer: python examples/open_spiel_policy.py leduc_poker"""

import sys

import pyspiel
from open_spiel.python.algorithms import exploitability

import treeplex

game = pyspiel.load_game(sys.argv[1])
solution = treeplex.solve(game, gap=1e-9)
print(solution)
print(f"OpenSpiel's nash_conv: {exploitability.nash_conv(game, solution.policy()):.2e}")
