"""Checks on what was read that need no knowledge of the file's language, or only a little.

Each adds a caution to the table. None refuses, since the reading may well be right.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from lccmaint.core.checks import FloatArray
from lccmaint.records import cells, money
from lccmaint.records.ages import holds_dates
from lccmaint.records.body import Source
from lccmaint.records.headings import quoted, typed
from lccmaint.records.table import Table
from lccmaint.records.units import odd_unit, unit_in, word

HISTORY_ADVICE = "For repeated repairs of the same assets use `notebook: repair_history`"
_STATUS = re.compile(
    r"stat(us|ut|o)\b|status|estado|\b(etat|état|stav|stan|tila|durum)\b|статус|状态|状態|lifecycle"
    r"|life cycle|\b(is )?activ|\baktiv|\bactief|in service|enabled|aband|decomm|retired"
)
_GONE = re.compile(
    r"aband|decomm|retired|scrap|dispos|remov|demol|\bsold|inacti|inakti"
    r"|(out of|not in) (service|use)|proposed|stillgel|ausser|verschrott|ausgeb"
    r"|hors serv|réform|\bbaja|fuera de|buiten|dismess"
)
_IN_USE = re.compile(
    r"(in )?(activ[eoa]?|aktiv|actie?f|operat\w+|running|service|use|betrieb|bedrijf)|standby|ok"
    r"|en servi\w+|live|existing|installed|yes|true|y|1"
)
_GROUP = re.compile(
    r"site|ort\b|lieu|lugar|loca|ubica|area|region|zon[ea]|materi|werkstoff|herstell|fabri|typ|tipo"
    r"|batch|charge|\blot|plant\b|\bwerk\b|group|grupp|class|model|load|stress|temp|make|supplier"
)
_MONEY = re.compile(
    r"cost|kost|koszt|co[uû]t|custo|pri[cxsj]|pre[cçiz][isoz]|value|val[oe]u?r|wert|waarde|стоим|цена"
)
_OTHER_MONEY = re.compile(
    r"cent(re|er)|code|stelle|annual|yearly|operating|running|book|resid|salvage"
)
_NOT_MONEY = re.compile(
    r"\b(no|nr|id)\b|num|serial|zip|post|length|capac|power|rating|weight|size|vol"
)
_MOST_ROWS = 50_000


def in_own_words(table: Table) -> bool:
    """Whether several columns had to be named by hand, so that the other headings tell nothing."""
    return (
        sum(h is not None and word(str(h)) != word(n) for n, h in table.options.columns.items()) > 1
    )


def far_ages(table: Table, ages: FloatArray, name: str = "") -> None:
    """A few ages that lie further above the rest than the spread of the rest explains."""
    column = quoted([table.heading(name)]) if name else "it"
    ordered = np.sort(ages[ages > 0])
    for few in range(1, min(3, (ordered.size - 1) // 4) + 1):
        lowest, rest = ordered[-few], ordered[-few - 1]
        spread = max(3, (rest / np.median(ordered[:-few])) ** 1.5)
        if lowest / rest > spread * max(1, 10 / ordered.size):
            but = f" but {few - 1}" * (few > 1)
            table.caution(
                f"In {table.file}, the age in {table.locate(int(np.argmax(ages)))} is "
                f"{ordered[-1] / rest:,.0f} times that of any other{but}",
                f"Check {column} for a typing error, another unit or a total.",
                "outliers",
            )
            return


def rises_within(
    labels: Any, ages: FloatArray, failed: Any, *, by_order: bool, odds: float
) -> bool:
    """Whether rows with one label look like the history of one asset, and not like separate lives.

    An asset's history ends at most once, at its greatest age. With no ends to go by, `by_order`
    accepts ages that rise within each label although the file is not sorted by age. The ends
    must be at least `odds` to one against chance.
    """
    frame = pd.DataFrame({"label": labels, "age": ages, "ended": ~failed})
    frame = frame[frame.duplicated("label", keep=False)]
    groups = frame.groupby("label", sort=False)
    if 3 * len(frame) < len(ages) or groups["ended"].sum().max() > 1:
        return False
    if (frame["age"] < groups["age"].transform("max"))[frame["ended"]].any():
        return False
    sizes, ends = groups.size(), groups["ended"].any()
    if ends.mean() > 0.75 and np.log(sizes[ends]).sum() > np.log(odds) and ends.sum() > 1:
        return True
    steps = groups["age"].diff().dropna()
    ordered = ((steps >= 0).all() or (steps <= 0).all()) and steps.ne(0).mean() > 0.8
    return bool(by_order and ordered and special.gammaln(sizes + 1).sum() > np.log(30))


def repair_history(table: Table, ages: FloatArray, failed: Any) -> None:
    """A column that names assets, each with several rows at rising ages."""
    is_sorted = (np.diff(ages) >= 0).all() or (np.diff(ages) <= 0).all()
    for source in table.unread():
        column = source.cells
        labels = len(column.values)
        if labels >= len(ages) or not column.filled.all() or _decides_event(column, failed):
            continue
        texts = column.texts[:50]
        if any(
            (cells.is_value(text) and not text.isdigit()) or cells.YEAR.fullmatch(text)
            for text in texts
        ):
            continue
        named = not _GROUP.search(word(source.heading))
        by_order = named and labels > 1 and not is_sorted and "id" not in table
        if rises_within(
            column.index, ages, failed, by_order=by_order, odds=500 if "id" in table else 15
        ):
            table.caution(
                f"{table.file} looks like a repair history and not a list of lives: each "
                f"{quoted([source.heading])} has several rows at rising ages",
                f"Each row was fitted as a separate life from new. {HISTORY_ADVICE}.",
                "history",
            )
            return


def groups(
    table: Table, ages: FloatArray, failed: Any, entry: FloatArray, count: FloatArray
) -> None:
    """An unread column whose values go with clearly different lives."""
    step = slice(None, None, len(ages) // _MOST_ROWS + 1)
    most = min(30, max(2, len(ages) // 4))
    sources = [s for s in table.unread() if 1 < len(s.cells.values) <= most]
    for source in sources:
        column = source.cells
        if column.filled.mean() < 0.8 or _decides_event(column, failed):
            continue
        weights = (count * column.filled)[step]
        chance, lives = _compare(column.index[step], ages[step], failed[step], entry[step], weights)
        if chance < 0.002 / len(sources) and np.nanmax(lives) > 1.4 * np.nanmin(lives):
            short, long = column.texts[np.nanargmin(lives)], column.texts[np.nanargmax(lives)]
            table.caution(
                f"The lives in {table.file} differ clearly by {quoted([source.heading])}: "
                f"{quoted([long])} lasts longer than {quoted([short])}",
                "One lifetime for all suits neither. Study one group at a time, as with "
                f"`where: {{{typed(source.heading)}: {typed(short)}}}`, or name the column under "
                "`covariates`.",
                "groups",
            )
            return


def _decides_event(column: cells.Cells, failed: Any) -> bool:
    """Whether the column only tells how a life ended, as a cause of failure does."""
    return not failed.all() and not np.intersect1d(column.index[failed], column.index[~failed]).size


def _compare(
    group: Any, ages: FloatArray, failed: Any, entry: FloatArray, count: FloatArray
) -> tuple[float, FloatArray]:
    """The p-value for one Weibull scale against one for each group, and those scales.

    A likelihood-ratio test, with the common shape taken from a grid. Small groups give NaN.
    """
    unit = ages.max() or 1
    shapes = np.geomspace(0.3, 12, 40)[:, None]
    events = count * failed
    failures = np.bincount(group, events).astype(float)
    exposure = np.array(
        [
            np.bincount(group, count * ((ages / unit) ** k - (entry / unit) ** k))
            for k in shapes[:, 0]
        ]
    ).clip(1e-300)
    logs = events @ np.log(np.where(failed, ages / unit, 1))

    def fit(failures: FloatArray, exposure: FloatArray) -> FloatArray:
        rates = special.xlogy(failures, failures / exposure).sum(axis=1)
        return rates + failures.sum() * np.log(shapes[:, 0]) + (shapes[:, 0] - 1) * logs

    apart = fit(failures, exposure)
    together = fit(failures.sum(keepdims=True), exposure.sum(axis=1, keepdims=True))
    best, pooled = apart.argmax(), exposure[together.argmax()]
    large = np.maximum(failures, failures.sum() * pooled / pooled.sum()) >= 3
    if large.sum() < 2:
        return 1.0, failures
    scales = (exposure[best] / np.maximum(failures, 0.5)) ** (1 / shapes[best, 0])
    # Few failures for each group make the statistic larger than its limit would have it.
    statistic = 2 * (apart[best] - together.max()) / (1 + failures.size / failures.sum())
    return special.chdtrc(failures.size - 1, statistic), np.where(large, scales, np.nan)


def status(table: Table, counted: str, rows: Any = slice(None)) -> None:
    """An unread column that may say which of these rows are no longer in service."""
    for source in table.unread():
        column, heading = source.cells.take(rows), word(source.heading)
        if not 0 < len(column.values) <= 20:
            continue
        sizes = pd.Series(np.bincount(column.index), column.texts).groupby(level=0).sum()
        texts = sizes.sort_values(ascending=False, kind="stable").index.tolist()
        named = bool(_STATUS.search(heading))
        gone = [t for t in texts if _GONE.search(word(t)) and (named or len(t.split()) < 4)]
        in_use = [text for text in texts if _IN_USE.fullmatch(word(text))]
        varies = len(texts) > 1 and len(in_use) < len(set(texts) - {""})
        unknown = (
            (in_own_words(table) or not heading.isascii())
            and len(texts) <= min(4, column.index.size - 1)
            and 2 * sizes.max() >= sizes.sum()
            and not _GROUP.search(heading)
            and not any(re.search(r"\d", text) for text in texts)
        )
        if gone or (
            varies
            and (named or unknown or any(len(text) > 4 or heading == "state" for text in in_use))
        ):
            keep = in_use or [text for text in texts if text not in gone][:1]
            where = f"`where: {{{typed(source.heading)}: [{typed(*keep)}]}}`"
            advice = f"To keep only some rows, set for example {where}." if keep else ""
            table.caution(
                f"The column {quoted([source.heading])} of {table.file} may give a status "
                f"({quoted(texts, 5)}), but was not read: {counted}",
                advice
                if isinstance(rows, slice)
                else "Give each unit that has left service its date of removal.",
                "status",
            )
            return


def removal_dates(table: Table) -> None:
    """An unread column with a date for only some assets, which may be when they left service."""
    for source in table.unread():
        column, heading = source.cells, word(source.heading)
        telling = _GONE.search(heading) or (in_own_words(table) and column.filled.mean() <= 0.5)
        if telling and not column.filled.all() and holds_dates(column.texts[:100]):
            table.caution(
                f"The column {quoted([source.heading])} of {table.file} may give dates of removal, "
                "but was not read: every row counts as an asset in service",
                f"To leave those rows out, set `where: {{{typed(source.heading)}: null}}`.",
                "status",
            )


def twin_columns(table: Table) -> None:
    """An unread column with the heading of one that was read, as in two tables side by side."""
    read = {table.heading(name) for name in table.names} - set(table.others)
    unread = [s.heading for s in table.unread() if s.cells.filled.any()]
    headings = [source.heading for source in table.columns()]
    if twins := [h for h in dict.fromkeys(unread) if h in read and headings.count(h) > 1]:
        table.caution(
            f"{table.file} has {quoted(twins)} twice, and only one of them was read",
            "If two tables stand side by side, put one under the other.",
            "layout",
        )


def unread_money(table: Table, name: str, standing_in: FloatArray) -> bool:
    """An unread column that may hold the cost for which the class's value stands in."""
    for source in table.unread():
        if _looks_like_money(source, float(np.median(standing_in)), guess=in_own_words(table)):
            table.caution(
                f"The column {quoted([source.heading])} of {table.file} may hold costs, but was "
                f"not read: each asset has the {name.replace('_', ' ')} of its class",
                f"To use the column, set `columns: {{{name}: {typed(source.heading)}}}`.",
                "costs",
            )
            return True
    return False


