"""Reads a DataFrame as its file would be read, so that an index, a margin or a list is not played as it stands."""

import csv
import io
from typing import Any

import numpy as np

from treeplex import _core, _matrices
from treeplex._errors import MalformedError
from treeplex._recipe import Recipe, build, numbers, of_text

# The table reader knows a heading with a backslash to stand over the rows' labels.
CORNER = "row\\column"


def load(frame: Any, settings: list[tuple[str, str]]) -> tuple[Recipe, _core.Form]:
    cells = cells_of(frame)
    is_matrix = cells.dtype == np.float64 and bool(np.isfinite(cells).all()) and not settings
    has_plain_edges = frame.columns.equals(frame.index) or list(frame.columns) == list(range(frame.shape[1]))
    if not (cells.size == 0 or (is_matrix and has_plain_edges)):
        recipe = {**of_text("", text_of(frame, cells)), "settings": [("delimiter", "tab"), *settings]}
        form = build(recipe)
        shape = tuple(sequences - 1 for sequences in form.sequences())
        if not is_matrix or shape != frame.shape or form.warnings():
            return {**recipe, "name": "{} x {} matrix".format(*shape)}, form
    # Every cell is played, and an array keeps them and the labels just as they are.
    recipe = _matrices.recipe_of(frame)
    return recipe, build(recipe)


def cells_of(frame: Any) -> Any:
    """Numbers if they all are. Columns of text can be labels, or a list's strategies, so they come first."""
    try:
        return numbers(frame, 2, "the DataFrame")
    except MalformedError:
        kinds = [dtype.kind for dtype in frame.dtypes]
        if "c" in kinds or (kinds[-1] not in "biuf" and any(kind in "biuf" for kind in kinds)):
            raise
        return frame.astype(object).where(frame.notna(), "").to_numpy()


def text_of(frame: Any, cells: Any) -> str:
    text = io.StringIO()
    rows = ([label, *row] for label, row in zip(frame.index, cells.tolist(), strict=True))
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([" ".join(str(cell).split()) for cell in row] for row in [[CORNER, *frame.columns], *rows])
    return text.getvalue()
