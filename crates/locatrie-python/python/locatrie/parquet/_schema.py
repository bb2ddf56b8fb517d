"""One schema for files whose columns differ, and the casts that lead to it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import pyarrow as pa

from ._folder import Member

Column: TypeAlias = pa.ChunkedArray


@dataclass(frozen=True)
class Piece:
    """Some rows of one file. Unlike a table, it keeps their number when it has no columns."""

    rows: int
    columns: Mapping[str, Column]

    def batches(self, member: Member, schema: pa.Schema) -> list[pa.RecordBatch]:
        """These rows in `schema`, with the partition's values, and nulls for other columns."""
        if not schema.names:
            return [pa.record_batch({"": pa.nulls(self.rows)}).select([])]
        columns = [self._column(member, field.name, field.type) for field in schema]
        return list(pa.Table.from_arrays(columns, schema=schema).to_batches())

    def _column(self, member: Member, name: str, wanted: pa.DataType) -> Column:
        try:
            if name in self.columns:
                return cast(self.columns[name], wanted)
            if (value := member.partition.get(name)) is not None:
                return pa.chunked_array([pa.repeat(parse(value, wanted), self.rows)])
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError, pa.ArrowTypeError) as error:
            raise ValueError(
                f"{member.path}: the column {name!r} cannot be read as {wanted}: {error}"
            ) from error
        return pa.chunked_array([pa.nulls(self.rows, wanted)])


def cast(column: Column, wanted: pa.DataType) -> Column:
    if column.type == wanted:
        return column
    if column.null_count == len(column):
        return pa.chunked_array([pa.nulls(len(column), wanted)])
    return column.cast(plain(column.type)).cast(wanted)


def parse(value: str, wanted: pa.DataType) -> pa.Scalar:
    """The value that a partition's folder spells."""
    text = value.removeprefix("+") if pa.types.is_integer(wanted) else value
    return pa.array([text]).cast(wanted)[0]


def map_leaves(kind: pa.DataType, change: Callable[[pa.DataType], pa.DataType]) -> pa.DataType:
    """The type with `change` applied to all that is no list, map or struct."""

    def inner(field: pa.Field) -> pa.Field:
        return field.with_type(map_leaves(field.type, change))

    if isinstance(kind, pa.StructType):
        return pa.struct([inner(field) for field in kind])
    if isinstance(kind, pa.MapType):
        return pa.map_(inner(kind.key_field), inner(kind.item_field))
    if isinstance(kind, pa.LargeListType):
        return pa.large_list(inner(kind.value_field))
    if isinstance(kind, pa.FixedSizeListType):
        return pa.list_(inner(kind.value_field), kind.list_size)
    if isinstance(kind, pa.ListType):
        return pa.list_(inner(kind.value_field))
    return change(kind)


def without_views(kind: pa.DataType) -> pa.DataType:
    """A type for the same values on which pyarrow can `take` and `filter`."""
    views = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}
    return map_leaves(kind, lambda leaf: next((to for it, to in views.items() if it == leaf), leaf))


def plain(kind: pa.DataType) -> pa.DataType:
    """The type of the values themselves, whatever dictionary, view or extension holds them."""

    def unwrap(leaf: pa.DataType) -> pa.DataType:
        if isinstance(leaf, pa.DictionaryType):
            return plain(leaf.value_type)
        if isinstance(leaf, pa.BaseExtensionType):
            return plain(leaf.storage_type)
        return without_views(leaf)

    return map_leaves(kind, unwrap)


def is_text(kind: pa.DataType) -> bool:
    return plain(kind) in (pa.string(), pa.large_string())


def check_searchable(kind: pa.DataType, column: str, where: object) -> None:
    is_bytes = plain(kind) in (pa.binary(), pa.large_binary(), pa.null())
    if not (is_text(kind) or is_bytes or pa.types.is_fixed_size_binary(plain(kind))):
        raise TypeError(f"{where}: the column {column!r} holds {kind}, not strings or bytes")


def check_known(wanted: Iterable[str], known: Iterable[str], where: object) -> None:
    """Refuses a column that no file has, which is likelier a slip than a wish for nulls."""
    names = list(dict.fromkeys(known))
    for name in wanted:
        if name not in names:
            listed = ", ".join(map(repr, names))
            raise ValueError(f"no file in {where} has a column {name!r}; the columns are {listed}")


def column_list(columns: Iterable[str] | None) -> list[str] | None:
    if isinstance(columns, str):
        raise TypeError(f"columns must be a list of names, such as [{columns!r}]")
    return None if columns is None else list(dict.fromkeys(columns))


def unify(schemas: Sequence[tuple[str, pa.Schema]], columns: list[str] | None) -> pa.Schema:
    """The columns that any file has, or these of them, in types that hold the values of all.

    Each schema comes with the path of a file that has it.
    """
    fields: dict[str, list[tuple[str, pa.Field]]] = {}
    for path, schema in schemas:
        for field in schema:
            if columns is None or field.name in columns:
                fields.setdefault(field.name, []).append((path, field))
    unified = []
    for found in fields.values():
        (first_path, field), kind = found[0], found[0][1].type
        for path, other in found:
            try:
                kind = _wider(kind, other.type)
            except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
                raise ValueError(
                    f"the column {field.name!r} holds {field.type} in {first_path}, but "
                    f"{other.type} in {path}; to leave it out, name the others in columns="
                ) from error
            if pa.types.is_null(field.type):
                first_path, field = path, other
        nullable = len(found) < len(schemas) or any(other.nullable for _, other in found)
        unified.append(field.with_type(kind).with_nullable(nullable))
    return pa.schema(unified)


def _wider(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    if one == other or pa.types.is_null(other):
        return one
    if pa.types.is_null(one):
        return other
    both = [pa.schema([("column", plain(kind))]) for kind in (one, other)]
    return pa.unify_schemas(both, promote_options="permissive").types[0]


def partition_values(members: Iterable[Member]) -> dict[str, set[str]]:
    """The values that are not null, for each column that folders name."""
    values: dict[str, set[str]] = {}
    for member in members:
        for name, value in member.partition.items():
            values.setdefault(name, set()).update(() if value is None else (value,))
    return values


def are_integers(values: Iterable[str], bits: int) -> bool:
    """Whether all spell signed integers of that width."""
    bound = 1 << (bits - 1)
    return all(re.fullmatch(r"[+-]?[0-9]+", it) and -bound <= int(it) < bound for it in values)
