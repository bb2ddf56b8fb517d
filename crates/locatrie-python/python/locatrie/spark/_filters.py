"""Spark's filters as queries of an index, and as tests of a partition's values."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from pyspark.sql import datasource as sql

from locatrie import Query

_QUERIES: dict[type[sql.Filter], Callable[[Any], Query]] = {
    sql.StringContains: Query.contains,
    sql.StringStartsWith: Query.prefix,
    sql.StringEndsWith: Query.suffix,
    sql.EqualTo: Query.exact,
    sql.EqualNullSafe: Query.exact,
}
_TESTS: dict[type[sql.Filter], Callable[[Any, Any], bool]] = {
    sql.StringContains: operator.contains,
    sql.StringStartsWith: str.startswith,
    sql.StringEndsWith: str.endswith,
    sql.EqualTo: operator.eq,
    sql.EqualNullSafe: operator.eq,
    sql.GreaterThan: operator.gt,
    sql.GreaterThanOrEqual: operator.ge,
    sql.LessThan: operator.lt,
    sql.LessThanOrEqual: operator.le,
}


def column_of(condition: sql.Filter) -> str | None:
    """The column that the filter tests, unless it tests a field inside one."""
    if isinstance(condition, sql.Not):
        return column_of(condition.child)
    path: tuple[str, ...] = getattr(condition, "attribute", ())
    return path[0] if len(path) == 1 else None


def query_of(condition: sql.Filter) -> Query | None:
    """The query that matches just the rows for which the filter is true, if there is one."""
    if isinstance(condition, sql.Not):
        child = condition.child
        # These two are true or unknown for other rows than the opposite query matches.
        has_null = isinstance(child, sql.In) and None in child.value
        query = None if has_null or isinstance(child, sql.EqualNullSafe) else query_of(child)
        return None if query is None else ~query
    if isinstance(condition, sql.In):
        values = [value for value in condition.value if value is not None]
        return Query.any(map(Query.exact, values)) if all(map(_is_string, values)) else None
    make, value = _QUERIES.get(type(condition)), getattr(condition, "value", None)
    return make(value) if make and _is_string(value) else None


def may_hold(condition: sql.Filter, value: object) -> bool:
    """False only if the filter is true for no row whose column has this value."""
    return _truth(condition, value) is not False


def _truth(condition: sql.Filter, value: object) -> bool | None:
    """Whether the filter is true, or `None` where that is left to Spark."""
    if isinstance(condition, sql.IsNull | sql.IsNotNull):
        return (value is None) == isinstance(condition, sql.IsNull)
    # Python compares NaN otherwise than Spark does.
    if value is None or isinstance(value, float):
        return None
    if isinstance(condition, sql.Not):
        truth = _truth(condition.child, value)
        return None if truth is None else not truth
    if isinstance(condition, sql.In):
        is_comparable = all(type(it) is type(value) for it in condition.value)
        return value in condition.value if is_comparable else None
    test, other = _TESTS.get(type(condition)), getattr(condition, "value", None)
    return test(value, other) if test and type(other) is type(value) else None


def _is_string(value: object) -> bool:
    return isinstance(value, str | bytes)
