"""The keys of every notebook. They dress the report, and no result depends on them."""

from lccmaint.report.schemas.fields import Date, Text
from lccmaint.report.schemas.keys import Keys, parameter


class TitleBlock(Keys):
    title: Text = parameter("Life-cycle cost study", "Title of the report")
    currency: Text = parameter("", "Sign or name of the money unit; a label, never converted")
    author: Text | None = parameter(None, "Author, for the title block")
    reviewer: Text | None = parameter(None, "Reviewer, for the title block")
    reference: Text | None = parameter(None, "Your project or file reference, for the title block")
    date: Date | None = parameter(None, "Date of the report; the day of the run if left out")
