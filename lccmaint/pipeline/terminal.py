"""What `run` prints: progress while it works, and then each study's answer and cautions."""

import re
import shutil
import sys
import textwrap
import time
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from lccmaint.pipeline.batch import Outcome
from lccmaint.pipeline.job import Printer, Progress
from lccmaint.pipeline.plan import Plan
from lccmaint.pipeline.sweeps import Sweep

FIRST_WORD, LONGEST_SILENCE = 5, 30  # seconds
MOST_LISTED = 12  # cases of a sweep


class Meter:
    """A bar on a terminal. A log gets a line for each study, and more if one takes long."""

    def __init__(self, total: int, say: Printer) -> None:
        self._total, self._say, self._done = total, say, 0
        self._bar: Any = None
        self._started: dict[str, float] = {}
        self._spoke, self._silence = time.monotonic(), FIRST_WORD

    def done(self, name: str) -> None:
        self._done += 1
        if self._bar is not None:
            self._bar.update()
        elif self._total > 1 and not sys.stderr.isatty():
            self._line(f"[{self._done}/{self._total}] {name}")

    def tick(self, running: Progress) -> None:
        if not running:
            return
        now = time.monotonic()
        name = min(running, key=lambda name: self._started.setdefault(name, now))
        place = "".join(filter(str.isprintable, running[name]))
        text = f"{name}: running for {now - self._started[name]:.0f} s{place and ', at '}{place}"
        if sys.stderr.isatty():
            self._draw(text)
        elif now - max(self._spoke, self._started[name]) >= self._silence:
            self._silence = min(2 * self._silence, LONGEST_SILENCE)
            self._line(text)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _line(self, text: str) -> None:
        self._spoke = time.monotonic()
        self._say(text)

    def _draw(self, text: str) -> None:
        from tqdm import tqdm

        if self._bar is None:
            bar = "{n}/{total} |{bar:15}| {remaining} left  " * (self._total > 1)
            self._bar = tqdm(
                total=self._total, initial=self._done, leave=False, bar_format=bar + "{desc}"
            )
        self._bar.set_description_str(text)


def show_outcomes(plan: Plan, outcomes: Mapping[str, Outcome], show: Printer, say: Printer) -> None:
    """Results go to `show`, and notes and faults to `say`."""
    sweeps = {sweep.comparison.name: sweep for sweep in plan.sweeps}
    cases = {job.name for sweep in plan.sweeps for job in sweep.cases}
    for job in plan.jobs:
        if job.name in sweeps:
            _show_cases(sweeps[job.name], outcomes, show, say)
        if job.name in cases:
            continue
        outcome = outcomes[job.name]
        for note in outcome.notes:
            say(f"{job.name}: {note}")
        if outcome.file:
            found = outcome.findings
            cautions = (f"Caution: {text}" for text in found.cautions)
            show(_block(_heading(outcome), found.answer, found.score, *cautions))
        else:
            say(_fault([outcome]))


def _show_cases(sweep: Sweep, outcomes: Mapping[str, Outcome], show: Printer, say: Printer) -> None:
    """Briefly, since the comparison gives their cautions. A fault that they share is said once."""
    cases = [outcomes[job.name] for job in sweep.cases if job.name in outcomes]
    stored, faults = [case for case in cases if case.file], defaultdict(list)
    for case in cases:
        for note in case.notes:
            say(f"{case.name}: {note}")
        if case.fault:
            faults[case.fault].append(case)
    name = sweep.comparison.name
    if len(cases) <= MOST_LISTED:
        for case in stored:
            show(_block(_heading(case), *re.split(r"(?<=\.) (?=[A-Z])", case.findings.answer)[:2]))
    elif stored and stored[0].file:
        unchanged = sum(case.unchanged for case in stored)
        index = stored[0].file.parents[1] / "index.html"
        remark = f"; {unchanged:,} unchanged" * bool(unchanged)
        show(f"{name}: {len(stored):,} scenarios{remark} -> {index}")
    if not outcomes[name].file:
        cautions = Counter(text for case in stored for text in case.findings.cautions)
        for text, count in cautions.most_common(MOST_LISTED):
            show(_block("", f"Caution in {count} of the scenarios: {text}"))
    for group in faults.values():
        say(_fault(group))


def _heading(outcome: Outcome) -> str:
    count = len(outcome.findings.cautions)
    parts = [outcome.findings.verdicts, f"{count} caution{'s' * (count > 1)}" * bool(count)]
    parts.append("unchanged" * outcome.unchanged)
    return f"{outcome.name}: {'; '.join(filter(None, parts)) or 'done'} -> {outcome.file}"


def _fault(group: list[Outcome]) -> str:
    first, others = group[0], len(group) - 1
    more = f" and {others:,} more scenario{'s' * (others > 1)}" * bool(others)
    partial = f" (partial notebook: {first.partial})" if first.partial else ""
    return _block(*f"{first.name}{more}: FAILED: {first.fault}{partial}".splitlines())


def _block(heading: str, *paragraphs: str) -> str:
    """A log keeps each paragraph on one line, where it can be searched for."""
    width = min(shutil.get_terminal_size().columns - 1, 100) if sys.stdout.isatty() else sys.maxsize
    wrapper = textwrap.TextWrapper(
        width, "  ", "  ", break_long_words=False, break_on_hyphens=False
    )
    lines = [heading, *(wrapper.fill(text).replace("\xa0", " ") for text in paragraphs)]
    return "\n".join(filter(None, lines))
