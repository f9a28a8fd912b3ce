"""What a program may call: the signatures of the public names and of what notebooks imported.

Running this file adds them to signatures.json. Do that when a release is made, and only while
test_signatures.py passes.
"""

import functools
import importlib
import inspect
import json
import re
from pathlib import Path

import lccmaint

SNAPSHOT = Path(__file__).with_suffix(".json")


def arguments(function):
    """Each argument as `kind name=default`, where a default that is no plain value is `...`."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    texts = []
    for each in found:
        plain = isinstance(each.default, int | float | str | None)
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
        texts.append(f"{each.kind.name} {each.name}{default}")
    return texts


def members(cls):
    """The public methods with their arguments, and the properties and fields with None."""
    found = dict.fromkeys(getattr(cls, "__dataclass_fields__", ()))
    for base in (base for base in cls.__mro__[::-1] if base.__module__.startswith("lccmaint")):
        for name, member in vars(base).items():
            if isinstance(member, property | functools.cached_property):
                found[name] = None
            elif inspect.isroutine(member):
                found[name] = arguments(getattr(cls, name))
    return {name: value for name, value in found.items() if not name.startswith(("_", "model_"))}


def describe(path):
    """The object at `module:name`, as a mapping from its name and its members' to arguments."""
    module, name = path.split(":")
    thing = getattr(importlib.import_module(module), name)
    if not inspect.isclass(thing):
        return {path: arguments(thing) if inspect.isroutine(thing) else None}
    own = None if hasattr(thing, "model_fields") else arguments(thing)
    return {path: own} | {f"{path}.{key}": value for key, value in members(thing).items()}


def offered():
    """The public names, the result types beside them, and all that a notebook could import."""
    names = {f"lccmaint:{name}" for name in lccmaint.__all__}
    modules = {getattr(lccmaint, name).__module__ for name in lccmaint.__all__}
    modules.add("lccmaint.core.search")
    for path in (Path(lccmaint.__file__).parent / "compat" / "notebooks").glob("*.ipynb"):
        for module, imported in re.findall(
            r"from (lccmaint\S*) import ([\w, ]+)", path.read_text()
        ):
            for name in (words.split()[0] for words in imported.split(",")):
                if hasattr(importlib.import_module(module), "__path__"):
                    modules.add(f"{module}.{name}")
                else:
                    modules.add(module)
                    names.add(f"{module}:{name}")
    for module in modules:
        names |= {
            f"{module}:{name}"
            for name, thing in vars(importlib.import_module(module)).items()
            if name[0] != "_" and getattr(thing, "__module__", None) == module
        }
    return sorted(names)


if __name__ == "__main__":
    earlier = json.loads(SNAPSHOT.read_text() or "{}") if SNAPSHOT.exists() else {}
    now = {key: value for path in offered() for key, value in describe(path).items()}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in (earlier | now).items())
    SNAPSHOT.write_text("{\n" + ",\n".join(lines) + "\n}\n")
