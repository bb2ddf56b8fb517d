"""`locatrie.parquet` beside DuckDB and Polars, and `locatrie.spark` on one executor and on two.

Each line of the corpus becomes a row with an `id` and a `name`. Every answer is compared with that
of pyarrow's own scan.
"""

import importlib
import os
import shutil
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from harness import arguments, lines, peer, race, report, timed

import locatrie
import locatrie.parquet

PATTERNS = ("libssl", "react", ".py")
CASES = {"parquet": ["name"], "parquet-2-columns": ["id", "name"]}
#: DuckDB's own size, at which it keeps all cores busy.
GROUP_ROWS = 122_880
PARTS = 16
#: A round of Spark takes seconds.
MOST_SPARK_ROUNDS = 3


def holding(table: pa.Table, pattern: str) -> pa.Table:
    return table.filter(pc.match_substring(table["name"], pattern))


def is_right(expected: pa.Table, found: Any) -> bool:
    return bool(pa.table(found).cast(expected.schema).equals(expected))


def write(table: pa.Table, path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    pq.write_table(table, path, GROUP_ROWS)


def connect() -> Any:
    duckdb = peer("duckdb")
    if duckdb is None:
        return None
    settings = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    connection = duckdb.connect(config=settings)
    # It keeps the footer from one query to the next, and the file's bytes by default.
    connection.execute("SET parquet_metadata_cache = true")
    return connection


def measure_searches(table: pa.Table, path: Path, rounds: int) -> None:
    duckdb, polars = connect(), peer("polars")
    if duckdb:
        # The peers get the file as DuckDB writes it, which it reads no slower than pyarrow's.
        path.parent.mkdir()
        duckdb.from_arrow(table).write_parquet(str(path))
    else:
        write(table, path)
    locatrie.parquet.index(path.parent, "name")

    def sides(pattern: str, columns: list[str]) -> dict[str, Callable[[], Any]]:
        """Each system's ways to search. A word after its name tells those apart."""
        ours = partial(locatrie.parquet.search, path.parent, "name", pattern, columns=columns)
        found: dict[str, Callable[[], Any]] = {"locatrie": ours}
        if duckdb:
            files = duckdb.read_parquet(str(path))
            rows = files.filter(f"contains(name, '{pattern}')")
            found["duckdb"] = lambda: rows.select(*columns).to_arrow_table()
        if polars:
            matches = polars.col("name").str.contains(pattern, literal=True)
            query = polars.scan_parquet(path).filter(matches).select(columns)
            for engine in ("streaming", "in-memory"):
                found[f"polars {engine}"] = partial(query.collect, engine=engine)
        return found

    for pattern in PATTERNS:
        answer = holding(table, pattern)
        for case, columns in CASES.items():
            report(case, "scan", pattern, len(answer), "rows")
            times = race(sides(pattern, columns), rounds, partial(is_right, answer.select(columns)))
            for system in dict.fromkeys(side.split()[0] for side in times):
                best = min(it for side, it in times.items() if side.split()[0] == system)
                report(case, system, pattern, 1000 * best, "ms")


def measure_costs(table: pa.Table, folder: Path, rounds: int) -> None:
    """The CPU time for the parts on one thread, from which an estimate for more data starts."""

    def spent(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    def size(ending: str) -> int:
        return sum(path.stat().st_size for path in folder.rglob(f"*.{ending}"))

    note = partial(report, "parquet-costs", "locatrie")
    locatrie.set_threads(1)
    note("index", spent(partial(locatrie.parquet.index, folder, "name", workers=1)), "s")
    note("text", pc.sum(pc.binary_length(table["name"])).as_py(), "bytes")
    note("indexes", size("ltr"), "bytes")
    for pattern in PATTERNS:
        search = partial(locatrie.parquet.search, folder, "name", pattern, columns=["name"])
        if not is_right(holding(table, pattern).select(["name"]), search()):
            sys.exit(f"the search of {PARTS} files gave a wrong answer")
        times = []
        for turn in range(rounds):
            # Under a new name the indexes are opened again, as those of a large table would be.
            links = folder.with_name(f"links-{pattern}-{turn}")
            shutil.copytree(folder / "_locatrie", links, copy_function=os.link)
            times.append(spent(partial(search, index_dir=links)))
        note(pattern, 1000 * statistics.median(times), "ms")
    locatrie.set_threads(None)


def measure_spark(table: pa.Table, folder: Path, scratch: Path, rounds: int) -> None:
    from locatrie.spark import index

    # The tests' cluster, which is bound to loopback.
    sys.path.append(str(Path(__file__).parents[2] / "crates/locatrie-python/tests/lake"))
    cluster = importlib.import_module("cluster")
    os.environ.update(cluster.environment(scratch))
    answer = holding(table, PATTERNS[-1])
    for executors, metric in ((1, "1-executor"), (2, "2-executors")):
        spark, times = cluster.start(executors, scratch, {}), []
        try:
            # The first round also starts Python on the executors.
            for _ in range(1 + min(rounds, MOST_SPARK_ROUNDS)):
                shutil.rmtree(folder / "_locatrie")
                times.append(timed(partial(index, spark, folder, "name"))[0])
                if not is_right(answer, locatrie.parquet.search(folder, "name", PATTERNS[-1])):
                    sys.exit("Spark's indexes gave a wrong answer")
        finally:
            spark.stop()
        report("spark", "locatrie", metric, statistics.median(times[1:]), "s")


def main() -> None:
    corpus, scratch, rounds = arguments()
    # A scan in place of an index would give the right answer too.
    warnings.simplefilter("error", locatrie.parquet.ScanWarning)
    names = pa.array(lines(corpus), pa.string())
    table = pa.table({"id": pa.array(range(len(names)), pa.int64()), "name": names})
    measure_searches(table, scratch / "whole/names.parquet", rounds)

    parts, rows = scratch / "parts", -(-len(table) // PARTS)
    for part in range(PARTS):
        write(table.slice(part * rows, rows), parts / f"{part:02}.parquet")
    measure_costs(table, parts, rounds)
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        print("skipping Spark: Java is missing", file=sys.stderr)
    elif peer("pyspark"):
        measure_spark(table, parts, scratch / "spark", rounds)


if __name__ == "__main__":
    main()
