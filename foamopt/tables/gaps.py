"""Values and rows that a series lacks."""

from __future__ import annotations

import math
from collections import Counter
from itertools import pairwise


def usual_interval(times: list[float]) -> float | None:
    """The shortest, if most are that long and the others are multiples of it."""
    intervals = Counter(float(f"{length:.6g}") for length in {b - a for a, b in pairwise(times)})
    if not intervals:
        return None
    least = min(intervals)
    regular = sum(b - a < 1.001 * least for a, b in pairwise(times))
    are_multiples = all(abs(length / least - round(length / least)) < 1e-3 for length in intervals)
    return least if are_multiples and 2 * regular >= len(times) - 1 else None


def filled(times: list[float], values: list[float], method: str) -> list[float]:
    """With each NaN replaced: by `zero`, by the `previous` value, or `interpolate`d."""
    import numpy as np

    given = np.array(values)
    known = ~np.isnan(given)
    if method == "zero" or not known.any():
        return [0.0 if math.isnan(value) else value for value in values]
    if method == "interpolate":
        return [*np.interp(times, np.array(times)[known], given[known]).tolist()]
    return [*given[known][np.maximum(np.cumsum(known) - 1, 0)].tolist()]
