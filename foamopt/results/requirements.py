"""Every requirement of a case, recounted on the discrete design that is delivered."""

from collections.abc import Iterator, Mapping
from typing import Any, TypedDict

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Case, Optimisation
from foamopt.design.extrusion import Extrusion
from foamopt.design.features import block_cells, thin_cells
from foamopt.design.space import DesignSpace
from foamopt.design.variables import Variables
from foamopt.design.volumes import volumes_of
from foamopt.results.case_record import constraint_bounds, cost_names, function_units
from foamopt.results.converged import violation


class Requirement(TypedDict):
    asked: float | str | dict[str, float]  # a value, or its "min" and "max"
    delivered: float | str
    met: bool
    unit: str  # "%" marks a share of 1
    remark: str


Named = Iterator[tuple[str, Requirement]]


def check_requirements(
    case: Case, space: DesignSpace, discrete: Floats, values: Mapping[str, float]
) -> dict[str, Any]:
    """Return the summary's `feasible` and `requirements`.

    `discrete` lies on the evaluator's `space`, and `values` are those of its own solve.
    """
    assert case.optimisation
    requirements = dict(
        [
            *_volumes(case.optimisation, space, discrete),
            *_bounds(case, space, discrete, values),
            *_uniformity(case.optimisation, space, discrete),
            *_feature_size(case, space, discrete),
            *_fixed_regions(space, discrete),
        ]
    )
    return {"feasible": all(one["met"] for one in requirements.values()), "requirements": requirements}


def broken(summary: Mapping[str, Any]) -> dict[str, Requirement]:
    """Return the requirements that are not met; the summary of an earlier release has none."""
    return {name: one for name, one in summary.get("requirements", {}).items() if not one["met"]}


def in_words(value: float | str | Mapping[str, float], unit: str) -> str:
    """Return what was asked or delivered, for people."""
    if isinstance(value, Mapping):
        words = {"min": "at least", "max": "at most"}
        return " and ".join(f"{words[side]} {in_words(bound, unit)}" for side, bound in value.items())
    if isinstance(value, str):
        return value
    return f"{100 * value:.4g}%" if unit == "%" else f"{value:.6g} {unit}".rstrip()


def describe(name: str, requirement: Requirement) -> str:
    asked, delivered = (in_words(requirement[key], requirement["unit"]) for key in ("asked", "delivered"))
    return f"{name}: asked {asked}, delivered {delivered}. {requirement['remark']}".rstrip()


def shortfall(summary: Mapping[str, Any]) -> str | None:
    """Return the sentence that names the broken requirements, if there are any."""
    names = ", ".join(broken(summary))
    return f"The design is not feasible: it breaks {names}." if names else None


def _volumes(settings: Optimisation, space: DesignSpace, discrete: Floats) -> Named:
    extrusion = Extrusion(space, settings.uniform_along)
    volumes = volumes_of(Variables(extrusion.space, len(settings.materials)), settings, None)
    missed, found = volumes.missed(extrusion.collapse(discrete)), space.fractions(discrete)
    weights = volumes.variables.weights
    piece = ("one cell", "one row of cells", "one ply", "the whole design")[len(settings.uniform_along)]
    piece += " with its mirror images" * bool(extrusion.space.symmetry)
    free = space.fractions(discrete * ~space.fixed[..., None])

    for material, (low, high) in sorted(volumes.bounds.items()):
        name, delivered = space.materials[material], round(float(found[material]), 12)
        asked: float | dict[str, float] = low
        if material in volumes.exact:
            # The nearest whole cells serve, but none at all of a prescribed material do not.
            met = name not in missed and (delivered > 0 or low < 1e-9)
        else:
            sides = {"min": (low, low > 0), "max": (high, high < 1 or low == 0)}
            asked = {side: bound for side, (bound, binds) in sides.items() if binds}
            met = low - 1e-9 <= delivered <= high + 1e-9
        remark = ""
        if 1e-9 < high - (found[material] - free[material]) < weights.min() - 1e-9:
            remark = (
                f"{piece.capitalize()} is {in_words(weights.min(), '%')} of the domain, which is more than "
                "this allows; refine domain.cells."
            )
        elif not met and settings.feature_size is not None:
            remark = "No design of whole blocks was found that has it; try a smaller featureSize"
            remark += ", or no symmetry." if space.symmetry else "."
        elif not met:
            remark = f"{piece.capitalize()} is up to {in_words(weights.max(), '%')}; refine domain.cells."
        yield (
            f"volume.{name}",
            Requirement(asked=asked, delivered=delivered, met=met, unit="%", remark=remark),
        )


def _bounds(case: Case, space: DesignSpace, discrete: Floats, values: Mapping[str, float]) -> Named:
    prices = {material.name: material.cost for material in case.materials}
    # A fixed cell costs what the layout puts into it, as it is solved.
    held = np.tensordot(space.volume, np.where(space.fixed[..., None], space.layout, discrete), 3)
    cost = float(held @ [prices[name] for name in space.materials]) * 2 ** len(space.symmetry)
    for name, bounds in constraint_bounds(case).items():
        function = name.partition(".")[0]
        value = cost if function in cost_names(case) else values[name]
        met, unit = not violation(value, bounds), function_units(case)[function]
        varies = case.optimisation and case.optimisation.tolerances and function not in cost_names(case)
        remark = "That is at its worst corner." if varies else ""
        yield name, Requirement(asked=bounds, delivered=value, met=met, unit=unit, remark=remark)


def _uniformity(settings: Optimisation, space: DesignSpace, discrete: Floats) -> Named:
    if axes := settings.uniform_along:
        present = (discrete > 0.5) & ~space.fixed[..., None]
        uniform = [axis for axis in axes if present.any(axis).sum(-1).max() <= 1]
        asked, delivered = (" ".join("xyz"[axis] for axis in some) or "none" for some in (axes, uniform))
        met = bool(present.any(axes).sum(-1).max() <= 1)
        yield "uniformAlong", Requirement(asked=asked, delivered=delivered, met=met, unit="", remark="")


def _feature_size(case: Case, space: DesignSpace, discrete: Floats) -> Named:
    assert case.optimisation
    if (size := case.optimisation.feature_size) is None:
        return
    delivered, remark = size, ""
    if thin := int(thin_cells(space, discrete, size).sum()):
        sides = zip(space.spacing, block_cells(space, size), strict=True)
        smaller = sorted({spacing * cells for spacing, most in sides for cells in range(1, most)})
        delivered = next((one for one in smaller[::-1] if not thin_cells(space, discrete, one).any()), 0.0)
        remark = f"{thin} cells lie in thinner features or necks."
    unit = case.units.length
    yield "featureSize", Requirement(asked=size, delivered=delivered, met=not thin, unit=unit, remark=remark)


def _fixed_regions(space: DesignSpace, discrete: Floats) -> Named:
    fixed, images = space.fixed & (space.volume > 0), 2 ** len(space.symmetry)
    if asked := images * int(fixed.sum()):
        kept = images * int((discrete.argmax(-1) == space.layout.argmax(-1))[fixed].sum())
        remark = ""
        if mixed := images * int((space.layout.max(-1) < 1 - 1e-9)[fixed].sum()):
            remark = f"{mixed} of them hold several materials, and count as the one that fills most."
        met = kept == asked
        yield "fixedRegions", Requirement(asked=asked, delivered=kept, met=met, unit="cells", remark=remark)
