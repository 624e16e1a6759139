"""Reads what richardsFoam reports, into the case's units and for the whole domain."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.model import Case, LoadCase
from foamopt.errors import ForwardError
from foamopt.foam.fluidfoam_reader import read_function_values
from foamopt.foam.functions import account_weights, solver_functions
from foamopt.results.flow import Curves, Flow

OUTPUT = Path("postProcessing", "richardsFoam")

# The columns of steps.dat; a column for each account follows.
_PHASE, _PHASE_TIME, _TIME, _ITERATIONS, _STORED, _DEPTH, _ACCOUNTS = range(7)
_Amount = TypeVar("_Amount", float, Floats)


@dataclass(frozen=True)
class Solution:
    values: dict[str, float]
    flow: Flow
    limited: float  # the share of all flow that was held back on skewed faces, to keep dry cells from giving
    steps: Floats  # a row for each step: its phase, and its end in seconds since that began


def read_solution(case: Case, flow: LoadCase, folder: Path, *, with_fluidfoam: bool) -> Solution:
    try:
        reported = [line.split() for line in (folder / OUTPUT / "values.dat").read_text().splitlines()]
        if with_fluidfoam:
            values = read_function_values(folder)
        else:
            values = {name: float(value) for kind, name, value in reported if kind == "function"}
        figures = {kind: float(value) for kind, _, value in reported}
        balance, limited = figures["balance"], figures["limited"]
        with (folder / OUTPUT / "steps.dat").open() as file:
            accounts = file.readline().split()[1 + _ACCOUNTS :]
            table = np.loadtxt(file, ndmin=2)
        probes = _read_probes(case, flow, folder / OUTPUT / "probes.dat")
    except (OSError, ValueError, KeyError) as cause:
        raise ForwardError(
            f"richardsFoam ended without writing its results ({cause}).\n"
            f"The log is {folder / 'log.richardsFoam'}."
        ) from cause
    if not (np.isfinite(table).all() and np.isfinite([balance, *values.values()]).all()):
        raise ForwardError(f"richardsFoam's result is not finite. See {folder / 'log.richardsFoam'}.")

    domain, volume = case.domain, case.units.metres**3
    totals = _of_whole(case, flow, dict(zip(accounts, table[:, _ACCOUNTS:].T / volume, strict=True)))
    rates = {
        phase.name: {name: float(value) for kind, name, value in reported if kind == f"steady.{phase.name}"}
        for phase in flow.phases
        if phase.is_steady
    }
    depth = table[:, _DEPTH] / case.units.metres
    if 2 in domain.symmetry:
        depth = np.where(depth > 0, depth + (domain.box.max[2] - domain.box.min[2]) / 2, 0)

    for name in (name for name in totals if name.startswith("ponded.")):
        totals[name] = np.where(
            totals[name] > 1e-11 * totals[name].max(), totals[name], 0
        )  # but for rounding
    history = Flow(
        times=table[:, _TIME] / case.units.seconds,
        stored=table[:, _STORED] / volume * 2 ** len(domain.symmetry),
        inflow={name[7:]: total for name, total in totals.items() if name.startswith("inflow.")},
        penetration_depth=depth,
        mass_balance_error=balance,
        iterations=int(table[:, _ITERATIONS].sum()),
        volumes={name: total for name, total in totals.items() if not name.startswith("inflow.")},
        probes=probes,
        dates=_dates(case, flow, table),
        acquisition_times=_acquisition_times(reported, case.units.seconds),
        steady_rates={
            phase: {
                name: rate / case.units.in_si((3, -1)) for name, rate in _of_whole(case, flow, each).items()
            }
            for phase, each in rates.items()
        },
    )
    sizes = {function.name: function.size for function in solver_functions(case, flow)}
    steps = table[1:, [_PHASE, _PHASE_TIME]]
    return Solution({name: value / sizes[name] for name, value in values.items()}, history, limited, steps)


def _read_probes(case: Case, flow: LoadCase, path: Path) -> dict[str, Floats]:
    if not path.exists():
        return {}
    heads, contents = np.loadtxt(path, ndmin=2).reshape(-1, len(flow.probes), 2).T
    heads /= case.units.metres
    return {
        f"{quantity}.{name}": series[index]
        for index, name in enumerate(flow.probes)
        for quantity, series in (("head", heads), ("waterContent", contents))
    }


def _dates(case: Case, flow: LoadCase, table: Floats) -> Floats | None:
    """A phase without a date of its own follows the one before it, or leads up to the first that has one."""
    starts = np.cumsum([0, *(phase.duration * case.units.seconds for phase in flow.phases)])
    origins = {
        index: np.datetime64(phase.date, "s").astype(float) - starts[index]
        for index, phase in enumerate(flow.phases)
        if phase.date
    }
    if not origins:
        return None
    ruling = np.maximum(np.searchsorted(list(origins), table[:, _PHASE], "right") - 1, 0)
    return np.asarray(np.array(list(origins.values()))[ruling] + table[:, _TIME])


def _of_whole(case: Case, flow: LoadCase, solved: Mapping[str, _Amount]) -> dict[str, _Amount]:
    parts = {
        name: [count * solved[part] for part, count in account_weights(case, flow, name).items()]
        for name in solved
    }
    return {name: sum(terms[1:], terms[0]) for name, terms in parts.items()}


def _acquisition_times(reported: list[list[str]], seconds: float) -> dict[str, float | None]:
    """The longest of each phase's doses."""
    times: dict[str, float] = {}
    for kind, phase, value in reported:
        if kind in ("acquired", "standing"):
            times[phase] = max(
                times.get(phase, 0), float(value) / seconds if kind == "acquired" else math.inf
            )
    return {phase: time if time < math.inf else None for phase, time in times.items()}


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
