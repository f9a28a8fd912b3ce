"""`verify --rerun`: make a report again from its inputs, and compare the results and the pages."""

import dataclasses
import datetime
import json
import re
from collections.abc import Iterator
from typing import Any

from lccmaint.errors import InputError
from lccmaint.pipeline import FORMATS, audit, likeness, pandoc
from lccmaint.pipeline.build import Built, build
from lccmaint.pipeline.folder import MANIFEST, Folder
from lccmaint.pipeline.job import Job, Options, environment, source_hash
from lccmaint.pipeline.likeness import ABSOLUTE, RELATIVE, difference, everything, words
from lccmaint.pipeline.provenance import SHORT
from lccmaint.pipeline.typeset import NO_FONT, SYSTEM_FONT
from lccmaint.report.export import flatten

PAGES = [f"report.{kind}" for kind in sorted(FORMATS)]
# Stored with the results, but a release's own: its wording, and how many steps its solver took.
RELEASE_SPECIFIC = re.compile(r"\.(warnings|cautions|notes)\[\d+\]$|\.improvements$")


@dataclasses.dataclass
class Comparison:
    compared: int  # values of results.json
    different: list[str]  # those that do not recur
    confirmed: list[str] = dataclasses.field(default_factory=list)  # names of files
    false: list[str] = dataclasses.field(default_factory=list)  # a line for each file
    unconfirmed: dict[str, list[str]] = dataclasses.field(default_factory=dict)  # by the reason

    def doubt(self, name: str, reason: str) -> None:
        self.unconfirmed.setdefault(reason, []).append(name)


def rerun(folder: Folder, job: Job, timeout: float, *, trusted: bool) -> Comparison:
    """`trusted` says that the notebook is one that the user named."""
    ours = job.software == folder.manifest["software"]
    options = _options(folder, timeout)
    built = build(job, options if ours else dataclasses.replace(options, formats=()))
    same_notebook = source_hash(job.source) == folder.manifest["notebook"]["sha256"]
    stored, again = folder.results(), json.loads(built.files["results.json"])
    if ours:
        before, after = _values(stored), _values(again)
    else:
        before, after = _lasting_values(stored, again, verdicts=same_notebook)
    changed = audit.changes(before, after, relative=RELATIVE, absolute=ABSOLUTE)
    found = Comparison(len(before), list(changed))
    if not ours:
        _of_another_release(folder, built, found)
        return found
    false = _of_this_release(folder, built, found)
    # A user's notebook may print the time, or draw random numbers without a seed.
    third = build(job, options).files if false and trusted and same_notebook else built.files
    for name, cause in false.items():
        if trusted and not same_notebook:
            found.doubt(name, "the notebook that you named is not the one that made the report")
        elif difference(name, built.files.get(name, b""), third.get(name, b""), everything):
            found.doubt(name, "this notebook shows something else on each run")
        else:
            found.false.append(f"{name}: {cause}")
    return found


def _options(folder: Folder, timeout: float) -> Options:
    manifest = folder.manifest
    try:
        date = datetime.date.fromisoformat(manifest["date"]).isoformat()
    except ValueError:
        raise InputError(f"the date in its {MANIFEST} is damaged") from None
    listed = manifest.get("formats")
    return Options(
        formats=tuple(
            kind for kind in sorted(FORMATS) if isinstance(listed, list) and kind in listed
        ),
        show_code=bool(audit.shows_code(manifest)),
        date=date,
        timeout=timeout,
        attach_inputs=manifest.get("attach_inputs") is True,
        recorded=manifest,
    )


def _values(stored: dict[str, Any]) -> dict[str, Any]:
    return flatten(stored | {"claims": {str(claim["id"]): claim for claim in stored["claims"]}})


def _lasting_values(
    stored: dict[str, Any], again: dict[str, Any], *, verdicts: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Another release may add values, reword cautions and drop claims, but must give the rest."""
    keys = ("published", "computed", "verdict") if verdicts else ("computed",)
    kept = [claim["id"] for claim in again["claims"]]

    def values(each: dict[str, Any]) -> dict[str, Any]:
        claims = {
            str(claim["id"]): {key: claim.get(key) for key in keys}
            for claim in each["claims"]
            if claim["id"] in kept
        }
        found = flatten(each["results"], "results")
        found = {key: value for key, value in found.items() if not RELEASE_SPECIFIC.search(key)}
        return flatten({"parameters": each["parameters"], "claims": claims}) | found

    before, after = values(stored), values(again)
    return before, {key: value for key, value in after.items() if key in before}


def _outputs(folder: Folder) -> Iterator[tuple[str, bytes]]:
    """Those that match the manifest. The others have been reported already."""
    skipped = {"results.json", *folder.altered()}
    for name in (name for name in folder.manifest["outputs"] if name not in skipped):
        yield name, folder.read(name)


def _of_this_release(folder: Folder, built: Built, found: Comparison) -> dict[str, str]:
    """Note what is confirmed, and return the files that are not what the rerun gives, with why."""
    manifest, false = folder.manifest, {}
    # The hash of our code covers our version, so that alone cannot differ.
    elsewhere = manifest["environment"] | {"lccmaint": ""} != environment() | {"lccmaint": ""}
    if any(name in built.files for name in PAGES):
        elsewhere |= manifest.get("pandoc") != pandoc.find().described
    for name, stored in _outputs(folder):
        again = built.files.get(name)
        if again is None:
            false[name] = "the rerun makes no such file"
        elif not difference(name, stored, again, everything):
            found.confirmed.append(name)
        elif cause := difference(name, stored, again, words):
            if name == "report.pdf" and _needs_other_fonts(built):
                found.doubt(name, "it has letters that depend on the fonts of the machine")
            else:
                false[name] = cause
        elif elsewhere or (name in PAGES and _needs_other_fonts(built)):
            found.doubt(name, "the words and numbers recur, but another environment drew the rest")
        else:
            false[name] = "its words recur, but its drawings or its layout do not"
    return false


def _needs_other_fonts(built: Built) -> bool:
    return NO_FONT in built.notes or SYSTEM_FONT in built.notes


def _of_another_release(folder: Folder, built: Built, found: Comparison) -> None:
    """We cannot draw its pages. But every release prints the fingerprint on them."""
    mark = folder.manifest["fingerprint"][:SHORT]
    reason = "another release of lccmaint made the report, and only that one can draw it again"
    for name, stored in _outputs(folder):
        table = name.startswith("tables/") and name in built.files
        if table and not difference(name, stored, built.files[name], everything):
            found.confirmed.append(name)
            continue
        found.doubt(name, reason)
        if name in PAGES and not likeness.mentions(name, stored, mark):
            found.false.append(f"{name}: it does not bear this run's fingerprint, {mark}")
