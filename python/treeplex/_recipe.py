"""What a game was made from, as plain data. That is what a pickle holds, so its keys are part of a stored format."""

import json
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from treeplex import _core
from treeplex._errors import Error, MalformedError, UnknownGameError

# It has a `kind` and a `name`, and what `build` takes for that kind.
Recipe = dict[str, Any]
T = TypeVar("T")


def build(recipe: Recipe) -> _core.Form:
    match recipe["kind"]:
        case "builtin":
            if (form := _core.Form.named(recipe["name"])) is None:
                raise UnknownGameError(f"there is no built-in game {recipe['name']!r}")
            return form
        case "content":
            named = (recipe["folder"], recipe.get("named", []))
            form, recipe["named"] = _core.Form.read(recipe["content"], recipe["file"], named, recipe["settings"])
            return form
        case "matrix":
            return _core.Form.of_matrix(recipe["payoffs"], recipe.get("total", 0.0), recipe["labels"])
        case "entries":
            return _core.Form.of_entries(recipe["infosets"], *recipe["entries"])
        case "tree":
            return _core.Form.of_tree(*(recipe[key] for key in ["name", "kinds", "arguments", "numbers", "infosets"]))
        case "public tree":
            return _core.Form.of_public_tree(recipe)
    raise MalformedError(f"this treeplex knows no game of the kind {recipe['kind']!r}")


def kept(recipe: Recipe, name: str, make: Callable[[], T]) -> T:
    """Something that is made once for a game and all its locked forms, and is left out of its pickles."""
    known: dict[str, T] = recipe.setdefault("kept", {})
    if name not in known:
        known[name] = make()
    return known[name]


def of_text(name: str, text: str) -> Recipe:
    return {"kind": "content", "name": name, "content": text.encode(), "file": None, "folder": "", "settings": []}


def numbers(given: Any, dimensions: int, what: str, refusal: type[Error] = MalformedError) -> NDArray[np.float64]:
    """A copy in f64."""
    try:
        array = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
        if np.iscomplexobj(array) or np.ma.is_masked(given):
            raise TypeError("some are complex or masked")
        array = np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise refusal(f"{what} must be an array of real numbers: {error}") from None
    if array.ndim != dimensions:
        raise refusal(f"{what} must have {dimensions} dimension{'s' * (dimensions > 1)}, not the shape {array.shape}")
    return array


def fraction(text: str) -> Fraction:
    """By way of decimals, as `int` refuses more than 4,300 digits."""
    return Fraction(*(int(Decimal(part)) for part in text.split("/")))


def toml(value: Any) -> str:
    """A value as TOML on one line. Keys whose value is None are left out."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(toml_keys(value)) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(toml, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float | np.number) else json.dumps(str(value), ensure_ascii=False)


def toml_keys(table: Mapping[str, Any]) -> list[str]:
    return [f"{toml(key)} = {toml(value)}" for key, value in table.items() if value is not None]
