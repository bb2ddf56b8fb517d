"""The examples of docs/parquet.md and of the docstring print what they show."""

import doctest
import subprocess
import sys
from pathlib import Path

import pytest

import locatrie.parquet

PAGE = Path(__file__).parents[4] / "docs/parquet.md"


def run(sections, names):
    """Runs the examples of the page's sections, in order and in one scope."""
    text = PAGE.read_text("utf-8").replace("```", "")
    kept = [it for it in text.split("\n## ") if sections(it.partition("\n")[0])]
    examples = doctest.DocTestParser().get_doctest("\n".join(kept), names, PAGE.name, None, None)
    outcome = doctest.DocTestRunner(
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    ).run(examples)
    assert outcome.attempted > 10
    assert not outcome.failed


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_example_of_the_module_runs():
    failed, tried = doctest.testmod(locatrie.parquet)
    assert tried > 0 and failed == 0


@pytest.mark.parametrize(("extra", "missing"), [("parquet", "pyarrow"), ("spark", "pyspark")])
def test_a_missing_library_is_named_with_its_extra(extra, missing):
    code = f"import sys; sys.modules['{missing}'] = None; import locatrie.{extra}"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert f"pip install 'locatrie[{extra}]'" in ran.stderr


def test_the_examples_without_spark_run(bucket):
    keys = {"REGION": bucket.REGION, "KEY": bucket.KEY, "SECRET": bucket.SECRET}
    names = {"ENDPOINT": f"http://{bucket.address}", "BUCKET": bucket.name, **keys}
    run(lambda title: title != "Spark", names)


def test_the_examples_with_spark_run(spark):
    run(lambda title: title != "Object storage", {})
