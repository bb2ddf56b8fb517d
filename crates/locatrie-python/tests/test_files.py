"""Saving, opening, damage, and building from files."""

import bz2
import copy
import gzip
import os
import pickle
import random
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import locatrie
from locatrie import DamagedIndexError, KeyMap, KeySet, Rows, SequenceSet, WeightedSet

INDEXES = [
    KeySet(["a", "b"]),
    KeySet([b"\xff"], text=False),
    KeyMap({"a": ["1", "2"]}),
    WeightedSet({"a": 2**64 - 1}),
    Rows(["a", None, "a"]),
    SequenceSet({"s": "ACGT"}),
]
PROGRAM = Path(sysconfig.get_path("scripts"), "locatrie")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: type(index).__name__)
def test_an_index_comes_back_from_its_file_its_bytes_and_its_pickle(index):
    name = b"caf\xe9.ltr"
    index.save(name)
    assert Path(os.fsdecode(name)).read_bytes() == index.to_bytes()
    assert os.path.getsize(name) == index.nbytes
    for again in [
        locatrie.open(name),
        type(index).open(name, lazy=True, mmap=False),
        locatrie.from_bytes(memoryview(index.to_bytes())),
        pickle.loads(pickle.dumps(index)),
        copy.deepcopy(index),
    ]:
        assert type(again) is type(index) and again == index
        again.verify()
    assert repr(pickle.loads(pickle.dumps(index))) == repr(index)


def test_an_opened_index_pickles_as_its_absolute_path(monkeypatch):
    KeySet(map(str, range(5000))).save("numbers.ltr")
    opened = locatrie.open("numbers.ltr", text=False)
    assert opened.path == os.path.realpath("numbers.ltr")
    pickled = pickle.dumps(opened)
    monkeypatch.chdir("/")
    assert len(pickled) < 300 + len(opened.path) and pickle.loads(pickled)[0] == b"0"


def test_an_open_index_outlives_the_replacement_of_its_file():
    KeySet(["old"]).save("keys.ltr")
    opened = locatrie.open("keys.ltr")
    KeySet(["new"]).save("keys.ltr")
    assert (list(opened), list(locatrie.open("keys.ltr"))) == (["old"], ["new"])
    assert os.listdir() == ["keys.ltr"]


def test_every_file_of_earlier_releases_opens():
    paths = [
        path
        for crate in ("locatrie", "locatrie-seq")
        for path in (Path(__file__).parents[2] / crate).glob("tests/v[12]/*.ltr")
    ]
    assert len(paths) > 40
    for path in paths:
        index = locatrie.open(path)
        assert len(list(index)) == len(index) > 0


def test_the_systems_errors_are_pythons_own():
    with pytest.raises(FileNotFoundError) as caught:
        locatrie.open("missing.ltr")
    assert (caught.value.errno, caught.value.filename) == (2, "missing.ltr")
    with pytest.raises(IsADirectoryError):
        locatrie.open(".")
    with pytest.raises(FileNotFoundError, match="no/such"):
        KeySet().save("no/such.ltr")
    with pytest.raises(OSError, match="not a regular file"):
        KeySet().save(".")
    KeySet().save("keys.ltr")
    with pytest.raises(TypeError, match=r"keys\.ltr holds a KeySet, not a Rows"):
        Rows.open("keys.ltr")


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: type(index).__name__)
def test_a_file_that_is_cut_or_changed_anywhere_is_damaged(index):
    whole = index.to_bytes()
    for at in range(0, len(whole), 13):
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]):
            with pytest.raises(DamagedIndexError):
                locatrie.from_bytes(content)
    Path("list.ltr").write_text("a\nb\n")
    with pytest.raises(DamagedIndexError, match=r"list\.ltr is a text file") as caught:
        locatrie.open("list.ltr")
    assert pickle.loads(pickle.dumps(caught.value)).args == caught.value.args


def test_damage_that_a_lazy_index_meets_later_is_the_same_error_and_prints_nothing(capfd):
    numbers = random.Random(1)
    content = bytearray(Rows(numbers.randbytes(8).hex() for _ in range(30_000)).to_bytes())
    content[len(content) // 3] ^= 1
    Path("rows.ltr").write_bytes(content)
    with pytest.raises(DamagedIndexError):
        locatrie.open("rows.ltr")
    rows = locatrie.open("rows.ltr", lazy=True)
    for call in [
        lambda: rows.search("a"),
        lambda: list(rows),
        lambda: [key in rows for key in map("{:04x}".format, range(0, 65536, 8))],
        rows.to_arrow,
        rows.to_bytes,
        rows.verify,
        lambda: rows.save("copy.ltr"),
        lambda: rows.key_set | {"new"},
    ]:
        with pytest.raises(DamagedIndexError, match=r"rows\.ltr is damaged"):
            call()
    assert capfd.readouterr() == ("", "") and os.listdir() == ["rows.ltr"]


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (gzip.compress(b"b\r\na\r\n"), {}, KeySet(["a", "b"])),
        (bz2.compress("ł\n".encode("utf-16")), {"kind": "grams"}, KeySet(["ł"])),
        (b"caf\xe9\n", {"encoding": "latin1"}, KeySet(["café"])),
        (b"a\nb\0c\0", {"null": True}, KeySet(["a\nb", "c"])),
        (b" a \n", {"trim": True}, KeySet(["a"])),
        (b"", {}, KeySet()),
        (b"b\n\nb\n", {"rows": True}, Rows(["b", "", "b"])),
        (b"a\t1\na\t2\n", {"values": True}, KeyMap({"a": ["1", "2"]})),
        (b"a\t1\na\t2\n", {"weights": True}, WeightedSet({"a": 3})),
        (b"n;url\n1;/a\n2;\n", {"column": "url", "rows": True}, Rows(["/a", None])),
        (b"a,x\nb,y\n", {"column": 2, "header": False}, KeySet(["x", "y"])),
        (b'{"a": {"b": "c"}}\n', {"column": "a.b"}, KeySet(["c"])),
        (b">s one\nACGT\nac\n", {}, SequenceSet({"s one": "ACGTac"})),
        (b">s\nACGT\n", {"format": "lines"}, KeySet([">s", "ACGT"])),
    ],
)
def test_build_reads_what_the_program_reads(content, options, expected):
    Path("input").write_bytes(content)
    built = locatrie.build(Path("input"), "out.ltr", memory_limit="300M", **options)
    assert built == expected == locatrie.open("out.ltr") == locatrie.build(["input"], **options)
    assert options.get("kind", built.kind) == built.kind and built.path


