"""The options and the answers of a lookup."""

from __future__ import annotations

from typing import Any, NamedTuple, TypedDict

from ._types import String, check_names, count, encode

RELATIONS = ("prefixes_of", "suffixes_of", "inside")


class Answer(NamedTuple):
    """A key that answers a text, and its id.

    It stands for `text[start:end]`, from which it is `distance` edits away.
    """

    key: Any
    id: int
    start: int
    end: int
    distance: int


class LookupOptions(TypedDict, total=False):
    prefixes_of: bool
    suffixes_of: bool
    inside: bool
    fuzzy: int | None
    swaps: bool
    at: String | None
    word: bool
    ignore_case: bool
    best: bool
    every_occurrence: bool


def arguments(options: LookupOptions) -> tuple[Any, ...]:
    """What the compiled `Lookup` takes after the index."""
    check_names("lookup", options, LookupOptions)
    edits, at = options.get("fuzzy"), options.get("at")
    relations = [name for name in RELATIONS if options.get(name)]
    if not relations and (at is not None or options.get("word")):
        raise ValueError("at and word need one of prefixes_of, suffixes_of and inside")
    relations += [] if edits is None else ["fuzzy"]
    if len(relations) > 1:
        raise ValueError(f"{relations[0]} cannot be combined with {relations[1]}")
    for option, needed in [("swaps", "fuzzy"), ("every_occurrence", "inside")]:
        if options.get(option) and needed not in relations:
            raise ValueError(f"{option} needs {needed}")
    return (
        "".join(relations),
        count("fuzzy", edits or 0),
        bool(options.get("swaps")),
        None if at is None else encode(at),
        *(bool(options.get(it)) for it in ("word", "ignore_case", "best", "every_occurrence")),
    )
