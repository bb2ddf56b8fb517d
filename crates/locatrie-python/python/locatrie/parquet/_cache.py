"""Local copies of remote indexes, in a folder of bounded size that processes share.

A copy is named for the path and the version of its original, so it is never out of date. Its time
of modification is that of its last use, and the copies that were used longest ago go first.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from ._storage import Location

COPIED_AT_ONCE = 16 << 20

_DEFAULT_SIZE = "4G"
#: The cache deletes nothing but these, whatever else its folder holds.
_OUR_NAME = re.compile(r"[0-9a-f]{64}\.(ltr|\w+\.tmp)")
#: A download that has not grown for this long has no process any more.
_ABANDONED_S = 3600


@contextlib.contextmanager
def local_copy(remote: Location) -> Iterator[Path]:
    """A path with the content of `remote`, to be opened at once."""
    file, version = remote.open()
    with file:
        size, limit, folder = file.size(), _limit(), _folder()
        name = _hash(remote.path) + _hash(f"{remote.filesystem.type_name} {version.tag} {size}")
        kept = folder / f"{name}.ltr" if folder and version.tag and size <= limit else None
        if kept and _touch(kept):
            yield kept
            return
        if kept:
            _shrink(kept.parent, limit - size)
        descriptor, download = tempfile.mkstemp(".tmp", f"{name}.", folder)
        try:
            with open(descriptor, "wb") as out:
                shutil.copyfileobj(file, out, COPIED_AT_ONCE)
            # It is opened before it gets the name under which other processes may delete it.
            yield Path(download)
            if kept:
                with contextlib.suppress(OSError):
                    os.replace(download, kept)
                # Others may have filled the room meanwhile.
                _shrink(kept.parent, limit)
        finally:
            with contextlib.suppress(OSError):
                os.unlink(download)


def forget(remote: Location) -> None:
    """Deletes the copies of a damaged index, since the damage may be theirs alone."""
    if folder := _folder():
        for copy in folder.glob(f"{_hash(remote.path)}*.ltr"):
            with contextlib.suppress(OSError):
                copy.unlink()


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _limit() -> int:
    """The cache's size, in the units of a memory limit: `M` and `MiB` are binary, `MB` decimal."""
    text = os.environ.get("LOCATRIE_CACHE_SIZE") or _DEFAULT_SIZE
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])(B|iB?)?|B)?", text.strip(), re.IGNORECASE)
    if not size:
        raise ValueError(f"LOCATRIE_CACHE_SIZE must be a size such as 500M or 4G, not {text!r}")
    base = 1000 if size[3] in ("B", "b") else 1024
    return int(float(size[1]) * base ** " KMGT".index((size[2] or " ").upper()))


def _folder() -> Path | None:
    """The cache's folder, unless it cannot be written, as the home of an executor often cannot."""
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("LOCATRIE_CACHE_DIR") or Path(caches, "locatrie"))
    try:
        # An index holds its column, which other users may not be allowed to read.
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def _touch(copy: Path) -> bool:
    now = time.time_ns()
    try:
        os.utime(copy, ns=(now, now))
    except OSError:
        return False
    return True


def _shrink(folder: Path, limit: int) -> None:
    """Deletes copies until the others fit. A process that has one open can go on reading it."""
    copies = []
    for entry in os.scandir(folder):
        # Other processes delete files here too.
        with contextlib.suppress(OSError):
            if _OUR_NAME.fullmatch(entry.name):
                stat = entry.stat()
                if entry.name.endswith(".ltr"):
                    copies.append((stat.st_mtime_ns, stat.st_size, entry.path))
                elif time.time() - stat.st_mtime > _ABANDONED_S:
                    os.unlink(entry.path)
    used = sum(size for _, size, _ in copies)
    for _, size, path in sorted(copies):
        if used <= limit:
            break
        with contextlib.suppress(OSError):
            os.unlink(path)
        used -= size
