"""Tells what kind of thing has been given as a game, and loads it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from treeplex import _core, _frames, _matrices
from treeplex._errors import FileError, InvalidOptionError, MalformedError, NotTwoPlayerError, without_places
from treeplex._options import as_text
from treeplex._portable import portable
from treeplex._recipe import Recipe, build, of_text
from treeplex._rules import Listing, Rules

# A larger file is streamed, and read again only if its game is pickled.
MOST_KEPT_BYTES = 16 << 20


def load(source: Any, reading: Mapping[str, object]) -> tuple[Recipe, _core.Form]:
    # By name, so that no package is imported just to be ruled out.
    packages = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    reading = dict(reading)
    if (keys := reading.pop("keys", None)) is not None and "pyspiel" not in packages:
        raise InvalidOptionError("`keys` is for pyspiel games, and this game is not one")
    form = _core.Form.named(source) if isinstance(source, str) and source == printable(source) else None
    if form is None and isinstance(source, str | os.PathLike):
        return load_file(os.fspath(source), as_text(reading))
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return _frames.load(source, as_text(reading))
    if reading:
        raise InvalidOptionError(f"`{next(iter(reading))}` is for files, and this game is not one")
    if form is not None:
        return {"kind": "builtin", "name": source}, form
    if "pyspiel" in packages:
        from treeplex import _open_spiel

        return _open_spiel.load(source, keys)
    if "pygambit" in packages:
        return load_gambit(source)
    if isinstance(source, type):
        raise MalformedError(f"{source.__name__} is a class; give an object of it")
    if hasattr(source, "root") and hasattr(source, "hands") and not hasattr(source, "child"):
        raise MalformedError(f"{type(source).__name__} has public rules; give it to `Game.from_public_tree`")
    if hasattr(source, "root") and isinstance(source, Rules):
        recipe = {"kind": "tree", "name": type(source).__name__, **Listing(source).arrays()}
    elif isinstance(source, list | tuple) or hasattr(source, "shape") or hasattr(source, "payoff_matrices"):
        recipe = _matrices.recipe_of(source)
    else:
        games = "a name, a path, a matrix or two, a pyspiel, pygambit or nashpy game"
        raise MalformedError(
            f"a game is {games}, or an object with `root`, `node` and `child`, not a {type(source).__name__}"
        )
    return recipe, build(recipe)


def load_gambit(game: Any) -> tuple[Recipe, _core.Form]:
    if not hasattr(game, "to_nfg"):
        raise MalformedError(f"pygambit's {type(game).__name__} is not a game")
    if len(game.players) != 2:
        raise NotTwoPlayerError(f"the game has {len(game.players)} players")
    # pygambit 16 has one class of game, and 17 one for each form.
    is_tree = game.is_tree if hasattr(game, "is_tree") else hasattr(game, "append_move")
    recipe = of_text(game.title or "Gambit game", game.to_efg() if is_tree else game.to_nfg())
    with without_places():
        return recipe, build(recipe)


def load_file(name: str, settings: list[tuple[str, str]]) -> tuple[Recipe, _core.Form]:
    path = Path(name).absolute()
    place = {"name": printable(name), "file": name, "folder": str(path.parent)}
    recipe: Recipe = {"kind": "content", **place, "settings": settings}
    if (stamp := stamp_of(path)) and stamp[0] > MOST_KEPT_BYTES:
        return {**recipe, "unread": (path, stamp)}, _core.Form.open(name, settings)
    recipe["content"] = read_bytes(name)
    return recipe, build(recipe)


def unread(path: Path, name: str) -> Recipe:
    """For a game that has been built from a file already."""
    place = {"name": printable(name), "file": str(path), "folder": str(path.absolute().parent), "settings": []}
    return {"kind": "content", **place, "unread": (path.absolute(), stamp_of(path))}


def printable(name: str) -> str:
    """A file's name need not be UTF-8."""
    return name.encode(errors="replace").decode()


def whole(recipe: Recipe) -> Recipe:
    """The recipe with all that another machine needs."""
    recipe = {key: value for key, value in recipe.items() if key != "kept"}
    if "open_spiel" in recipe:
        recipe["open_spiel"] = portable(recipe["open_spiel"])
    if "unread" not in recipe:
        return recipe
    path, stamp = recipe["unread"]
    if stamp_of(path) != stamp:
        raise FileError(f"{path} has changed since its game was read, so that game cannot be pickled")
    return {key: value for key, value in recipe.items() if key != "unread"} | {"content": read_bytes(path)}


def stamp_of(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_size, path.stat().st_mtime_ns) if os.path.isfile(path) else None


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise FileError(f"{os.fspath(path)}: {error.strerror}") from None
