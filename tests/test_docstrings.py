"""Every example in a docstring runs, and every public name is documented in numpydoc style."""

import doctest
import importlib
import inspect
import re
import runpy
from pathlib import Path

import matplotlib as mpl
import pytest
from matplotlib import pyplot

import lccmaint as lm

PACKAGE = Path(lm.__file__).parent
REFERENCE = runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "python_reference.py"))
WITH_EXAMPLES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if b">>> " in path.read_bytes()
]
each_name = pytest.mark.parametrize("name", lm.__all__)


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with mpl.rc_context():
        pyplot.switch_backend("agg")
        outcome = doctest.testmod(importlib.import_module(module), verbose=False, report=False)
    pyplot.close("all")
    assert outcome.attempted and not outcome.failed


def undocumented(thing):
    """The arguments that the docstring's Parameters section leaves out."""
    text = REFERENCE["sections"](thing).get("Parameters", "")
    named = re.findall(r"\w+", " ".join(re.findall(r"(?m)^([*\w][*\w, ]*)", text)))
    return [each.name for each in REFERENCE["arguments"](thing) if each.name not in named]


@each_name
def test_a_public_name_has_its_parameters_and_an_example(name):
    thing = getattr(lm, name)
    assert ">>>" in REFERENCE["sections"](thing).get("Examples", "")
    assert not undocumented(thing)


@each_name
def test_its_methods_are_documented(name):
    thing = getattr(lm, name)
    methods = REFERENCE["members"](thing) if inspect.isclass(thing) else {}
    assert not [key for key, each in methods.items() if not each.__doc__ or undocumented(each)]


@each_name
def test_help_shows_a_readable_signature(name):
    """If not, the module needs `from __future__ import annotations`."""
    thing = getattr(lm, name)
    methods = REFERENCE["members"](thing).values() if inspect.isclass(thing) else ()
    for each in (thing, *methods):
        for argument in REFERENCE["arguments"](each):
            assert len(str(argument)) < 120, each


def test_the_reference_is_up_to_date():
    """If not, run `make docs`."""
    assert REFERENCE["PAGE"].read_text(encoding="utf-8") == REFERENCE["page"]()
