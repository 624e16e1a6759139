"""Solves the reference and a design with each material parameter off in turn."""

import logging
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from foamopt.arrays import Floats
from foamopt.case.model import Case, Tolerance
from foamopt.case.tolerances import fault_of, off_by, parameters_of
from foamopt.errors import ForwardError
from foamopt.evaluator import Evaluator, workers_for
from foamopt.notices import quietly
from foamopt.results.claim import claim_of
from foamopt.results.contents import Contents
from foamopt.results.converged import violation
from foamopt.results.tornado import SHARE, Bar, Swing, Tornado, lowest
from foamopt.results.verification_file import gain, relative_gain
from foamopt.side_by_side import side_by_side

log = logging.getLogger("foamopt")

_CLIFF = 0.5  # the share of the gain that is lost on one
_HALVINGS = 3  # of a step that leads to no possible material

_Step = tuple[Tolerance, float]  # a parameter, and the factor on it
_Outcome = Mapping[str, float] | str  # the values, or why there are none


def tornado_of(contents: Contents, case: Case, folder: Path, cores: int | None) -> Tornado | None:
    """Return the chart of a run whose `case` this is, unless it has no gain to claim. `folder` is scratch."""
    if (claim := claim_of(contents.summary)) == "none":
        return None
    steps, sense, bounds = list(_steps(case)), contents.record.sense, contents.record.bounds
    log.info("Solving both designs with each of %d material parameters off", len({one for one, _ in steps}))
    room = workers_for(case, contents.summary.get("cells", 1), cores) // len(case.load_cases)
    workers, design = max(min(room, len(steps)), 1), contents.require_design().discrete

    def solve_share(worker: int) -> list[tuple[_Outcome, _Outcome]]:
        with quietly(), Evaluator(case, folder / str(worker), cores=1 if workers > 1 else cores) as evaluator:
            designs = None, evaluator.space.fold(design)
            return list(
                zip(*(_solved(evaluator, one, steps[worker::workers]) for one in designs), strict=True)
            )

    shares = side_by_side(solve_share, range(workers), workers)
    shutil.rmtree(folder, ignore_errors=True)
    nominal, pairs = shares[0][0], [shares[n % workers][1 + n // workers] for n in range(len(steps))]
    objectives = [_objectives(pair) for pair in (nominal, *pairs)]
    is_relative = claim == "share" and all(
        relative_gain(*pair, sense) is not None for pair in objectives if pair
    )

    def swing(factor: float, pair: Sequence[_Outcome]) -> Swing:
        if (figures := _objectives(pair)) is None:
            error = next(one for one in pair if isinstance(one, str))
            return Swing(factor=factor, reference=None, discrete=None, gain=None, breaks=[], error=error)
        reference, discrete = figures
        change = gain(reference, discrete, sense) / (abs(reference) if is_relative else 1)
        breaks = [name for name in _broken(pair[1], bounds) if name not in _broken(nominal[1], bounds)]
        return Swing(
            factor=factor, reference=reference, discrete=discrete, gain=change, breaks=breaks, error=None
        )

    swings: dict[str, list[Swing]] = {}
    for (one, factor), pair in zip(steps, pairs, strict=True):
        swings.setdefault(f"{one.material}.{one.name}", []).append(swing(factor, pair))
    as_run = swing(1, nominal)["gain"] or 0
    bars = [Bar(parameter=name, swings=own, cliff=_is_cliff(own, as_run)) for name, own in swings.items()]
    bars.sort(key=lambda bar: -_length(bar, as_run))
    return Tornado(gain=as_run, relative=is_relative, bars=bars)


def _steps(case: Case) -> Iterator[_Step]:
    for material in (one for one in case.materials if one.name in case.design_materials):
        for parameter in parameters_of(material, SHARE):
            for side in (-1, 1):
                factors = (1 + side * SHARE / 2**halvings for halvings in range(1 + _HALVINGS))
                possible = [
                    one for one in factors if not fault_of(material, {parameter: one}, case.load_cases)
                ]
                yield from ((parameter, factor) for factor in possible[:1])


def _solved(evaluator: Evaluator, density: Floats | None, steps: Sequence[_Step]) -> list[_Outcome]:
    """Return the nominal values, and then those of each step."""
    nominal, present = evaluator.values_in(evaluator.case, density), evaluator.materials_in(density)

    def solve(parameter: Tolerance, factor: float) -> _Outcome:
        if parameter.material not in present:
            return nominal
        try:
            return evaluator.values_in(off_by(evaluator.case, {parameter: factor}), density)
        except ForwardError as error:
            return str(error).partition("\n")[0]

    return [nominal, *(solve(*step) for step in steps)]


def _objectives(pair: Sequence[_Outcome]) -> tuple[float, float] | None:
    reference, discrete = pair
    if isinstance(reference, str) or isinstance(discrete, str):
        return None
    return reference["objective"], discrete["objective"]


def _broken(values: _Outcome, bounds: Mapping[str, Mapping[str, float]]) -> list[str]:
    return [name for name in bounds if not isinstance(values, str) and violation(values[name], bounds[name])]


def _is_cliff(swings: list[Swing], as_run: float) -> bool:
    worst = lowest(swings)
    return as_run > 0 and worst is not None and (worst["gain"] or 0) < (1 - _CLIFF) * as_run


def _length(bar: Bar, as_run: float) -> float:
    gains = [as_run, *(one["gain"] for one in bar["swings"] if one["gain"] is not None)]
    return max(gains) - min(gains)
