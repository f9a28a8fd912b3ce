"""One schema a notebook. They load pydantic alone, so that validation answers at once."""

import importlib

from lccmaint.report.schemas.base import Study, refuse_unknown
from lccmaint.shipped import COMPARISON, KEYS


def schema_for(key: str) -> type[Study]:
    if key != COMPARISON:
        refuse_unknown([key], KEYS, "notebook")
    return importlib.import_module(f"{__name__}.{key}").Parameters
