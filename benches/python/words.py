"""A set of words: `in` beside marisa-trie, and the words within two edits beside RapidFuzz."""

import random
from collections.abc import Callable, Container
from functools import partial
from pathlib import Path
from typing import Any

from harness import arguments, lines, peer, race, report, timed

import locatrie

CASE = "words-en"
PROBES = 100_000
TYPOS = 20
BATCH = 256


def saved(system: str, build: Callable[[], Any], path: Path) -> str:
    seconds, built = timed(build)
    built.save(str(path))
    report(CASE, system, "bytes", path.stat().st_size, "bytes")
    report(CASE, system, "build", seconds, "s")
    return str(path)


def count_in(keys: Container[str], probes: list[str]) -> int:
    found = 0
    for probe in probes:
        if probe in keys:
            found += 1
    return found


def mistyped(word: str, numbers: random.Random) -> str:
    at = numbers.randrange(len(word))
    return word[:at] + numbers.choice("abcdefghijklmnopqrstuvwxyz") + word[at + 1 :]


def measure_membership(sets: dict[str, Any], words: list[str], rounds: int) -> None:
    numbers, known = random.Random(1), set(words)
    # Encoding and decoding makes new strings, which lie in memory in the order of their use.
    present = [word.encode().decode() for word in numbers.choices(words, k=PROBES)]
    absent = [typo for word in present if (typo := mistyped(word, numbers)) not in known]
    for metric, probes, expected in [("in", present, len(present)), ("not-in", absent, 0)]:
        sides = {system: partial(count_in, keys, probes) for system, keys in sets.items()}
        for system, seconds in race(sides, rounds, expected.__eq__).items():
            report(CASE, system, metric, 1e9 * seconds / len(probes), "ns")


def is_within(one: str, other: str, edits: int) -> bool:
    if abs(len(one) - len(other)) > edits:
        return False
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if not one or not other:
        return True
    rests = [(one[1:], other[1:]), (one[1:], other), (one, other[1:])]
    return edits > 0 and any(is_within(*rest, edits - 1) for rest in rests)


def measure_near_misses(ours: locatrie.KeySet[str], words: list[str], rounds: int) -> None:
    numbers = random.Random(2)
    typos = [mistyped(word, numbers) for word in numbers.choices(words, k=TYPOS)]
    sides = {"locatrie": lambda: [ours.lookup([typo], fuzzy=2)[0] for typo in typos]}
    if rapidfuzz := peer("rapidfuzz"):
        options = {"scorer": rapidfuzz.distance.Levenshtein.distance, "score_cutoff": 2}
        extract = partial(rapidfuzz.process.extract, choices=words, limit=None, **options)
        sides["rapidfuzz"] = lambda: [[found[0] for found in extract(typo)] for typo in typos]
    # A scan in Python is slow, so it checks one text, and the sides check each other on the rest.
    expected = [sorted(found) for found in sides["locatrie"]()]
    expected[0] = [word for word in words if is_within(typos[0], word, 2)]
    times = race(sides, rounds, lambda answers: list(map(sorted, answers)) == expected)
    for system, seconds in times.items():
        report(CASE, system, "two-edits", 1e3 * seconds / TYPOS, "ms")


def measure_batch(ours: locatrie.KeySet[str], words: list[str], rounds: int) -> None:
    """Given many texts, RapidFuzz compares several in each instruction, and on all threads."""
    numbers = random.Random(3)
    typos = [mistyped(word, numbers) for word in numbers.choices(words, k=BATCH)]
    sides = {"locatrie": partial(ours.lookup, typos, fuzzy=2)}
    if (rapidfuzz := peer("rapidfuzz")) and peer("numpy"):
        options = {"scorer": rapidfuzz.distance.Levenshtein.distance, "score_cutoff": 2}
        matrix = partial(
            rapidfuzz.process.cdist, typos, words, dtype="uint8", workers=-1, **options
        )
        sides["rapidfuzz"] = lambda: [
            [words[at] for at in (it <= 2).nonzero()[0]] for it in matrix()
        ]
    expected = [sorted(found) for found in sides["locatrie"]()]
    times = race(sides, rounds, lambda answers: list(map(sorted, answers)) == expected)
    for system, seconds in times.items():
        report(CASE, system, "two-edits-batch", 1e3 * seconds / BATCH, "ms")


def main() -> None:
    corpus, scratch, rounds = arguments()
    words = sorted(set(lines(corpus)) - {""})
    ours = locatrie.open(saved("locatrie", partial(locatrie.KeySet, words), scratch / "words.ltr"))
    sets = {"locatrie": ours}
    if marisa := peer("marisa_trie"):
        path = saved("marisa-trie", partial(marisa.Trie, words), scratch / "words.marisa")
        sets["marisa-trie"] = marisa.Trie().mmap(path)
    measure_membership(sets, words, rounds)
    measure_near_misses(ours, words, rounds)
    measure_batch(ours, words, rounds)


if __name__ == "__main__":
    main()
