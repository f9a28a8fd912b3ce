"""Write docs/reference.md from the docstrings. A test fails if the page is out of date."""

import dataclasses
import functools
import inspect
import re
import sys
from collections.abc import Iterator
from typing import Any

import lccmaint as lm
from lccmaint.core.display import Result
from lccmaint.shipped import ROOT

PAGE = ROOT / "docs" / "reference.md"
INTRODUCTION = """\
# Python reference

<!-- Written by `make docs` from the docstrings. Edit those, not this page. -->

Each name is an attribute of `lccmaint`, and `help(lm.AgeReplacement)` shows the same text.
[The models](models.md) gives the assumptions, the conventions and how each model is checked.
"""
# A name belongs to the first topic whose pattern matches its module.
TOPICS = {
    "Discounting, renewal theory and deterioration": r"core\.",
    "Cash flows": r"models\.cashflow",
    "Overhaul, fleets and portfolios": r"models\.(overhaul|fleet|portfolio)",
    "Inspection and condition": r"models\.(condition|delay_time|inspection|markov)",
    "Replacement and other policies": r"models\.",
    "Fitting": r"fitting\.",
    "Reading records": r"records\.",
    "Reports and errors": r"",
}


def members(cls: type) -> dict[str, Any]:
    """The public methods and properties, each as the function that documents it."""
    found = {}
    for base in cls.__mro__[::-1]:
        for name, member in vars(base).items() if base.__module__.startswith("lccmaint") else ():
            if isinstance(member, property):
                function = member.fget
            elif isinstance(member, functools.cached_property):
                function = member.func
            else:
                function = getattr(member, "__func__", member)
            is_public = name[0] != "_" and inspect.isfunction(function)
            if is_public and (function.__doc__ or name not in found):
                found[name] = function
    return found


def arguments(thing: Any) -> list[inspect.Parameter]:
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return []
    found = inspect.signature(thing).parameters.values()
    return [each for each in found if each.name not in ("self", "cls")]


def call(name: str, thing: Any) -> str:
    """The signature without annotations, whose spelling depends on the NumPy version."""
    bare = []
    for each in arguments(thing):
        plain = isinstance(each.default, int | float | str | tuple | None)
        default = each.default if plain or each.default is each.empty else ...
        bare.append(each.replace(annotation=each.empty, default=default))
    return f"`{name}{inspect.Signature(bare)}`".replace("Ellipsis", "...")


def sections(thing: Any) -> dict[str, str]:
    """A numpydoc docstring by section, with the opening text under the empty name."""
    first, *rest = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""))
    named = zip(["", *rest[::2]], [first, *rest[1::2]], strict=True)
    return {name: text.strip("\n") for name, text in named}


def markdown(thing: Any, examples: bool = True) -> Iterator[str]:
    for name, text in sections(thing).items():
        if name == "Examples":
            for part in text.split("\n\n") if examples else ():
                yield f"```pycon\n{part}\n```" if part.startswith(">>>") else part
        elif name in ("Parameters", "Attributes", "Returns", "Raises"):
            items = []
            for entry in re.split(r"\n(?=\S)", text):
                head, _, meaning = entry.partition("\n")
                key, _, kind = head.partition(" : ")
                words = [f"`{key}`" + (f" ({kind})" if kind else ""), " ".join(meaning.split())]
                items.append(": ".join(filter(None, words)).replace("``", "`"))
            if name == "Returns" and len(items) == 1:
                yield f"Returns {items[0]}"
            else:
                yield from [f"{name}:"] * (name != "Parameters")
                yield "\n".join(f"- {item}" for item in items)
        else:
            yield text.replace("``", "`")


def entry(name: str, thing: Any, described: dict[Any, str], built: bool = True) -> Iterator[str]:
    """One name's section. A method that is already `described` under another gets a link."""
    yield f"### {name}"
    if built:
        yield call(f"lm.{name}", thing)
    yield from markdown(thing)
    shared: dict[str, list[str]] = {}
    for key, function in members(thing).items() if inspect.isclass(thing) else ():
        if (owner := described.setdefault(function, name)) != name:
            shared.setdefault(owner, []).append(f"`{key}`")
            continue
        is_method = callable(getattr(thing, key))
        yield f"**{call(f'{name}.{key}', function) if is_method else f'`{name}.{key}`'}**"
        yield from markdown(function, examples=False)
    for owner, keys in shared.items():
        yield f"As in [{owner}](#{owner.lower()}): {', '.join(keys)}."


def results(public: dict[str, Any]) -> dict[str, type]:
    """The result classes that a public function or method is annotated to return."""
    found: dict[str, type] = {}
    things = list(public.values())
    for thing in things:
        for function in members(thing).values() if inspect.isclass(thing) else [thing]:
            returned = function.__annotations__.get("return", "")
            for word in re.findall(r"\w+", str(returned)):
                cls = vars(sys.modules[function.__module__]).get(word)
                is_result = dataclasses.is_dataclass(cls) or Result in getattr(cls, "__mro__", ())
                if is_result and word not in public | found:
                    found[word] = cls
                    things.append(cls)
    return dict(sorted(found.items()))


def page() -> str:
    public = {name: getattr(lm, name) for name in sorted(lm.__all__, key=str.lower)}
    topics: dict[str, dict[str, Any]] = {topic: {} for topic in TOPICS}
    for name, thing in public.items():
        module = thing.__module__.removeprefix("lccmaint.")
        topics[next(key for key, form in TOPICS.items() if re.match(form, module))][name] = thing
    topics["Results"] = results(public)
    index = ["| Topic | Names |", "| --- | --- |"] + [
        f"| {topic} | {', '.join(f'[{name}](#{name.lower()})' for name in names)} |"
        for topic, names in topics.items()
    ]
    # The methods that all interval policies share are described under the commonest one.
    described = dict.fromkeys(members(lm.AgeReplacement).values(), "AgeReplacement")
    parts = [INTRODUCTION.rstrip(), "\n".join(index)]
    for topic, names in topics.items():
        parts.append(f"## {topic}")
        for name, thing in names.items():
            parts += entry(name, thing, described, built=name in public)
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_bytes(page().encode())
