"""An executed notebook to its pages, in each format that was asked for."""

from collections.abc import Mapping

from nbformat import NotebookNode

from lccmaint.pipeline import provenance, render
from lccmaint.pipeline.job import Job, Options
from lccmaint.pipeline.outline import outline


def make_pages(
    notebook: NotebookNode, job: Job, options: Options, files: Mapping[str, bytes]
) -> tuple[dict[str, bytes], list[str]]:
    """The files ``report.*``, and notes for the terminal. `files` holds the notebook's outputs."""
    subject, blocks = outline(notebook, show_code=options.show_code)
    blocks += provenance.page(job, options)
    render.convert_markdown(blocks)
    report = provenance.front_matter(job, options, subject) | {"blocks": blocks}
    pages: dict[str, bytes] = {}
    notes = []
    if "html" in options.formats:
        page, _ = render.HtmlReport().from_notebook_node(notebook, {"report": report})
        pages["report.html"] = page.encode("utf-8", "replace")
    if "pdf" in options.formats:
        pages["report.pdf"], resources = render.PdfReport().from_notebook_node(
            notebook, {"report": report}
        )
        notes = resources["notes"]
    return pages, notes
