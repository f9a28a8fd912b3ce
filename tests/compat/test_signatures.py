"""Whatever a released program could call still takes the same arguments."""

import importlib
import json

import pytest
from compat.signatures import SNAPSHOT, describe

from lccmaint.compat.moved import MOVED

RELEASED = json.loads(SNAPSHOT.read_text(encoding="utf-8"))
OBJECTS = [path for path in RELEASED if "." not in path.partition(":")[2]]


def accepts(now, before):
    """Whether each call that fitted `before` fits `now`, and means the same.

    A required argument may gain a default.
    """
    now = [text.partition("=")[0] if text.partition("=")[0] in before else text for text in now]
    positional = [text for text in before if text.startswith("POSITIONAL")]
    added = [text for text in now if text not in before]
    return (
        now[: len(positional)] == positional
        and set(before) <= set(now)
        and all("=" in text or text.startswith("VAR_") for text in added)
    )


def test_released_names_keep_their_arguments():
    now = {key: value for path in OBJECTS for key, value in describe(path).items()}
    assert not RELEASED.keys() - now.keys()
    changed = [key for key, was in RELEASED.items() if was and not accepts(now[key] or [], was)]
    assert not changed


@pytest.mark.parametrize(
    "now", [["KEYWORD_ONLY a=2"], [], ["KEYWORD_ONLY a=1", "KEYWORD_ONLY b"], ["KEYWORD_ONLY a"]]
)
def test_a_changed_signature_is_noticed(now):
    assert not accepts(now, ["KEYWORD_ONLY a=1"])


def test_every_old_path_imports():
    for old in MOVED:
        assert importlib.import_module(f"lccmaint.{old}").__name__ == f"lccmaint.{old}"
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("lccmaint.report.plots.unheard_of")
