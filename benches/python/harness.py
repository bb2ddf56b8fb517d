"""What the scripts of the suite `python` share: their arguments, taking turns, and reporting."""

import gc
import importlib
import json
import statistics
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

T = TypeVar("T")


def arguments() -> tuple[Path, Path, int]:
    """The corpus, an empty folder, and the number of rounds."""
    if len(sys.argv) != 4:
        sys.exit(f"usage: {sys.argv[0]} CORPUS SCRATCH ROUNDS")
    return Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])


def lines(corpus: Path) -> list[str]:
    """Some peers take only valid text, so stray bytes are replaced for all."""
    return corpus.read_bytes().decode(errors="replace").removesuffix("\n").split("\n")


def peer(name: str) -> Any:
    """The module, or `None` after a message."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        print(f"skipping {name}: {error}", file=sys.stderr)
        return None


def report(
    case: str,
    system: str,
    metric: str,
    value: float,
    unit: Literal["ns", "ms", "s", "bytes", "rows"],
) -> None:
    row = {"case": case, "system": system, "metric": metric, "value": value, "unit": unit}
    print(json.dumps(row), flush=True)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """The seconds that `work` takes, and its result. As in `timeit`, no garbage is collected."""
    gc.disable()
    try:
        start = time.perf_counter()
        result = work()
        return time.perf_counter() - start, result
    finally:
        gc.enable()


def race(
    sides: Mapping[str, Callable[[], T]], rounds: int, is_right: Callable[[T], bool]
) -> dict[str, float]:
    """The median seconds of each side. They take turns, after a round that warms them."""
    times: dict[str, list[float]] = {name: [] for name in sides}
    for _ in range(1 + rounds):
        for name, work in sides.items():
            seconds, answer = timed(work)
            if not is_right(answer):
                sys.exit(f"{name} gave a wrong answer")
            times[name].append(seconds)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}
