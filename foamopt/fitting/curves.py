"""A material's laws from its measured curves."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.fit import Parameter
from foamopt.errors import InputError
from foamopt.fitting.lab_sheet import Measured
from foamopt.fitting.laws import Values, log_conductivity, water_content
from foamopt.fitting.least_squares import Fit, solve


def fit_retention(law: str, data: Measured) -> Fit:
    """The best of several starts, since the valleys are flat and may be more than one."""
    suctions = -data.heads[data.heads < 0]
    if len(np.unique(data.heads)) < (needed := 3 if law == "gardner" else 4):
        raise InputError(f"{law} needs water contents at {needed} heads or more; add rows")
    if np.cov(np.log(1e-3 * suctions.min() - data.heads), data.values)[0, 1] >= 0:
        raise InputError("the water content does not fall as the suction rises; check which column is which")

    def residuals(values: Values) -> Floats:
        return (water_content(law, values, data.heads) - data.values) / data.sigma

    wettest, driest = float(data.values.max()), float(data.values.min())
    ends = [
        Parameter("porosity", min(wettest, 0.99), driest, 1),
        Parameter("residualWaterContent", max(driest / 2, 1e-3 * wettest), 0, (wettest + driest) / 2),
    ]
    starts = [
        [*ends, *_shape(law, float(suction), steepness)]
        for suction in np.geomspace(suctions.min(), suctions.max(), 5)
        for steepness in (0.2, 2.0)
    ]
    return min(map(partial(solve, residuals), starts), key=lambda fit: fit.sum_of_squares)


def _shape(law: str, suction: float, steepness: float) -> list[Parameter]:
    if law == "brooksCorey":
        return [Parameter("entryHead", suction, floor=0), Parameter("lambda", steepness, max=50, floor=0)]
    alpha = Parameter("alpha", 1 / suction, floor=0)
    return [alpha] if law == "gardner" else [alpha, Parameter("n", 1 + steepness, max=50, floor=1)]


def fit_conductivity(law: str, retention: Values, data: Measured) -> Fit:
    """To the logarithms, with the retention held. One head gives K0 alone."""
    if law == "gardner":
        second = Parameter("conductivity.alpha", retention["alpha"], floor=0)
    else:
        least = -2 - 2 / retention["lambda"] if law == "brooksCorey" else -2 / (1 - 1 / retention["n"])
        second = Parameter("l", 0.5, 0.99 * least, 50)

    def residuals(values: Values) -> Floats:
        given = {second.name: second.start, **retention, **values}
        return np.asarray(log_conductivity(law, given, data.heads) - np.log(data.values))

    start = math.exp(min(-residuals({"K0": 1}).mean(), math.log(data.values.max()) + 5))
    return solve(residuals, [Parameter("K0", start, floor=0), second][: min(2, len(np.unique(data.heads)))])


def with_defaults(values: Mapping[str, float]) -> dict[str, float]:
    """With those of the conductivity that were not fitted."""
    return {"l": 0.5, "conductivity.alpha": values.get("alpha", 0), **values}
