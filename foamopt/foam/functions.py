"""A case's objective and constraints, as the solver takes them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from foamopt.case.model import Box, Case, Function, LoadCase, Phase


@dataclass(frozen=True)
class SolverFunction:
    name: str
    phase: str
    box: Box | None
    patch_weights: dict[str, int]  # empty for stored liquid


def mirror_images(case: Case, flow: LoadCase, patch: str) -> Counter[str]:
    """The patches of the solved part that make up a patch of the whole domain, and how often."""
    images = [patch]
    for axis in case.domain.symmetry:
        images += [flow.patch_images.get(axis, {}).get(name, name) for name in images]
    return Counter(images)


def solver_functions(case: Case, flow: LoadCase) -> list[SolverFunction]:
    if case.optimisation is None:
        return []
    return [_translate(case, flow, one) for one in case.optimisation.functions if one.type != "cost"]


def _translate(case: Case, flow: LoadCase, function: Function) -> SolverFunction:
    names = [phase.name for phase in flow.phases]
    phases = flow.phases[: names.index(function.phase or names[-1]) + 1]
    sign = -1 if function.type == "outflow" else 1
    images = mirror_images(case, flow, function.patch) if function.patch else {}
    weights = {patch: sign * count for patch, count in images.items()}
    return SolverFunction(function.name, _deciding_phase(function, phases).name, function.box, weights)


def _deciding_phase(function: Function, phases: Sequence[Phase]) -> Phase:
    """The last phase that can change the function; neither sweep needs those after it."""
    for phase in reversed(phases):
        if function.box or any(function.patch in (None, boundary.patch) for boundary in phase.boundaries):
            return phase
    return phases[0]
