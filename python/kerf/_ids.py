"""Changes between the caller's ids and the numbers or texts that the command knows them by."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Array, id_array

_TIME_UNITS = {"3": "ms", "6": "us", "9": "ns"}
_PLAIN_TYPES = {"float": "float32", "half": "float16", "double": "float64"}
_INTEGER = re.compile(r"0|-?[1-9][0-9]*")


def restore(ids: Array, id_type: str) -> Array:
    """Return ids in the type that the command names for them. Without one they are integers or texts."""
    if re.fullmatch(r"u?int\d+", id_type) or id_type in _PLAIN_TYPES:
        return ids.astype(_PLAIN_TYPES.get(id_type, id_type))
    if id_type == "date":
        return ids.astype(np.int64).astype("datetime64[D]")
    if id_type.startswith(("timestamp", "instant")):
        return ids.astype(np.int64).astype(f"datetime64[{_TIME_UNITS[id_type[-1]]}]")
    if not id_type and ids.dtype.kind in "iu":
        return ids
    texts: list[str] = ids.astype(str).tolist()
    if not id_type and all(_INTEGER.fullmatch(text) for text in texts):
        return id_array(int(text) for text in texts)
    return np.fromiter((_parse(text, id_type) for text in texts), dtype=object, count=len(texts))


def _parse(text: str, id_type: str) -> Any:
    if id_type == "uuid":
        import uuid

        return uuid.UUID(text)
    if id_type.startswith("decimal"):
        import decimal

        return decimal.Decimal(text)
    if id_type.startswith("binary"):
        return re.sub(rb"\\x([0-9A-F]{2})", lambda match: bytes.fromhex(match[1].decode()), text.encode())
    return text


def restore_all(ids: Array, summary: Mapping[str, Any]) -> tuple[Array, Array | None]:
    """Return a result's ids in their own types, and the name of each vertex's type if it has one."""
    if "vertex_types" not in summary:
        return restore(ids, summary.get("id_type", "")), None
    parts = np.char.partition(ids, ":")
    types, own = parts[..., 0], parts[..., 2]
    restored = {t["name"]: restore(own[types == t["name"]], t.get("id_type", "")) for t in summary["vertex_types"]}
    dtypes = {array.dtype for array in restored.values()}
    alike = len(dtypes) == 1 or all(dtype.kind == "i" for dtype in dtypes)
    result = np.empty(ids.shape, dtype=np.result_type(*dtypes) if alike else object)
    for name, array in restored.items():
        result[types == name] = array
    return result, types.astype(object)


def spell(vertex: Any) -> str:
    """Return the text by which the command knows the id of a table, or a pair of a type and such an id."""
    if isinstance(vertex, tuple) and len(vertex) == 2:
        return f"{vertex[0]}:{spell(vertex[1])}"
    if isinstance(vertex, np.datetime64):
        return str(vertex.astype(np.int64))
    if isinstance(vertex, float | np.floating):
        return np.format_float_positional(vertex, trim="-")
    if isinstance(vertex, bytes):
        return _spell_bytes(vertex)
    return str(vertex)


def _spell_bytes(data: bytes) -> str:
    text = data.decode(errors="replace")
    if text.encode() == data and not re.search(r"[\\\x00-\x1f\x7f-\x9f]", text):
        return text
    return "".join(chr(c) if 32 <= c < 127 and chr(c) not in "\\'\"" else f"\\x{c:02X}" for c in data)
