"""Networks and tables in memory, as the files that the host reads."""

import contextlib
import csv
import io
import math
import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from gmfg import _tables
from gmfg._labels import as_table, is_a, is_table
from gmfg._masks import real_array, unmasked


def is_graph(value: object) -> bool:
    return is_a(value, "networkx", "Graph")


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def _tuples_in_order(graph: Any) -> list[Any] | None:
    """The nodes, if they are tuples that can be sorted. As text, (0, 10) would come before (0, 2)."""
    with contextlib.suppress(TypeError):
        return sorted(graph) if all(isinstance(node, tuple) for node in graph) else None
    return None


def is_reordered(data: Any, options: Mapping[str, Any]) -> bool:
    """Whether the classes are the nodes of this graph or named matrix, in another order than its own."""
    if options.get("name") != "network" or any(options.get(key) is not None for key in ("groups", "group_column")):
        return False
    if is_graph(data) and (tuples := _tuples_in_order(data)):
        return tuples != list(data)
    data = as_table(data)
    nodes = data if is_graph(data) else data.index if is_table(data) and _tables.is_matrix(data, options) else ()
    ids: list[Any] = list(map(str, nodes))
    with contextlib.suppress(ValueError):
        ids = list(map(float, ids))
    return ids != sorted(ids)


def network(data: Any, **options: Any) -> dict[str, Any]:
    """The graphon of a NetworkX graph, a matrix or a pandas table, with the options of the plugin `network`.

    Unlike a file, it keeps its diagonal, and a matrix need not be symmetric.
    """
    data, usual = as_table(data), {}
    if is_table(data) and not _tables.is_matrix(data, options):
        usual["header"] = _tables.has_header(data)
    elif not is_graph(data) and not is_table(data):
        usual["directed"] = True
    if options.get("weight", "") is None:  # as NetworkX says it
        options["weight"] = "none"
    return {"name": "network", "file": data, "self_loops": "keep", **usual, **options}


def _graphml(graph: Any, options: Mapping[str, Any]) -> bytes:
    """With only the attributes that the options name, since others may have no form as text."""
    weight = options.get("weight") or "weight"
    weighted = weight != "none" and any(weight in data for *_, data in graph.edges(data=True))
    columns = [options[key] for key in ("group_column", "node_names") if options.get(key) not in (None, "id")]
    lines = ["<graphml>", f'<key id="weight" for="edge" attr.name={quoteattr(str(weight))}/>']
    lines += [f'<key id="{at}" for="node" attr.name={quoteattr(str(key))}/>' for at, key in enumerate(columns)]
    # Nodes with the ids n0, n1 and so on go by their attribute `name`, and are ordered by those ids as text.
    tuples = _tuples_in_order(graph) if options.get("node_names") is None else None
    lines += ['<key id="name" for="node" attr.name="name"/>'] if tuples else []
    lines.append(f'<graph edgedefault="{"directed" if graph.is_directed() else "undirected"}">')
    numbers = sorted(zip(sorted(range(len(graph)), key=str), tuples or ()))
    ids = {node: f'"n{number}"' for number, node in numbers} or {node: quoteattr(str(node)) for node in graph}
    for node in ids:
        data = graph.nodes[node]
        cells = [f'<data key="{at}">{escape(str(data[key]))}</data>' for at, key in enumerate(columns) if key in data]
        cells += [f'<data key="name">{escape(str(node))}</data>'] if tuples else []
        lines.append(f"<node id={ids[node]}>{''.join(cells)}</node>")
    for source, target, data in graph.edges(data=True):
        value = data.get(weight, options.get("missing_weight", 1))
        if weighted and not isinstance(value, float | int):
            unmasked(value, f"the weight of the edge {(source, target)}")
        value = float(value) if isinstance(value, bool | np.bool_ | np.floating) else value
        if weighted and isinstance(value, Real) and not 0 <= float(value) < math.inf:
            raise ValueError(
                f"the edge {(source, target)} has the weight {value}, which must be finite and not negative"
            )
        cell = f'<data key="weight">{escape(str(value))}</data>' if weighted else ""
        lines.append(f"<edge source={ids[source]} target={ids[target]}>{cell}</edge>")
    return "\n".join([*lines, "</graph></graphml>"]).encode()


def as_array_file(values: Any, what: str) -> bytes:
    np.save(file := io.BytesIO(), np.ascontiguousarray(real_array(values, what)))
    return file.getvalue()


def as_file(data: Any, role: str, options: Mapping[str, Any]) -> tuple[bytes, str]:
    """The content and the suffix. `role` is "graphon" or the data's own key, and `options` are the keys beside it."""
    data = as_table(data)
    if is_graph(data):
        return _graphml(data, options), ".graphml"
    if is_sparse(data):
        if data.dtype.kind not in "biuf":
            raise ValueError(f"expected a matrix of real numbers, found one of {data.dtype}")
        sys.modules["scipy.sparse"].save_npz(file := io.BytesIO(), data.tocsr().astype(float), compressed=False)
        return file.getvalue(), ".npz"
    if is_table(data) and role == "graphon":
        return _tables.network_csv(data, options), ".csv"
    if is_table(data):
        return _tables.keyed_csv(data, options.get("group_column" if role == "groups" else "column")), ".csv"
    if isinstance(data, Mapping):
        unmasked(list(data.values()), role)
        csv.writer(text := io.StringIO()).writerows([("id", options.get("column", "group")), *data.items()])
        return text.getvalue().encode(), ".csv"
    return as_array_file(data, role), ".npy"
