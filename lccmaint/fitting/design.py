"""Covariates as a design matrix, and the checks that the records can tell their effects apart."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.records.sample import Sample

_MOST_COLUMNS = 200
_MOST_INFLATION = 1e4  # of a coefficient's variance, by the other covariates


class Design:
    """A column of ones, each number, and an indicator for each level of a category but the first.

    The columns after the first are standardised. `levels` holds each category's levels, and
    `inflation` each column's variance inflation factor.
    """

    def __init__(self, covariates: Any, sample: Sample) -> None:
        table, self.sample = as_table(covariates), sample
        self.levels: dict[str, list[str]] = {}
        self.names: list[str] = []
        self.origin: dict[str, Any] = {}
        for name, column in list(table.items()):
            if column.dtype.kind in "iuf":
                self.names.append(name)
                self.origin[name] = 0.0
            else:
                table[name], self.levels[name] = categories(column)
                self.names += [f"{name}: {level}" for level in self.levels[name][1:]]
                self.origin[name] = self.levels[name][0]
        self.table = table
        self._require_failures()
        raw = self._raw(table)
        self._centre, self.scale = raw.mean(axis=0), raw.std(axis=0)
        self.matrix = self._standardised(raw)
        self.inflation = self._require_independent(self.matrix, "")
        self._require_independent(self.matrix[sample.failed], " among the units that failed")

    def encode(self, covariates: Any) -> FloatArray:
        """The rows of the matrix for other units."""
        return self._standardised(self._raw(as_table(covariates, list(self.table))))

    def in_words(self, covariates: Any) -> str:
        """One unit's covariates, such as ``load 0.8, site north``."""
        return ", ".join(
            f"{name} {x if name in self.levels else _text(float(f'{x:.6g}'))}"
            for name, x in covariates.items()
        )

    def check(self, name: str, column: Any) -> tuple[str, Any]:
        """What a covariate's values must be, in words, and which of these are."""
        levels = self.levels.get(name)
        wanted = f"one of {', '.join(levels)}" if levels else "a finite number"
        return wanted, np.isfinite(self._numbers(name, column))

    def _numbers(self, name: str, column: Any) -> FloatArray:
        """The values, or their positions among a category's levels. NaN if they are neither."""
        if name not in self.levels:
            return pd.to_numeric(column, errors="coerce").to_numpy(float)
        index, values = pd.factorize(column, use_na_sentinel=False)
        known = {_key(level): place for place, level in enumerate(self.levels[name])}
        return np.array([known.get(_key(value), np.nan) for value in values], dtype=float)[index]

    def _raw(self, table: pd.DataFrame) -> FloatArray:
        columns = []
        for name, column in table.items():
            values = self._numbers(name, column)
            if not (good := np.isfinite(values)).all():
                raise InputError(
                    f"the covariate {name} must be {self.check(name, column)[0]}, not "
                    f"{column.iloc[good.argmin()]} (at position {good.argmin()})"
                )
            levels = range(1, len(self.levels.get(name, ())))
            columns += [values == level for level in levels] or [values]
        return np.array(columns, dtype=float).T

    def _standardised(self, raw: FloatArray) -> FloatArray:
        return np.column_stack([np.ones(len(raw)), (raw - self._centre) / self.scale])

    def _require_failures(self) -> None:
        """Refuse a covariate that never varies, and a group of units in which none has failed."""
        failed, count = self.sample.failed, self.sample.count
        for name, column in self.table.items():
            index, values = pd.factorize(column)
            if len(values) == 1:
                raise InputError(
                    f"the covariate {name} is {_text(values[0])} in every record, so its effect "
                    "cannot be estimated. Leave it out"
                )
            empty = np.flatnonzero(np.bincount(index, failed) == 0)
            if empty.size and (name in self.levels or len(values) == 2):
                group = index == empty[0]
                others = f" Other groups with none: {empty.size - 1:,}." if empty.size > 1 else ""
                raise InputError(
                    f"the group with {name} = {_text(values[empty[0]])} has no failures (units: "
                    f"{count[group].sum():,.0f}), so its life cannot be estimated.{others} "
                    f"Merge it with a similar group, leave its rows out, or leave out {name}"
                )
        if len(self.names) > min(_MOST_COLUMNS, failed.sum() - 2):
            raise InputError(
                f"{len(self.names):,} covariate effects are too many for {failed.sum():,} rows "
                f"with a failure (at most {_MOST_COLUMNS}, and two fewer than those rows). Use "
                "fewer covariates, or merge categories"
            )

    def _require_independent(self, matrix: FloatArray, where: str) -> dict[str, float]:
        """The variance inflation factors. Refuses columns that follow from one another."""
        centred = matrix[:, 1:] - matrix[:, 1:].mean(axis=0)
        spread = centred.std(axis=0)
        if spread.min() < 1e-9:
            raise InputError(
                f"the covariate {self.names[spread.argmin()]} does not vary{where}, so its effect "
                "cannot be estimated. Leave it out"
            )
        sizes, directions = np.linalg.eigh(centred.T @ centred / np.outer(spread, spread))
        inflation = directions**2 @ (1 / np.maximum(sizes / len(matrix), 1e-12))
        if inflation.max() > _MOST_INFLATION:
            tied = inflation > max(inflation.max() * 1e-6, _MOST_INFLATION / 100)
            owners = [n for n in self.table for _ in range(len(self.levels.get(n, "..")) - 1)]
            *first, last = dict.fromkeys(np.array(owners)[tied])
            which = f"covariates {', '.join(first)} and" if first else "levels of the covariate"
            raise InputError(
                f"the {which} {last} are collinear{where}: one follows from the rest, so their "
                "effects cannot be told apart. Leave one out"
            )
        return dict(zip(self.names, inflation.tolist(), strict=True))


def as_table(covariates: Any, names: list[str] | None = None) -> pd.DataFrame:
    """A DataFrame with text headings and no missing value, of the columns `names` if given."""
    if isinstance(covariates, Mapping) and not any(map(np.ndim, covariates.values())):
        covariates = [covariates]
    elif names and isinstance(covariates, pd.Series) and covariates.name not in names:
        covariates = [covariates.to_dict()]  # one row of a table
    try:
        table = pd.DataFrame(covariates).infer_objects().reset_index(drop=True)
    except (TypeError, ValueError):
        raise InputError(
            "covariates must be a table, or a mapping from names to lists of one length"
        ) from None
    table.columns = [f"x{name}" if isinstance(name, int) else str(name) for name in table]
    if table.columns.has_duplicates or not table.columns.size:
        raise InputError("covariates must have one or more columns, each with its own name")
    if absent := [name for name in names or () if name not in table]:
        raise InputError(f"covariates lacks the column {absent[0]}")
    table = table[names] if names else table
    for name, column in table.items():
        if column.dtype.kind in "mMc":
            raise InputError(f"the covariate {name} must hold numbers or categories, not dates")
        if (missing := column.isna().to_numpy()).any():
            raise InputError(f"the covariate {name} is missing (at position {missing.argmax()})")
    return table


def categories(column: pd.Series) -> tuple[Any, list[str]]:
    """Each value as text, and the levels in order. Case and outer spaces do not matter."""
    ordered = isinstance(column.dtype, pd.CategoricalDtype)
    index, values = pd.factorize(column, sort=ordered)
    spelt: dict[str, str] = {}
    texts = [spelt.setdefault(_key(value), _text(value)) for value in values]
    levels = list(spelt.values()) if ordered else [spelt[key] for key in sorted(spelt)]
    return np.array(texts, dtype=object)[index], levels


def _text(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def _key(value: Any) -> str:
    return _text(value).casefold()
