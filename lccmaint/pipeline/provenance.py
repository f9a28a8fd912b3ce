"""What went into a report: its manifest, its title block and its provenance page."""

import contextlib
import datetime
import re
import shlex
from collections.abc import Mapping
from typing import Any

from lccmaint.pipeline import pandoc
from lccmaint.pipeline.job import (
    Job,
    Options,
    StudyError,
    environment,
    sha256,
    source_hash,
    under_inputs,
)
from lccmaint.pipeline.pictures import Picture, Pictures
from lccmaint.report.export import json_bytes
from lccmaint.report.formats import escape, show_setting
from lccmaint.report.schemas.title_block import SIGN_OFF, TitleBlock
from lccmaint.report.tables import lay_out

FORMAT = 1
MANIFEST = "manifest.json"
SHORT = 12  # digits of the fingerprint in a footer
# What differs between honest runs of one study. `verify` checks or reports these by themselves.
AS_RECORDED = ("fingerprint", "notebook", "software", "environment", "pandoc", "inputs")
LOGO_BOX = 150, 36  # points


def report_date(job: Job, options: Options) -> str:
    with contextlib.suppress(ValueError):
        return datetime.date.fromisoformat(_text(job, "date")).isoformat()
    return options.date or datetime.date.today().isoformat()


def description(job: Job, options: Options) -> dict[str, Any]:
    """The manifest without its time and outputs. A rerun names what the first run named."""
    run = {
        "format": FORMAT,
        "tool": "lccmaint",
        "title": _text(job, "title") or job.name,
        "date": report_date(job, options),
        "fingerprint": job.fingerprint(options),
        "command": command(job, options),
        "formats": sorted(options.formats),
        "attach_inputs": options.attach_inputs,
        "parameter_file": f"inputs/{job.name}.yaml",
        "notebook": {"name": job.notebook, "sha256": source_hash(job.source)},
        "software": job.software,
        "environment": environment(),
        "pandoc": pandoc.find().described if options.formats else "",
        "seeds": {
            key: value for key, value in job.parameters.items() if re.search("(^|_)seed$", key)
        },
        "inputs": under_inputs(job.hashes),
    }
    recorded = options.recorded or {}
    return run | {key: recorded[key] for key in AS_RECORDED if key in recorded}


def manifest(job: Job, options: Options, outputs: Mapping[str, bytes]) -> dict[str, Any]:
    return description(job, options) | {
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "outputs": {name: sha256(content) for name, content in sorted(outputs.items())},
    }


def attachments(job: Job, run: dict[str, Any], results: bytes) -> dict[str, bytes]:
    """What a PDF needs to stand alone: the least that makes a report folder."""
    listed = run | {"outputs": {"results.json": sha256(results)}}
    return under_inputs(job.inputs) | {"results.json": results, MANIFEST: json_bytes(listed)}


def command(job: Job, options: Options) -> str:
    file = f"inputs/{job.name}.yaml"
    # Double quotes suit every shell, as long as nothing in them expands.
    file = f'"{file}"' if " " in file and re.fullmatch(r"[\w ./-]+", file) else shlex.quote(file)
    flags = " --show-code" * options.show_code + " --attach-inputs" * options.attach_inputs
    if (formats := sorted(options.formats)) not in ([], ["html", "pdf"]):
        flags += f" --format {','.join(formats)}"
    return f"lccmaint run {file} --out ../rerun --date {report_date(job, options)}{flags}"


def _text(job: Job, key: str) -> str:
    """A user's own notebook may keep anything under the name of a key of the title block."""
    value = job.parameters.get(key)
    return value if isinstance(value, str) else ""


def front_matter(job: Job, run: dict[str, Any], subject: str, pictures: Pictures) -> dict[str, Any]:
    title = run["title"]
    details = [[key.title(), _text(job, key)] for key in ("author", "reviewer", "reference")]
    signed = any(isinstance(job.parameters.get(key), str) for key in SIGN_OFF)
    return {
        "title": title,
        "short_title": title if len(title) <= 80 else f"{title[:79]}…",
        "subject": "" if subject == title else subject,
        "authors": [name for name in [_text(job, "author") or _text(job, "prepared_by")] if name],
        "date": run["date"],
        "details": [["Date", run["date"]], *(pair for pair in details if pair[1])],
        "organisation": _text(job, "organisation"),
        "logo": _logo(job, pictures),
        "sign_off": [
            [key.replace("_", " ").capitalize(), _text(job, key)] for key in SIGN_OFF if signed
        ],
        "paper": "Letter" if "letter" in _text(job, "paper_size").lower() else "A4",
        "version": run["environment"].get("lccmaint", ""),
        "fingerprint": run["fingerprint"][:SHORT],
    }


def _logo(job: Job, pictures: Pictures) -> Picture | None:
    name = _text(job, "logo")
    if not re.search(r"(?i)\.(png|jpe?g|svg)$", name) or name not in job.inputs:
        return None
    if not (logo := pictures.add(job.inputs[name])):
        raise StudyError(f"logo: {name} cannot be read as a picture", 2)
    scale = min(LOGO_BOX[0] / logo["width"], LOGO_BOX[1] / logo["height"])
    return logo | {side: round(scale * logo[side], 2) for side in ("width", "height")}


def parameters_shown(job: Job) -> list[dict[str, Any]]:
    """Those that the run used, without the keys of the title block that were left empty."""
    return [
        row
        for row in job.described
        if row["used"] and not (row["key"] in TitleBlock.model_fields and not row["value"])
    ]


def hashes(run: dict[str, Any]) -> list[list[str]]:
    return [
        *map(list, run["inputs"].items()),
        [f"Source of the notebook {run['notebook']['name']}", run["notebook"]["sha256"]],
        ["Code of lccmaint", run["software"]],
        ["Fingerprint of this run", run["fingerprint"]],
    ]


def versions(run: dict[str, Any]) -> str:
    used = run["environment"] | {"pandoc": run["pandoc"]}
    return ", ".join(f"{name} {version}" for name, version in used.items() if version)


def page(job: Job, run: dict[str, Any]) -> list[dict[str, Any]]:
    def prose(markdown: str) -> dict[str, Any]:
        return {"kind": "prose", "markdown": markdown}

    rows = parameters_shown(job)
    values = [row["words"] or show_setting(row["value"]) for row in rows]
    parameters = {
        "Parameter": [row["meaning"].partition(";")[0] for row in rows],
        "Key": [row["key"] for row in rows],
        "Value": [text if len(text) < 1500 else f"{text[:300]}…" for text in values],
        "Origin": [row["origin"] for row in rows],
    }
    if parameters["Parameter"] == parameters["Key"]:
        del parameters["Parameter"]
    alone = (
        " The PDF carries its parameters, data and results as attachments, so "
        "`lccmaint verify report.pdf --rerun` does the same with that file alone."
    )
    return [
        prose(
            "A *given* value came from the parameter file or the command line. A *default* is the "
            "notebook's own. An *assumed* one is our choice where the source prints none. "
            "results.json has each value in full."
        ),
        lay_out(parameters) | {"label": "", "caption": "", "align": ["left"] * len(parameters)},
        prose(
            "**SHA-256 hashes.** The manifest beside this report lists those of the outputs too."
        ),
        {"kind": "hashes", "rows": hashes(run)},
        prose(f"**Environment.** {escape(versions(run))}."),
        prose(
            "**To check this report**, run `lccmaint verify . --rerun` in its folder. That checks "
            f"the hashes, and recomputes the results and the pages.{alone * run['attach_inputs']} "
            "This command repeats the run:"
        ),
        {"kind": "printed", "text": run["command"]},
    ]
