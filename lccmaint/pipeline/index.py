"""index.html: each report in the output folder, with its answer, its cautions and its links."""

import contextlib
from html import escape
from pathlib import Path
from urllib.parse import quote

from lccmaint.errors import InputError
from lccmaint.pipeline.findings import Findings
from lccmaint.pipeline.folder import Folder
from lccmaint.pipeline.store import replace_file
from lccmaint.shipped import COMPARISON, KEYS

MARK = b'<!DOCTYPE html>\n<html lang="en-GB">\n<meta name="generator" content="lccmaint index">\n'
LINKS = {"report.html": "HTML", "report.pdf": "PDF", "report.docx": "Word", "report.xlsx": "Excel"}
LINKS |= {"results.json": "numbers"}
STYLE = """
body { display: block; max-width: 48rem; margin: 0 auto; }
section > h2 { margin-bottom: 0; }
section > h2 + p { margin-top: 0.2rem; font-size: 0.92rem; overflow-wrap: anywhere; }
section .answer { font-size: inherit; }
details > section { margin-left: 1rem; }
details h2 { font-size: 1.1rem; margin-top: 1.2rem; }
summary { cursor: pointer; padding: 0.3rem 0; }
"""


def write_index(out: Path) -> bool:
    """False if somebody else's index.html is there, which is then left alone."""
    path = out / "index.html"
    before = path.read_bytes() if path.is_file() else MARK
    if not before.startswith(MARK) or path.is_dir():
        return False
    entries, sweeps = {}, {}
    for place in sorted(
        out.iterdir(), key=lambda p: (KEYS.index(p.name) if p.name in KEYS else 99, p)
    ):
        with contextlib.suppress(InputError, OSError, KeyError, TypeError):
            folder = Folder.open(place)
            stored = folder.results()
            entries[place.name] = _entry(folder, Findings.of(stored))
            if stored.get("notebook") == COMPARISON:
                sweeps[place.name] = [str(c["report"]) for c in stored["parameters"]["cases"]]
    for name, cases in sweeps.items():
        if inner := [entries.pop(case) for case in cases if case in entries.keys() - sweeps.keys()]:
            summary = f"<summary>The reports of its {len(inner):,} scenarios</summary>"
            entries[name] += f"<details>{summary}\n{_sections(inner)}</details>\n"
    style = (Path(__file__).parent / "templates" / "report.css").read_text(encoding="utf-8")
    page = (
        '<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Reports</title>\n<style>\n{style}{STYLE}</style>\n"
        f"<header><h1>Reports</h1></header>\n<main>\n{_sections([*entries.values()])}</main>\n</html>\n"
    )
    content = MARK + page.encode("utf-8", "replace")
    if entries and content != before:
        replace_file(path, content)
    return True


def _sections(entries: list[str]) -> str:
    return "".join(f"<section>\n{entry}</section>\n" for entry in entries)


def _entry(folder: Folder, found: Findings) -> str:
    name, manifest = folder.path.name, folder.manifest
    facts = [escape(name), escape(manifest["date"])] + [
        f'<a href="{quote(name, errors="replace")}/{file}">{label}</a>'
        for file, label in LINKS.items()
        if file in folder.hashes
    ]
    parts = [f"<h2>{escape(manifest['title'])}</h2>", f"<p>{' · '.join(facts)}</p>"]
    boxes = [("answer", found.answer), *(("warning", text) for text in found.cautions)]
    parts += [f'<div class="{kind}"><p>{escape(text)}</p></div>' for kind, text in boxes if text]
    claims = found.verdicts and f"Published values: {found.verdicts}."
    parts += [f"<p>{escape(text)}</p>" for text in (found.score, claims) if text]
    return "\n".join(parts) + "\n"
