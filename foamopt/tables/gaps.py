"""Values and rows that a series lacks."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from statistics import median_low

from foamopt.reading.problems import Report
from foamopt.tables.columns import Column
from foamopt.tables.dates import show_date
from foamopt.tables.numbers import describe_cell
from foamopt.tables.stamps import is_change_of_clocks

GAP = 1.5  # an interval of more than so many usual ones lacks a row
_JITTER = 0.12  # months differ by less, and so do readings at about the same hour
_LISTED = 8


def usual_interval(times: Sequence[float]) -> float | None:
    """Return the interval that most rows keep, if there is one."""
    if not (lengths := [b - a for a, b in pairwise(times)]):
        return None
    least, distinct = float(f"{min(lengths):.6g}"), set(lengths)
    are_multiples = all(abs(length / least - round(length / least)) < 1e-3 for length in distinct)
    if are_multiples and 2 * sum(length < 1.001 * least for length in lengths) >= len(lengths):
        return least
    median = median_low(lengths)
    near = sum(abs(length / median - 1) <= _JITTER for length in lengths)
    is_kept = near == len(lengths) or (near > 2 and 2 * near > len(lengths))
    return median if is_kept else None


def listed(indices: Sequence[int], show: Callable[[int], str]) -> str:
    """Return the first few of these rising indices in words, with a long run as a range."""
    places: list[str] = []
    for _, pairs in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
        run = [index for _, index in pairs]
        places += map(show, run) if len(run) < 4 else [f"{show(run[0])} to {show(run[-1])}"]
        if len(places) >= _LISTED and (left := len(indices) - indices.index(run[-1]) - 1):
            return f"{', '.join(places)} and {left} more"
    return ", ".join(places)


def report_gaps(
    column: Column,
    numbers: Sequence[float],
    rows: Sequence[int | None],
    dates: Sequence[float],
    method: str,
    report: Report,
    what: str = "missing values",
) -> bool:
    """Tell whether any number is missing, and warn of that or refuse it. A missing row is None in `rows`."""
    if not (gaps := [index for index, number in enumerate(numbers) if math.isnan(number)]):
        return False
    sheet = column.sheet
    places = listed(gaps, lambda i: show_date(dates[i]) if dates else f"line {sheet.lines[rows[i] or 0]}")
    if method != "refuse":
        message = f"{len(gaps)} {what} are filled by gaps {method}: {places}"
        report.warn(sheet.where, f"{message}, in column {column.name}")
        return True
    if (row := rows[gaps[0]]) is not None:
        found = f"found {describe_cell(sheet.rows[row][column.index])}, which is a missing value"
    else:
        row, found = next((one for one in rows[gaps[0] :] if one is not None), -1), "a row is missing"
        found += ", perhaps as summer time begins" * is_change_of_clocks(dates[gaps[0]])
    cure = "Fill that in, or add gaps zero, gaps previous or gaps interpolate"
    raise sheet.fault(row, f"{found}; there is no value for {places}. {cure}")


def filled(times: Sequence[float], values: Sequence[float], method: str) -> list[float]:
    """Replace each NaN: by `zero`, by the `previous` value, or by one that is `interpolate`d."""
    import numpy as np

    given = np.array(values)
    known = ~np.isnan(given)
    if method == "zero":
        return [0.0 if math.isnan(value) else value for value in values]
    if method == "interpolate":
        return [*np.interp(times, np.array(times)[known], given[known]).tolist()]
    return [*given[known][np.maximum(np.cumsum(known) - 1, 0)].tolist()]
