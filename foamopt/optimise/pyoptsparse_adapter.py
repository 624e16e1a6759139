"""SNOPT and IPOPT, through pyoptsparse."""

import logging
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from foamopt.arrays import Floats
from foamopt.errors import CaseError, OptimiserError, SolverError
from foamopt.optimise.feasible import nearest_feasible
from foamopt.optimise.interior_start import interior_start
from foamopt.optimise.optimiser import MAX_FAILURES, Ending, Memory, Monitor, Outcome
from foamopt.optimise.problem import FEASIBILITY, Point, Problem
from foamopt.optimise.replay import Replay

log = logging.getLogger("foamopt")

Options = Mapping[str, bool | int | float | str | None]

_UNDEFINED, _STOP = 1, 2  # pyoptsparse's fail flags
_ENDINGS: dict[str, dict[Ending, tuple[int, ...]]] = {
    "SNOPT": {
        "converged": (1, 2),
        "stalled": (3, 41),
        "infeasible": tuple(range(10, 17)),
        "stopped": (31, 32, 34),
    },
    "IPOPT": {"converged": (0, 1), "stalled": (3,), "infeasible": (2, -2), "stopped": (-1, -4)},
}


@dataclass(frozen=True)
class PyOptSparse:
    name: Literal["SNOPT", "IPOPT"]
    folder: Path  # for the optimiser's own log and the replay
    options: Options = field(default_factory=dict)
    pace = 3  # they take shorter steps than SLP, and must first learn the curvature

    @property
    def version(self) -> str:
        import pyoptsparse

        return f"pyoptsparse {pyoptsparse.__version__}"

    def settings(self, size: int, barrier: float = 1.0) -> dict[str, Any]:
        """Our defaults for `size` variables, then the user's options. foamopt counts the iterations."""
        if self.name == "SNOPT":
            defaults: Options = {
                "Hessian": "limited memory",
                "Superbasics limit": size + 1,
                "Nonderivative linesearch": None,  # so that a rejected design costs no adjoint
                "Function precision": 1e-6,
                "Major optimality tolerance": 1e-3,
                "Major feasibility tolerance": FEASIBILITY,
                "Major iterations limit": 10**6,
                "Minor iterations limit": max(10**4, 3 * size),
                "Verify level": -1,
                "Print file": str(self.folder / "SNOPT_print.out"),
                "Summary file": str(self.folder / "SNOPT_summary.out"),
            }
            defaults = {k: v for k, v in defaults.items() if k.lower() not in map(str.lower, self.options)}
        else:
            defaults = {
                "hessian_approximation": "limited-memory",
                "mu_strategy": "monotone",  # the adaptive one collapses early, and the steps with it
                "mu_init": barrier,
                "barrier_tol_factor": 1e3,  # no barrier problem but the last is worth solving well
                "nlp_scaling_method": "none",
                "bound_relax_factor": 0.0,  # a density outside [0, 1] cannot be solved
                "bound_push": 1e-4,
                "bound_frac": 1e-4,
                "tol": 1e-3,
                "compl_inf_tol": 1e-4,
                "constr_viol_tol": FEASIBILITY,
                # Or the objective has settled: the gradients are not exact enough for much more.
                "acceptable_tol": 1e3,
                "acceptable_compl_inf_tol": 1e-4,
                "acceptable_constr_viol_tol": FEASIBILITY,
                "acceptable_obj_change_tol": 1e-4,
                "acceptable_iter": 4,
                "max_iter": 10**6,
                "expect_infeasible_problem": "yes",
                "mumps_pivot_order": 6,  # unlike the automatic choice, the same in every run
                "output_file": str(self.folder / "IPOPT.out"),
            }
        switches = {k: "yes" if v else "no" for k, v in self.options.items() if isinstance(v, bool)}
        return {**defaults, **self.options, **switches}

    def minimise(self, problem: Problem, start: Floats, memory: Memory, monitor: Monitor) -> Outcome:
        begun = problem.evaluate(start)
        session = _Session(problem, begun, Replay(self.folder / "replay", memory), monitor, self.name)
        if self.name == "IPOPT":
            inside = interior_start(problem, begun)
            first, settings = inside.x, self.settings(len(start), inside.barrier)
        else:
            first, settings = start, self.settings(len(start))
        for _ in range(MAX_FAILURES):
            code, message = self._solve(_model(problem, first, session), session, settings)
            if session.has_begun or session.stopped:
                break
            first = (first + start) / 2  # from its very first point, it has nowhere to step back to

        endings = [ending for ending, codes in _ENDINGS[self.name].items() if code in codes]
        ending = "stopped" if session.stopped else next(iter(endings), None)
        if ending == "infeasible" and session.best.violation <= FEASIBILITY:
            ending = "stalled"
        if ending is None:
            raise OptimiserError(f"{self.name} failed: {message}. Its log is in {self.folder}.")
        if not session.stopped:
            level = logging.WARNING if ending == "stalled" else logging.INFO
            log.log(level, "%s ended with exit %d: %s", self.name, code, message)
        x = nearest_feasible(problem.variables, problem.rows, session.best.x)
        return Outcome(session.best if x is session.best.x else problem.evaluate(x), ending)

    def carry_over(self, memory: Memory) -> Memory:
        shutil.rmtree(self.folder / "replay", ignore_errors=True)
        return {}

    def _solve(self, model: Any, session: "_Session", settings: Options) -> tuple[int, str]:
        """Run the optimiser, and return its exit code and its message."""
        import baseclasses
        import pyoptsparse
        from threadpoolctl import threadpool_limits

        try:
            # Threads add up in an order that varies, and a replay needs the very same iterates.
            with threadpool_limits(1):
                end = pyoptsparse.OPT(self.name, options=settings)(model, sens=session.gradients).optInform
        except (TypeError, ValueError, baseclasses.utils.Error) as error:
            raise CaseError(
                f"system/optimisationDict: optimiser.options: {self.name} refuses one of "
                f"{', '.join(self.options)}. Check the names, and write a real number with a decimal point."
            ) from error
        if session.error is not None:
            raise session.error
        # pyoptsparse 2.13 gives a dictionary.
        return (end["value"], end["text"]) if isinstance(end, dict) else (end.value, end.message)


