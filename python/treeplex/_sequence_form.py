"""Reads a game from the matrices of its linear program, whose sequences may come in any order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeplex._errors import MalformedError
from treeplex._recipe import Recipe, numbers

Indices = NDArray[np.int64]


def recipe_of(payoffs: Any, constraints: tuple[Any, Any]) -> Recipe:
    """`orders` has, for each of our sequences, its number in the matrices."""
    infosets, orders = zip(
        *(treeplex_of(matrix, name) for matrix, name in zip(constraints, "EF", strict=True)), strict=True
    )
    shape, rows, columns, cells = entries(payoffs, "A")
    if shape != tuple(map(len, orders)):
        raise MalformedError(f"A has the shape {shape}, but E and F have {len(orders[0])} and {len(orders[1])} columns")
    own = [np.argsort(order).astype(np.int64)[given] for order, given in zip(orders, [rows, columns], strict=True)]
    return {
        "kind": "entries",
        "name": "sequence form",
        "infosets": infosets,
        "entries": (*own, cells),
        "orders": orders,
    }


def entries(matrix: Any, name: str) -> tuple[tuple[int, ...], Indices, Indices, NDArray[np.float64]]:
    if not hasattr(matrix, "tocoo"):
        dense = numbers(matrix, 2, name)
        rows, columns = np.nonzero(dense)
        return dense.shape, rows, columns, dense[rows, columns]
    sparse = matrix.tocoo(copy=True)
    sparse.sum_duplicates()
    sparse.eliminate_zeros()
    return sparse.shape, sparse.row, sparse.col, numbers(sparse.data, 1, name)


def treeplex_of(matrix: Any, name: str) -> tuple[list[tuple[int, int]], Indices]:
    """Each infoset's parent and number of actions, in an order from the top down, and the columns in that order."""
    (height, width), *cells = entries(matrix, name)
    parents: list[list[int]] = [[] for _ in range(height)]
    actions: list[list[int]] = [[] for _ in range(height)]
    for row, column, cell in zip(*(part.tolist() for part in cells), strict=True):
        if abs(cell) != 1:
            raise MalformedError(f"{name}[{row}, {column}] is {cell}, but constraints hold only -1, 0 and 1")
        (actions if cell > 0 else parents)[row].append(column)
    roots = [row for row in range(height) if not parents[row] and len(actions[row]) == 1]
    for row in range(height):
        if row not in roots[:1] and (len(parents[row]) != 1 or not actions[row]):
            raise MalformedError(f"row {row} of {name} needs a -1 for its parent sequence, and a 1 for each action")
    if not roots:
        raise MalformedError(f"{name} needs a row with a single 1, for the empty sequence")

    position, infosets = {actions[roots[0]][0]: 0}, []
    waiting: dict[int, list[int]] = {}
    for first in (row for row in range(height) if parents[row]):
        ready = [first]
        while ready:
            row = ready.pop()
            if parents[row][0] not in position:
                waiting.setdefault(parents[row][0], []).append(row)
                continue
            infosets.append((position[parents[row][0]], len(actions[row])))
            for column in actions[row]:
                if column in position:
                    raise MalformedError(f"column {column} of {name} is an action of two rows")
                position[column] = len(position)
                ready += waiting.pop(column, [])
    if len(position) < width:
        stray = min(set(range(width)) - set(position))
        raise MalformedError(f"no chain of infosets in {name} leads from the empty sequence to column {stray}")
    return infosets, np.array(list(position), dtype=np.int64)
