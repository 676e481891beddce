"""Families of matrix games, as payoffs to the row player. The random ones are seeded."""

import itertools

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


def blotto(coins: int, fields: int) -> Matrix:
    """Each player spreads coins over fields, and whoever takes more fields wins 1."""
    spreads = np.array([way for way in itertools.product(range(coins + 1), repeat=fields) if sum(way) == coins])
    return np.asarray(np.sign(np.sign(spreads[:, None] - spreads[None, :]).sum(axis=2)), dtype=np.float64)


def gaussian(rows: int, columns: int) -> Matrix:
    return np.random.default_rng(1).standard_normal((rows, columns))


def win_rates(size: int) -> Matrix:
    """Logistic in a difference of skills plus antisymmetric noise, to three places."""
    random = np.random.default_rng(2)
    skills, noise = random.standard_normal(size), random.standard_normal((size, size))
    lead = skills[:, None] - skills[None, :] + (noise - noise.T) / 2
    return np.asarray(np.round(1 / (1 + np.exp(-lead)), 3), dtype=np.float64)


def duel(size: int) -> Matrix:
    """A silent duel: shots at times p < q pay p - (1 - p)q to the earlier."""
    times = np.linspace(0, 1, size)
    earlier = np.triu(times[:, None] - (1 - times[:, None]) * times[None, :], 1)
    return earlier - earlier.T


def low_rank(size: int, rank: int) -> Matrix:
    random = np.random.default_rng(3)
    return random.standard_normal((size, rank)) @ random.standard_normal((rank, size))


def sparse_signs(size: int, per_row: int) -> Matrix:
    """Wins and losses in a few random cells of each row."""
    random = np.random.default_rng(4)
    return np.sign(random.standard_normal((size, size))) * (random.random((size, size)) < per_row / size)


def hide_and_seek(size: int, radius: int) -> Matrix:
    """The seeker wins a place's worth if the hider is within a radius of it on a line."""
    places = np.arange(size)
    worth = 1 + np.random.default_rng(5).random(size)
    return np.asarray((abs(places[:, None] - places[None, :]) <= radius) * worth[None, :], dtype=np.float64)


def all_pay_auction(size: int) -> Matrix:
    """Both pay their bid, the higher takes a prize of 0.7, and the payoff is the difference in profit."""
    bids = np.linspace(0, 1, size)
    lead = bids[:, None] - bids[None, :]
    return np.asarray(0.7 * np.sign(lead) - lead, dtype=np.float64)


def uniform(rows: int, columns: int) -> Matrix:
    return np.random.default_rng(6).random((rows, columns))
