"""An executed notebook to its pages, in each format that was asked for."""

from collections.abc import Mapping

from nbformat import NotebookNode

from lccmaint.pipeline import pandoc, provenance, render
from lccmaint.pipeline.job import Job, Options
from lccmaint.pipeline.outline import outline
from lccmaint.pipeline.pictures import Pictures

MOST_ATTACHED = 75_000_000  # bytes that pypdf unpacks


def make_pages(
    notebook: NotebookNode, job: Job, options: Options, files: Mapping[str, bytes]
) -> tuple[dict[str, bytes], list[str]]:
    """The files ``report.*``, and notes for the terminal. `files` holds the notebook's outputs."""
    written = {name.removeprefix("files/"): content for name, content in files.items()}
    pictures = Pictures(job.inputs | written)
    run = provenance.description(job, options)
    subject, blocks = outline(notebook, pictures, show_code=options.show_code)
    blocks += provenance.page(job, run)
    pandoc.convert(blocks, options.formats)
    notes = []
    if lacks := dict.fromkeys(what for block in blocks for what in block.get("lacks") or ()):
        notes.append(
            f"This report cannot show all of the notebook. It lacks {'; '.join(lacks)}. "
            "A placeholder marks each place: open notebook.ipynb in Jupyter to see them."
        )
        blocks.insert(0, {"kind": "warning", "text": notes[0]})
    report = provenance.front_matter(job, run, subject, pictures)
    report |= {"blocks": blocks, "pictures": pictures.files, "attachments": {}}
    if options.attach_inputs:
        report["attachments"] = provenance.attachments(job, run, files["results.json"])
        if max(map(len, report["attachments"].values())) > MOST_ATTACHED:
            notes.append("an attachment is over 75 MB, so `verify` needs the folder, not the PDF")
    pages = {}
    for kind in options.formats:
        resources = {"report": report, "job": job, "run": run, "files": files, "notes": notes}
        page, _ = render.EXPORTERS[kind]().from_notebook_node(notebook, resources)
        pages[f"report.{kind}"] = page.encode("utf-8", "replace") if kind == "html" else page
    return pages, notes
