"""The types of arguments, and their conversion to what the compiled module takes."""

from __future__ import annotations

import operator
import os
import sys
from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypedDict

from . import _native

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    S = TypeVar("S", default=str)
else:
    from typing import TypeVar

    # The type of the strings that an index gives back: `str`, or with `text=False` `bytes`.
    S = TypeVar("S")


class ArrowArrayExportable(Protocol):
    def __arrow_c_array__(self, requested_schema: Any = None) -> Any: ...


class ArrowStreamExportable(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Arrow: TypeAlias = ArrowArrayExportable | ArrowStreamExportable
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
String: TypeAlias = Path | bytearray | memoryview
Progress: TypeAlias = Callable[[str, float], object]

STRINGS = (str, bytes, bytearray, memoryview, os.PathLike)


class BuildOptions(TypedDict, total=False):
    kind: Literal["auto", "compact", "intervals", "grams", "anchors", "sampled"] | None
    sample: int | None
    memory_limit: int | str | None
    temp_dir: Path | None
    progress: Progress | None


def settings(
    default_kind: str = "auto",
    /,
    *,
    kind: str | None = None,
    sample: int | None = None,
    memory_limit: int | str | None = None,
    temp_dir: Path | None = None,
    progress: Progress | None = None,
) -> _native.Settings:
    """The checked `BuildOptions`. The callback itself is passed beside them."""
    if progress is not None and not callable(progress):
        raise TypeError("progress must be a function of a stage and a share")
    if sample is not None and kind == "anchors":
        raise ValueError("the kind anchors has no sampling rate; drop sample")
    if temp_dir is not None and not os.path.isdir(temp_dir):
        raise NotADirectoryError(f"temp_dir {os.fsdecode(temp_dir)!r} is no directory")
    if kind is None:
        kind = default_kind if sample is None else "intervals"
    return _native.Settings(
        kind,
        None if sample is None else count("sample", sample),
        None if memory_limit is None else str(memory_limit),
        None if temp_dir is None else os.fsdecode(temp_dir),
    )


def check_names(function: str, options: Iterable[str], known: Any) -> None:
    """Refuses the keyword arguments that the `TypedDict` class `known` lacks."""
    for name in options:
        if name not in known.__optional_keys__:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")


def count(name: str, value: int) -> int:
    """A whole number from 0. One that is larger than any length counts as the largest."""
    number = operator.index(value)
    if number < 0:
        raise ValueError(f"{name} must be 0 or more, not {number}")
    return min(number, sys.maxsize)


def limit_of(limit: int | None) -> int | None:
    return None if limit is None else count("limit", limit)


def encode(value: String) -> bytes:
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str):
        return value.encode("utf-8", "surrogateescape")
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    raise TypeError(f"expected str or bytes, not {type(value).__name__}")


def decode(value: bytes, text: bool) -> Any:
    return value.decode("utf-8", "surrogateescape") if text else value


def offsets_in(value: String) -> Callable[[int], int]:
    """The function from an offset into the bytes of `value` to one into `value` itself."""
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, str) or value.isascii():
        return int
    starts = [0, *accumulate(len(encode(character)) for character in value)]
    return lambda offset: bisect_left(starts, offset)


def source(
    data: Any, rows: Callable[[Any], Iterable[Any]] = iter, *, has_keys: bool = False
) -> object:
    """Arrow's capsules for `data` if it has them, and otherwise an iterator over its `rows`.

    If its first column `has_keys`, then a null of pandas gives none, as one of Arrow does.
    """
    if isinstance(data, STRINGS):
        raise TypeError(
            f"expected many items, not a single {type(data).__name__}; put it in a list, "
            "or for a file call locatrie.open() or locatrie.build()"
        )
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas and isinstance(data, pandas.Series | pandas.DataFrame):
        return _of_pandas(data, rows, has_keys)
    if polars and isinstance(data, polars.Series | polars.DataFrame):
        # Polars gives a column of its type `Null` a buffer, which Arrow does not allow.
        frame = data.to_frame() if isinstance(data, polars.Series) else data
        data = frame.cast({polars.Null: polars.String})
    for method in ("__arrow_c_stream__", "__arrow_c_array__"):
        if hasattr(data, method):
            return getattr(data, method)()
    return iter(rows(data))


def _of_pandas(data: Any, rows: Callable[[Any], Iterable[Any]], has_keys: bool) -> object:
    # Labels of rows would become one more column.
    frame = (data.to_frame() if data.ndim == 1 else data).reset_index(drop=True)
    try:
        return frame.__arrow_c_stream__()
    except (AttributeError, ImportError, TypeError, ValueError):
        # That takes pandas 2.2 and pyarrow, and Arrow cannot hold every column of objects.
        frame = frame[frame.iloc[:, 0].notna()] if has_keys else frame
        null = "" if has_keys else None
        cells = frame.astype(object).where(frame.notna(), null).itertuples(index=False, name=None)
        return iter(rows(row[0] if len(row) == 1 else row for row in cells))


def preview(items: Iterable[object], total: int, show: Callable[[Any], str] | None = None) -> str:
    """The first few of `total` items, for a `repr`."""
    shown = [(show or short_repr)(item) for _, item in zip(range(5), items, strict=False)]
    more = [f"... {total - len(shown):,} more"] if total > len(shown) else []
    return ", ".join(shown + more)


def short_repr(item: object) -> str:
    if isinstance(item, str | bytes) and len(item) > 60:
        return f"{item[:60]!r}..."
    if isinstance(item, list):
        return f"[{preview(item, len(item))}]"
    return repr(item)
