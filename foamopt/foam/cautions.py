"""Warns of what a solve shows about its own discretisation."""

import logging
from pathlib import Path

import numpy as np

from foamopt.case.model import LoadCase
from foamopt.design.mesh import Mesh
from foamopt.foam.output import Solution, read_layer_errors

log = logging.getLogger("foamopt")

_LAYER_ERROR = 0.08  # a tight layer of about a dozen cells
_LIMITED_SHARE = 0.01


def warn_of_hidden_layers(flow: LoadCase, folder: Path) -> None:
    for material, error in read_layer_errors(folder).items():
        if error > _LAYER_ERROR:
            log.warning(
                "system/flowDict: numerics.faceConductivity: %s changes the resistance of a layer of %s by "
                "%.0f%% on this mesh; use series, which does not",
                *(flow.numerics.face_conductivity, material, 100 * error),
            )


def warn_of_limiter(solution: Solution) -> None:
    if solution.limited > _LIMITED_SHARE:
        log.warning(
            "At a front, the correction for skewed faces was limited by %.0f%% of the flow, to keep it from "
            "draining dry cells. Check the result on a finer or less skewed mesh.",
            100 * solution.limited,
        )


def warn_of_uneven_cups(flow: LoadCase, mesh: Mesh) -> None:
    dosed = {one.patch for phase in flow.phases for one in phase.boundaries if one.type == "dose"}
    size = max(np.subtract(mesh.bounds.max, mesh.bounds.min))
    for patch in sorted(dosed) if flow.gravity else ():
        if len(centres := mesh.face_centres[patch]) and np.ptp(centres @ flow.down) > 1e-3 * size:
            log.warning(
                "system/flowDict: the patch %s is not level; a dose stands equally deep on all of it", patch
            )


def warn_of_standing_ponds(solution: Solution) -> None:
    for phase in (phase for phase, time in solution.flow.acquisition_times.items() if time is None):
        log.warning(
            "system/flowDict: phases.%s: the dose's pond is not gone when the patch's next condition "
            "begins or the last phase ends, so it has no acquisition time. As a function, that time is "
            "extrapolated. Lengthen the phase.",
            phase,
        )