def test_rows_of_a_folder_have_a_section_for_each_file():
    os.mkdir("logs")
    Path("logs/a").write_text("up\ndown\n")
    Path("logs/b").write_text("up\n")
    rows = locatrie.build("logs", rows=True)
    assert (rows.kind, rows.sections) == ("grams", [("logs/a", range(2)), ("logs/b", range(2, 3))])


def test_a_doubt_about_an_input_is_a_warning_at_the_callers_line():
    Path("list").write_bytes(b"caf\xe9\n")
    with pytest.warns(locatrie.InputWarning, match="pass encoding=") as caught:
        assert list(locatrie.build("list", text=False)) == [b"caf\xe9"]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("arguments", "options", "error", "words"),
    [
        (["missing"], {}, FileNotFoundError, "missing"),
        (["."], {}, IsADirectoryError, "directory"),
        (["table", "no/such.ltr"], {}, FileNotFoundError, "no"),
        (["table", "."], {}, IsADirectoryError, "directory"),
        (["table", "table"], {}, FileExistsError, "also an input"),
        (["table", "cut.gz"], {}, FileExistsError, "is no index"),
        (["cut.gz", "out.ltr"], {}, ValueError, "cut short"),
        (["table"], {"column": "uri"}, ValueError, "its columns are 'n', 'url'"),
        (["table"], {"values": True}, ValueError, "no tab"),
        (["table"], {"values": True, "rows": True}, ValueError, "cannot be combined"),
        (["table"], {"value_column": "n"}, ValueError, "need a column"),
        (["table"], {"format": "xml"}, ValueError, "format"),
        (["table"], {"encoding": "klingon"}, ValueError, "encoding"),
        (["long"], {"memory_limit": "1M"}, MemoryError, "memory_limit"),
        (["table"], {"colum": "n"}, TypeError, "'colum'"),
    ],
)
def test_a_refused_build_says_why_and_changes_no_file(arguments, options, error, words):
    files = {
        "table": b"n,url\n1,/a\n",
        "cut.gz": gzip.compress(b"a\n" * 99)[:-9],
        "long": b"a" * 10**6,
    }
    for name, content in files.items():
        Path(name).write_bytes(content)
    with pytest.raises(error, match=words):
        locatrie.build(*arguments, **options)
    assert {name: Path(name).read_bytes() for name in os.listdir()} == files


def test_merge_removes_and_then_adds():
    KeyMap({"a": "1", "b": "1", "c/d": "1", "e": "1"}).save("map.ltr")
    Path("gone").write_text("b\n")
    Path("new").write_text("a\t2\nc/e\t2\n")
    changes = {"add": "new", "remove": ["gone"], "remove_prefix": "c/", "replace": True}
    merged = locatrie.merge("map.ltr", "map.ltr", force=True, **changes)
    assert merged == {"a": ["2"], "c/e": ["2"], "e": ["1"]} == locatrie.open("map.ltr")
    with pytest.raises(ValueError, match="every key"):
        locatrie.merge("map.ltr", remove_prefix="")


def test_a_merge_of_grams_stays_so_unless_a_kind_is_named():
    KeySet(["a"], kind="grams").save("grams.ltr")
    KeySet(["b"], kind="compact").save("compact.ltr")
    assert locatrie.merge(["grams.ltr", "grams.ltr"]).kind == "grams"
    assert locatrie.merge("grams.ltr", kind="compact").kind == "compact"
    assert locatrie.merge(["grams.ltr", "compact.ltr"]).kind != "grams"


def test_an_update_does_not_undo_one_that_was_saved_meanwhile():
    def interfere(stage, share):
        KeySet(["theirs"]).save("keys.ltr")

    KeySet(["ours"]).save("keys.ltr")
    with pytest.raises(OSError, match="was replaced"):
        locatrie.merge("keys.ltr", "keys.ltr", force=True, progress=interfere)
    assert locatrie.open("keys.ltr") == {"theirs"}


@pytest.mark.parametrize("program", [[PROGRAM], [sys.executable, "-m", "locatrie"]])
def test_the_program_is_installed_and_shares_its_files_with_the_package(program):
    def run(*arguments, given=b""):
        done = subprocess.run([*program, *arguments], input=given, capture_output=True)
        return done.returncode, done.stdout, done.stderr

    assert run("build", "-0", "-", "-o", "keys.ltr", given=b"foo\0b\xffr\0") == (0, b"", b"")
    assert Path("keys.ltr").read_bytes() == KeySet([b"foo", b"b\xffr"]).to_bytes()
    assert run("search", "keys.ltr", b"\xff")[:2] == (0, b"b\xffr\n")
    assert run("search", "keys.ltr", "x")[:2] == (1, b"")
    assert run("--version")[:2] == (0, f"locatrie {locatrie.__version__}\n".encode())
    status, _, message = run("search", "--bogus")
    assert status == 2 and b"see `locatrie search --help`" in message
