"""The indexing of a whole folder in this process, and the report that Spark gives too."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass

from ._file import FileChangedError, opened
from ._folder import Member
from ._index import Build, Outcome, Watch
from ._schema import check_known
from ._search import pool, reading_threads


@dataclass(frozen=True, repr=False, kw_only=True)
class IndexReport:
    """What `index` did. Files are given by their paths, in order."""

    #: The files whose index was built.
    built: tuple[str, ...]
    #: The files that had a fresh index already.
    fresh: tuple[str, ...]
    #: The files that need none, since they lack the column or were deleted meanwhile.
    skipped: tuple[str, ...]
    #: The number of indexes that were deleted, since their files are gone.
    removed: int

    def __repr__(self) -> str:
        return (
            f"<IndexReport: {len(self.built)} built, {len(self.fresh)} fresh, "
            f"{len(self.skipped)} skipped, {self.removed} removed>"
        )


def index_folder(build: Build, workers: int, progress: Watch | None) -> IndexReport:
    members = build.folder.members()
    with pool(reading_threads(build.folder)) as checks:
        checked = list(zip(members, checks.map(build.is_done, members), strict=True))
    outcomes = {member.path: outcome for member, outcome in checked if outcome}
    # The largest first, so that no thread is left alone with one at the end.
    missing = sorted((it for it, outcome in checked if not outcome), key=lambda it: -it.size)
    done, total = 0, sum(member.size for member in missing)
    # Only the calling thread hears Ctrl-C.
    is_interrupted = threading.Event()

    def watch(_stage: str, _share: float) -> None:
        if is_interrupted.is_set():
            raise KeyboardInterrupt

    with pool(workers) as builds:
        try:
            built = builds.map(lambda member: build.run(member, watch), missing)
            for member, outcome in zip(missing, built, strict=True):
                outcomes[member.path] = outcome
                done += member.size
                if progress:
                    progress(member.path, done / total)
        except KeyboardInterrupt:
            is_interrupted.set()
            raise
    return finish(build, members, outcomes)


def finish(build: Build, members: list[Member], outcomes: Mapping[str, Outcome]) -> IndexReport:
    """Tidies up after all files have their outcome."""

    def having(outcome: Outcome) -> tuple[str, ...]:
        return tuple(member.path for member in members if outcomes[member.path] == outcome)

    if members and len(having("skipped")) == len(members):
        try:
            with opened(build.folder.location(members[0])) as file:
                known = [*file.schema.names, *(name for it in members for name in it.partition)]
            check_known([build.column], known, build.folder.root)
        except FileChangedError:
            pass  # They were skipped for being gone.
    removed = build.folder.tidy(build.column)
    return IndexReport(
        built=having("built"), fresh=having("fresh"), skipped=having("skipped"), removed=removed
    )
