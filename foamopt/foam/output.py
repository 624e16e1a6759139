"""Reads what richardsFoam reports, into the case's units and for the whole domain."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Case, LoadCase
from foamopt.errors import ForwardError
from foamopt.foam.functions import mirror_images
from foamopt.results.flow import Curves, Flow

OUTPUT = Path("postProcessing", "richardsFoam")

# The columns of steps.dat; a column for each patch follows.
_PHASE, _PHASE_TIME, _TIME, _ITERATIONS, _STORED, _DEPTH, _PATCHES = range(7)


@dataclass(frozen=True)
class Solution:
    values: dict[str, float]
    flow: Flow
    limited: float  # the share of all flow that was held back on skewed faces, to keep dry cells from giving
    steps: Floats  # a row for each step: its phase, and its end in seconds since that began


def read_solution(case: Case, flow: LoadCase, folder: Path) -> Solution:
    try:
        reported = [line.split() for line in (folder / OUTPUT / "values.dat").read_text().splitlines()]
        values = {name: float(value) for kind, name, value in reported if kind == "function"}
        figures = {kind: float(value) for kind, _, value in reported}
        balance, limited = figures["balance"], figures["limited"]
        with (folder / OUTPUT / "steps.dat").open() as file:
            patches = file.readline().split()[1 + _PATCHES :]
            table = np.loadtxt(file, ndmin=2)
    except (OSError, ValueError, KeyError) as cause:
        raise ForwardError(
            f"richardsFoam ended without writing its results ({cause}).\n"
            f"The log is {folder / 'log.richardsFoam'}."
        ) from cause
    if not (np.isfinite(table).all() and np.isfinite([balance, *values.values()]).all()):
        raise ForwardError(f"richardsFoam's result is not finite. See {folder / 'log.richardsFoam'}.")

    domain, volume = case.domain, case.units.metres**3
    solved = dict(zip(patches, table[:, _PATCHES:].T / volume, strict=True))
    depth = table[:, _DEPTH] / case.units.metres
    if 2 in domain.symmetry:
        depth = np.where(depth > 0, depth + (domain.box.max[2] - domain.box.min[2]) / 2, 0)

    history = Flow(
        times=table[:, _TIME] / case.units.seconds,
        stored=table[:, _STORED] / volume * 2 ** len(domain.symmetry),
        inflow={
            patch: np.sum([n * solved[image] for image, n in mirror_images(case, flow, patch).items()], 0)
            for patch in patches
        },
        penetration_depth=depth,
        mass_balance_error=balance,
        iterations=int(table[:, _ITERATIONS].sum()),
    )
    steps = table[1:, [_PHASE, _PHASE_TIME]]
    return Solution({name: value / volume for name, value in values.items()}, history, limited, steps)


def read_curves(case: Case, folder: Path) -> Curves:
    head, *columns = np.loadtxt(folder / OUTPUT / "curves.dat").T
    units = case.units
    return {
        material: {
            "head": head / units.metres,
            "saturation": columns[2 * i],
            "conductivity": columns[2 * i + 1] * units.seconds / units.metres,
        }
        for i, material in enumerate(case.design_materials)
    }


def read_layer_errors(folder: Path) -> dict[str, float]:
    """By material: the largest share by which the face scheme changes the resistance of one of its layers."""
    lines = (folder / OUTPUT / "layers.dat").read_text().splitlines()
    return {name: float(error) for name, error in map(str.split, lines)}
