"""Networks and tables in memory, as the files that the host reads."""

import csv
import io
import sys
from collections.abc import Mapping
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np


def _is_a(value: object, module: str, name: str) -> bool:
    """Nothing is imported: whoever has such a value has done that."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_graph(value: object) -> bool:
    return _is_a(value, "networkx", "Graph")


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def is_table(value: object) -> bool:
    return _is_a(value, "pandas", "DataFrame") or _is_a(value, "pandas", "Series")


def network(data: Any, **options: Any) -> dict[str, Any]:
    """The graphon of a NetworkX graph, a matrix or a pandas table, with the options of the plugin `network`.

    Unlike a file, it keeps its diagonal, and a matrix need not be symmetric.
    """
    usual = {} if is_graph(data) or is_table(data) else {"directed": True}
    return {"name": "network", "file": data, "self_loops": "keep", **usual, **options}


def _graphml(graph: Any, options: Mapping[str, Any]) -> bytes:
    """With only the attributes that the options name, since others may have no form as text."""
    weight = options.get("weight") or "weight"
    weighted = weight != "none" and any(weight in data for *_, data in graph.edges(data=True))
    columns = [options[key] for key in ("group_column", "node_names") if options.get(key) not in (None, "id")]
    lines = ["<graphml>", f'<key id="weight" for="edge" attr.name={quoteattr(str(weight))}/>']
    lines += [f'<key id="{at}" for="node" attr.name={quoteattr(str(key))}/>' for at, key in enumerate(columns)]
    lines.append(f'<graph edgedefault="{"directed" if graph.is_directed() else "undirected"}">')
    ids = {node: quoteattr(str(node)) for node in graph}
    for node, data in graph.nodes(data=True):
        cells = (f'<data key="{at}">{escape(str(data[key]))}</data>' for at, key in enumerate(columns) if key in data)
        lines.append(f"<node id={ids[node]}>{''.join(cells)}</node>")
    for source, target, data in graph.edges(data=True):
        value = data.get(weight, options.get("missing_weight", 1))
        value = float(value) if isinstance(value, bool | np.bool_ | np.floating) else value
        cell = f'<data key="weight">{escape(str(value))}</data>' if weighted else ""
        lines.append(f"<edge source={ids[source]} target={ids[target]}>{cell}</edge>")
    return "\n".join([*lines, "</graph></graphml>"]).encode()


def _table(table: Any) -> bytes:
    """Rows that are merely counted get no column for it, unless the table is a matrix or a Series."""
    counted = table.ndim == 2 and _is_a(table.index, "pandas", "RangeIndex") and not table.index.equals(table.columns)
    if table.ndim == 2 and table.index.name is None and not table.index.equals(table.columns):
        counted = counted or table.index.dtype.kind == "i"  # what a filter leaves of the count
    label = table.index.name or ("id" if not table.index.equals(getattr(table, "columns", None)) else "")
    return table.to_csv(index=not counted, index_label=label).encode()


def as_array_file(values: Any) -> bytes:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"expected an array of real numbers, found {type(values).__name__} of {array.dtype}")
    np.save(file := io.BytesIO(), np.ascontiguousarray(array, dtype=float))
    return file.getvalue()


def as_file(data: Any, options: Mapping[str, Any]) -> tuple[bytes, str]:
    """The content and the suffix. `options` are the keys beside it."""
    if is_graph(data):
        return _graphml(data, options), ".graphml"
    if is_sparse(data):
        if data.dtype.kind not in "biuf":
            raise ValueError(f"expected a matrix of real numbers, found one of {data.dtype}")
        sys.modules["scipy.sparse"].save_npz(file := io.BytesIO(), data.tocsr().astype(float), compressed=False)
        return file.getvalue(), ".npz"
    if is_table(data):
        return _table(data), ".csv"
    if isinstance(data, Mapping):
        csv.writer(text := io.StringIO()).writerows([("id", options.get("column", "group")), *data.items()])
        return text.getvalue().encode(), ".csv"
    return as_array_file(data), ".npy"
