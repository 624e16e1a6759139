"""The figures for an infinitely fine mesh and time step, as stored and as told."""

from collections.abc import Mapping
from typing import Literal, TypedDict

Standing = Literal["holds", "broken", "uncertain"]


class Estimate(TypedDict):
    """Both are None where the meshes show no convergence."""

    value: float | None
    error: float | None


class Converged(TypedDict):
    reference: Estimate
    discrete: Estimate
    gain: Estimate  # as a share of the reference
    constraints: dict[str, Estimate]


def violation(value: float, bounds: Mapping[str, float]) -> float:
    """How far a value is outside its bounds, unless by rounding alone."""
    outside = max(bounds.get("min", value) - value, value - bounds.get("max", value))
    return outside if outside > 1e-9 * abs(value) else 0.0


def standing(estimate: Estimate, bounds: Mapping[str, float]) -> Standing:
    """By the value; its error is shown beside it."""
    if (value := estimate["value"]) is None:
        return "uncertain"
    return "broken" if violation(value, bounds) else "holds"


def show(estimate: Estimate, factor: float = 1, unit: str = "") -> str:
    """With as many digits as the error leaves meaning to."""
    value, error = estimate["value"], estimate["error"]
    if value is None or error is None:
        return "no convergence"
    value, error = factor * value, factor * error
    digits = _exponent(value) - _exponent(error) + 2 if error else 6
    return f"{float(f'{value:.{min(max(digits, 1), 7)}g}'):.7g}{unit} +/- {float(f'{error:.2g}'):g}{unit}"


def describe(converged: Converged) -> list[str]:
    figures = f"reference {show(converged['reference'])}, discrete {show(converged['discrete'])}"
    lines = [f"On an infinitely fine mesh: {figures}"]
    if converged["gain"]["value"] is not None:
        lines[0] += f"; gain {show(converged['gain'], 100, '%')}"
    return lines + [f"  {name} {show(estimate)}" for name, estimate in converged["constraints"].items()]


def cautions(converged: Converged, bounds: Mapping[str, Mapping[str, float]]) -> list[str]:
    named = {"the reference": converged["reference"], "the discrete design": converged["discrete"]}
    unknown = [name for name, one in (named | converged["constraints"]).items() if one["value"] is None]
    texts = [
        f"on an infinitely fine mesh the discrete design breaks {name}, with {show(estimate)}. "
        "`run --accuracy` designs for that value."
        for name, estimate in converged["constraints"].items()
        if standing(estimate, bounds[name]) == "broken"
    ]
    if unknown:
        texts.append(
            f"the meshes show no convergence for {', '.join(unknown)}, so the figure as run may be far off. "
            "Refine the mesh, or use `run --accuracy`."
        )
    return texts


def _exponent(number: float) -> int:
    return int(f"{number:e}".partition("e")[2])
