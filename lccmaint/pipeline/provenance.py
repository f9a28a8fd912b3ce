"""What went into a report: its manifest, its title block and its provenance page."""

import datetime
import re
import shlex
from collections.abc import Mapping
from typing import Any

from lccmaint.pipeline.job import Job, Options, environment, sha256, source_hash
from lccmaint.report.formats import show_setting
from lccmaint.report.tables import lay_out

FORMAT = 1
SHORT = 12  # digits of the fingerprint in a footer


def report_date(job: Job, options: Options) -> str:
    return job.parameters["date"] or options.date or datetime.date.today().isoformat()


def manifest(job: Job, options: Options, outputs: Mapping[str, bytes]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "tool": "lccmaint",
        "title": job.parameters["title"],
        "date": report_date(job, options),
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "fingerprint": job.fingerprint(options),
        "command": command(job, options),
        "parameter_file": f"inputs/{job.name}.yaml",
        "notebook": {"name": job.notebook, "sha256": source_hash(job.source)},
        "software": job.software,
        "environment": environment(),
        "seeds": {
            key: value for key, value in job.parameters.items() if re.search("(^|_)seed$", key)
        },
        "inputs": {f"inputs/{name}": digest for name, digest in job.hashes.items()},
        "outputs": {name: sha256(content) for name, content in sorted(outputs.items())},
    }


def command(job: Job, options: Options) -> str:
    file = f"inputs/{job.name}.yaml"
    # Double quotes suit every shell, as long as nothing in them expands.
    file = f'"{file}"' if " " in file and re.fullmatch(r"[\w ./-]+", file) else shlex.quote(file)
    flags = " --show-code" if options.show_code else ""
    return f"lccmaint run {file} --out ../rerun --date {report_date(job, options)}{flags}"


def front_matter(job: Job, options: Options, subject: str) -> dict[str, Any]:
    given = job.parameters
    date = report_date(job, options)
    details = [["Date", date]] + [
        [key.title(), given[key]] for key in ("author", "reviewer", "reference") if given[key]
    ]
    title = given["title"]
    return {
        "title": title,
        "short_title": title if len(title) <= 100 else f"{title[:99]}…",
        "subject": "" if subject == title else subject,
        "authors": [given["author"]] if given["author"] else [],
        "date": date,
        "details": details,
        "version": environment()["lccmaint"],
        "fingerprint": job.fingerprint(options)[:SHORT],
    }


def page(job: Job, options: Options) -> list[dict[str, Any]]:
    def prose(markdown: str) -> dict[str, Any]:
        return {"kind": "prose", "markdown": markdown}

    rows = [row for row in job.described if row["used"]]
    values = [show_setting(row["value"]) for row in rows]
    parameters = {
        "Parameter": [row["key"] for row in rows],
        "Value": [
            text if len(text) < 1500 else f"{text[:300]}… (see results.json)" for text in values
        ],
        "Unit": [row["unit"] for row in rows],
        "Origin": [row["origin"] for row in rows],
    }
    hashes = [[f"inputs/{name}", digest] for name, digest in job.hashes.items()]
    hashes += [[f"Source of the notebook {job.notebook}", source_hash(job.source)]]
    hashes += [
        ["Code of lccmaint", job.software],
        ["Fingerprint of this run", job.fingerprint(options)],
    ]
    versions = ", ".join(f"{name} {version}" for name, version in environment().items())
    return [
        prose(
            "A *given* value came from the parameter file or the command line. A *default* is the "
            "notebook's own. An *assumed* one is our choice where the source prints none."
        ),
        lay_out(parameters) | {"label": "", "caption": "", "align": ["left"] * 4},
        prose(
            "**SHA-256 hashes.** The manifest beside this report lists those of the outputs too."
        ),
        {"kind": "hashes", "rows": hashes},
        prose(f"**Environment.** {versions}."),
        prose(
            "**To repeat this run**, give this command in the report's folder. "
            "`lccmaint verify . --rerun` checks the hashes and recomputes each result."
        ),
        {"kind": "printed", "text": command(job, options)},
    ]
