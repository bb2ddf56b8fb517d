"""A folder of Parquet files: which files belong to it, and where their indexes are.

The indexes mirror the tree of the files: that of the column `url` of `events/day=1/a.parquet` is
`events/_locatrie/day=1/a.parquet.url.ltr`.
"""

from __future__ import annotations

import contextlib
import hashlib
import time
from dataclasses import dataclass
from urllib.parse import quote, unquote

import pyarrow.fs as pafs

from ._storage import Location, Source

INDEXES = "_locatrie"
#: What follows the name of an index in that of the note for a copy of its file.
COPY_NOTE = ".copy"
#: The end of the name of an index that is still being written.
UNFINISHED = ".tmp"

_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"
#: A longer column is named by its hash, since most file systems allow a name only 255 bytes.
_LONGEST_COLUMN = 48
#: An unfinished index of this age has no writer any more.
_ABANDONED_S = 24 * 3600


@dataclass(frozen=True)
class Member:
    """A file of a folder."""

    path: str
    size: int
    #: The values that Hive's `name=value` folders give to all its rows.
    partition: dict[str, str | None]


@dataclass(frozen=True)
class Folder:
    """The Parquet files under `root`, or the one file that it is."""

    root: Location
    is_file: bool
    #: The folder whose tree `indexes` mirrors. It is above all partitions, so that one partition
    #: and the whole table find the same indexes.
    base: Location
    indexes: Location

    @staticmethod
    def of(source: Source, index_dir: Source | None, filesystem: pafs.FileSystem | None) -> Folder:
        root = Location.of(source, filesystem)
        info = root.info()
        if info.type == pafs.FileType.NotFound:
            raise root.missing()
        base = root.parent if info.is_file else root
        while _is_partition(base.name) and base.parent.name:
            base = base.parent
        indexes = base / INDEXES if index_dir is None else Location.of(index_dir, filesystem)
        return Folder(root, info.is_file, base, indexes)

    def members(self) -> list[Member]:
        """Lists the files now, in the order of their paths."""
        if self.is_file:
            info = self.root.info()
            if not info.is_file:
                raise self.root.missing()
            return [Member(info.path, info.size, {})] if info.size else []
        members, found = [], self.root.files()
        # A folder that was moved away has not become an empty one.
        if not found and self.root.info().type == pafs.FileType.NotFound:
            raise self.root.missing()
        for info in found:
            *folders, name = Location(self.root.filesystem, info.path).below(self.root).split("/")
            is_hidden = name.startswith(("_", ".")) or any(map(_is_hidden_folder, folders))
            if info.size and not is_hidden and not name.removesuffix(COPY_NOTE).endswith(".ltr"):
                members.append(Member(info.path, info.size, _partition(folders)))
        return members

    def location(self, member: Member) -> Location:
        return Location(self.root.filesystem, member.path)

    def index_of(self, member: Member, column: str) -> Location:
        return self.indexes / (self.location(member).below(self.base) + _ending(column))

    def indexed(self, columns: list[str]) -> list[str]:
        """Those of `columns` that have an index of any file."""
        if not columns:
            return []
        names = [info.base_name for info in self.indexes.files()]
        endings = {column: _ending(column) for column in columns}
        return [it for it in columns if any(name.endswith(endings[it]) for name in names)]

    def tidy(self, column: str) -> int:
        """Deletes what writers abandoned, and the indexes of files that are gone. Counts those."""
        # Another place than ours may hold the indexes of other folders too.
        if self.is_file or self.indexes != self.base / INDEXES:
            return 0
        below = self.root.below(self.base)
        # In this order, the index of a file that arrives meanwhile is not taken for an orphan.
        found = (self.indexes / below if below else self.indexes).files()
        wanted = {self.index_of(member, column).path for member in self.members()}
        ending, removed = _ending(column), 0
        for info in found:
            index = info.path.removesuffix(COPY_NOTE)
            is_orphan = index.endswith(ending) and index not in wanted
            if is_orphan or _is_abandoned(info):
                # Another run may have been quicker.
                with contextlib.suppress(FileNotFoundError):
                    self.indexes.filesystem.delete_file(info.path)
                    removed += info.path.endswith(ending)
        return removed


def _is_partition(folder: str) -> bool:
    return "=" in folder[1:] and not folder.startswith(".")


def _is_hidden_folder(folder: str) -> bool:
    return folder.startswith(("_", ".")) and not _is_partition(folder)


def _partition(folders: list[str]) -> dict[str, str | None]:
    pairs = (folder.split("=", 1) for folder in folders if _is_partition(folder))
    return {unquote(name): None if it == _NULL_PARTITION else unquote(it) for name, it in pairs}


def _ending(column: str) -> str:
    # Without a dot in the column's part, no two pairs of a file and a column get the same name.
    name = quote(column, safe="").replace(".", "%2E")
    if len(name) > _LONGEST_COLUMN:
        name = hashlib.sha256(column.encode()).hexdigest()[:_LONGEST_COLUMN]
    return f".{name}.ltr"


def _is_abandoned(info: pafs.FileInfo) -> bool:
    name = info.base_name
    is_unfinished = name.startswith(".") and name.endswith(UNFINISHED)
    changed = info.mtime_ns
    return is_unfinished and changed is not None and time.time() - changed / 1e9 > _ABANDONED_S
