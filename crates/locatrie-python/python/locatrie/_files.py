"""Making an index from files, as the program's `build` and `merge` do."""

from __future__ import annotations

import errno
import os
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native
from ._errors import InputWarning
from ._index import Index
from ._types import STRINGS, BuildOptions, Path, Progress, String, check_names, encode, settings

if TYPE_CHECKING:
    from typing_extensions import Unpack


class FileOptions(BuildOptions, total=False):
    rows: bool
    values: bool
    weights: bool
    column: str | int | None
    value_column: str | int | None
    header: bool
    format: Literal["lines", "csv", "tsv", "jsonl", "fasta", "fastq"] | None
    encoding: str | None
    null: bool
    trim: bool
    force: bool
    text: bool


class Job(NamedTuple):
    reading: _native.Reading
    settings: _native.Settings
    has_kind: bool
    progress: Progress | None


def build(
    inputs: Path | Iterable[Path], output: Path | None = None, **options: Unpack[FileOptions]
) -> Any:
    r"""Indexes lists, logs, tables, FASTA or FASTQ, which may be compressed, and returns the index.

    With an `output` it is saved there, and opened.

    >>> from pathlib import Path
    >>> _ = Path("visits.csv").write_text("url,country\n/cart,PT\n/cart,NO\n")
    >>> locatrie.build("visits.csv", "visits.ltr", column="url", value_column="country")
    KeyMap({'/cart': ['NO', 'PT']})

    rows: keep every line or record in its order, as `Rows`. An input may then be a folder.
    values, weights: a line is a key, a tab, and a value or a whole number.
    column, value_column: the names, or numbers from 1, of the keys' and the values' columns in
        CSV, TSV or JSON Lines. With `header=False` the first row is data.
    format, encoding: what the input is, where its content does not tell.
    null: keys end in NUL, and not in a line end.
    trim: drop the spaces and tabs at the ends of each key.
    force: replace `output` even if it is an input, or is no index.

    `Index` describes the other options. A doubt about an input is an `InputWarning`.
    """
    paths = _paths(inputs)
    return _make("build", paths, output, options, lambda job: _native.build_files(paths, job))


def merge(
    indexes: Path | Iterable[Path],
    output: Path | None = None,
    *,
    add: Path | Iterable[Path] = (),
    remove: Path | Iterable[Path] = (),
    remove_prefix: String | Iterable[String] = (),
    replace: bool = False,
    **options: Unpack[FileOptions],
) -> Any:
    """Makes one index of saved ones, and returns it. The options are those of `build`.

    The keys in the lists or indexes at `remove` are left out, and so are those that begin with a
    `remove_prefix`. Those at `add` are added afterwards. With `replace`, a later input replaces
    the values of a key, the records of a name, or the rows of a file. Indexes that are all of the
    kind "grams" stay so, unless `kind` names another.

    >>> locatrie.KeySet(["/etc/hosts", "/tmp/a"]).save("old.ltr")
    >>> locatrie.KeySet(["/usr/bin/rg"]).save("new.ltr")
    >>> locatrie.merge(["old.ltr", "new.ltr"], "all.ltr", remove_prefix="/tmp/")
    KeySet(['/etc/hosts', '/usr/bin/rg'])
    """
    kept, removed, added = _paths(indexes), _paths(remove), _paths(add)
    prefixes = [encode(prefix) for prefix in _several(remove_prefix)]
    if not kept:
        raise ValueError("merge() needs at least one index")
    if not all(prefixes):
        raise ValueError("remove_prefix is empty, which would remove every key")

    def work(job: Job) -> tuple[_native.Index, list[str]]:
        return _native.merge_files((kept, removed, added), prefixes, bool(replace), job)

    return _make("merge", kept + removed + added, output, options, work)


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, STRINGS) else list(given)


def _paths(given: Path | Iterable[Path]) -> list[str]:
    return [os.fsdecode(path) for path in _several(given)]


def _make(
    caller: str,
    inputs: list[str],
    output: Path | None,
    options: FileOptions,
    work: Callable[[Job], tuple[_native.Index, list[str]]],
) -> Any:
    check_names(caller, options, FileOptions)
    building: Any = {name: it for name, it in options.items() if name in _BUILDING}
    has_kind = options.get("kind") is not None or options.get("sample") is not None
    job = Job(_reading(options), settings(**building), has_kind, options.get("progress"))
    path, force = None if output is None else os.fsdecode(output), options.get("force", False)
    # All that can be refused is refused before the work, which may take hours.
    states = [os.stat(input) for input in inputs]
    original = None if path is None else _check_output(path, states, force)

    index, doubts = work(job)
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)
    if path is None:
        return Index._wrap(index, options.get("text", True))
    _check_output(path, [], force)
    index.save(path, original)
    return Index.open(path, text=options.get("text", True))


_BUILDING = BuildOptions.__optional_keys__


def _reading(options: FileOptions) -> _native.Reading:
    given = {name for name, it in options.items() if it is not None and it is not False}
    for one, other in [
        ("rows", "values"),
        ("rows", "weights"),
        ("values", "weights"),
        ("rows", "value_column"),
        ("values", "column"),
        ("null", "column"),
        ("null", "encoding"),
        ("null", "trim"),
    ]:
        if one in given and other in given:
            raise ValueError(f"{one} cannot be combined with {other}")
    if "column" not in given and ("value_column" in given or not options.get("header", True)):
        raise ValueError("value_column and header are for tables, and need a column")
    if "column" in given and options.get("format") in ("lines", "fasta", "fastq"):
        raise ValueError(f"column is for tables, and the format {options['format']} is none")
    column, value_column = options.get("column"), options.get("value_column")
    return _native.Reading(
        rows="rows" in given,
        values="values" in given,
        weights="weights" in given,
        column=None if column is None else str(column),
        value_column=None if value_column is None else str(value_column),
        header=bool(options.get("header", True)),
        format=options.get("format"),
        encoding=options.get("encoding"),
        null="null" in given,
        trim="trim" in given,
    )


def _check_output(path: str, inputs: list[os.stat_result], force: bool) -> _native.Original | None:
    """Refuses to lose a file. If the output is an input too, it returns that file."""
    try:
        old = os.stat(path)
    except FileNotFoundError:
        os.stat(os.path.dirname(path) or ".")
        return None
    if os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    is_input = any(os.path.samestat(old, input) for input in inputs)
    if not force and (is_input or (old.st_size > 0 and not _is_index(path))):
        cause = "is also an input" if is_input else "exists and is no index"
        raise FileExistsError(errno.EEXIST, f"the output {cause}; force=True replaces it", path)
    return _native.Original(path) if is_input else None


def _is_index(path: str) -> bool:
    with open(path, "rb") as file:
        return file.read(len(_native.MAGIC)) == _native.MAGIC
