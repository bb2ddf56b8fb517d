"""The package's own exception and warning. All other errors are Python's."""


class DamagedIndexError(ValueError):
    """A file cannot be read as an index: it is damaged, is none, or comes from a later release.

    >>> locatrie.from_bytes(locatrie.KeySet(["a"]).to_bytes()[:-8])
    Traceback (most recent call last):
    locatrie.DamagedIndexError: the data is damaged: ...
    """


class InputWarning(UserWarning):
    """A sign that `build` or `merge` did not read an input as its author meant."""
