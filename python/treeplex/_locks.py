"""Writes the locks that Python objects describe as the files that the compiled part reads."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

from treeplex._errors import Error, InvalidStrategyError, without_places
from treeplex._loaded import Loaded
from treeplex._recipe import toml_keys
from treeplex._sources import read_bytes
from treeplex._strategy import Strategy, by_position


def with_locks(loaded: Loaded, lock: Any) -> Loaded:
    if isinstance(lock, str | os.PathLike):
        content = read_bytes(lock)
        try:
            return loaded.locked(content)
        except Error as error:
            error.args = (f"{os.fspath(lock)}: {error}",)
            raise
    with without_places():
        return loaded.locked(content_of(loaded, lock))


def content_of(loaded: Loaded, lock: Any) -> bytes:
    if isinstance(lock, Strategy):
        return loaded.form.pack(lock._play)
    if isinstance(lock, Mapping) and "line" in lock:
        lock = [lock]
    if isinstance(lock, Sequence) and all(isinstance(one, Mapping) for one in lock):
        return "\n".join(["version = 1", *("\n".join(["[[lock]]", *toml_keys(one)]) for one in lock)]).encode()
    if not isinstance(lock, Mapping) or not all(key in (0, 1) and isinstance(lock[key], Mapping) for key in lock):
        shapes = "{player: {infoset: probabilities}}, a spot's [{line, hands, play}], a Strategy or a path"
        raise InvalidStrategyError(f"a lock is {shapes}")

    def infosets(player: int) -> list[dict[str, Any]]:
        named = loaded.naming(player, lock.get(player, {}))
        form, lists = named.form, by_position(named, player, lock.get(player, {})).items()
        # As text, so that a NaN is refused with its infoset.
        return [
            {"id": form.infoset(player, at)[0], "probabilities": list(map(repr, own))}
            | ({"label": form.infoset_label(player, at)} if form.is_walked() else {})
            for at, own in lists
        ]

    return json.dumps({"players": [{"infosets": infosets(player)} for player in (0, 1)]}).encode()
