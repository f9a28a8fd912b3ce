"""Reading the results of earlier reports, for the notebooks that close a chain or a sweep."""

import json
import os
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError
from lccmaint.report.blocks import REPORTS_FOLDER, RESULTS_READ


def read_results(name: str) -> dict[str, Any]:
    """The results.json of the report with this name.

    The pipeline checks that it is fresh and puts it beside the kernel. In JupyterLab it is read
    from the reports folder as it is.
    """
    folders = [os.environ.get(REPORTS_FOLDER), "../reports", "reports"]
    places = [Path(folder, name, "results.json") for folder in folders if folder]
    for path in [Path(RESULTS_READ.format(name)), *places]:
        if path.is_file():
            return json.loads(path.read_bytes())
    raise InputError(f"the results of {name} are missing: make them with `lccmaint run` first")