def _looks_like_money(source: Source, typical: float, *, guess: bool) -> bool:
    column = source.cells.take(np.flatnonzero(source.cells.filled)[:500])
    values, marks = cells.roughly(column.values), cells.bare_numbers(column.values)[1]
    values, heading = values[values > 0], word(source.heading)
    if 2 * values.size <= len(column.values) or _OTHER_MONEY.search(heading):
        return False
    labels = {source.heading, source.above, *marks, *source.marks}
    if _MONEY.search(heading) or any(map(money.is_marked, labels)):
        return True
    measure = unit_in(source.heading) or odd_unit(source.heading) or any(marks)
    if measure or _NOT_MONEY.search(heading) or holds_dates(column.texts):
        return False
    # Prices are round or near the class's, and unlike serial numbers they are spread out.
    size = np.median(values)
    is_round = size > 1500 and (values % 50 == 0).mean() > 0.8
    likely = guess or (typical > 2000 and 0.5 < size / typical < 2)
    spread = size > 500 and np.ptp(values) > 2 * values.size
    return bool(0.1 < size / typical < 10 and (is_round or (likely and spread)))


def costs_out_of_scale(
    table: Table, name: str, given: FloatArray, default: FloatArray, labels: Any
) -> None:
    """Costs some thousand times off their class's own cost, or else off the others in the class."""
    usual = np.where(
        np.isnan(default), pd.Series(given).groupby(labels).transform("median"), default
    )
    off = np.abs(np.log(given / usual)) > np.log(np.where(np.isnan(default), 500, 200))
    if off.any():
        row = int(np.argmax(off))
        more = f", as with {off.sum() - 1:,} more of the rows" * bool(off.sum() > 1)
        table.caution(
            f"In {table.file}, {table.locate(row)} has {given[row]:,.10g} under "
            f"{quoted([table.heading(name)])}, where its class has {usual[row]:,.10g}{more}",
            "Check whether one of them is in thousands, and give all amounts in one unit.",
            "costs",
        )
