"""A DataFrame over the data source, on which no query gets the filters of another.

Spark shares one planned read among all scans of a Python data source, so a source that takes
filters gives wrong rows as soon as its DataFrame is used twice. `Scans.java` prevents that. Where
it cannot be loaded, the source takes no filters.
"""

from __future__ import annotations

import uuid
import warnings
from dataclasses import replace
from importlib import resources
from typing import Any
from weakref import WeakKeyDictionary

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructType

from ._source import PLAN_OPTION, Plan, Source

#: For each session: the name of its source, and its instance of `Scans` or why it has none.
_sessions: WeakKeyDictionary[SparkSession, tuple[str, Any]] = WeakKeyDictionary()


def load(spark: SparkSession, plan: Plan, schema: StructType) -> DataFrame:
    # Without this, Spark refuses a reader that has `pushFilters`.
    spark.conf.set("spark.sql.python.filterPushdown.enabled", "true")
    if spark not in _sessions:
        _sessions[spark] = _register(spark), _compile(spark)
    source, scans = _sessions[spark]
    reader = spark.read.schema(schema)
    if not isinstance(scans, str):
        return DataFrame(scans.load(reader.option(PLAN_OPTION, str(plan))._jreader, source), spark)
    if not plan.search.conditions:
        warnings.warn(
            f"filters cannot use the indexes in this session, since {scans}; "
            "give the search to read() as column= and query=",
            stacklevel=3,
        )
    plan = replace(plan, takes_filters=False)
    return reader.format(source).option(PLAN_OPTION, str(plan)).load()


def _register(spark: SparkSession) -> str:
    # Spark refuses a name that another session of this process has registered.
    name = f"locatrie_{uuid.uuid4().hex[:8]}"
    spark.dataSource.register(type(name, (Source,), {}))
    return name


def _compile(spark: SparkSession) -> Any:
    try:
        jvm: Any = spark._jvm
        session = spark._jsparkSession
    except (AttributeError, PySparkException):
        return "Spark Connect gives no access to the driver"
    try:
        compiler = jvm.org.codehaus.janino.SimpleCompiler()
        compiler.setParentClassLoader(session.getClass().getClassLoader())
        compiler.cook(resources.files(__package__).joinpath("Scans.java").read_text("utf-8"))
        return compiler.getClassLoader().loadClass("locatrie.Scans").newInstance()
    except (Py4JError, PySparkException, TypeError) as error:
        cause = getattr(error, "java_exception", error)
        return f"Spark {spark.version} does not compile the class that keeps scans apart ({cause})"
