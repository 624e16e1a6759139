"""The command `simulate`: one forward solve."""

import logging
import shutil
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.accuracy.adaptation import announce_series
from foamopt.accuracy.single import refine_for
from foamopt.arguments import checked
from foamopt.arrays import Floats
from foamopt.case import Case
from foamopt.design.space import DesignSpace
from foamopt.errors import InputError
from foamopt.evaluator import Evaluator
from foamopt.job import job
from foamopt.loading import open_case
from foamopt.notices import keeping_warnings
from foamopt.options import add_accuracy_option, add_case_options, case_arguments, checked_accuracy
from foamopt.report import REPORT, begin_report, finish_report
from foamopt.results.converged import show
from foamopt.results.design_file import load_design
from foamopt.results.stored import Results
from foamopt.results.summary import flow_entries

log = logging.getLogger("foamopt")


@keeping_warnings()
@checked
def simulate(
    case: Case | str | Path,
    *,
    design: str | Path | None = None,
    out: str | Path | None = None,
    cores: int | None = None,
    accuracy: float | str | None = None,
) -> Results:
    """Solve the flow through the case's layout, or through the discrete design in a design.npz.

    With an `accuracy`, the mesh is refined until the errors are below that share.
    """
    target = accuracy and checked_accuracy(accuracy)
    case = open_case(case, flow_only=True)
    whole = None if design is None else _read_design(case, Path(design))

    with job(case, "simulate", out, cores, outputs=("flow.npz", "flow.csv", REPORT)) as current:
        begin_report(current.folder, case, "simulate")
        space = current.evaluator.space
        density = None if whole is None else space.fold(whole)
        if density is not None and _changes_fixed_cells(space, density):
            raise InputError(f"{design}: differs from the layout in a fixed region; remove `fixed` there")

        solved = current.evaluator.simulate(density)
        estimates: dict[str, Any] = {}
        if isinstance(target, float):
            announce_series(case)
            scratch = current.folder / "estimate"
            chosen, estimates = refine_for(case, solved, target, scratch, cores)
            refined = Evaluator(chosen.apply(case, scratch / "mesh"), current.folder, cores=cores)
            current, solved = replace(current, evaluator=refined), refined.simulate(density)
            shutil.rmtree(scratch, ignore_errors=True)
        current.keep_mesh(as_laid_out=density is None)
        current.save("flow", solved)
        entries = flow_entries(case, solved.flows, solved.states) | estimates
        results = current.finish(
            "completed", entries | ({"functions": solved.values} if solved.values else {})
        )
        finish_report(current.folder, quick=True)

    stored, unit = entries["stored"], f"{case.units.length}3"
    log.info("Stored liquid: %.6g %s, from %.6g %s", stored["final"], unit, stored["initial"], unit)
    for phase, time in entries.get("acquisitionTime", {}).items():
        log.info(
            "Acquisition time of %s: %s", phase, "none" if time is None else f"{time:.4g} {case.units.time}"
        )
    for phase, rates in entries.get("steady", {}).items():
        inflows = ", ".join(f"{patch} {rate:.6g}" for patch, rate in rates["inflow"].items() if rate)
        log.info("Steady inflow in %s, in %s/%s: %s", phase, unit, case.units.time, inflows or "none")
    if estimates:
        log.info("On an infinitely fine mesh: %s %s", show(estimates["converged"]["stored"]), unit)
    log.info("Mass balance error: %.1e", entries["massBalanceError"])
    log.info("Results are in %s", results.folder)
    return results


def _read_design(case: Case, path: Path) -> Floats:
    """The discrete design on the case's grid, which may divide the design's cells but not cut across them."""
    whole = load_design(path, case.design_materials).discrete
    if whole.max(axis=-1).min() < 1 - 1e-6:
        raise InputError(f"{path}: discrete mixes materials; give each cell one material")
    for axis, cells in enumerate(case.domain.cells):
        if cells % whole.shape[axis]:
            raise InputError(
                f"{path}: its grid {whole.shape[:3]} does not fit the case's {case.domain.cells}; "
                "make domain.cells the same, or a whole multiple along each axis"
            )
        whole = np.repeat(whole, cells // whole.shape[axis], axis)
    if any(not np.allclose(whole, np.flip(whole, axis)) for axis in case.domain.symmetry):
        raise InputError(f"{path}: is not symmetric; remove domain.symmetry from the case")
    return whole


def _changes_fixed_cells(space: DesignSpace, density: Floats) -> bool:
    kept = space.fixed & (space.volume > 0)
    return bool(np.any((density * space.layout).sum(axis=-1)[kept] == 0))


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)
    add_accuracy_option(options)
    options.add_argument(
        "--design", type=Path, metavar="FILE", help="a design.npz; its discrete design is used"
    )


def main(given: Namespace) -> None:
    simulate(**case_arguments(given, flow_only=True), design=given.design, accuracy=given.accuracy)
