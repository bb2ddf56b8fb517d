"""The indexes of `locatrie.parquet`, built and searched by Spark's executors.

`index` writes the same files as `locatrie.parquet.index`, and `read` gives a DataFrame whose
filters use them. The executors need locatrie and pyarrow, and reach the files through `pyarrow.fs`.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial

try:
    import pyarrow as pa
    import pyarrow.fs as pafs
    from pyspark.sql import DataFrame, SparkSession
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "locatrie.spark needs PySpark and pyarrow: pip install 'locatrie[spark]'", name=error.name
    ) from error

import locatrie
from locatrie._query import as_query
from locatrie.parquet import IndexReport
from locatrie.parquet._folder import Folder, Member
from locatrie.parquet._index import Build, Outcome
from locatrie.parquet._indexing import finish
from locatrie.parquet._read import Search
from locatrie.parquet._schema import (
    check_known,
    check_searchable,
    column_list,
    partition_values,
    unify,
)

from . import _tasks
from ._load import load
from ._source import Plan
from ._types import are_timestamps, file_schemas, partition_type, spark_schema

__all__ = ["index", "read"]

#: With several tasks for each core, a slow one or one that is run again costs little.
_BUILDS_A_CORE = 4
#: The driver reads the footers of this many files sooner than a job starts.
_FOOTERS_ON_DRIVER = 256


def index(
    spark: SparkSession,
    source: str | os.PathLike[str],
    column: str,
    *,
    index_dir: str | os.PathLike[str] | None = None,
    filesystem: pafs.FileSystem | None = None,
    memory_limit: int | str | None = None,
    verify: bool = False,
) -> IndexReport:
    """Builds, on the executors, an index of `column` for each file that lacks a fresh one.

    The arguments are those of `locatrie.parquet.index`. A task builds one file at a time, on
    ``spark.task.cpus`` threads. After a failure, another call does only what is missing.
    """
    build = Build(Folder.of(source, index_dir, filesystem), column, memory_limit, verify)
    members = build.folder.members()
    groups = _tasks.pack(members, _BUILDS_A_CORE * _tasks.cores(spark))
    done = _tasks.run(spark, groups, partial(_index_files, build))
    return finish(build, members, {path: it for group in done for path, it in group.items()})


def read(
    spark: SparkSession,
    source: str | os.PathLike[str],
    *,
    column: str | None = None,
    query: str | bytes | locatrie.Query | None = None,
    columns: Iterable[str] | None = None,
    ignore_case: bool = False,
    index_dir: str | os.PathLike[str] | None = None,
    filesystem: pafs.FileSystem | None = None,
    verify: bool = False,
) -> DataFrame:
    """The Parquet files of `source` as a DataFrame whose filters use their indexes.

    Those are ``contains``, ``startswith``, ``endswith``, ``==``, ``isin``, the forms of ``LIKE``
    that mean one of them, and their negations. Spark hands over no other, so give a regular
    expression or a fuzzy search as `query`, and the DataFrame has only the rows whose `column`
    matches it. The other arguments are those of `locatrie.parquet.search`.

    The schema is that of all files together, as they are now. Each query lists the files again.
    """
    if (column is None) != (query is None):
        raise ValueError("column and query must be given together")
    if ignore_case and query is None:
        raise ValueError("ignore_case needs a query")
    conditions = {} if column is None or query is None else {column: as_query(query, ignore_case)}
    folder, names = Folder.of(source, index_dir, filesystem), column_list(columns)
    members = folder.members()
    if not members:
        raise ValueError(f"{folder.root} has no Parquet file to take the schema from")
    schemas, partitions = _schemas(spark, folder, members), partition_values(members)
    known = [name for _, schema in schemas for name in schema.names] + list(partitions)
    check_known([*conditions, *(names or ())], known, folder.root)
    for path, schema in schemas:
        if column is not None and column in schema.names:
            check_searchable(schema.field(column).type, column, path)

    kinds: dict[str, pa.DataType] = {it.name: it.type for it in unify(schemas, names)}
    kinds.update((name, partition_type(values)) for name, values in partitions.items())
    kinds = kinds if names is None else {name: kinds[name] for name in names}
    plan = Plan(
        Search(folder, conditions, verify), frozenset(partitions), _tasks.cores(spark), True
    )
    frame = load(spark, plan, spark_schema(kinds))
    for name in kinds:
        if are_timestamps(partitions.get(name, set())):
            quoted = "`" + name.replace("`", "``") + "`"
            frame = frame.withColumn(name, frame[quoted].cast("timestamp"))
    return frame


def _index_files(build: Build, members: list[Member]) -> dict[str, Outcome]:
    with _tasks.own_cores():
        return {it.path: build.is_done(it) or build.run(it) for it in members}


def _schemas(
    spark: SparkSession, folder: Folder, members: list[Member]
) -> list[tuple[str, pa.Schema]]:
    if len(members) <= _FOOTERS_ON_DRIVER:
        return file_schemas(folder, members)
    starts = range(0, len(members), _FOOTERS_ON_DRIVER)
    groups = [members[start : start + _FOOTERS_ON_DRIVER] for start in starts]
    return [
        it for group in _tasks.run(spark, groups, partial(file_schemas, folder)) for it in group
    ]
