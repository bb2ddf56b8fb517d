"""Files grouped into Spark's tasks, and a job that runs a function on each group."""

from __future__ import annotations

import contextlib
import pickle
from collections.abc import Callable, Iterator
from typing import TypeVar

from pyspark import TaskContext
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession
from pyspark.sql.functions import udf

import locatrie
from locatrie.parquet._folder import Member

_Result = TypeVar("_Result")

#: What Spark's own reader takes as the most bytes of a task, and as the cost of opening a file.
_TASK_BYTES = 128 << 20
_OPENING_BYTES = 4 << 20


def cores(spark: SparkSession) -> int:
    """About how many tasks run at once."""
    try:
        return spark.sparkContext.defaultParallelism
    except PySparkException:
        # Spark Connect does not say.
        return int(spark.conf.get("spark.sql.shuffle.partitions") or 1)


@contextlib.contextmanager
def own_cores() -> Iterator[None]:
    """Keeps a task to the cores that Spark gave it, since the others are running tasks too."""
    task = TaskContext.get()
    locatrie.set_threads(max(1, int(task.cpus())) if task else None)
    try:
        yield
    finally:
        locatrie.set_threads(None)


def pack(members: list[Member], tasks: int) -> list[list[Member]]:
    """Neighbouring files in groups of several small ones or one large one, `tasks` if possible."""
    total = sum(member.size + _OPENING_BYTES for member in members)
    room = min(_TASK_BYTES, total / tasks)
    groups: list[list[Member]] = []
    used = 0
    for member in members:
        cost = member.size + _OPENING_BYTES
        # A file joins if most of it fits, or else equal files would leave a task over.
        if not groups or used + cost / 2 > room:
            groups.append([])
            used = 0
        groups[-1].append(member)
        used += cost
    return groups


def run(
    spark: SparkSession, groups: list[list[Member]], work: Callable[[list[Member]], _Result]
) -> list[_Result]:
    """Does `work` on each group in a task of its own. Spark may do it more than once."""

    def task(number: int) -> bytes:
        return pickle.dumps(work(groups[number]))

    if not groups:
        return []
    # Spark Connect has no RDDs, and a function of Arrow's batches would need pandas.
    each = udf(task, "binary", useArrow=False).asNondeterministic()
    numbers = spark.range(len(groups), numPartitions=len(groups))
    return [pickle.loads(row[0]) for row in numbers.select(each("id")).collect()]
