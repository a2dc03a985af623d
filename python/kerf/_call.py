"""One call of the command: its scratch files, its arguments, and its messages in Python's words."""

from __future__ import annotations

import os
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from . import _sources
from ._arrays import as_array
from ._command import Outcome, execute
from ._edges import Edges, Wish, edges_of
from ._errors import InputError, KerfWarning, UsageError, error_of
from ._options import flag_name, flags
from ._progress import Progress
from ._results import Summary
from ._sources import Source
from ._tables import has_arrow, is_table, write_table
from ._values import HEADINGS, write_values

# With these options the command writes ids to a file, so it must know the caller's.
_NAMING = {"keep", "moves", "plan", "report", "shard_dir", "dgl", "nodes", "edges", "edge_type", "bipartite", "keep_absent"}


def is_path(value: object) -> bool:
    """Report whether a value names a file."""
    return isinstance(value, str | os.PathLike)


def _is_columns(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("@")


def _is_masks(value: Any) -> bool:
    return isinstance(value, Mapping) and bool(value) and all(np.ndim(as_array(column)) == 1 for column in value.values())


class Call:
    """Gathers the arguments of a command. It is a context manager, whose end removes the scratch files."""

    def __init__(self, command: str, options: dict[str, Any]) -> None:
        self.command = command.split()
        self.options = options
        self.flags: list[str] = []
        self._progress = Progress(options.pop("progress", None))
        self._scratch = Path(
            tempfile.mkdtemp(prefix="kerf-python-", dir=options.get("tmp") or os.environ.get("KERF_TMP") or None)
        ).absolute()
        self._copied = False
        self._needless = ("", "")
        self._warnings: list[KerfWarning] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)

    def file(self, name: str) -> Path:
        """Return the path of a scratch file. Messages call it by its name, without the extension."""
        return self._scratch / name

    def _stem(self, name: str) -> Path:
        self._copied = True
        return self.file(name)

    def table(self, table: Any, name: str) -> str:
        """Return the path of a table."""
        if is_path(table):
            return _sources.of_path(table).path
        if not is_table(table) and not isinstance(table, Mapping):
            raise TypeError(f"{name} must be a table or a path, and not a {type(table).__name__}")
        return str(write_table(table, self._stem(name)))

    def graph(self, graph: Any, *, named: bool = False, name: str = "graph", lists_vertices: bool = True) -> Source:
        """Hand over a graph, with the options for its tables. If named is set, the command gets the caller's ids."""
        if is_path(graph) or is_table(graph):
            source = Source(self.table(graph, name), untyped=graph if is_table(graph) and not has_arrow() else None)
            self._weigh_table()
        elif _sources.is_mesh(graph):
            source = _sources.of_mesh(graph, self._stem(name), self.options.get("mesh") == "nodal")
        else:
            source = self._edges(graph, named, name, lists_vertices)
        self.flags += source.flags
        self._needless = (source.needless_warning, source.path)
        self._hand_tables()
        return source

    def _weigh_table(self) -> None:
        if "edge_weights" in self.options:
            raise UsageError("the weights of a table are one of its columns; name it as the third of columns")
        if self.options.get("weighted") is False:
            raise UsageError("to leave out the weights of a table, name only its two ends as columns")

    def _edges(self, graph: Any, named: bool, name: str, lists_vertices: bool) -> Source:
        options = self.options
        hypergraph = self.command == ["partition-hypergraph"] or options.get("hypergraph", False)
        wish = Wish(
            options.get("weighted"),
            options.get("edge_weights"),
            options.get("vertices"),
            hypergraph,
            options.get("nets") == "columns",
        )
        edges = edges_of(graph, wish)
        for key in ("weighted", "edge_weights", "vertices", "nets"):
            options.pop(key, None)
        directed = self.command == ["partition-dag"] or options.get("dag")
        if edges.undirected and directed:
            raise UsageError("the graph is undirected, so its edges are no arcs")
        if edges.warning is not None and self.command[-1] not in ("order", "mis", "separator", "partition-edges", "remove"):
            self._warn(edges.warning)
        columns = {} if "nodes" in options else self._node_columns(edges)
        named = (
            named
            or bool(columns)
            or any(options.get(key) is not None for key in _NAMING)
            or any(is_table(options.get(key)) or is_path(options.get(key)) for key in HEADINGS)
        )
        if not named and edges.vertices > 0:
            if edges.weights is None and not directed and not options.get("fail_on_warning") and edges.seems_symmetric():
                return _sources.as_lists(edges, self._stem(name))
            return _sources.by_position(edges, self._stem(name), hypergraph)
        source = _sources.by_name(edges, self._stem(name), hypergraph)
        # A count of vertices would also bound the ids that a batch removes.
        needs_table = edges.ids is not None or (edges.listed and self.command == ["store", "apply"])
        if "nodes" in options or options.keys() & {"edges", "edge_type"} or options.get("bipartite"):
            source.ids = source.names = None  # the tables define the vertices
        elif columns or hypergraph or (needs_table and lists_vertices):
            options["nodes"] = {"id": source.names, **columns}
        elif lists_vertices and (edges.listed or self.command[0] != "store"):
            source.flags.append(f"--vertices={edges.vertices}")
            source.names = None
        return source

    def _warn(self, warning: KerfWarning) -> None:
        fatal = self.options.get("fail_on_warning") or []
        if fatal is True or {"all", warning.code} & set(fatal.split(",") if isinstance(fatal, str) else fatal):
            raise InputError(str(warning), {"kind": "warning", "code": warning.code})
        self._warnings.append(warning)

    def _node_columns(self, edges: Edges) -> dict[str, Any]:
        """Return the attributes that options name as @column, and any masks that are given by name."""
        columns: dict[str, Any] = {}
        for option, value in self.options.items():
            if option == "balance_classes" and _is_masks(value):
                columns.update(value)
                self.options[option] = "@" + ",".join(value)
            elif option in HEADINGS and _is_columns(value):
                for name in (word.strip().lstrip("@") for word in value.split(",")):
                    column = edges.attribute(name) if edges.attribute is not None else None
                    if column is None or all(cell is None for cell in column):
                        raise UsageError(f"{option} names {name!r}, but the vertices have no such attribute")
                    columns[name] = column
        return columns

    def _hand_tables(self) -> None:
        nodes = self.options.pop("nodes", None)
        typed = isinstance(nodes, Mapping) and all(
            is_path(table) or is_table(table) or isinstance(table, Mapping) for table in nodes.values()
        )
        if typed:
            self.flags += [
                f"--nodes={kind}={self.table(table, f'nodes-{place}')}" for place, (kind, table) in enumerate(nodes.items())
            ]
        elif nodes is not None:
            self.flags.append("--nodes=" + self.table(nodes, "nodes"))
        if isinstance(self.options.get("node_id"), Mapping):
            self.flags += [f"--node-id={kind}={column}" for kind, column in self.options.pop("node_id").items()]
        for place, (kinds, table) in enumerate(self.options.pop("edges", {}).items()):
            self.flags.append(
                f"--edges={kinds if isinstance(kinds, str) else ':'.join(kinds)}={self.table(table, f'edges-{place}')}"
            )

    def values(self, values: Any, source: Source, option: str, heading: str | None = None) -> str:
        """Return the path of a value for each vertex."""
        if _is_columns(values):
            return str(values)
        if is_path(values) or is_table(values):
            return self.table(values, option)
        if option == "balance_classes" and _is_masks(values):
            raise UsageError(
                "several masks of a table or a file are columns of nodes; name them like balance_classes='@train,test'"
            )
        return str(write_values(values, source, option, heading or HEADINGS[option], self._stem(option)))

    def hand_values(self, source: Source, **headings: str) -> None:
        """Hand over every option that has a value for each vertex."""
        for option in HEADINGS.keys() & self.options.keys():
            self.flags.append(
                f"{flag_name(option)}={self.values(self.options.pop(option), source, option, headings.get(option))}"
            )

    def run(self, *arguments: str | os.PathLike[str], tolerated: Sequence[str] = (), warn: bool = True) -> Summary:
        """Run the command, raise its failure unless that is of a tolerated kind, and give its warnings."""
        words = [word for name, value in self.options.items() for word in flags(name, value)]
        outcome = Outcome()
        try:
            with self.file("summary.json").open("w+b") as output:
                execute([*self.command, *self.flags, *words, "--", *map(os.fsdecode, arguments)], output, self._progress, outcome)
        finally:
            if self._copied and outcome.checkpoint:  # no later run has the same scratch files
                shutil.rmtree(outcome.checkpoint, ignore_errors=True)
        needless, path = self._needless
        said = [(text, code) for text, code in outcome.warnings if not (needless and code == needless and path in text)]
        self._warnings += [KerfWarning(self._reword(text), code) for text, code in said]
        for warning in self._warnings if warn else []:
            warnings.warn(warning, stacklevel=_caller_depth())
        figures = outcome.summary
        error = figures.pop("error", None)
        if error is not None and error["kind"] not in tolerated:
            raise error_of(self._reword(error["message"]), error)
        if str(figures.get("output", "")).startswith(str(self._scratch)):
            del figures["output"]
        figures["warnings"] = [str(warning) for warning in self._warnings]
        figures["warning_codes"] = [warning.code for warning in self._warnings]
        return Summary(figures)

    def _reword(self, text: str) -> str:
        """Put the names of arguments in place of scratch files and flags."""
        text = re.sub(re.escape(str(self._scratch) + os.sep) + r"([\w-]+)\.\w+", lambda match: match[1].rstrip("_"), text)
        text = re.sub(r" \(see kerf [\w -]*--help\)$", "", text)
        text = re.sub(r"(?<= )-k (\d+)", r"k=\1", text)
        return re.sub(r"(?<![\w\"-])--([a-z][a-z-]*)", lambda match: match[1].replace("-", "_").replace("from", "from_"), text)


def _caller_depth() -> int:
    """Return the stack level of the first caller outside this package."""
    depth, frame = 1, sys._getframe(1)
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        depth, frame = depth + 1, frame.f_back
    return depth