def _model(problem: Problem, first: Floats, session: "_Session") -> Any:
    import pyoptsparse

    model = pyoptsparse.Optimization("foamopt", session.values)
    model.addVarGroup("x", len(first), lower=0.0, upper=1.0, value=first)
    model.addObj("f", scale=len(first))  # gradients of the order 1
    if problem.limits:
        model.addConGroup("c", len(problem.limits), upper=0.0, wrt=["x"])
    for rows in problem.rows:
        matrix = rows.matrix
        model.addConGroup(
            rows.name,
            len(rows.lower),
            lower=[None if np.isinf(bound) else bound for bound in rows.lower],
            upper=rows.upper,
            linear=True,
            wrt=["x"],
            jac={"x": {"csr": [matrix.indptr, matrix.indices, matrix.data], "shape": list(matrix.shape)}},
        )
    return model


class _Session:
    """The two callbacks. No exception may cross the optimiser's own code, so one is kept for later."""

    def __init__(self, problem: Problem, start: Point, replay: Replay, monitor: Monitor, name: str) -> None:
        self._problem, self._replay, self._monitor = problem, replay, monitor
        # IPOPT knows an undefined point by its NaN. Given the flag, pyoptsparse 2.13 fails on NumPy 2.
        self._undefined = 0 if name == "IPOPT" else _UNDEFINED
        # It cannot step back once it has asked for a gradient, so the adjoint is solved with the flow.
        self._differentiates_at_once = name == "IPOPT"
        self._point: Point | None = None
        self._failures = 0
        self.has_begun = False
        self.best = start  # so that a stage of a few iterations never ends worse than it began
        self.stopped = False
        self.error: BaseException | None = None

    def values(self, variables: Mapping[str, Floats]) -> tuple[dict[str, Any], int]:
        self._point = None
        flag = self._guarded(lambda: self._solve(np.array(variables["x"], dtype=float)))
        if self._point is None:
            return {"f": np.nan, "c": np.full(len(self._problem.limits), np.nan)}, flag
        return {"f": self._point.objective, "c": self._point.constraints}, flag

    def gradients(self, _variables: object, _values: object) -> tuple[dict[str, Any], int]:
        """pyoptsparse asks only at the point of its last call of `values`."""
        jacobian = np.zeros((1 + len(self._problem.limits), self._problem.variables.size))

        def differentiate() -> bool:
            if self._point is not None:
                jacobian[:] = self._replay.jacobian(self._problem, self._point)
            return self._point is not None

        flag = self._guarded(differentiate)
        return {"f": {"x": jacobian[0]}, "c": {"x": jacobian[1:]}}, flag

    def _solve(self, x: Floats) -> bool:
        is_new = self._replay.advance()
        if is_new and not self._monitor.allows_another():
            self.stopped = True
            return False
        point = self._point = self._replay.point(self._problem, x, self._differentiates_at_once)
        if point is None:
            return False
        self._failures, self.has_begun = 0, True
        if is_best := self._rank(point) < self._rank(self.best):
            self.best = point
        if is_new:
            self._monitor.solved(point, accepted=is_best)
        return True

    def _rank(self, point: Point) -> tuple[bool, float, float]:
        off_rows = any(rows.violation(point.x) > 1e-3 for rows in self._problem.rows)
        return off_rows, max(point.violation, FEASIBILITY), point.objective

    def _guarded(self, action: Callable[[], bool]) -> int:
        defined = False
        try:
            try:
                defined = self.error is None and not self.stopped and action()
            except SolverError as error:
                self._monitor.failed(error)
                self._failures += 1
                if self._failures == MAX_FAILURES:
                    raise
        except BaseException as error:
            self.error = error
        if self.error is not None or self.stopped:
            return _STOP
        return 0 if defined else self._undefined
