"""index.html: links to every report in the output folder."""

import html
from pathlib import Path
from urllib.parse import quote

from lccmaint.errors import InputError
from lccmaint.pipeline.folder import Folder
from lccmaint.pipeline.store import replace_file
from lccmaint.report.claims import verdicts_in_words
from lccmaint.shipped import KEYS

MARK = b'<!DOCTYPE html>\n<html lang="en-GB">\n<meta name="generator" content="lccmaint index">\n'
LINKS = {"report.html": "HTML", "report.pdf": "PDF", "results.json": "numbers"}


def write_index(out: Path) -> bool:
    """False if somebody else's index.html is there, which is then left alone."""
    path = out / "index.html"
    before = path.read_bytes() if path.is_file() else MARK
    if not before.startswith(MARK) or path.is_dir():
        return False
    rows = []
    for place in sorted(
        out.iterdir(), key=lambda p: (KEYS.index(p.name) if p.name in KEYS else 99, p)
    ):
        try:
            folder = Folder.open(place)
            claims = folder.results()["claims"]
        except (InputError, OSError):
            continue
        links = " · ".join(
            f'<a href="{quote(place.name)}/{name}">{label}</a>'
            for name, label in LINKS.items()
            if name in folder.hashes
        )
        facts = f"{place.name} · {folder.manifest['date']} · {verdicts_in_words(claims)}"
        title = html.escape(folder.manifest["title"])
        rows.append(f"<tr><td><b>{title}</b><br>{html.escape(facts)}</td><td>{links}</td></tr>\n")
    style = (Path(__file__).parent / "templates" / "report.css").read_text(encoding="utf-8")
    page = (
        '<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Reports</title>\n<style>\n{style}table {{ width: 100%; }}\n</style>\n"
        f"<header><h1>Reports</h1></header>\n<table>\n{''.join(rows)}</table>\n</html>\n"
    )
    content = MARK + page.encode("utf-8", "replace")
    if rows and content != before:
        replace_file(path, content)
    return True
