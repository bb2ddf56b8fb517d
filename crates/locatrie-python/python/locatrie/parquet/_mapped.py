"""The local indexes that this process searched last, kept open.

An index that was just opened must map and check each page that it reads, which is about half of the
time of a search with few matches. An index is kept only while its file is the same one.
"""

from __future__ import annotations

import os

import locatrie

#: A deleted file takes its room on the disk for as long as it is open, hence these bounds. Windows
#: cannot even replace an open one.
_MOST_FILES = 0 if os.name == "nt" else 256
_MOST_BYTES = 1 << 30

#: By path, the last used last: the file's size, inode and times, and its index. Each access is one
#: call, which needs no lock.
_kept: dict[str, tuple[tuple[int, ...], object]] = {}


def open_kept(path: str) -> object:
    """As `locatrie.open`, with each page checked when it is first read."""
    known, index = _kept.pop(path, ((), None))
    stat = os.stat(path)
    identity = (stat.st_size, stat.st_ino, stat.st_mtime_ns, stat.st_ctime_ns)
    is_new = identity != known
    if is_new:
        index = locatrie.open(path, text=False, lazy=True)
    _kept[path] = identity, index
    if is_new:
        _shrink()
    return index


def forget(path: str) -> None:
    _kept.pop(path, None)


def _shrink() -> None:
    size = 0
    for count, (path, (identity, _)) in enumerate(reversed(_kept.copy().items()), 1):
        size += identity[0]
        if count > _MOST_FILES or size > _MOST_BYTES:
            forget(path)
