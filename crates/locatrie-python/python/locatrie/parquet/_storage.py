"""Paths on pyarrow's file systems, and the versions by which a change of a file is noticed."""

from __future__ import annotations

import errno
import os
import posixpath
import re
import time
from dataclasses import dataclass
from typing import TypeAlias
from urllib.parse import unquote, urlsplit

import pyarrow as pa
import pyarrow.fs as pafs

Source: TypeAlias = "str | os.PathLike[str]"

_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://|file:/")
_SECOND_NS = 10**9
#: How long two writes may get the same time: on a file system that counts whole seconds (FAT
#: counts even ones), and on one that takes its times from the kernel's tick.
_COARSE_TICK_S = 2.0
_FINE_TICK_S = 0.02


@dataclass(frozen=True)
class Version:
    """What a file system says of a file, and would say differently after a write."""

    #: Empty if the file system says nothing of the kind.
    tag: str
    #: The time of the last change, if the tag rests on times.
    changed_ns: int | None = None

    def settle(self) -> None:
        """Waits until a write can no longer get the time of the last one, and so the same tag."""
        if self.changed_ns is not None:
            tick = _FINE_TICK_S if self.changed_ns % _SECOND_NS else _COARSE_TICK_S
            age = (time.time_ns() - self.changed_ns) / _SECOND_NS
            if age < tick:
                time.sleep(min(tick, tick - age))


@dataclass(frozen=True)
class Location:
    """A file or a folder. Its path has forward slashes, and none at the end."""

    filesystem: pafs.FileSystem
    path: str

    @staticmethod
    def of(source: Source, filesystem: pafs.FileSystem | None) -> Location:
        """The place that a path or a URI names, on `filesystem` if one is given."""
        path = os.fspath(source)
        if path.startswith("file:/"):
            filesystem, path = pafs.FileSystem.from_uri(path)
        elif _URI.match(path) and filesystem is None:
            # Spark's users know S3 under the names of Hadoop's clients.
            filesystem, path = pafs.FileSystem.from_uri(re.sub("^s3[an]:", "s3:", path))
        elif _URI.match(path):
            parts = urlsplit(path)
            is_bucket = parts.scheme not in ("hdfs", "viewfs")
            path = unquote(parts.netloc + parts.path if is_bucket else parts.path)
        elif filesystem is None:
            filesystem = pafs.LocalFileSystem()
        if not isinstance(filesystem, pafs.FileSystem):
            raise TypeError(
                f"filesystem must be a pyarrow.fs.FileSystem, not {type(filesystem).__name__}; "
                "wrap one of fsspec as PyFileSystem(FSSpecHandler(filesystem))"
            )
        while isinstance(filesystem, pafs.SubTreeFileSystem):
            filesystem, path = filesystem.base_fs, filesystem.base_path + path.lstrip("/")
        if isinstance(filesystem, pafs.LocalFileSystem):
            path = os.path.abspath(os.path.expanduser(path)).replace(os.sep, "/")
        return Location(filesystem, path.rstrip("/") or "/")

    def __str__(self) -> str:
        return self.path

    def __truediv__(self, name: str) -> Location:
        return Location(self.filesystem, posixpath.join(self.path, name))

    @property
    def parent(self) -> Location:
        return Location(self.filesystem, posixpath.dirname(self.path))

    @property
    def name(self) -> str:
        return posixpath.basename(self.path)

    @property
    def is_local(self) -> bool:
        return isinstance(self.filesystem, pafs.LocalFileSystem)

    def below(self, folder: Location) -> str:
        """The rest of this path after that of `folder`."""
        return self.path.removeprefix(folder.path).lstrip("/")

    def missing(self) -> FileNotFoundError:
        return FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), self.path)

    def info(self) -> pafs.FileInfo:
        return self.filesystem.get_file_info(self.path)

    def files(self) -> list[pafs.FileInfo]:
        """All files under this folder, in the order of their paths. A missing folder has none."""
        selector = pafs.FileSelector(self.path, recursive=True, allow_not_found=True)
        found = self.filesystem.get_file_info(selector)
        return sorted((info for info in found if info.is_file), key=lambda info: info.path)

    def open(self) -> tuple[pa.NativeFile, Version]:
        """Opens this file. What is read is of the version returned, or else of a later one."""
        if self.is_local:
            # Only an opening makes NFS ask its server for the times.
            with open(self.path, "rb", buffering=0) as local:
                stat = os.fstat(local.fileno())
            # Programs can set the time of modification back, but not that of the inode's change.
            tag = f"inode {stat.st_ino} {stat.st_mtime_ns} {stat.st_ctime_ns}"
            # It is never mapped, since a mapped file that shrinks would end the process.
            return pa.OSFile(self.path), Version(tag, stat.st_ctime_ns)
        file = self.filesystem.open_input_file(self.path)
        headers = {name.lower(): value for name, value in file.metadata().items()}
        if etag := headers.get("etag"):
            return file, Version(f"etag {etag.decode()}")
        file.close()
        changed = self.info().mtime_ns
        version = Version("" if changed is None else f"time {changed}", changed)
        return self.filesystem.open_input_file(self.path), version
