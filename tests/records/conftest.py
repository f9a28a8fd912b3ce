import re
import warnings

import pytest

import lccmaint as lm
from lccmaint.report import yamlfile


@pytest.fixture
def advice():
    """The options that a message spells out, in order, as a parameter file would read them."""

    def options(message):
        found = [yamlfile.load(text) for text in re.findall(r"`(\w+: [^`]+)`", str(message))]
        return [{k: v == "true" or v for k, v in each.items()} for each in found]

    return options


@pytest.fixture
def lives(save):
    """Save the content and read it as lifetime records. The cautions are in `attrs`."""

    def read(content, **keys):
        with warnings.catch_warnings(action="ignore", category=lm.DataWarning):
            return lm.read_records(save(content), **{"as_of": "2020-01-01"} | keys)

    return read
