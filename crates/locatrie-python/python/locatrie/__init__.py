"""Compressed sets, maps and columns of strings, with substring, regex and fuzzy search.

>>> import locatrie
>>> paths = locatrie.KeySet(["/usr/bin/rg", "/etc/hosts", "/usr/lib/os.py"])
>>> list(paths.search("/usr"))
['/usr/bin/rg', '/usr/lib/os.py']
>>> list(paths.search(locatrie.Query.regex(r"\\.py$") | locatrie.Query.prefix("/etc")))
['/etc/hosts', '/usr/lib/os.py']

`KeySet`, `KeyMap`, `WeightedSet`, `Rows` and `SequenceSet` are the indexes, and `Query` says what
to find in them. `build` and `merge` make an index from files, and `open` maps a saved one.
"""

from . import _native
from ._arrays import ArrowArray, ArrowTable, Ids, Mask
from ._errors import DamagedIndexError, InputWarning
from ._files import build, merge
from ._index import Index, from_bytes, open, set_threads
from ._keys import KeySet
from ._lookup import Answer
from ._maps import KeyMap, WeightedSet
from ._matches import Matches
from ._query import Query
from ._rows import Rows, Section
from ._sequences import Position, ReadMatch, Record, SequenceSet

__version__: str = _native.VERSION

__all__ = [
    "Answer",
    "ArrowArray",
    "ArrowTable",
    "DamagedIndexError",
    "Ids",
    "Index",
    "InputWarning",
    "KeyMap",
    "KeySet",
    "Mask",
    "Matches",
    "Position",
    "Query",
    "ReadMatch",
    "Record",
    "Rows",
    "Section",
    "SequenceSet",
    "WeightedSet",
    "build",
    "from_bytes",
    "merge",
    "open",
    "set_threads",
]

# Tracebacks, `help` and pickles then show the names that stay, and not the private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__
