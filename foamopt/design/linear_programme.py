"""Linear programmes, on HiGHS's simplex method."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from foamopt.arrays import Floats, Indices
from foamopt.errors import OptimiserError

_STATUSES = sorted(highspy.HighsBasisStatus.__members__.values(), key=int)
_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)


@dataclass(frozen=True)
class Vertex:
    x: Floats
    row_duals: Floats
    basis: Indices  # the status of each column, then of each row


@dataclass(frozen=True)
class LinearProgramme:
    """The rows lower <= matrix x <= upper."""

    matrix: sparse.sparray
    lower: Floats
    upper: Floats

    def minimise(
        self, cost: Floats, lowest: Floats, highest: Floats, basis: Indices | None = None
    ) -> Vertex | None:
        """The best vertex with x between `lowest` and `highest`, or None if there is no such x.

        A new solver is made for each call, and `basis` is all that it inherits: a resumed run must
        choose the same one of several equally good vertices.
        """
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("solver", "simplex")
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
        rows, none = sparse.csr_array(self.matrix), np.zeros(0, dtype=np.int32)
        solver.addCols(len(cost), cost, lowest, highest, 0, none, none, np.zeros(0))
        solver.addRows(
            len(self.lower), self.lower, self.upper, rows.nnz, rows.indptr, rows.indices, rows.data
        )
        if basis is not None:
            warm = highspy.HighsBasis()
            statuses = [_STATUSES[status] for status in basis.tolist()]
            warm.col_status, warm.row_status = statuses[: len(cost)], statuses[len(cost) :]
            solver.setBasis(warm)
        solver.run()
        status = solver.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            if basis is not None:
                return self.minimise(cost, lowest, highest)
            if status in _INFEASIBLE:
                return None
            raise OptimiserError(
                f"HiGHS could not solve a linear programme: {solver.modelStatusToString(status)}"
            )
        solution, final = solver.getSolution(), solver.getBasis()
        return Vertex(
            np.clip(solution.col_value, lowest, highest),
            np.array(solution.row_dual),
            np.array([status.value for status in (*final.col_status, *final.row_status)]),
        )
