"""What the studies' schemas are built from. They load pydantic alone, to validate at once."""

import functools
import importlib

from lccmaint.report.schemas.base import Study, refuse_unknown
from lccmaint.shipped import COMPARISON, KEYS


def schema_for(key: str) -> type[Study]:
    """The schema of the study with this key, found by name so that no study is imported here."""
    if key != COMPARISON:
        refuse_unknown([key], KEYS, "notebook")
    return importlib.import_module(f"lccmaint.studies.{key}.parameters").Parameters


@functools.cache
def released_schema(key: str) -> type[Study]:
    """The schema for a notebook of the first release, which uses every key whatever is given."""
    everything = {name: vars(Study)[name] for name in ("unused", "rests_on", "sign", "__module__")}
    return type("Parameters", (schema_for(key),), everything)
