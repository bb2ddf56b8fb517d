"""What all indexes share: building, saving, opening and pickling."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, ClassVar, Generic

from . import _native
from ._types import BuildOptions, Path, S, check_names, count, settings

if TYPE_CHECKING:
    from typing_extensions import Self

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_native.after_fork)

# The class for each sort of contents, by the name that the compiled module has for it.
CLASSES: dict[str, type[Index[Any]]] = {}


class Index(Generic[S]):
    """The base of all indexes. They are immutable, and threads and processes can share them.

    An index is built from Python's strings or from Arrow data, with these options:

    text: whether strings come back as `str`, with `surrogateescape` for bytes that are not UTF-8,
        or else as `bytes`.
    kind: "auto", "compact", "intervals", "grams", "anchors" or "sampled". All give the same
        answers. The default is "auto", and for `Rows` "grams", which builds soonest.
    sample: one node id is stored in so many. A larger number makes a smaller and slower index.
    memory_limit: bytes, or a size such as "300M". The default is what is available.
    temp_dir: where to keep what does not fit in that memory.
    progress: a function that is called now and then, on the calling thread, with the name of the
        stage and the share that is done, from 0 to 1. An exception in it ends the build.
    """

    _contents: ClassVar[str]
    _index: _native.Index
    _text: bool
    # For an index that was opened: its path, `lazy` and `mmap`.
    _file: tuple[str, bool, bool] | None = None

    def __init_subclass__(cls, **arguments: Any) -> None:
        super().__init_subclass__(**arguments)
        if "_contents" in vars(cls):
            CLASSES[cls._contents] = cls

    def _build(
        self, data: object, text: bool, options: BuildOptions, kind: str = "auto", name: bytes = b""
    ) -> None:
        check_names(self._contents, options, BuildOptions)
        checked = settings(kind, **options)
        index = _native.build(self._contents, data, name, checked, options.get("progress"))
        self._hold(index, text)

    def _hold(self, index: _native.Index, text: bool) -> None:
        self._index, self._text = index, bool(text)

    @classmethod
    def _wrap(cls, index: _native.Index, text: bool, what: str = "the data") -> Self:
        found: Any = CLASSES[index.class_name()]
        if not issubclass(found, cls) and not issubclass(cls, found):
            raise TypeError(f"{what} holds a {found.__name__}, not a {cls.__name__}")
        made = cls if issubclass(cls, found) else found
        self: Self = made.__new__(made)
        self._hold(index, text)
        return self

    @classmethod
    def open(cls, path: Path, *, text: bool = True, lazy: bool = False, mmap: bool = True) -> Self:
        """As `locatrie.open`, but a file that holds another class is a `TypeError`."""
        path, lazy, mmap = os.fsdecode(path), bool(lazy), bool(mmap)
        self = cls._wrap(_native.Index.open(path, lazy, mmap), text, path)
        if os.path.isfile(path):
            self._file = (os.path.realpath(path), lazy, mmap)
        return self

    @classmethod
    def from_bytes(cls, data: Any, *, text: bool = True) -> Self:
        """As `locatrie.from_bytes`, but data that holds another class is a `TypeError`."""
        content = data if isinstance(data, bytes) else bytes(memoryview(data))
        return cls._wrap(_native.Index.from_bytes(content), text)

    def save(self, path: Path) -> None:
        """Writes its file. A file that is there stays whole until the new one is."""
        self._index.save(os.fsdecode(path), None)

    def to_bytes(self) -> bytes:
        """The bytes of its file."""
        return self._index.to_bytes()

    def verify(
        self, *, memory_limit: int | str | None = None, temp_dir: Path | None = None
    ) -> None:
        """Checks every invariant, in about the time of a build, or raises `DamagedIndexError`.

        Opening checks the checksums, so this is needed only for a file from an untrusted source.
        """
        self._index.verify(settings(memory_limit=memory_limit, temp_dir=temp_dir), self.path)

    @property
    def kind(self) -> str:
        """The kind of index, such as "grams"."""
        return self._index.kind()

    @property
    def nbytes(self) -> int:
        """The size of its file."""
        return self._index.size()

    @property
    def path(self) -> str | None:
        """The absolute path of the file that it was opened from, if it was."""
        return self._file and self._file[0]

    def __len__(self) -> int:
        return self._index.len()

    def __reduce__(self) -> tuple[Any, ...]:
        origin = self._file or self.to_bytes()
        return _restore, (type(self), origin, self._text)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _restore(cls: type[Index[Any]], origin: tuple[str, bool, bool] | bytes, text: bool) -> Any:
    if isinstance(origin, bytes):
        return cls.from_bytes(origin, text=text)
    path, lazy, mmap = origin
    return cls.open(path, text=text, lazy=lazy, mmap=mmap)


def open(path: Path, *, text: bool = True, lazy: bool = False, mmap: bool = True) -> Any:
    """Opens a saved index, as the class that its contents have.

    >>> locatrie.KeySet(["b", "a"]).save("letters.ltr")
    >>> locatrie.open("letters.ltr")
    KeySet(['a', 'b'])

    The file is mapped, so no program may write into it while it is in use. Deleting it is safe,
    and so is replacing it as `save` does. With `mmap=False` it is read into memory instead.

    Opening checks the whole file's checksums. With `lazy=True` each page is checked when it is
    first read, so a large file opens at once, and a later call may raise `DamagedIndexError`.
    """
    return Index.open(path, text=text, lazy=lazy, mmap=mmap)


def from_bytes(data: Any, *, text: bool = True) -> Any:
    """Loads an index from the bytes of its file, or from any object with the buffer protocol.

    >>> locatrie.from_bytes(locatrie.Rows(["a", None]).to_bytes())
    Rows(['a', None])
    """
    return Index.from_bytes(data, text=text)


def set_threads(threads: int | None) -> None:
    """Lets later calls use at most so many threads. `None` is the default, one for each core."""
    if threads is not None and count("threads", threads) == 0:
        raise ValueError("threads must be 1 or more")
    _native.set_threads(min(threads or 0, os.cpu_count() or 1))
