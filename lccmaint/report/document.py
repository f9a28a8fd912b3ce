"""`Report`: a notebook's parameters, first page, results and claims."""

import contextlib
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from lccmaint.report import claim_tables, export, figures, reading, staleness
from lccmaint.report.blocks import NUMBERS_ONLY, OUTPUT_FOLDER
from lccmaint.report.claims import Claim, Ledger
from lccmaint.report.given import read_parameters
from lccmaint.report.preview import OUTDATED, Preview
from lccmaint.report.schemas import released_schema, schema_for
from lccmaint.report.schemas.base import Study
from lccmaint.report.schemas.words import key_in_words, label
from lccmaint.report.slider import show_slider
from lccmaint.report.writer import Bundle, Writer
from lccmaint.shipped import FROZEN


class Report(Writer):
    """Prose, numbered tables and figures, results and claims of one notebook.

    Every text is a template. ``{best.interval:years}`` is looked up among the keyword arguments
    and then the notebook's variables, and its value is shown as text, never as markup.

    Parameters
    ----------
    namespace : mapping
        The notebook's ``globals()``. The parameters among them are validated.
    notebook : module or str, optional
        For a notebook that ships, its package under `lccmaint.studies`. The first release's
        notebooks give their key instead, and get that release's claims.

    Attributes
    ----------
    parameters
        The validated parameters, as attributes.
    results : dict
        What `record` has kept.

    Examples
    --------
    >>> import lccmaint as lm
    >>> report = lm.Report({"currency": "€", "cost": 694_706.2})
    >>> report.text("{cost:money}, or about {cost:~money}")
    '€694,706, or about €695,000'
    """

    def __init__(
        self, namespace: Mapping[str, Any], notebook: str | ModuleType | None = None
    ) -> None:
        self._current = isinstance(notebook, ModuleType)
        if isinstance(notebook, ModuleType):
            schema = schema_for(notebook.__name__.rpartition(".")[2])
            published = Path(notebook.__path__[0], "published.yaml")
        else:
            schema = released_schema(notebook) if notebook else Study
            published = FROZEN / "published" / f"{notebook}.yaml"
        parameters = read_parameters(schema, namespace)
        super().__init__(namespace, parameters.sign)
        self.parameters: Any = parameters
        self._ledger = Ledger(published, parameters, dropped=self._current and parameters.own)
        self._preview, self._on_first_page, self._answer = Preview(), False, ""
        if self._current and not os.environ.get(OUTPUT_FOLDER):
            staleness.watch(namespace, schema.model_fields, lambda: self._preview.clear(OUTDATED))
        figures.use_style()
        self._store_results()

    def reserve_answer(self) -> None:
        """Keep this place for the first page, which a later cell writes."""
        self._preview.reserve()

    @contextlib.contextmanager
    def first_page(self, *inputs: str) -> Iterator[None]:
        """What is shown inside goes on page 1: the answer, a sentence or two, and one figure.

        The parameters named in `inputs` follow as a short table, and the notebook's cautions are
        gathered under the answer.

        Parameters
        ----------
        *inputs : str
            The keys of the few parameters that drive the answer.
        """
        self._preview.clear()
        with self._first():
            yield
            self._main_inputs(inputs)

    def answer(self, template: str, /, **values: Any) -> None:
        """The answer, set off so that a manager can stop there, and any caution on defaults.

        Parameters
        ----------
        template : str
            Markdown with fields such as ``{cost:money}``.
        **values
            Values for the fields, beside the notebook's variables.
        """
        self._answer = self._plain(template, values)
        self._prose("answer", template, values)
        if borrowed := self.parameters.borrowed_in_words():
            self.warn("**{lead}** {rest}", lead=borrowed[0], rest=borrowed[1])
        reading.warn_of_inputs(self, files=not self._current)
        self._store_results()

    def inputs(self, *keys: str, name: str = "inputs", caption: str = "Inputs.") -> None:
        """A table of the parameters named, or of all that are used, with where each came from.

        Parameters
        ----------
        *keys : str
            The parameters to show.
        name : str
            Its file name in the report folder: letters, digits, _ and -.
        caption : str
            A template.
        """
        rows = [
            row
            for row in self.parameters.describe(self.parameters.model_fields_set)
            if row["key"] in keys
            or (
                row["used"]
                and not (keys or row["key"] in Study.model_fields or row["value"] is None)
            )
        ]
        columns = {
            "Input": [label(self.parameters, row["key"]) for row in rows],
            "Value": [row["words"] for row in rows],
            "Origin": [row["origin"] for row in rows],
        }
        self.table(name, columns, caption)
        for row in rows:
            if row["reason"]:
                meaning = label(self.parameters, row["key"])
                self.say("**Assumed:** {meaning}. {row[reason]}", meaning=meaning, row=row)

    def slider(
        self, draw: Callable[[float], Any], label: str, low: float, high: float, value: float
    ) -> None:
        """In JupyterLab, a slider from `low` to `high` above the axes that ``draw(x)`` returns.

        Parameters
        ----------
        draw : callable
            Takes the slider's value, and returns matplotlib axes.
        label : str
            A template.
        low, high, value : float
            The slider's range, and where it starts.
        """
        if not (os.environ.get(OUTPUT_FOLDER) or os.environ.get(NUMBERS_ONLY)):
            show_slider(draw, self.text(label), low, high, value)

    def applies(self, prefix: str = "") -> bool:
        """Whether the inputs are the paper's for every claim under this id, or for all claims.

        Parameters
        ----------
        prefix : str, optional
            A claim's id, or its start up to a full stop.
        """
        return self._ledger.applies(prefix)

    def claim(self, name: str, computed: Any) -> list[Claim]:
        """Set our value beside the published one. With other inputs the claim drops out.

        Parameters
        ----------
        name : str
            The claim's id in the study's published.yaml.
        computed : object
            Our value, or a mapping from rows to values.
        """
        claims = self._ledger.judge(name, computed)
        self._store_results()
        return claims

    def claims(self, *, summary: bool = False, notes: bool = True, name: str = "claims") -> None:
        """Published against computed, with a score for page 1. An own study has neither.

        Parameters
        ----------
        summary, notes : bool, optional
            For the first release's notebooks: count by source; show each claim's note.
        name : str
            Its file name in the report folder: letters, digits, _ and -.
        """
        rows = self._ledger.rows()
        if not self._current:
            dropped = len(self._ledger.entries) > len(self._ledger.applicable)
            claim_tables.show_claims(
                self, name, rows, summary=summary, dropped=dropped, notes=notes
            )
        elif self.section(bool(rows)):
            if score := claim_tables.score_in_words(self._ledger.items()):
                with self._first():
                    self.say("{score}", score=score)
            claim_tables.show_paper(self, self._ledger.paper, rows)
            self._store(f"tables/{name}.csv", export.csv_bytes(claim_tables.as_columns(rows)))

    @contextlib.contextmanager
    def _first(self) -> Iterator[None]:
        self._on_first_page = True
        try:
            yield
        finally:
            self._on_first_page = False

    def _main_inputs(self, keys: Sequence[str]) -> None:
        p = self.parameters
        if keys := [key for key in keys if getattr(p, key) is not None]:
            borrowed = p.borrowed()
            mark = {key: " (default, not your own)" * (key in borrowed) for key in keys}
            columns = {
                "Main input": [label(p, key) for key in keys],
                "Value": [key_in_words(p, key, p.sign) + mark[key] for key in keys],
            }
            self.table("main_inputs", columns, "")

    def _show(self, block: dict[str, Any], text: str, rich: Bundle | None = None) -> None:
        if self._on_first_page:
            block = block | {"first_page": True}
        wanted = rich and (self._on_first_page or block["kind"] == "warning")
        above = wanted and self._preview.add(block["kind"], rich or {})
        if above and not os.environ.get(OUTPUT_FOLDER):
            text, rich = "", None
        super()._show(block, text, rich)

    def _label(self, kind: str, name: str) -> str:
        return "" if self._on_first_page else super()._label(kind, name)

    def _store_results(self) -> None:
        if os.environ.get(OUTPUT_FOLDER):
            content = {"results": self.results, "claims": self._ledger.rows()}
            content |= {"answer": self._answer, "units": self._units}
            if self._current and self._ledger.applicable:
                content["scorecard"] = score = self._ledger.scorecard()
                score["words"] = claim_tables.score_in_words(score["items"])
            self._store("results.json", json.dumps(content).encode())
