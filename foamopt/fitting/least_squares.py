"""Least squares, with standard errors and what the data cannot tell apart."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from foamopt.arrays import Floats
from foamopt.case.fit import Parameter

log = logging.getLogger("foamopt")

Residuals = Callable[[Mapping[str, float]], Floats]

_ALIKE = 0.98  # a correlation
_UNSEEN = 1e-6  # a singular value, of columns scaled to the length 1


@dataclass(frozen=True, eq=False)
class Fit:
    values: dict[str, float]
    errors: dict[str, float | None]  # None at a bound, and where the data leave it open
    residuals: Floats
    at_bounds: list[str]
    alike: list[list[str]]  # groups that the data cannot tell apart; one alone has no effect on them
    converged: bool

    @property
    def sum_of_squares(self) -> float:
        return float(self.residuals @ self.residuals)

    def entries(self) -> dict[str, Any]:
        return {
            "parameters": {
                name: {"value": value, "error": self.errors[name]} for name, value in self.values.items()
            },
            "sumOfSquares": self.sum_of_squares,
            "measurements": len(self.residuals),
            "atBounds": self.at_bounds,
            "indistinguishable": self.alike,
        }

    def tell(self, prefix: str = "") -> None:
        """Warn of what the fit leaves open. The prefix names the sample."""
        doubts = [
            f"{name} has ended at its bound, {self.values[name]:.6g}, and has no standard error"
            for name in self.at_bounds
        ]
        for *others, last in self.alike:
            if others:
                names = f"{', '.join(others)} and {last}"
                doubts.append(f"the data cannot tell {names} apart; hold one fixed, or measure more")
            else:
                doubts.append(f"the data say nothing of {last}; hold it fixed, or measure more")
        if not self.converged:
            doubts.append("the fit has not converged; give starts nearer to the data")
        for doubt in doubts:
            log.warning("%s%s", prefix, doubt)


def solve(
    residuals: Residuals, parameters: Sequence[Parameter], *, step: float = 1e-7, tolerance: float = 1e-12
) -> Fit:
    """`step` is that of the differences. A residual that is not finite makes the search turn back."""
    names = [one.name for one in parameters]
    # One with a floor moves by the logarithm of its height above it. Each starts at 1.
    floors = np.array([np.nan if one.floor is None else one.floor for one in parameters])
    starts, lows, highs = np.array([(one.start, one.min, one.max) for one in parameters]).T
    by_ratio = np.isfinite(floors)
    spans = np.where(
        by_ratio, starts - floors, np.where(highs - lows < 10, highs - lows, np.maximum(np.abs(starts), 1))
    )

    def values(x: Floats) -> Floats:
        scaled: Floats = np.where(
            by_ratio, floors + spans * np.exp(x.clip(-200, 200) - 1), starts + spans * (x - 1)
        )
        return scaled

    def place(given: Floats) -> Floats:
        with np.errstate(all="ignore"):
            ratios = np.log((given - floors) / spans).clip(-25, 25)
        return np.asarray(1 + np.where(by_ratio, ratios, (given - starts) / spans))

    latest: dict[bytes, Floats] = {}

    def at(x: Floats) -> Floats:
        if x.tobytes() not in latest:
            latest[x.tobytes()] = residuals(dict(zip(names, values(x).tolist(), strict=True)))
        return latest[x.tobytes()]

    def jacobian(x: Floats) -> Floats:
        def column(index: int) -> Floats:
            for way in (1, -1) if x[index] + step < bounds[1][index] else (-1, 1):
                if np.isfinite(moved := at(x + way * step * np.eye(len(x))[index])).all():
                    return (moved - at(x)) / (way * step)
            return np.zeros_like(at(x))

        return np.column_stack([column(index) for index in range(len(x))])

    bounds = place(lows), place(highs)
    result = least_squares(
        at, np.ones(len(names)), jacobian, bounds, ftol=tolerance, xtol=tolerance, gtol=None, max_nfev=150
    )
    pinned = np.minimum(result.x - bounds[0], bounds[1] - result.x) < 1e-4
    found = np.where(pinned & ~by_ratio, np.where(result.x - bounds[0] < 1e-4, lows, highs), values(result.x))
    free = [name for name, is_pinned in zip(names, pinned, strict=True) if not is_pinned]
    deviations, alike = _uncertainty(result.jac[:, ~pinned], result.fun, free, max(_UNSEEN, 10 * step))
    scales = dict(zip(names, np.where(by_ratio, found - floors, spans).tolist(), strict=True))
    return Fit(
        values=dict(zip(names, found.tolist(), strict=True)),
        errors={name: deviations[name] * scales[name] if name in deviations else None for name in names},
        residuals=result.fun,
        at_bounds=[name for name in names if name not in free],
        alike=alike,
        converged=result.status > 0,
    )


def _uncertainty(
    jacobian: Floats, residuals: Floats, names: list[str], unseen: float
) -> tuple[dict[str, float], list[list[str]]]:
    """From the linearised model, with the scatter that the residuals show."""
    lengths = np.linalg.norm(jacobian, axis=0)
    felt = lengths > unseen * lengths.max(initial=0)
    alike = [[name] for name, is_felt in zip(names, felt, strict=True) if not is_felt]
    if not (names := [name for name, is_felt in zip(names, felt, strict=True) if is_felt]):
        return {}, alike
    _, singular, directions = np.linalg.svd(jacobian[:, felt] / lengths[felt], full_matrices=False)
    seen = singular > unseen
    alike += [[names[i] for i in np.flatnonzero(np.abs(one) > 0.1)] for one in directions[~seen]]
    known = [i for i, name in enumerate(names) if not any(name in group for group in alike)]

    covariance = directions[seen].T / singular[seen] ** 2 @ directions[seen]
    spread = np.sqrt(covariance.diagonal())
    alike += [
        [names[i], names[j]]
        for i, j in combinations(known, 2)
        if abs(covariance[i, j]) > _ALIKE * spread[i] * spread[j]
    ]
    if (freedom := len(residuals) - int(seen.sum())) < 1:
        return {}, alike
    scatter = np.sqrt(residuals @ residuals / freedom)
    return {names[i]: float(scatter * spread[i] / lengths[felt][i]) for i in known}, alike
