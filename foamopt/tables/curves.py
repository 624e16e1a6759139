"""A measured curve over the head, as one that never falls."""

from __future__ import annotations

from itertools import pairwise

Rows = list[tuple[float, float]]


def as_heads(values: list[float]) -> list[float]:
    """If none is below 0, they are suctions."""
    return [-value + 0.0 for value in values] if min(values) >= 0 else values


def is_monotone(rows: Rows) -> bool:
    return all(a[0] < b[0] and a[1] <= b[1] for a, b in pairwise(rows))


def monotone(rows: Rows, *, in_logarithms: bool) -> tuple[Rows, list[float]]:
    """By isotonic regression, with one row for each run that it pools. Also how far each row is from it."""
    import numpy as np
    from scipy.optimize import isotonic_regression

    heads, values = np.array(rows).T
    if in_logarithms := in_logarithms and values.min() > 0:
        values = np.log(values)
    distinct, index, counts = np.unique(heads, return_inverse=True, return_counts=True)
    fit = isotonic_regression(np.bincount(index, values) / counts, weights=counts)

    pooled = []
    for start, end in pairwise(fit.blocks):
        head = 0.0 if distinct[end - 1] == 0 else -np.exp(np.log(-distinct[start:end]).mean())
        if head == 0 and end - start > 1:  # a plateau up to saturation keeps its dry end
            pooled.append((float(distinct[start]), fit.x[start]))
        pooled.append((float(head), fit.x[start]))
    scatter = np.abs(values - fit.x[index]) / (np.ptp(values) or 1)
    return [
        (head, float(np.exp(value) if in_logarithms else value)) for head, value in pooled
    ], scatter.tolist()
