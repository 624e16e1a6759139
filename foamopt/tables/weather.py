"""Which columns of a weather file are the rain and the evaporation, and whether their depths can be so."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from foamopt.reading.problems import Invalid, Report
from foamopt.tables.columns import Column
from foamopt.tables.headers import bare_name, fits, read_header
from foamopt.tables.quantities import RAIN, Quantity
from foamopt.tables.services import service_of
from foamopt.tables.sheet import Sheet
from foamopt.tables.units import DAY, show_duration

_FLAGS = r"\b(flags?|quality|qc|qn|code|type|form|attributes|source|status|period|duration|prob\w*|chance)\b"
_OTHER_MEASURES = (
    r"\b(max\w*|minimum|peak|std|sd|anomaly|normal|deficit|excess|snow\w*|actual|act|aet|et ?a|et ?act)\b"
)
_LEADING = r"((daily|total|potential|reference) )?"
_LONG = 90 * DAY
_MOST_MEAN = {"rain": 35e-3 / DAY}  # over a long time, in m/s: more than the wettest place's year
_MOST_MEAN_LOSS = 15e-3 / DAY  # likewise for what the air takes


def find_column(sheet: Sheet, quantity: Quantity, report: Report) -> int | None:
    """Return the column that is named as the rain or the evaporation. One that may be it is never ignored."""
    service, key = service_of(sheet), quantity.name
    names = [label if service.unit else bare_name(label) for label in sheet.labels]
    for name in (name for name in getattr(service, key) if name in names):
        return names.index(name)

    headers = {i: read_header(label) for i, label in enumerate(sheet.labels)}
    similar = [i for i, header in headers.items() if header.names(quantity) and not header.has(_FLAGS)]
    found = [i for i in similar if not headers[i].has(_OTHER_MEASURES) and names[i] not in service.on_request]
    for is_better in (
        lambda header: any(fits(unit, quantity, per_row=True) for unit in header.sure_units),
        lambda header: not header.is_cumulative,
        lambda header: re.match(f"{_LEADING}({quantity.names})", header.words),
    ):
        found = [i for i in found if is_better(headers[i])] or found
    if len(found) > 1 or (quantity is RAIN and not found):
        offered = ", ".join(filter(None, map(sheet.label, found or headers)))[:300] or "no names"
        raise sheet.header_fault(
            f'does not show which column is the {key}; add {key} "<column>". It has {offered}'
        )
    if similar and not found:
        message = f"column {sheet.name(similar[0])} is not used, so there is no {key}"
        report.warn(sheet.where, f'{message}; add {key} "{sheet.label(similar[0])}", or {key} off')
    return found[0] if found else None


def beyond_nature(
    column: Column, depths: Sequence[float], lengths: Sequence[float], rows: Sequence[int | None]
) -> Invalid | None:
    """Return the fault of the first depth, in metres, that no interval of its length in seconds can bring."""
    quantity = column.quantity
    if not quantity.record or max(depths) <= quantity.most_in(min(lengths)):
        return None
    for depth, length, row in zip(depths, lengths, rows, strict=True):
        if depth > quantity.most_in(length) and row is not None:
            return column.sheet.fault(
                row,
                f"'{column.sheet.rows[row][column.index]}' in column {column.name} is {1000 * depth:.4g} mm "
                f"of {quantity.name} in {show_duration(length)}, which is more than nature allows; correct "
                "the unit, or empty the cell if it is a flag",
            )
    return None


def warn_if_unlikely(column: Column, interval: float, report: Report) -> None:
    """Warn of a whole column whose rows are each possible, but not all together."""
    values = [value for value in column.values if value >= 0]
    if not column.quantity.record or column.is_cumulative or len(values) < 15:
        return
    name, where = column.quantity.name, column.sheet.where
    steps = [b - a for a, b in pairwise(values)]
    if column.is_amount and min(steps) >= 0 and sum(step > 0 for step in steps) > 3 and name == RAIN.name:
        report.warn(where, f"column {column.name} never falls; if it is a running total, add cumulative on")
    mean = sum(values) / len(values) * column.target.size / (interval if column.is_amount else 1)
    if len(values) * interval >= _LONG and mean > _MOST_MEAN.get(name, _MOST_MEAN_LOSS):
        message = f"column {column.name} has {1000 * DAY * mean:.3g} mm of {name} a day on average"
        report.warn(where, f"{message}, which hardly any place has; check its unit")
