"""`fit CASE`: materials from the experiment that the case describes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.case.fit import FitProblem
from foamopt.case.model import Units
from foamopt.commands.fit.outcome import Block, write_outcome
from foamopt.evaluator import Evaluator
from foamopt.fitting.experiment import Experiment
from foamopt.fitting.least_squares import Fit
from foamopt.report.fit_picture import Panel
from foamopt.report.lines import Chart


def fit_experiment(evaluator: Evaluator, problem: FitProblem, folder: Path) -> dict[str, Any]:
    experiment = Experiment(evaluator, problem)
    fit = experiment.fit()
    fit.tell()
    units = evaluator.case.units
    panels = list(_panels(problem, fit, experiment, units))
    return (
        fit.entries()
        | {"evaluations": evaluator.solves}
        | write_outcome(folder, units, list(_blocks(problem, fit)), panels)
    )


def _blocks(problem: FitProblem, fit: Fit) -> Iterator[Block]:
    for material in dict.fromkeys(one.material for one in problem.parameters):
        names = {
            entry: one.name for one in problem.parameters if one.material == material for entry in one.entries
        }
        yield Block(
            material,
            {entry: fit.values[name] for entry, name in names.items()},
            {entry: fit.errors[name] for entry, name in names.items()},
            {entry.partition(".")[0]: None for entry in names if "." in entry},
        )


def _panels(problem: FitProblem, fit: Fit, experiment: Experiment, units: Units) -> Iterator[Panel]:
    residuals = np.split(fit.residuals, np.cumsum([len(one.rows) for one in problem.measurements]))
    for one, (x, y), own in zip(problem.measurements, experiment.curves(fit.values), residuals, strict=False):
        at, measured = np.array(one.rows).T
        if one.type == "retention":
            axes = Chart(one.name, f"suction, {units.length}", "water content", [], log_x=True)
            yield Panel(axes, (-at, measured), (-x, y), own)
        else:
            is_wide = bool(at.min() > 0 and at.max() > 100 * np.median(at))
            axes = Chart(
                one.name,
                f"time, {units.time}",
                ", ".join(filter(None, [one.type, one.unit])),
                [],
                log_x=is_wide,
            )
            shown = x >= at.min() / 3 * is_wide
            yield Panel(axes, (at, measured), (x[shown], y[shown]), own)
