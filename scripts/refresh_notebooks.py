"""Run notebooks and store their outputs, which nbval then holds them to.

Usage: python scripts/refresh_notebooks.py [NOTEBOOK ...]. The summary reads the folder
that LCCMAINT_REPORTS names, or reports/.
"""

import os
import sys
import tempfile
from pathlib import Path

from lccmaint.pipeline.execute import as_bytes, execute
from lccmaint.pipeline.job import StudyError
from lccmaint.pipeline.kernel import start_kernel
from lccmaint.report.blocks import REPORTS_FOLDER
from lccmaint.shipped import NOTEBOOKS, ROOT

variables = {REPORTS_FOLDER: str(Path(os.environ.get(REPORTS_FOLDER, ROOT / "reports")).resolve())}
for path in [Path(name) for name in sys.argv[1:]] or sorted(NOTEBOOKS.glob("*.ipynb")):
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "inputs").mkdir()
        with start_kernel(scratch, variables, 600, None) as kernel:
            try:
                path.write_bytes(as_bytes(execute(path.read_bytes(), {}, kernel, scratch)))
            except StudyError as error:
                sys.exit(f"{path}: {error}")
    print(f"{path}: refreshed")
