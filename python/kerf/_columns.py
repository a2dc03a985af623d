"""Reads the tables of a piece as arrays."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Array
from ._ids import restore

# In CSV, kerf puts an apostrophe before a cell that a spreadsheet would run.
_GUARDED = re.compile(r"'+(?!-?\d+$)[=+\-@\t\r]", re.ASCII)
_NUMBER = re.compile(r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?|[-+]?(inf|nan)|", re.IGNORECASE | re.ASCII)


def read_columns(path: Path, separator: str | None = None, heading: bool = True, ids: Collection[str] = ()) -> dict[str, Array]:
    """Return each column by its name, or by its number from 0 if there is no heading. ``ids`` are no fractions."""
    if path.suffix == ".npy":
        array = np.load(path)
        return {name: restore(array[name], "") if name in ids else array[name].copy() for name in array.dtype.names}
    if path.suffix == ".parquet":
        import pyarrow.parquet

        table = pyarrow.parquet.ParquetFile(path).read()
        return {name: _of_arrow(column.combine_chunks()) for name, column in zip(table.column_names, table.columns, strict=True)}
    separator = separator or ("," if path.suffix == ".csv" else "\t")
    with path.open(newline="", encoding="utf-8") as file:
        lines = (line.replace("\t", " ").strip() for line in file) if separator == " " else file
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=separator == " "))
    names = rows.pop(0) if heading else [str(place) for place in range(max(map(len, rows), default=0))]
    columns = {}
    for place, name in enumerate(names):
        cells = [row[place] if place < len(row) else "" for row in rows]
        if separator not in " \t":
            cells = [cell[1:] if _GUARDED.match(cell) else cell for cell in cells]
        columns[name] = _of_cells(cells, name in ids)
    return columns


def _of_cells(cells: list[str], is_id: bool) -> Array:
    values = restore(np.array(cells, dtype=str), "")
    if values.dtype != object or is_id:
        return values
    if all(cell.lower() in ("true", "false") for cell in cells):
        return np.array([cell.lower() == "true" for cell in cells])
    if all(_NUMBER.fullmatch(cell) for cell in cells):
        return np.array([float(cell or "nan") for cell in cells])
    return values


def _of_arrow(column: Any) -> Array:
    """Return lists of one length as the rows of a matrix. A null among numbers is NaN."""
    import pyarrow.compute
    import pyarrow.types

    if pyarrow.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if (
        pyarrow.types.is_fixed_size_list(column.type)
        or pyarrow.types.is_list(column.type)
        or pyarrow.types.is_large_list(column.type)
    ):
        lengths = pyarrow.compute.list_value_length(column).drop_null().unique().to_pylist()
        if len(lengths) <= 1:
            return _of_lists(column, lengths[0] if lengths else getattr(column.type, "list_size", 0))
    return np.asarray(column.to_numpy(zero_copy_only=False, writable=True))


def _of_lists(column: Any, length: int) -> Array:
    values = _of_arrow(column.flatten())
    rows = values.reshape(len(column) - column.null_count, length, *values.shape[1:])
    if not column.null_count:
        return rows
    filled = np.full((len(column), *rows.shape[1:]), np.nan, dtype=np.result_type(rows.dtype, np.float32))
    filled[column.is_valid().to_numpy(zero_copy_only=False)] = rows
    return filled
