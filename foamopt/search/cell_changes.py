"""Chooses whole cells to give another material, by a small integer programme on the gradients."""

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from foamopt.arrays import Floats, Indices, Mask
from foamopt.optimise.problem import Point, Problem

Change = frozenset[tuple[int, int]]  # cells with their new materials

_SHORTLIST = 15  # cells for each pair of materials and each function
_VIOLATION_COST = 1e4


def effects_of(gradients: Floats, labels: Indices) -> Floats:
    """By function, cell and material: the first-order change if that cell took that material."""
    by_share = np.pad(gradients.reshape(len(gradients), len(labels), -1), ((0, 0), (0, 0), (0, 1)))
    return np.asarray(by_share - by_share[:, np.arange(len(labels)), labels, None])


def choose_changes(
    problem: Problem,
    point: Point,
    effects: Floats,
    barred: Mask,
    *,
    count: tuple[float, float] = (0, np.inf),
    tried: Collection[Change] = (),
    forced: Sequence[int] = (),
) -> tuple[Indices, Indices]:
    """The cells and new materials that keep the volumes, meet the linearised constraints and cost least.

    Their number lies within `count`, they include the `forced` cells, and they are none of the sets `tried`.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    labels = problem.variables.shares(point.density).argmax(1)
    cells, materials = _shortlist(effects, labels, barred, forced)
    size, limits = len(cells), len(problem.limits)
    if not size:
        return cells, materials

    def rows(matrix: Floats, lower: Floats | float, upper: Floats | float) -> LinearConstraint:
        return LinearConstraint(np.pad(matrix, ((0, 0), (0, size + limits - matrix.shape[1]))), lower, upper)

    listed = np.unique(cells)
    constraints = [
        rows(np.hstack([effects[1:, cells, materials], -np.eye(limits)]), -np.inf, -point.constraints),
        rows(np.equal.outer(listed, cells).astype(float), np.isin(listed, forced).astype(float), 1),
        rows(np.ones((1, size)), *count),
    ]
    for change in tried:
        signs = [
            1.0 if pair in change else -1.0 for pair in zip(cells.tolist(), materials.tolist(), strict=True)
        ]
        constraints.append(rows(np.array([signs]), -np.inf, len(change) - 1))
    weights = problem.variables.weights
    for volumes in (group for group in problem.rows if group.name.startswith("volume")):
        # Unequal cells cannot be exchanged exactly.
        slack = 1e-6 + (volumes.lower == volumes.upper) * np.ptp(weights) / weights.mean() / 2
        now = volumes.matrix @ point.x
        changes = effects_of(volumes.matrix.toarray(), labels)[:, cells, materials]
        lower, upper = np.minimum(volumes.lower - now - slack, 0), np.maximum(volumes.upper - now + slack, 0)
        constraints.append(rows(changes, lower, upper))
    found = milp(
        np.concatenate([effects[0, cells, materials], np.full(limits, _VIOLATION_COST)]) / weights.mean(),
        integrality=np.arange(size + limits) < size,
        bounds=Bounds(0, np.concatenate([np.ones(size), np.full(limits, np.inf)])),
        constraints=constraints,
        options={"node_limit": 200, "mip_rel_gap": 0.05},
    )
    chosen = np.full(size, False) if found.x is None else found.x[:size] > 0.5
    return cells[chosen], materials[chosen]


def _shortlist(
    effects: Floats, labels: Indices, barred: Mask, forced: Sequence[int]
) -> tuple[Indices, Indices]:
    """The changes that are best for some function, among those from one material to another."""
    listed = np.full(barred.shape, False)
    listed[list(forced)] = True
    for old, new in itertools.permutations(range(barred.shape[1]), 2):
        cells = np.flatnonzero((labels == old) & ~barred[:, new])
        best = np.argsort(effects[:, cells, new], axis=1, kind="stable")[:, : _SHORTLIST + len(forced)]
        listed[cells[best], new] = True
    listed[np.arange(len(labels)), labels] = False
    cells, materials = np.nonzero(listed & ~barred)
    return cells, materials
