"""What the studies' schemas are built from. They load pydantic alone, so that validation answers at once."""

import importlib

from lccmaint.report.schemas.base import Study, refuse_unknown
from lccmaint.shipped import COMPARISON, KEYS


def schema_for(key: str) -> type[Study]:
    """The schema of the study with this key, found by name so that no study is imported here."""
    if key != COMPARISON:
        refuse_unknown([key], KEYS, "notebook")
    return importlib.import_module(f"lccmaint.studies.{key}.parameters").Parameters
