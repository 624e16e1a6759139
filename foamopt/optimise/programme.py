"""A stage's problem in the form that nearly every optimiser takes: bounds and inequalities alone.

A cell's shares come from its variables by stick-breaking, as in multi-material SIMP (Sigmund and Torquato
1997), so they sum to 1 without a constraint for each cell.

An equality h = 0, such as a volume, becomes h <= 0 with a reward of -r h in the objective (Mayne and Polak
1976). That is the same problem, if r is large enough to make the inequality bind. Here h has the sign for
which the problem's linear model makes it bind, and r is a share of the objective's median slope. If a
solution leaves the equality all the same, the sign was the wrong one.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from foamopt.arrays import Floats, Mask
from foamopt.design.linear_programme import LinearProgramme
from foamopt.errors import InputError
from foamopt.optimise.feasible import stack
from foamopt.optimise.problem import FEASIBILITY, Point, Problem

_REWARD = 0.1  # with 0.5, MMA took about twice the iterations on the area-to-point problem
_EMPTY = 1e-9  # a share too small to be divided
_FAILED = 10  # the objective of a design that cannot be solved, above the start's, in units of its scale


class Programme:
    """Minimise `objective(x)` from `start`, with `constraints(x) <= 0` and 0 <= x <= 1.

    All are scaled to have slopes of the order 1. A design is solved once for all four functions, and its
    adjoint only if a derivative is asked for.
    """

    def __init__(
        self,
        problem: Problem,
        first: Point,
        solve: Callable[[Floats], Point | None],
        differentiate: Callable[[Point], Floats | None],
        wants_less: Mask | None = None,
    ) -> None:
        """`solve` and `differentiate` work on the problem's own variables, and give None if they fail.

        `wants_less` gives the sides of the equalities, from `better_sides`.
        """
        self._solve, self._differentiate = solve, differentiate
        self._columns, self._size, self._first = problem.variables.placed - 1, len(first.x), first
        self._slopes = differentiate(first)
        assert self._slopes is not None
        self._rows = rows = stack(problem.rows, self._size)
        slopes, is_equality = self._size * self._slopes[0], rows.lower == rows.upper
        self._wants_less = _wants_less(rows, first.x, slopes) if wants_less is None else wants_less

        is_needed = np.array([one.name != "simplex" for one in problem.rows for _ in one.lower], dtype=bool)
        upper = np.flatnonzero(is_needed & np.isfinite(rows.upper) & ~(is_equality & self._wants_less))
        lower = np.flatnonzero(is_needed & np.isfinite(rows.lower) & ~(is_equality & ~self._wants_less))
        self._matrix = sparse.vstack([rows.matrix[upper], -rows.matrix[lower]], format="csr")
        self._bounds = np.concatenate([rows.upper[upper], -rows.lower[lower]])
        self._reward = _REWARD * np.median(np.abs(slopes)) * (is_equality[[*upper, *lower]] @ self._matrix)

        self.start = _sticks(first.x.reshape(-1, self._columns)).ravel()
        self.constraint_count = len(first.constraints) + len(self._bounds)
        self._x, self._shares = self.start.copy(), first.x
        self._point: Point | None = first

    def objective(self, x: ArrayLike) -> float:
        """A design that cannot be solved gets a high value, so that the optimiser steps back."""
        point = self._at(x)
        return self.merit(point) if point else self.merit(self._first) + _FAILED * self._size

    def gradient(self, x: ArrayLike) -> Floats:
        return np.asarray((self._size * self._slopes_at(x)[0] - self._reward) @ self._chain())

    def constraints(self, x: ArrayLike) -> Floats:
        """Those on the flow come first, then the volumes, then any bounds on the slope."""
        on_flow = (self._at(x) or self._first).constraints
        return np.concatenate([self._size * on_flow, self._matrix @ self._shares - self._bounds])

    def jacobian(self, x: ArrayLike) -> sparse.csr_array:
        """Return a row for each constraint."""
        on_flow = sparse.csr_array(self._size * self._slopes_at(x)[1:])
        return sparse.csr_array(sparse.vstack([on_flow, self._matrix]) @ self._chain())

    def merit(self, point: Point) -> float:
        """Return the objective of a solved point."""
        return self._size * point.objective - float(self._reward @ (point.x - self._first.x))

    def excess(self, point: Point) -> float:
        """Return how far a solved point is past its bounds, as a share of a bound or of a row's reach."""
        past = (self._matrix @ point.x - self._bounds) / abs(self._matrix).sum(axis=1)
        return max(point.violation, float(past.max(initial=0)))

    def better_sides(self, point: Point) -> Mask | None:
        """Turn round the equalities that a solution has left, or return None if it has left none."""
        rows = self._rows
        is_off = np.abs(rows.matrix @ point.x - rows.upper) > FEASIBILITY * abs(rows.matrix).sum(axis=1)
        has_left = is_off & (rows.lower == rows.upper)
        return self._wants_less ^ has_left if has_left.any() else None

    def _at(self, given: ArrayLike) -> Point | None:
        x = np.array(given, dtype=float)
        if x.shape != self.start.shape or not np.isfinite(x).all():
            raise InputError(f"optimiser: x must be {self._size} finite numbers, as `start` is.")
        if not np.array_equal(x := x.clip(0, 1), self._x):
            sticks = x.reshape(-1, self._columns)
            shares = (sticks * _left_before(sticks)).ravel()
            self._x, self._shares, self._point, self._slopes = x, shares, self._solve(shares), None
        return self._point

    def _slopes_at(self, x: ArrayLike) -> Floats:
        if (point := self._at(x)) and self._slopes is None:
            self._slopes = self._differentiate(point)
        if self._slopes is None:
            self._point = None
            return np.zeros((1 + len(self._first.constraints), self._size))
        return self._slopes

    def _chain(self) -> sparse.bsr_array:
        """Return the derivative of the shares by the variables, which has a block for each cell."""
        sticks = self._x.reshape(-1, self._columns)
        blocks = np.zeros((*sticks.shape, self._columns))
        for by in range(self._columns):
            left = _left_before(np.where(np.arange(self._columns) == by, 0, sticks))
            blocks[:, by, by] = left[:, by]
            blocks[:, by + 1 :, by] = -(sticks * left)[:, by + 1 :]
        cells = np.arange(len(sticks) + 1)
        return sparse.bsr_array((blocks, cells[:-1], cells), shape=(self._size, self._size))


def _left_before(sticks: Floats) -> Floats:
    """Return the part of each cell that the earlier materials leave."""
    return np.cumprod(np.column_stack([np.ones(len(sticks)), 1 - sticks[:, :-1]]), axis=1)


def _sticks(shares: Floats) -> Floats:
    left = 1 - np.cumsum(shares, axis=1) + shares
    return np.where(left > _EMPTY, shares / np.maximum(left, _EMPTY), 0.5).clip(0, 1)


def _wants_less(rows: LinearProgramme, x: Floats, slopes: Floats) -> Mask:
    """Tell for each row whether the linear model presses against its lower bound."""
    vertex = rows.minimise(slopes, np.zeros(len(x)), np.ones(len(x)), guess=x)
    return vertex.row_duals > 0 if vertex else np.full(len(rows.lower), False)
