import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def field_data():
    """The folder of other people's data, which is not part of the project."""
    folder = os.environ.get("LCCMAINT_FIELD_DATA")
    if not folder:
        pytest.skip("LCCMAINT_FIELD_DATA does not name the folder of field data")
    return Path(folder)
