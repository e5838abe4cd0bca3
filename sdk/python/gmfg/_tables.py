"""The tables of pandas as CSV files, written so that the host has nothing to guess."""

import csv
from collections.abc import Mapping
from typing import Any

from gmfg._labels import merely_counts

_NUMBER_KINDS = "iuf"


def _has_same_labels(table: Any) -> bool:
    return table.ndim == 2 and sorted(map(str, table.index)) == sorted(map(str, table.columns))


def is_matrix(table: Any, options: Mapping[str, Any]) -> bool:
    """Its rows and its columns are the nodes, as in what `crosstab` and `pivot` make."""
    if table.ndim == 1 or options.get("format") == "edge_list" or options.get("columns"):
        return False
    return _has_same_labels(table) or None not in (table.index.name, table.columns.name)


def _index_is_data(table: Any) -> bool:
    """And not only the count of the rows, or what a filter leaves of that."""
    if table.ndim == 2 and all(name in list(table.columns) for name in table.index.names):
        return False  # a copy of some columns
    return table.index.name is not None or table.index.dtype.kind not in "iu"


def _csv(table: Any, **options: Any) -> bytes:
    return table.to_csv(quoting=csv.QUOTE_NONNUMERIC, **options).encode()


def _with_whole_numbers(rows: Any) -> Any:
    """A merge or a missing value turns the id 2 into 2.0."""
    rows = rows.copy()
    for at in range(rows.shape[1]):
        column = rows.iloc[:, at]
        if column.dtype.kind == "f" and ((column % 1 == 0) & (column.abs() < 2**53)).all(skipna=False):
            rows.isetitem(at, column.astype("int64"))
    return rows


def has_header(rows: Any) -> bool:
    """Where the columns have no names, pandas numbers them."""
    return rows.ndim == 1 or _index_is_data(rows) or rows.columns.dtype.kind not in "iu"


def rows_csv(table: Any) -> bytes:
    """A list of edges, or a table that a game reads."""
    rows = table.reset_index() if table.ndim == 1 or _index_is_data(table) else table
    return _csv(_with_whole_numbers(rows), index=False, header=has_header(table))


def network_csv(table: Any, options: Mapping[str, Any]) -> bytes:
    """A matrix or a list of edges."""
    if not is_matrix(table, options):
        return rows_csv(table)
    unnamed = all(map(merely_counts, table.axes)) and table.columns.name is None
    if unnamed and len(table) in (2, 3) and options.get("name") == "network" and options.get("format") != "matrix":
        raise ValueError(
            f"a {len(table)} x {len(table)} table without labels may be a matrix or a list of edges: give it to "
            "gmfg.network with format='matrix' or format='edge_list'"
        )
    if not _has_same_labels(table):
        nodes = table.index.union(table.columns, sort=False)
        table = table.reindex(index=nodes, columns=nodes, fill_value=0)
    return _csv(table.astype(float) if (table.dtypes == "bool").any() else table, index_label="")


def keyed_csv(table: Any, column: Any) -> bytes:
    """A row for each node or group, whose id stands in the index or in a column. `column` is the one asked for."""
    if table.ndim == 1 or table.shape[1] == 1 or _index_is_data(table):
        return _csv(table, index_label=table.index.name or "id")
    table = _with_whole_numbers(table)
    if column not in list(table.columns) or not has_header(table) or "id" in map(str.lower, map(str, table.columns)):
        return _csv(table, index=False, header=has_header(table))
    for name, values in table.items():
        if name != column and values.dtype.kind in _NUMBER_KINDS and set(values) == set(table.index):
            if list(values) == list(table.index):
                return _csv(table, index=False)
            raise ValueError(f"both the index and the column {name!r} could hold the ids. Name the right one 'id'")
    return _csv(table, index_label="index")
