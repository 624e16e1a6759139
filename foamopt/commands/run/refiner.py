"""Estimates a run's converged figures and, for `--accuracy`, says on which mesh to go on."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal

from foamopt.accuracy.adaptation import MOST_LEVELS, Adaptation, warn_if_short
from foamopt.accuracy.discretisation import Discretisation
from foamopt.accuracy.extrapolation import LARGEST_CHANGE
from foamopt.accuracy.probe import Probe, halved_cells
from foamopt.accuracy.samples import Samples
from foamopt.arrays import Floats
from foamopt.case.model import Case
from foamopt.cluster.allocation import available_memory
from foamopt.commands.run.state import State
from foamopt.errors import CaseError, SolverError
from foamopt.evaluator import BYTES_PER_CELL, Evaluator, workers_for
from foamopt.results.converged import Converged, standing
from foamopt.side_by_side import in_background

log = logging.getLogger("foamopt")


@dataclass(frozen=True)
class NextLevel:
    discretisation: dict[str, Any]
    known_changes: dict[str, Any]
    converged: Converged
    step: Literal["optimise", "change cells", "solve"]  # what is done with the design there


def head_start(
    evaluator: Evaluator, state: State, folder: Path
) -> AbstractContextManager[Callable[[], Samples] | None]:
    """Let a spare core sample the layout, which is half of the estimate, while the search goes on."""
    case = evaluator.case
    assert case.optimisation
    workers = workers_for(case, halved_cells(case, evaluator.cells), evaluator.cores)
    if case.optimisation.accuracy != "estimate" or state.known_changes or workers <= len(case.load_cases):
        return nullcontext()
    return in_background(Probe(case, [None], folder, 1).sample)


def assess(
    case: Case,
    evaluator: Evaluator,
    design: Floats,
    state: State,
    folder: Path,
    cores: int | None,
    layout: Callable[[], Samples] | None = None,
) -> tuple[dict[str, Any], NextLevel | None]:
    """The summary's entries, and the level to go on with, if any.

    `evaluator` has the present mesh, and `layout` is from `head_start`.
    """
    assert case.optimisation
    target, sense = case.optimisation.accuracy, case.optimisation.sense
    now = Discretisation(**state.discretisation or {})
    refined = {"accuracy": {"discretisation": asdict(now)}} if state.discretisation else {}
    if target == "off":
        return refined, None
    needed = BYTES_PER_CELL * halved_cells(case, evaluator.cells) * len(case.load_cases)
    if needed > available_memory():
        log.warning("the error was not estimated, as that needs about %.2g GB of memory.", needed / 1e9)
        return refined, None

    log.info("Estimating the error")
    probe = Probe(
        evaluator.case,
        [*([] if layout else [None]), evaluator.space.filled(design)],
        folder,
        cores,
        locates=isinstance(target, float),
    )
    try:
        samples = layout().joined(probe.sample()) if layout else probe.sample(state.known_changes)
    except (SolverError, CaseError) as error:
        log.warning("the error could not be estimated: %s", error)
        return refined, None
    converged = samples.converged(sense)
    if not isinstance(target, float):
        return {"converged": converged, **refined}, None

    reference, result = samples.base
    sizes = {"objective": max(abs(result["objective"]), 0.01 * abs(reference["objective"]))}
    sizes |= {
        name: max(map(abs, (result[name], *bounds.values()))) for name, bounds in samples.bounds.items()
    }
    if samples.is_unresolved():
        # However small the changes are beside their figures, they are yet to grow.
        spreads = {name: sum(abs(one[-1][name]) for one in samples.changes.values()) for name in sizes}
        sizes = {name: min(size, spreads[name] / LARGEST_CHANGE) for name, size in sizes.items()}
    adaptation = Adaptation(case, now, probe, samples, sizes, target)
    log.info("On %d cells the errors are at most %.2g%%", probe.cells, 100 * adaptation.error)

    is_broken = any(
        standing(converged["constraints"][name], bounds) == "broken"
        for name, bounds in samples.bounds.items()
    )
    chosen = adaptation.next() if adaptation.error > target else None
    if state.level < MOST_LEVELS and (chosen or is_broken or state.discretisation is None):
        known = adaptation.still_known(chosen or now)
        level = NextLevel(asdict(chosen or now), known, converged, "solve" if state.level else "change cells")
        is_optimised = is_broken or not (state.level or case.optimisation.lets_cells_change)
        return {}, replace(level, step="optimise") if is_optimised else level
    warn_if_short(adaptation.error, target, out_of_memory=chosen is None)
    reached = {"target": target, "reached": adaptation.error, "discretisation": asdict(now)}
    return {"converged": converged, "accuracy": reached}, None
