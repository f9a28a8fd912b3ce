"""YAML without surprises.

Every scalar but null stays text, and the schema decides what it means. So ``010`` is ten where
a number is wanted, and ``no`` is a word where a title is. No tag is obeyed. Anchors and
merge keys (``<<: *name``) work.
"""

import codecs
import re
from typing import Any

import yaml

from lccmaint.errors import InputError

MOST_VALUES = 200_000  # aliases can unfold a few lines into billions of values
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Unquoted(str):
    """A scalar written without quotes, which may therefore be a number or a truth value."""


def decode(content: bytes) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with or without a byte-order mark."""
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            f"line {line} is not UTF-8 or UTF-16 text, and its code page cannot be told: "
            "save the file as UTF-8"
        ) from None


def load(text: str) -> Any:
    """Nested dicts, lists, text and None. A mistake raises InputError with its line."""
    count = 0

    def unfold(node: yaml.Node, key: str) -> Any:
        nonlocal count
        count += 1
        if count > MOST_VALUES:
            raise InputError(f"holds more than {MOST_VALUES:,} values")
        where = f"line {node.start_mark.line + 1}: {key}".removesuffix(": ")
        if not re.fullmatch(r"tag:yaml.org,2002:(str|seq|map)", node.tag):
            raise InputError(f"{where}: the YAML tag {node.tag} is not allowed")
        if isinstance(node, yaml.SequenceNode):
            return [unfold(item, key) for item in node.value]
        if isinstance(node, yaml.ScalarNode):
            return _scalar(node, text, where)
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for name, value in node.value:
            line = f"line {name.start_mark.line + 1}"
            if not isinstance(name, yaml.ScalarNode):
                raise InputError(f"{line}: a key must be a name; put text with braces in quotes")
            if name.value == "<<" and name.style is None:
                groups = unfold(value, key)
                for group in groups if isinstance(groups, list) else [groups]:
                    if not isinstance(group, dict):
                        raise InputError(f"{line}: << merges a group of keys, as in `<<: *name`")
                    merged |= {k: v for k, v in group.items() if k not in merged}
                continue
            if name.value in mapping:
                raise InputError(f"{line}: {name.value} is given twice; keep one")
            mapping[name.value] = unfold(value, f"{key}.{name.value}".lstrip("."))
        return merged | mapping

    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
        return None if root is None else unfold(root, "")
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        line = f" at line {mark.line + 1}" if mark else ""
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise InputError(
            f"broken YAML{line}: {cause}. Write `key: value`, indent with spaces, and put "
            "quotes around text that holds a colon or starts with a sign"
        ) from None
    except yaml.YAMLError as error:
        raise InputError(f"broken YAML: {str(error).splitlines()[0]}") from None
    except RecursionError:
        raise InputError("broken YAML: it is nested too deeply, or contains itself") from None


def _scalar(node: yaml.ScalarNode, text: str, where: str) -> str | None:
    if node.style is not None:
        return node.value
    after = text[node.end_mark.index : node.end_mark.index + 24]
    if re.fullmatch(r"-?\d{1,3}", node.value) and (rest := re.match(r"(,\d{3})+(?![\d:])", after)):
        raise InputError(
            f"{where}: {node.value}{rest[0]} is ambiguous between brackets. For one number leave "
            "the comma out; for several, put a space after it"
        )
    if re.search(r"[^\W\d_]{2}", node.value) and (rest := re.match(r" #\d+", after)):
        raise InputError(
            f"{where}: YAML would drop '{rest[0].strip()}' as a comment. Put the whole value in "
            "quotes, or a space after the #"
        )
    return None if node.value in ("", "~", "null", "Null", "NULL") else Unquoted(node.value)
