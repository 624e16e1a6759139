"""The command `check-gradient`: the adjoint against central differences, and a Taylor test."""

import logging
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arguments import checked
from foamopt.arrays import Floats
from foamopt.case.model import Case, LoadCase
from foamopt.design.space import DesignSpace
from foamopt.errors import AdjointError, CaseError
from foamopt.job import job
from foamopt.loading import open_case
from foamopt.notices import keeping_warnings
from foamopt.options import add_case_options, case_arguments, whole_number
from foamopt.results.stored import Results

log = logging.getLogger("foamopt")

TOLERANCE = 1e-5
# Differences magnify the solver's residual, so the check solves to rounding.
_SOLVER_TOLERANCE = 1e-12
_DIFFERENCE_STEPS = (1e-3, 1e-4, 1e-5)
_TAYLOR_STEPS = 0.02 / 2 ** np.arange(4)
# A change of a function below this share of its size, for a unit step, cannot be told from rounding.
_NOISE = 1e-4


@keeping_warnings()
@checked
def check_gradient(
    case: Case | str | Path, *, out: str | Path | None = None, cores: int | None = None, seed: int = 0
) -> Results:
    """Check every function at a random mixed design, along a random direction, with the time steps held.

    Raises AdjointError, after writing the summary, if an error exceeds 1e-5.
    """
    case = open_case(case)
    if case.optimisation is None:
        raise CaseError("system/optimisationDict: the file is missing; add it, with an objective")

    with job(_solved_tightly(case), "check-gradient", out, cores) as current:
        evaluator = current.evaluator
        density, direction = _random_point(evaluator.space, np.random.default_rng(seed))
        base = evaluator.evaluate(density)
        gradients = evaluator.gradients(base)

        def along(step: float) -> Mapping[str, float]:
            return evaluator.evaluate(density + step * direction, base.steps).values

        terms = {name: gradient * direction for name, gradient in gradients.items()}
        checks = _compare(along, base.values, terms)
        worst = max(check["error"] for check in checks.values())
        for name, order in _taylor_orders(along, base.values, terms).items():
            checks[name]["taylorOrder"] = order
        status = "completed" if worst <= TOLERANCE else "failed"
        results = current.finish(status, {"gradientError": worst, "functions": checks, "seed": seed})

    for name, check in checks.items():
        log.info(
            "%s: adjoint %.9g, differences %.9g, error %.1e, Taylor order %s",
            *(name, check["adjoint"], check["difference"], check["error"]),
            "none (linear)" if check["taylorOrder"] is None else f"{check['taylorOrder']:.2f}",
        )
    if status == "failed":
        raise AdjointError(f"the gradient is off by {worst:.1e}, more than {TOLERANCE}; see {results.folder}")
    return results


def _solved_tightly(case: Case) -> Case:
    def tighten(flow: LoadCase) -> LoadCase:
        numerics = replace(flow.numerics, tolerance=_SOLVER_TOLERANCE, adjoint_tolerance=_SOLVER_TOLERANCE)
        # Picard's iteration solves the same equations, but is slow to reach rounding.
        return replace(flow, numerics=replace(numerics, solver="Newton"))

    return replace(case, load_cases=tuple(map(tighten, case.load_cases)))


def _random_point(space: DesignSpace, random: np.random.Generator) -> tuple[Floats, Floats]:
    """A design well inside the simplex, and the way from it to another."""
    shares = random.uniform(0.2, 1, (2, *space.layout.shape))
    density, other = np.where(space.fixed[..., None], space.layout, shares / shares.sum(-1, keepdims=True))
    return density, other - density


def _compare(
    along: Callable[[float], Mapping[str, float]], values: Mapping[str, float], terms: Mapping[str, Floats]
) -> dict[str, dict[str, Any]]:
    """For each function, the central difference that agrees best. Steps shorten while one disagrees.

    A long step may span a kink, such as a face that starts to seep; a short one magnifies rounding.
    """
    best: dict[str, dict[str, Any]] = {}
    for step in _DIFFERENCE_STEPS:
        ahead, behind = along(step), along(-step)
        for name, term in terms.items():
            adjoint, difference = float(term.sum()), (ahead[name] - behind[name]) / (2 * step)
            # Along a random direction the cells' terms may happen to cancel: their norm is the usual size.
            size = max(abs(difference), float(np.linalg.norm(term.sum(axis=-1))), _NOISE * abs(values[name]))
            error = abs(adjoint - difference) / size if size else 0.0
            if name not in best or error < best[name]["error"]:
                best[name] = {"adjoint": adjoint, "difference": difference, "step": step, "error": error}
        if all(check["error"] < TOLERANCE / 10 for check in best.values()):
            break
    return best


def _taylor_orders(
    along: Callable[[float], Mapping[str, float]], values: Mapping[str, float], terms: Mapping[str, Floats]
) -> dict[str, float | None]:
    moved = [along(step) for step in _TAYLOR_STEPS]
    return {
        name: taylor_order(values[name], float(term.sum()), _TAYLOR_STEPS, np.array([m[name] for m in moved]))
        for name, term in terms.items()
    }


def taylor_order(value: float, slope: float, steps: Floats, moved: Floats) -> float | None:
    """The power of the step at which f(x + step d) - f(x) - step slope falls: 2 for the right slope, else 1.

    None if the remainder is only rounding.
    """
    remainders = np.abs(moved - value - steps * slope)
    clear = remainders > 1e-12 * abs(value)
    if clear.sum() < 2:
        return None
    return float(np.polyfit(np.log(steps[clear]), np.log(remainders[clear]), 1)[0])


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)
    options.add_argument("--seed", type=whole_number(0), default=0, help="of the random design")


def main(given: Namespace) -> None:
    check_gradient(**case_arguments(given), seed=given.seed)
