"""Writes what the caller knows of each vertex, such as its weights or its block, as a file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Array, as_array, is_instance, is_missing
from ._errors import InputError
from ._ids import spell
from ._results import Drawing, Result
from ._sources import Source
from ._tables import write_text

#: What the command calls the column of each option's values.
HEADINGS = {
    "vertex_weights": "weight",
    "fixed": "block",
    "from_": "block",
    "labels": "label",
    "together": "group",
    "balance_classes": "class",
    "coordinates": "x",
}
# Such values may be for an earlier version of the graph.
_OUTDATED = {"block", "label", "x"}


def is_keyed(values: Any) -> bool:
    """Report whether some values come with the ids of their vertices."""
    return isinstance(values, Result | Drawing | Mapping) or is_instance(values, "pandas", "Series")


def write_values(values: Any, source: Source, option: str, heading: str, stem: Path) -> Path:
    """Write an array, or values that are keyed by id."""
    if not is_keyed(values):
        return _write_in_order(as_array(values), source, option, heading, stem)
    keys, names, array = _entries(values)
    if source.ids is None:
        return _write_rows(names if names is not None else [spell(key) for key in keys], array, heading, stem)
    if isinstance(keys, np.ndarray) and np.array_equal(keys, source.ids):
        return _write_in_order(array, source, option, heading, stem)
    keys = keys.tolist() if isinstance(keys, np.ndarray) else keys
    places = np.array([source.places.get(key, -1) for key in keys], dtype=np.int64)
    unknown = np.flatnonzero(places < 0)
    if unknown.size and (heading not in _OUTDATED or option in ("fixed", "coordinates")):
        raise InputError(f"{option} has a value for {keys[unknown[0]]!r}, which is no vertex of the graph")
    if source.names is not None:
        ids = source.names[places].astype(object)
        ids[unknown] = [str(keys[place]) for place in unknown]
    else:  # the vertices that have gone get numbers beyond the graph's
        places[unknown] = len(source.ids) + 1 + np.arange(unknown.size)
        ids = places + source.base
    return _write_rows(ids, array, heading, stem)


def _entries(values: Any) -> tuple[Any, Array | None, Array]:
    """Return the caller's ids, what the command calls them if that is known, and the values."""
    if isinstance(values, Result):
        return values.ids, values._names, values.labels
    if isinstance(values, Drawing):
        return values.ids, values._names, values.points
    if isinstance(values, Mapping):
        return list(values), None, np.array(list(values.values()))
    index = values.index
    return list(index.to_numpy()), None, values.to_numpy()


def _write_in_order(array: Array, source: Source, option: str, heading: str, stem: Path) -> Path:
    if array.ndim not in (1, 2) or (source.ids is not None and len(array) != len(source.ids)):
        raise InputError(
            f"{option} has the shape {array.shape}, but needs a value for each "
            + ("vertex" if source.ids is None else f"of the {len(source.ids)} vertices")
        )
    if source.names is not None:
        return _write_rows(source.names, array, heading, stem)
    if array.ndim == 1 and array.dtype.kind in "iu":
        path = stem.with_suffix(".npy")
        np.save(path, array)
        return path
    return _write_rows(None if source.ids is None else source.base + np.arange(len(array)), array, heading, stem)


def _write_rows(ids: Any, array: Array, heading: str, stem: Path) -> Path:
    columns: dict[str, Any] = {} if ids is None else {"id": np.asarray(ids, dtype=object)}
    if heading == "x" and array.shape[1:] != (2,):
        raise InputError(f"coordinates have the shape {array.shape}, but need two numbers for each vertex")
    if array.dtype == bool and heading != "class":
        array = array.astype(np.int8)
    if array.ndim == 1 and heading != "weight" and array.dtype.kind in "fO":
        array = np.array([-1 if is_missing(value) else value for value in array], dtype=object)
    if array.ndim == 1:
        columns[heading] = array
    elif heading == "x":
        columns.update(x=array[:, 0], y=array[:, 1])
    else:
        columns.update({f"{heading}{place + 1}": column for place, column in enumerate(array.T)})
    return write_text(columns, stem)
