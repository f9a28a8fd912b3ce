"""Results that carry their unit and name, so that a sweep or an index can show them."""

import dataclasses
from collections.abc import Mapping
from typing import Any

# The unit in a result class's field metadata, and the format that shows it in a report.
FORMATS = {"time": "years", "money": "money", "percent": "percent", "count": "count"}


@dataclasses.dataclass(frozen=True)
class Quantity:
    """A result with its unit and name, for `Report.record`.

    Parameters
    ----------
    value : float, str, array or None
        What results.json stores.
    unit : str
        A format of `Report`: ``money``, ``years``, ``percent``, ``count`` or ``number``.
    label : str, optional
        What a reader calls it. A unit that is not one of those formats goes here, in brackets.
    objective : bool, optional
        Whether this is the cost by which a sweep names its cheapest case.

    Examples
    --------
    >>> import lccmaint as lm
    >>> lm.Quantity(2554.2, "money", "Equivalent annual cost", objective=True).value
    2554.2
    """

    value: Any
    unit: str
    label: str = ""
    objective: bool = False


def separate(value: Any, units: dict[str, Any], key: str = "") -> Any:
    """`value` without its units, which go into `units` under keys such as ``headline.interval``."""
    if isinstance(value, Quantity):
        units[key] = {"unit": value.unit, "label": value.label, "objective": value.objective}
        return value.value
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        for field in dataclasses.fields(value):
            if unit := FORMATS.get(field.metadata.get("unit", "")):
                separate(Quantity(None, unit), units, f"{key}.{field.name}")
    if isinstance(value, Mapping):
        return {k: separate(v, units, f"{key}.{k}".lstrip(".")) for k, v in value.items()}
    return value
