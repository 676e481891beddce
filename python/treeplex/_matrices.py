"""Reads a matrix game from one matrix, or from one for each player."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeplex import _core
from treeplex._errors import AmbiguousError, MalformedError, NotTwoPlayerError
from treeplex._recipe import Recipe, numbers


def recipe_of(source: Any) -> Recipe:
    matrices = list(source.payoff_matrices) if hasattr(source, "payoff_matrices") else matrices_in(source)
    payoffs = [numbers(own, 2, f"the matrix of player {player}'s payoffs") for player, own in enumerate(matrices)]
    labels = [labels_of(own) for own in matrices]
    recipe: Recipe = {"kind": "matrix", "name": "{} x {} matrix".format(*payoffs[0].shape), "payoffs": payoffs[0]}
    if len(matrices) == 2:
        if payoffs[0].shape != payoffs[1].shape or (all(labels) and labels[0] != labels[1]):
            shapes = f"the players' matrices, of the shapes {payoffs[0].shape} and {payoffs[1].shape},"
            raise MalformedError(f"{shapes} must have the same rows and columns: player 0's actions and player 1's")
        recipe["total"] = total_of(matrices, payoffs)
    return {**recipe, "labels": labels[0]}


def matrices_in(source: Any) -> list[Any]:
    """One or two. With three dimensions, the first is the player's."""
    if dimensions(source) <= 2:
        return [source]
    if dimensions(source) > 3 and len(source) == dimensions(source) - 1:
        raise NotTwoPlayerError(f"there are payoffs for {len(source)} players")
    advice = "give a pair of arrays, one for each player"
    if len(source) != 2 or dimensions(source) > 3:
        raise MalformedError(f"the payoffs have {dimensions(source)} dimensions, and the first is not 2 long; {advice}")
    if isinstance(source[0], list | tuple) or isinstance(source, np.ndarray):
        cube = numbers(source, 3, "the pair of matrices")
        has_pairs_as_cells = cube.shape[2] == 2 and np.ptp(cube.sum(axis=2)) == 0
        if has_pairs_as_cells and not np.array_equal(cube[0], cube[:, :, 0]):
            raise AmbiguousError(f"these could be two matrices, or one whose cells are pairs; {advice}")
    return list(source)


def dimensions(source: Any) -> int:
    if hasattr(source, "shape"):
        return len(source.shape)
    return 1 + (dimensions(source[0]) if source else 0) if isinstance(source, list | tuple) else 0


def labels_of(matrix: Any) -> list[list[str]] | None:
    return [list(map(str, edge)) for edge in (matrix.index, matrix.columns)] if hasattr(matrix, "iloc") else None


def total_of(matrices: list[Any], payoffs: list[NDArray[np.float64]]) -> float:
    """Payoffs in f32, such as win rates, may miss their total by its rounding."""
    totals = payoffs[0] + payoffs[1]
    if totals.size and any(getattr(own, "dtype", None) == np.float32 for own in matrices):
        rounding = float(np.finfo(np.float32).eps) * np.maximum(*map(np.abs, payoffs))
        if (lowest := (totals - rounding).max()) <= (highest := (totals + rounding).min()):
            return float(np.clip(np.median(totals), lowest, highest))
    return _core.constant_sum(*payoffs)
