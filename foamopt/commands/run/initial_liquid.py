"""Whether a stored-liquid objective is only the liquid that its region began with."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from foamopt.arrays import Floats
from foamopt.case.model import Case, Phase
from foamopt.errors import CaseError, SolverError
from foamopt.evaluator import Evaluation, Evaluator
from foamopt.job import Job
from foamopt.notices import quietly
from foamopt.results.claim import Claim, withheld
from foamopt.results.flow_file import load_simulation

log = logging.getLogger("foamopt")

_UNCHANGED = 0.01  # of the figure
_INSTANT = 1e-9  # of a phase


def judge_gain(
    job: Job, reference: float, discrete: Evaluation, estimates: Mapping[str, Any], scratch: Path
) -> dict[str, Any]:
    """Return the summary's `gainClaim`, and the estimates without a gain that may not be claimed."""
    try:
        with quietly():
            claim = _claim(job, reference, discrete, scratch)
    except (SolverError, CaseError) as error:
        log.warning("whether the liquid reaches the objective's region could not be checked: %s", error)
        claim = "share"
    converged = {"converged": withheld(estimates["converged"], claim)} if "converged" in estimates else {}
    return {**estimates, **converged, "gainClaim": claim}


def _claim(job: Job, reference: float, discrete: Evaluation, scratch: Path) -> Claim:
    case = job.evaluator.case
    assert case.optimisation
    objective, sign = case.optimisation.objective, 1 if case.optimisation.sense == "maximise" else -1
    # A steady state does not remember the initial liquid.
    if objective.type != "storedLiquid" or any(
        phase.is_steady
        for flow in case.load_cases
        for phase in flow.phases[: flow.phases.index(objective.phase_in(flow)) + 1]
    ):
        return "share"

    designs, values = [None, discrete.density], [reference, discrete.values["objective"]]
    # Most regions end with more than the whole domain began with, and need no solve.
    solved = load_simulation(job.folder, "reference").flows, discrete.flows
    most = (max(flow.stored[0] for flow in flows.values()) for flows in solved)
    if all((1 - _UNCHANGED) * value > held for value, held in zip(values, most, strict=True)):
        return "share"
    initial = _objectives(case, designs, lambda one: replace(one, duration=_INSTANT * one.duration), scratch)
    is_dry = list(map(_agree, values, initial))
    is_supplied = any(
        volumes.max() > 0 for flow in discrete.flows.values() for volumes in flow.inflow.values()
    )
    has_drained = [
        value < first and not dry for value, first, dry in zip(values, initial, is_dry, strict=True)
    ]
    if is_supplied and any(has_drained):
        # A region that drains all the while has not been reached if it ends the same with no supply.
        closed = _objectives(case, designs, lambda one: replace(one, boundaries=()), scratch)
        alone = map(_agree, values, closed)
        is_dry = [
            dry or (drained and same) for dry, drained, same in zip(is_dry, has_drained, alone, strict=True)
        ]

    if is_dry[1]:
        # To keep out liquid that reaches the reference's region, or to keep in what leaves it, is a gain.
        return "share" if not is_dry[0] and sign * (reference - initial[0]) < 0 else "none"
    return "amount" if is_dry[0] else "share"


def _agree(value: float, other: float) -> bool:
    return abs(value - other) <= _UNCHANGED * abs(value)


def _objectives(
    case: Case, designs: list[Floats | None], change: Callable[[Phase], Phase], folder: Path
) -> list[float]:
    """Return the designs' objectives with every phase changed."""
    assert case.optimisation
    flows = tuple(replace(flow, phases=tuple(map(change, flow.phases))) for flow in case.load_cases)
    settings = replace(case.optimisation, constraints=())
    evaluator = Evaluator(replace(case, load_cases=flows, optimisation=settings), folder)
    try:
        return [evaluator.evaluate(design).values["objective"] for design in designs]
    finally:
        evaluator.close()
