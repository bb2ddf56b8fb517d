"""What a type checker should make of the package. It is checked, and never run."""

from collections.abc import Mapping, Sequence, Set
from pathlib import Path

from typing_extensions import assert_type

import locatrie
from locatrie import KeyMap, KeySet, Query, Rows, SequenceSet

paths = KeySet(["a", b"b", Path("c")], kind="grams", memory_limit="1G")
assert_type(paths, KeySet[str])
assert_type(KeySet(["a"], text=False)[0], bytes)
assert_type(KeySet.open("paths.ltr")[:2], list[str])
assert_type(list(paths.search(Query.regex("a", ignore_case=True) & ~Query.like("%"))), list[str])
assert_type(paths | {"d"}, KeySet[str])
assert_type(KeyMap({"a": ["b"]})["a"], list[str])
assert_type(paths.lookup(["a"], fuzzy=1), list[list[str]])
assert_type(locatrie.WeightedSet({"a": 1}).top("a"), list[tuple[str, int]])
assert_type(Rows(["a", None])[0], str | None)
assert_type(Rows(paths.to_arrow()).search("a")[0], str)
assert_type(SequenceSet({"s": "ACGT"})["s"].sequence, str)

a_set: Set[str] = paths
a_mapping: Mapping[str, list[str]] = KeyMap([("a", "b")])
ids: Sequence[int] = paths.search("a").ids()
view = memoryview(paths.search("a").ids())
locatrie.build("paths.txt", "paths.ltr", rows=True, progress=lambda stage, share: None)

# Strict checking reports an `ignore` that is not needed.
KeySet([1])  # type: ignore[list-item]
KeySet(["a"], kind="quick")  # type: ignore[call-overload]
Query.prefix("a", ignorecase=True)  # type: ignore[call-arg]
