"""Materials from a flow experiment, through the solver."""

import logging
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from foamopt.arrays import Floats
from foamopt.case.fit import FitProblem, Measurement
from foamopt.case.model import Case, LoadCase, Material
from foamopt.case.properties import properties, with_properties
from foamopt.errors import CaseError, ForwardError
from foamopt.evaluator import Evaluator, Steps
from foamopt.fitting.laws import water_content
from foamopt.fitting.least_squares import Fit, solve
from foamopt.results.flow import Flow

log = logging.getLogger("foamopt")

# A rough search on the start's time steps, and a close one on the steps that its result takes.
_TOLERANCES = (1e-2, 1e-5)
_DIFFERENCE_STEP = 1e-4


def for_fitting(case: Case) -> Case:
    """Differences magnify the solver's residual."""
    flows = (
        replace(f, numerics=replace(f.numerics, tolerance=min(f.numerics.tolerance, 1e-9)))
        for f in case.load_cases
    )
    return replace(case, load_cases=tuple(flows), optimisation=None, write_interval=None)


class Experiment:
    def __init__(self, evaluator: Evaluator, problem: FitProblem) -> None:
        self._evaluator, self._problem = evaluator, problem
        self._steps: Steps | None = None

    def fit(self) -> Fit:
        parameters = self._problem.parameters
        for tolerance in _TOLERANCES:
            self._hold_steps({one.name: one.start for one in parameters})
            result = solve(self._residuals, parameters, step=_DIFFERENCE_STEP, tolerance=tolerance)
            log.info("Sum of squares %.6g, after %d solves", result.sum_of_squares, self._evaluator.solves)
            parameters = tuple(replace(one, start=result.values[one.name]) for one in parameters)
        return result

    def materials(self, values: Mapping[str, float]) -> tuple[Material, ...]:
        def changes(material: Material) -> dict[str, float]:
            own = (one for one in self._problem.parameters if one.material == material.name)
            return {entry: values[one.name] for one in own for entry in one.entries}

        return tuple(with_properties(one, changes(one)) for one in self._evaluator.case.materials)

    def curves(self, values: Mapping[str, float]) -> list[tuple[Floats, Floats]]:
        """The model's, for each measurement."""
        materials = self.materials(values)
        flows = self._evaluator.trace(materials, self._steps).flows
        return [_curve(one, flows[one.load_case], materials) for one in self._problem.measurements]

    def _residuals(self, values: Mapping[str, float]) -> Floats:
        measurements = self._problem.measurements
        failed = np.full(sum(len(one.rows) for one in measurements), np.inf)
        if any(one.residual_saturation >= 1 for one in self.materials(values)):
            return failed
        try:
            curves = self.curves(values)
        except ForwardError:
            return failed
        return np.concatenate(
            [
                (np.interp(np.array(one.rows)[:, 0], *curve) - np.array(one.rows)[:, 1]) / one.sigma
                for one, curve in zip(measurements, curves, strict=True)
            ]
        )

    def _hold_steps(self, values: Mapping[str, float]) -> None:
        """So that the residuals are smooth in the parameters."""
        taken = self._evaluator.trace(self.materials(values)).steps
        self._steps = {
            flow.name: self._with_readings(flow, taken[flow.name]) for flow in self._evaluator.case.load_cases
        }

    def _with_readings(self, flow: LoadCase, steps: Floats) -> Floats:
        """A step ends at each reading, unless they are closer together than the steps."""
        seconds = self._evaluator.case.units.seconds
        ours = (
            one
            for one in self._problem.measurements
            if one.load_case == flow.name and one.type != "retention"
        )
        times = np.unique([row[0] for one in ours for row in one.rows]) * seconds
        starts = np.cumsum([0, *(phase.duration * seconds for phase in flow.phases)])
        phases = (np.searchsorted(starts, times) - 1).clip(0, len(flow.phases) - 1)
        added = np.column_stack([phases, times - starts[phases]])[:: max(1, len(times) // len(steps))]
        rows = np.unique(np.concatenate([steps, added[added[:, 1] > 0]]), axis=0)
        is_apart = (np.diff(rows[:, 0], append=-1) != 0) | (np.diff(rows[:, 1], append=0) > 1e-6 * rows[:, 1])
        return np.asarray(rows[is_apart])


def _curve(measurement: Measurement, flow: Flow, materials: tuple[Material, ...]) -> tuple[Floats, Floats]:
    kind, of = measurement.type, measurement.of
    if kind == "retention":
        material = next(one for one in materials if one.name == of)
        values = {entry.removeprefix("retention."): value for entry, value in properties(material).items()}
        measured = np.array(measurement.rows)[:, 0]
        heads = np.union1d(measured, np.geomspace(1e-4, 1) * min(measured.min(), -1e-9))
        return heads, water_content(material.retention.type, values, heads)
    series = {
        "uptake": flow.stored - flow.stored[0],
        "storedLiquid": flow.stored,
        **({"inflow": flow.inflow[of], "outflow": -flow.inflow[of]} if of in flow.inflow else {}),
    }
    if (found := series.get(kind, flow.probes.get(f"{kind}.{of}"))) is None:
        raise CaseError(f"system/fitDict: measurements.{measurement.name}.patch: the mesh has no patch {of}.")
    return flow.times, found
