"""A cluster of Spark on this machine, with a process for each executor, bound to loopback."""

import os
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

_PATIENCE_S = 180
#: A JVM that lives for a minute spends more on its second compiler than it gains from it.
_SHORT_LIVED = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


def environment(folder: Path) -> dict[str, str]:
    """The variables that `start` needs. All that Spark writes then goes to `folder`."""
    # A worker writes under Spark's home, which must not be the installed package.
    home, installed = folder / "home", Path(pyspark.__file__).parent
    home.mkdir(parents=True)
    for part in ("bin", "jars", "python"):
        (home / part).symlink_to(installed / part)
    return {
        "SPARK_HOME": str(home),
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
        "SPARK_LOCAL_DIRS": str(folder),
        "PYSPARK_PYTHON": sys.executable,
        "AWS_EC2_METADATA_DISABLED": "true",
    }


def start(executors: int, folder: Path, settings: Mapping[str, str]) -> SparkSession:
    """Starts that many executors of one core each, and waits for them."""
    builder = SparkSession.builder.master(f"local-cluster[{executors},1,1024]")
    for name, value in {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.extraJavaOptions": _SHORT_LIVED,
        "spark.executor.extraJavaOptions": _SHORT_LIVED,
        "spark.executorEnv.AWS_EC2_METADATA_DISABLED": "true",
        "spark.log.level": "ERROR",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": os.fspath(folder / "warehouse"),
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        **settings,
    }.items():
        builder = builder.config(name, value)
    spark = builder.getOrCreate()
    wait_for(spark, executors)
    return spark


def wait_for(spark: SparkSession, executors: int) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    # The driver is among them.
    while spark.sparkContext._jsc.sc().getExecutorMemoryStatus().size() != executors + 1:
        if time.monotonic() > deadline:
            raise TimeoutError(f"Spark did not start {executors} executors")
        time.sleep(0.2)
