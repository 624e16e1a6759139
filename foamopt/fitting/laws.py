"""The retention laws and their usual conductivities as formulas, for fits that need no flow."""

from collections.abc import Mapping

import numpy as np

from foamopt.arrays import Floats

Values = Mapping[str, float]
LAWS = ("vanGenuchten", "brooksCorey", "gardner")


def effective_saturation(law: str, values: Values, heads: Floats) -> Floats:
    suction = np.maximum(-heads, 1e-300)
    with np.errstate(over="ignore"):
        if law == "gardner":
            return np.exp(-values["alpha"] * suction)
        if law == "brooksCorey":
            return np.asarray(np.minimum(abs(values["entryHead"]) / suction, 1) ** values["lambda"])
        alpha, n = values["alpha"], values["n"]
        entry = abs(values.get("airEntry", 0))
        ratio = (1 + (alpha * np.maximum(suction, entry)) ** n) / (1 + (alpha * entry) ** n)
        return np.asarray(ratio ** -values.get("m", 1 - 1 / n))


def water_content(law: str, values: Values, heads: Floats) -> Floats:
    residual = values["residualWaterContent"]
    return residual + (values["porosity"] - residual) * effective_saturation(law, values, heads)


def log_conductivity(law: str, values: Values, heads: Floats) -> Floats:
    """Mualem's, or Gardner's with its own alpha."""
    if law == "gardner":
        return np.asarray(np.log(values["K0"]) + values["conductivity.alpha"] * np.minimum(heads, 0))
    saturation = np.maximum(effective_saturation(law, values, heads), 1e-300)
    with np.errstate(divide="ignore"):
        if law == "brooksCorey":
            integral = saturation ** (1 + 1 / values["lambda"])
        else:
            m = 1 - 1 / values["n"]
            integral = -np.expm1(m * np.log1p(-(saturation ** (1 / m))))
    return np.asarray(
        np.log(values["K0"]) + values["l"] * np.log(saturation) + 2 * np.log(integral.clip(1e-300))
    )
