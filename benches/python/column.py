"""A column of an Arrow table: `Rows` beside Lance's NGRAM index, from a pattern to row ids."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from harness import arguments, lines, peer, race, report, timed

import locatrie

CASE = "file-names"
PATTERNS = ["libssl", "react", ".py"]

# From a pattern to the ids of its rows, as an Arrow array.
Search = Callable[[str], Any]


def index_with_locatrie(pyarrow: Any, table: Any, scratch: Path) -> Search:
    path = scratch / "names.ltr"
    seconds, _ = timed(lambda: locatrie.Rows(table["name"]).save(path))
    report(CASE, "locatrie", "bytes", path.stat().st_size, "bytes")
    report(CASE, "locatrie", "build", seconds, "s")
    rows = locatrie.open(path)
    return lambda pattern: pyarrow.array(rows.search(pattern).ids_to_arrow())


def index_with_lance(lance: Any, table: Any, scratch: Path) -> Search:
    """Its data is written first, and counts neither in its time nor in its size."""
    path = scratch / "names.lance"
    # In a single fragment, the id of a row is its position.
    written = lance.write_dataset(table, path, max_rows_per_file=max(len(table), 1))
    seconds, _ = timed(lambda: written.create_scalar_index("name", "NGRAM"))
    files = [file for file in (path / "_indices").rglob("*") if file.is_file()]
    report(CASE, "lance", "bytes", sum(file.stat().st_size for file in files), "bytes")
    report(CASE, "lance", "build", seconds, "s")
    dataset = lance.dataset(path)

    def search(pattern: str) -> Any:
        condition = f"contains(name, '{pattern}')"
        return dataset.to_table(columns=[], filter=condition, with_row_id=True)["_rowid"]

    return search


def main() -> None:
    corpus, scratch, rounds = arguments()
    if not (pyarrow := peer("pyarrow")):
        return
    names = lines(corpus)
    expected = {it: [at for at, name in enumerate(names) if it in name] for it in PATTERNS}
    table = pyarrow.table({"name": names})
    del names
    searches = {"locatrie": index_with_locatrie(pyarrow, table, scratch)}
    if lance := peer("lance"):
        searches["lance"] = index_with_lance(lance, table, scratch)
    for pattern, ids in expected.items():
        sides = {system: partial(search, pattern) for system, search in searches.items()}
        times = race(sides, rounds, lambda found, ids=ids: sorted(found.to_pylist()) == ids)
        report(CASE, "scan", pattern, len(ids), "rows")
        for system, seconds in times.items():
            report(CASE, system, pattern, 1e3 * seconds, "ms")


if __name__ == "__main__":
    main()
