"""The schema that Spark's own reader would give to a folder's files and partitions."""

from __future__ import annotations

import datetime
import inspect
import re
from collections.abc import Iterable

import pyarrow as pa
from pyspark.errors import PySparkTypeError
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_schema
from pyspark.sql.types import StructField, StructType

from locatrie.parquet._file import DataFile, opened
from locatrie.parquet._folder import Folder, Member
from locatrie.parquet._schema import are_integers, map_leaves, plain
from locatrie.parquet._search import pool, reading_threads

#: Spark has no unsigned numbers and no halves, and reads them as the next larger type.
_WIDENED: list[tuple[pa.DataType, pa.DataType]] = [
    (pa.uint8(), pa.int16()),
    (pa.uint16(), pa.int32()),
    (pa.uint32(), pa.int64()),
    (pa.uint64(), pa.decimal128(20, 0)),
    (pa.float16(), pa.float32()),
]
_DECIMAL_DIGITS = 38
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|NaN|[+-]?Infinity")
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MOMENT = re.compile(_DAY.pattern + r"( [0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9])?)?")


def file_schemas(folder: Folder, members: list[Member]) -> list[tuple[str, pa.Schema]]:
    """The distinct schemas of these files, each with the first path that has it."""

    def schema_of(member: Member) -> pa.Schema:
        with opened(folder.location(member)) as file:
            return _file_schema(file)

    distinct: list[tuple[str, pa.Schema]] = []
    with pool(reading_threads(folder)) as threads:
        for member, schema in zip(members, threads.map(schema_of, members), strict=True):
            if not any(schema.equals(seen) for _, seen in distinct):
                distinct.append((member.path, schema))
    return distinct


def _file_schema(file: DataFile) -> pa.Schema:
    stored = file.metadata.schema
    # Leaves come in the same order in both schemas.
    physical = (stored.column(leaf).physical_type for leaf in range(len(stored)))

    def in_spark(leaf: pa.DataType) -> pa.DataType:
        # Spark writes its instants as INT96, in which pyarrow sees no time zone.
        if next(physical) == "INT96":
            return pa.timestamp("us", "UTC")
        if isinstance(leaf, pa.TimestampType):
            return pa.timestamp("us", leaf.tz and "UTC")
        if pa.types.is_fixed_size_binary(leaf):
            return pa.binary()
        return next((wider for kind, wider in _WIDENED if kind == leaf), leaf)

    return pa.schema([(it.name, map_leaves(plain(it.type), in_spark)) for it in file.schema])


def partition_type(values: set[str]) -> pa.DataType:
    """The type that Spark infers from the names of folders. A timestamp is left a string."""
    if not values:
        return pa.string()
    if are_integers(values, 32):
        return pa.int32()
    if are_integers(values, 64):
        return pa.int64()
    if all(re.fullmatch("[+-]?[0-9]+", value) for value in values):
        digits = max(len(str(abs(int(value)))) for value in values)
        return pa.decimal128(max(digits, 20), 0) if digits <= _DECIMAL_DIGITS else pa.float64()
    if all(_NUMBER.fullmatch(value) for value in values):
        return pa.float64()
    return pa.date32() if _are_times(values, _DAY) else pa.string()


def are_timestamps(values: set[str]) -> bool:
    """Whether Spark infers a timestamp, which it reads in its session's time zone."""
    return _are_times(values, _MOMENT) and not _are_times(values, _DAY)


def _are_times(values: Iterable[str], form: re.Pattern[str]) -> bool:
    try:
        return all(
            form.fullmatch(value) and datetime.datetime.fromisoformat(value.partition(".")[0])
            for value in values
        )
    except ValueError:
        return False


def arrow_schema(schema: StructType) -> pa.Schema:
    """The schema in which Spark expects the batches of a data source."""
    # Spark 4.1 takes UTC without being told.
    if "timezone" in inspect.signature(to_arrow_schema).parameters:
        return to_arrow_schema(schema, timezone="UTC")
    return to_arrow_schema(schema)


def spark_schema(columns: dict[str, pa.DataType]) -> StructType:
    fields = []
    for name, kind in columns.items():
        try:
            fields.append(StructField(name, from_arrow_type(kind)))
        except PySparkTypeError as error:
            raise TypeError(
                f"Spark has no type for the column {name!r}, which holds {kind}; "
                "to leave it out, name the others in columns="
            ) from error
    return StructType(fields).toNullable()
