"""Linear programmes, on HiGHS's simplex method.

Most rows of ours never bind, and most cells stay dry and as they are. So HiGHS is given a part of the
programme, to which rows are added as they are violated, and columns as it would pay to move them.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from foamopt.arrays import Floats, Indices, Mask
from foamopt.errors import OptimiserError

_STATUSES = sorted(highspy.HighsBasisStatus.__members__.values(), key=int)
_LOWER, _BASIC, _UPPER = range(3)
_PRIMAL_TOLERANCE, _DUAL_TOLERANCE = 1e-9, 1e-7
_TIGHT = 1e-6
_DENSE = 16  # columns in a row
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
        self,
        cost: Floats,
        lowest: Floats,
        highest: Floats,
        basis: Indices | None = None,
        guess: Floats | None = None,
    ) -> Vertex | None:
        """The best vertex with x between `lowest` and `highest`, or None if there is no such x.

        A column that the `guess` has on a bound is left out until it pays; without a guess none is.
        A new solver is made for each call, and its arguments are all that it inherits: a resumed run must
        choose the same one of several equally good vertices.
        """
        part = _Part(self, cost, lowest, highest, guess, basis)
        while True:
            if (status := part.solve()) == highspy.HighsModelStatus.kOptimal:
                if not part.grow():
                    return part.vertex()
            elif status not in _INFEASIBLE or not part.take_all_columns():
                break
        if basis is not None:
            return self.minimise(cost, lowest, highest, None, guess)
        if status in _INFEASIBLE:
            return None
        raise OptimiserError(f"HiGHS could not solve a linear programme: {status.name}")


class _Part:
    """The rows and columns that HiGHS has, in its order. The other columns are held on their bounds."""

    def __init__(
        self,
        whole: LinearProgramme,
        cost: Floats,
        lowest: Floats,
        highest: Floats,
        guess: Floats | None,
        basis: Indices | None,
    ) -> None:
        self._whole, self._cost, self._lowest, self._highest = whole, cost, lowest, highest
        self._matrix = matrix = sparse.csr_array(whole.matrix)
        self._is_dense = np.diff(matrix.indptr) > _DENSE
        self._columns = self._rows = np.zeros(0, dtype=np.intp)
        self._has_column, self._has_row = np.zeros(len(cost), bool), np.zeros(len(whole.lower), bool)
        self._x, self._duals = (
            np.clip(lowest if guess is None else guess, lowest, highest),
            np.zeros(len(whole.lower)),
        )

        self._solver = highspy.Highs()  # type: ignore[no-untyped-call]
        options: dict[str, bool | float | str] = {
            "output_flag": False,
            "solver": "simplex",
            "presolve": "off",
        }
        for name, value in (options | {"primal_feasibility_tolerance": _PRIMAL_TOLERANCE}).items():
            self._solver.setOptionValue(name, value)

        columns = (guess is None) | ((self._x > lowest) & (self._x < highest))
        rows = self._is_dense | (whole.lower == whole.upper) | (self._excess() > _PRIMAL_TOLERANCE)
        if basis is not None:
            columns |= basis[: len(cost)] == _BASIC
            rows |= basis[len(cost) :] != _BASIC
        self._add(columns if columns.any() else ~columns, rows)
        if basis is not None:
            warm = highspy.HighsBasis()
            warm.col_status = [_STATUSES[status] for status in basis[self._columns].tolist()]
            warm.row_status = [_STATUSES[status] for status in basis[len(cost) + self._rows].tolist()]
            self._solver.setBasis(warm)

    def solve(self) -> highspy.HighsModelStatus:
        self._solver.run()
        return self._solver.getModelStatus()

    def grow(self) -> bool:
        """False if the part's optimum is that of the whole."""
        solution = self._solver.getSolution()
        self._x[self._columns], self._duals[self._rows] = solution.col_value, solution.row_dual
        reduced = self._cost - self._duals @ self._matrix
        pays = np.where(reduced < 0, self._x < self._highest, self._x > self._lowest)
        columns = pays & (np.abs(reduced) > _DUAL_TOLERANCE) & ~self._has_column
        excess = np.where(self._has_row, -np.inf, self._excess())
        if grows := bool(columns.any() or (excess > _PRIMAL_TOLERANCE).any()):
            # Rows that are just met come along, or they would be violated one after another.
            self._add(columns, excess > -_TIGHT)
        return grows

    def take_all_columns(self) -> bool:
        if grows := not self._has_column.all():
            self._add(~self._has_column, np.zeros_like(self._has_row))
        return grows

    def vertex(self) -> Vertex:
        final = self._solver.getBasis()
        basis = np.concatenate(
            [np.where(self._x > self._lowest, _UPPER, _LOWER), np.full(len(self._duals), _BASIC)]
        )
        basis[self._columns] = list(map(int, final.col_status))
        basis[len(self._x) + self._rows] = list(map(int, final.row_status))
        return Vertex(np.clip(self._x, self._lowest, self._highest), self._duals, basis.astype(np.int8))

    def _excess(self) -> Floats:
        values = self._matrix @ self._x
        return np.asarray(np.maximum(self._whole.lower - values, values - self._whole.upper))

    def _add(self, columns: Mask, rows: Mask) -> None:
        """A sparse row brings its columns along, so only the dense rows have any that are held."""
        new_rows = np.flatnonzero(rows)
        columns = columns.copy()
        columns[self._matrix[new_rows[~self._is_dense[new_rows]]].indices] = True
        new = np.flatnonzero(columns & ~self._has_column)
        self._has_column[new], self._has_row[new_rows] = True, True

        dense = np.flatnonzero(self._is_dense[self._rows])
        block = self._matrix[self._rows[dense]][:, new].tocsc()
        entries = block.nnz, block.indptr, dense[block.indices], block.data
        self._solver.addCols(len(new), self._cost[new], self._lowest[new], self._highest[new], *entries)
        self._columns = np.concatenate([self._columns, new])

        for index, lower, upper in zip(dense.tolist(), *self._bounds(self._rows[dense]), strict=True):
            self._solver.changeRowBounds(index, lower, upper)
        added = self._matrix[new_rows][:, self._columns]
        entries = added.nnz, added.indptr, added.indices, added.data
        self._solver.addRows(len(new_rows), *self._bounds(new_rows), *entries)
        self._rows = np.concatenate([self._rows, new_rows])

    def _bounds(self, rows: Indices) -> tuple[Floats, Floats]:
        """Less what the held columns add."""
        held = self._matrix[rows] @ np.where(self._has_column, 0, self._x)
        return self._whole.lower[rows] - held, self._whole.upper[rows] - held
