"""Reading report.xlsx, and having LibreOffice recalculate it."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import openpyxl
import pytest


def convert(paths, kind, folder):
    """LibreOffice opens the files, and saves them in `folder` as this kind."""
    if not (program := shutil.which("soffice") or shutil.which("libreoffice")):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={Path(folder, 'profile').absolute().as_uri()}"
    words = [program, profile, "--headless", "--convert-to", kind, "--outdir", folder, *paths]
    subprocess.run(words, check=True, capture_output=True, timeout=600)


def values(path):
    """{sheet: {a row's first cell: its other cells}}, as stored in the file."""
    book = openpyxl.load_workbook(path, data_only=True)
    return {sheet.title: {row[0]: row[1:] for row in sheet.values if row} for sheet in book}


def recalculate(path, *changes):
    """The `values` after each set of changes, {key on the sheet Inputs: new value}.

    `{}` changes nothing. openpyxl drops the stored values, so each comes from its formula.
    """
    with tempfile.TemporaryDirectory() as name:
        copies = [Path(name, f"{number}.xlsx") for number in range(len(changes))]
        for copy, change in zip(copies, changes, strict=True):
            book = openpyxl.load_workbook(path)
            cells = {row[4].value: row[1] for row in book["Inputs"].iter_rows()}
            for key, value in change.items():
                cells[key].value = value
            book.save(copy)
        convert(copies, "xlsx", Path(name, "out"))
        return [values(Path(name, "out", copy.name)) for copy in copies]
