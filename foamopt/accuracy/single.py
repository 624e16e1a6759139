"""Refines the mesh for one design."""

import logging
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from foamopt.accuracy.adaptation import MOST_LEVELS, Adaptation, warn_if_short
from foamopt.accuracy.discretisation import Discretisation
from foamopt.accuracy.doubts import MOVED
from foamopt.accuracy.probe import Probe
from foamopt.accuracy.samples import Sample, as_estimate
from foamopt.arrays import Floats
from foamopt.case.model import Case, Constraint, Function, Optimisation
from foamopt.evaluator import Evaluation

log = logging.getLogger("foamopt")

_LEAST_SIZE = 0.05  # of the liquid that moves; a trickle is judged against that


def refine_for(
    case: Case, solved: Evaluation, target: float, folder: Path, cores: int | None
) -> tuple[Discretisation, dict[str, Any]]:
    """The discretisation on which the stored liquid, the patches' flows and the functions are that good.

    Also the summary's entries. `solved` is the design on the case's own mesh.
    """
    flows = solved.flows.values()
    patches = [
        name for name in next(iter(flows)).inflow if all(_is_open(flow.inflow.get(name)) for flow in flows)
    ]
    watched = replace(case, optimisation=_watching(case, patches))
    moved = max(abs(volumes[-1]) for flow in flows for volumes in flow.inflow.values())
    initial = {name: flow.stored[0] for name, flow in solved.flows.items()}

    chosen: Discretisation | None = Discretisation()
    known: dict[str, Sample] = {}
    for _ in range(MOST_LEVELS):
        assert chosen
        now = chosen
        probe = Probe(
            now.apply(watched, folder / "mesh"), [solved.density], folder / "probe", cores, locates=True
        )
        samples = probe.sample(known)
        # What the soil began with is exact, and so is no yardstick for the stored liquid.
        sizes = {
            name: max(
                abs(value - initial[name.partition(".")[2]] * name.startswith("_stored")), _LEAST_SIZE * moved
            )
            for name, value in samples.base[0].items()
            if name != MOVED and not name.startswith("objective.")
        }
        adaptation = Adaptation(case, now, probe, samples, sizes, target)
        log.info("On %d cells the errors are at most %.2g%%", probe.cells, 100 * adaptation.error)
        if adaptation.error <= target or (chosen := adaptation.next()) is None:
            break
        known = adaptation.still_known(chosen)
    warn_if_short(adaptation.error, target, out_of_memory=chosen is None)

    def weighted(name: str) -> dict[str, float | None]:
        limits = [samples.of(".".join(filter(None, [name, flow.name]))) for flow in case.load_cases]
        parts = [(flow.weight, limit) for flow, limit in zip(case.load_cases, limits, strict=True) if limit]
        return {
            key: sum(weight * limit[index] for weight, limit in parts) if all(limits) else None
            for index, key in enumerate(("value", "error"))
        }

    converged = {
        "stored": weighted("_stored"),
        "inflow": {patch: weighted(f"_inflow{index}") for index, patch in enumerate(patches)},
        "functions": {name: as_estimate(samples.of(name)) for name in solved.values},
    }
    reached = {"target": target, "reached": adaptation.error, "discretisation": asdict(now)}
    return now, {"converged": converged, "accuracy": reached}


def _is_open(volumes: Floats | None) -> bool:
    return volumes is not None and bool(volumes.any())


def _watching(case: Case, patches: list[str]) -> Optimisation:
    """The case's functions and ours, whose names no user can give."""
    ours = [Function(f"_inflow{index}", "inflow", patch=patch) for index, patch in enumerate(patches)]
    added = tuple(map(Constraint, [Function("_stored", "storedLiquid"), *ours]))
    settings = case.optimisation or Optimisation(
        case.design_materials, Function("objective", "storedLiquid"), "maximise"
    )
    return replace(settings, constraints=settings.constraints + added)
