"""Measure lccmaint beside its peers, and print the tables of docs/performance.md."""

import argparse
import ast
import importlib
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path

import agreement
import pipeline
import versus
from measure import HERE, SCALES, call

PAGE = HERE.parent / "docs" / "performance.md"
PEERS = HERE.parent / ".venv-bench"
OURS = Path(sys.executable)
MISSED = "**missed**"


@cache
def peers_python() -> Path:
    """The Python that LCCMAINT_PEERS names, or else the peers' own, made or brought up to date."""
    if given := os.environ.get("LCCMAINT_PEERS"):
        return Path(given).absolute()
    wanted = [
        *re.findall(r"^\w\S+", (HERE / "requirements.txt").read_text(), re.MULTILINE),
        # lazy-loader lets the job definitions import lccmaint's name there.
        *(f"{name}=={version(name)}" for name in ("numpy", "scipy", "lazy-loader")),
    ]
    python, stamp = PEERS / "bin" / "python", PEERS / "ready"
    if not stamp.is_file() or stamp.read_text() != str([sys.version, *wanted]):
        progress(f"Installing the peers into {PEERS.name}")
        subprocess.run([OURS, "-m", "venv", "--clear", PEERS], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *wanted], check=True)
        stamp.write_text(str([sys.version, *wanted]))
    return python


def beside_peers(chosen: Callable[[str], bool]) -> str:
    rows: dict[int, list[list[str]]] = {scale: [] for scale in SCALES}
    for name, job in versus.JOBS.items():
        if not chosen(name):
            continue
        progress(name)
        sides = [
            call(python, "measure", "measure", "versus", name, side)
            for python, side in ((OURS, "ours"), (peers_python(), "peer"))
        ]
        for scale, ours, peer in zip(job.scales, *sides, strict=True):
            peer["seconds"] /= job.peer_share(scale)
            ratio = peer["seconds"] / ours["seconds"]
            errors = [job.error(side["answer"], scale) for side in (ours, peer)]
            row = [name, job.peer_name, duration(ours["seconds"]), duration(peer["seconds"])]
            row += [f"{ratio:,.1f}", f"{ours['megabytes']:,.0f} / {peer['megabytes']:,.0f}"]
            row += [" / ".join(f"{error:.0e}" for error in errors)]
            if scale == 1:
                limits = {"{:g}×": job.times_as_fast, "{:.0e}": job.most_error}
                limits["{:g} MB"] = job.most_megabytes
                target = ", ".join(form.format(x) for form, x in limits.items() if x < float("inf"))
                met = ratio >= job.times_as_fast and errors[0] <= job.most_error
                row.append(verdict(target, met and ours["megabytes"] <= job.most_megabytes))
            rows[scale].append(row)
    headings = ["Work", "Peer", "Our time", "Its time", "Times as fast"]
    headings += ["Peak MB, ours / its", "Error, ours / its"]
    first, second = table([*headings, "Target"], rows[1]), table(headings, rows[10])
    return f"{first}\n\nAt ten times the size:\n\n{second}"


def alone(chosen: Callable[[str], bool]) -> str:
    rows = []
    for file in sorted(HERE.glob("jobs_*.py")):
        for name, (target, _) in importlib.import_module(file.stem).JOBS.items():
            if chosen(name):
                progress(name)
                row = [name[0].upper() + name[1:]]
                for result in call(OURS, "measure", "measure", file.stem, name):
                    row += [duration(result["seconds"]), f"{result['megabytes']:,.0f}"]
                rows.append([*row, target])
    return table(["Work", "Time", "Peak MB", "Time at 10×", "Peak MB at 10×", "Target"], rows)


def answers_compared(_: Callable[[str], bool]) -> str:
    progress("Optima of every library, and their exact values")
    found = call(OURS, "agreement", "answers", True)
    found |= call(peers_python(), "agreement", "answers", False)
    rows, worst, sound = agreement.judge(found)
    headings = ["Model", "Library", "Cases", "Right", "Dearer interval", "Wrong cost", "No answer"]
    details = ["Model", "Library", "Shape", "Scale", "Cost ratio", "r", "Its interval"]
    details += ["Its cost", "True cost there", "Least cost"]
    return "\n\n".join(
        [
            table([*headings, "Worst error"], rows),
            verdict("Every answer of ours right", sound) + ". Each library's worst case:",
            table(details, worst),
        ]
    )


def command_line(_: Callable[[str], bool]) -> str:
    rows = []
    for name, usage, target, met in pipeline.runs():
        progress(name)
        figures = duration(usage.seconds), f"{usage.cores:.1f}", f"{usage.megabytes:,.0f}"
        rows.append([name, *figures, target and verdict(target, bool(met))])
    return table(["Work", "Wall time", "Cores busy", "Peak MB", "Target"], rows)


def topic(file: Path, _: Callable[[str], bool]) -> str:
    """The section of a file bench_<topic>.py: its docstring, and what its `table()` returns."""
    progress(file.stem)
    source = file.read_text("utf-8")
    if re.search("PEERS|peers_python", source):
        os.environ["LCCMAINT_PEERS"] = str(peers_python())
    title, _, text = (ast.get_docstring(ast.parse(source)) or file.stem).partition("\n")
    parts = f"## {title.rstrip('.')}", text.strip(), call(OURS, file.stem, "table").strip()
    return "\n\n".join(filter(None, parts))


PARTS = {"peers": beside_peers, "jobs": alone, "agreement": answers_compared}
PARTS["pipeline"] = command_line
for path in sorted(HERE.glob("bench_*.py")):
    PARTS[path.stem.removeprefix("bench_")] = partial(topic, path)


def machine() -> str:
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).is_file():
        processor = [*re.findall(r"model name\s*: (.*)", info.read_text()), processor][0]
    return (
        f"Measured on {os.cpu_count()} cores of {processor}, {platform.system()}, Python "
        f"{platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}."
    )


def table(headings: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else MISSED}"


def progress(text: str) -> None:
    print(f"{time.strftime('%X')} {text}", file=sys.stderr, flush=True)


def rewrite(page: str, part: str, text: str) -> str:
    """The page with new text between a part's two markers, which a new part gets at the end."""
    start, end = f"<!-- {part} -->\n", f"<!-- end {part} -->"
    if start not in page:
        page += f"\n{start}{end}\n"
    return f"{page[: page.index(start)]}{start}{text}\n{page[page.index(end) :]}"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="Exits 1 if a target is missed. LCCMAINT_PEERS may name a Python that already has "
        "the packages of requirements.txt.",
    )
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all if left out")
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--only", default="", metavar="TEXT", help="of peers and jobs, those so named"
    )
    either.add_argument("--write", action="store_true", help=f"rewrite the tables of {PAGE.name}")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"no part is called {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    missed = False
    for part in options.parts or (["peers", "jobs"] if options.only else PARTS):
        start = time.perf_counter()
        try:
            text = PARTS[part](lambda name: options.only.lower() in name.lower())
        except subprocess.CalledProcessError:
            progress(f"{part} failed, and its table is left as it was")
            missed = True
            continue
        progress(f"{part} took {time.perf_counter() - start:.0f} s")
        text += f"\n\n{machine()}"
        print(f"{text}\n", flush=True)
        missed |= bool(re.search(r"\*\*missed\*\*|missed \|", text))
        if options.write:
            PAGE.write_text(rewrite(PAGE.read_text("utf-8"), part, text), "utf-8")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
