"""Warns of what a solve shows about its own discretisation."""

import logging
from pathlib import Path

from foamopt.case.model import LoadCase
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
