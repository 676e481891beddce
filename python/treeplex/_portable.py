"""Pickles a pyspiel game. OpenSpiel pickles one as its name, which may be a path, or mean nothing to it elsewhere."""

import pickle
from collections.abc import Mapping
from typing import Any

from treeplex._errors import InvalidStrategyError


def portable(open_spiel: Mapping[str, Any]) -> dict[str, Any]:
    """That part of a recipe, with no `game` unless its name is all that it takes. A matrix goes as its numbers."""
    import pyspiel

    game = open_spiel["game"]
    if game is None or (not isinstance(game, pyspiel.MatrixGame) and goes_by_name(game)):
        return dict(open_spiel)
    if not isinstance(game, pyspiel.MatrixGame):
        return {**open_spiel, "game": None}
    rows = [game.row_action_name(row) for row in range(game.num_rows())]
    columns = [game.col_action_name(column) for column in range(game.num_cols())]
    names, payoffs = [game.get_type().short_name, game.get_type().long_name], [game.row_utilities, game.col_utilities]
    return {**open_spiel, "game": None, "matrix": [*names, rows, columns, *(own().tolist() for own in payoffs)]}


def goes_by_name(game: Any) -> bool:
    if any(sign in str(game) for sign in ["filename=", "efg_game(", "nfg_game("]):
        return False
    try:
        pickle.loads(pickle.dumps(game))
    except Exception:
        return False
    return True


def restored(open_spiel: Mapping[str, Any], *, is_needed: bool = True) -> Any:
    """The pyspiel game, if the pickle could hold it."""
    import pyspiel

    if "matrix" in open_spiel:
        return pyspiel.create_matrix_game(*open_spiel["matrix"])
    if open_spiel["game"] is None and is_needed:
        advice = "give the policy's `to_dict()`, or make the `Game` again"
        raise InvalidStrategyError(f"this game's pickle has its tree, but not its OpenSpiel states; {advice}")
    return open_spiel["game"]
