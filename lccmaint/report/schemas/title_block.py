"""The keys of every notebook. They affect only how the report looks, never a result."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from lccmaint.errors import InputError
from lccmaint.report.schemas.fields import DataFile, Date, Text
from lccmaint.report.schemas.keys import Keys, parameter

SIGN_OFF = ("prepared_by", "checked_by", "approved_by")
# Only the pipeline reads these, so a notebook is free to have variables of the same names.
PAGE_KEYS = ("organisation", "logo", *SIGN_OFF, "paper_size")


def _picture(path: Path) -> Path:
    if path.suffix.lower() not in (".png", ".jpg", ".jpeg", ".svg"):
        raise InputError(f"must be a PNG, JPEG or SVG file; got {path.name}")
    return path


def _paper_size(value: Any) -> str:
    size = str(value).lower().removeprefix("us").strip(" -_")
    if size not in ("a4", "letter"):
        raise InputError(f"must be A4 or letter; got {value}")
    return size.title()


class TitleBlock(Keys):
    title: Text = parameter("Life-cycle cost study", "Title of the report")
    currency: Text = parameter("", "Sign or name of the money unit; a label, never converted")
    author: Text | None = parameter(None, "Author, for the title block")
    reviewer: Text | None = parameter(None, "Reviewer, for the title block")
    reference: Text | None = parameter(None, "Your project or file reference, for the title block")
    date: Date | None = parameter(None, "Date of the report; the day of the run if left out")
    organisation: Text | None = parameter(None, "Organisation, for the title block")
    logo: Annotated[DataFile, AfterValidator(_picture)] | None = parameter(
        None, "Logo, for the title block; a PNG, JPEG or SVG file"
    )
    prepared_by: Text | None = parameter(None, "Who prepared the report; adds a block to sign")
    checked_by: Text | None = parameter(None, "Who checked the report; adds a block to sign")
    approved_by: Text | None = parameter(None, "Who approves the report; adds a block to sign")
    paper_size: Annotated[Literal["A4", "Letter"], BeforeValidator(_paper_size)] | None = parameter(
        None, "Paper size; A4 if left out, or letter for US Letter"
    )
