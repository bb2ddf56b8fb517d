"""The examples in the docstrings and the pages run, and the types are right."""

import doctest
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import locatrie

CRATE = Path(__file__).parents[1]
ROOT = CRATE.parents[1]
PAGES = [CRATE / "README.md", ROOT / "docs/python.md", ROOT / "README.md"]


def docstrings():
    """Those of the package itself. Its public modules have tests of their own."""
    found = {"locatrie": locatrie.__doc__}
    names = [module.name for module in pkgutil.iter_modules(locatrie.__path__)]
    for module in [importlib.import_module(f"locatrie.{name}") for name in names if name[0] == "_"]:
        for thing in filter(callable, vars(module).values()):
            is_ours = getattr(thing, "__module__", "") in ("locatrie", module.__name__)
            if is_ours and module is not locatrie._native:
                found[thing.__qualname__] = thing.__doc__
                for name, member in vars(thing).items() if inspect.isclass(thing) else ():
                    found[f"{thing.__qualname__}.{name}"] = member.__doc__
    return {name: inspect.cleandoc(text) for name, text in found.items() if ">>>" in str(text)}


# A fence would count as the last line of an example's output.
EXAMPLES = docstrings() | {
    str(page.relative_to(ROOT)): re.sub("```.*", "", page.read_text()) for page in PAGES
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {"locatrie": locatrie, "Query": locatrie.Query}
    examples = doctest.DocTestParser().get_doctest(EXAMPLES[name], scope, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert tried > 0 and failed == 0


def test_no_example_of_the_source_is_overlooked():
    sources = Path(locatrie.__file__).parent.glob("_*.py")
    written = sum(source.read_text().count(">>> ") for source in sources)
    assert written == sum(text.count(">>> ") for text in docstrings().values())


def test_the_reference_names_everything_that_is_public():
    page = PAGES[1].read_text()
    for name in locatrie.__all__:
        thing = getattr(locatrie, name)
        ours = [base for base in getattr(thing, "__mro__", ()) if "locatrie" in base.__module__]
        members = {member for base in ours for member in vars(base) if member[0] != "_"}
        assert thing.__doc__
        assert [it for it in {name, *members} if not re.search(rf"\b{it}\b", page)] == []


def test_the_stub_describes_the_compiled_module(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "locatrie._native"], cwd=tmp_path, check=True
    )


def test_a_users_program_passes_strict_type_checking(tmp_path):
    command = [sys.executable, "-m", "mypy", "--strict", CRATE / "tests/typed_program.py"]
    subprocess.run(command, cwd=tmp_path, check=True)
