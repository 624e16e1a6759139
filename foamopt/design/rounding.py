"""From a mixed design to one material a cell, with the prescribed volumes."""

import itertools
from collections.abc import Mapping

import numpy as np
from scipy import sparse

from foamopt.arrays import Floats, Indices
from foamopt.design.linear_programme import LinearProgramme
from foamopt.design.variables import Variables

_CANDIDATES = 12  # cells that may change from each material to each other, to meet the limits
_MOST_NODES = 300


class Targets(dict[int, float]):
    """The fractions that a rounding aims at, with the limits that it must keep where it misses them.

    `low` and `high` are what the free cells may hold of each placed material, in units of the largest.
    """

    def __init__(self, fractions: Mapping[int, float], low: Floats, high: Floats) -> None:
        super().__init__(fractions)
        self.low, self.high = low, high

    def excess(self, counts: Floats) -> Floats:
        """Return how far the counts on the last axis lie outside the limits, in all."""
        return np.asarray(np.maximum(np.maximum(self.low - counts, counts - self.high) - 1e-6, 0).sum(-1))


def as_targets(variables: Variables, fractions: Mapping[int, float]) -> Targets:
    """Give plain fractions the limits of an exact volume."""
    if isinstance(fractions, Targets):
        return fractions
    low, high = np.zeros(variables.placed), np.full(variables.placed, float(len(variables.weights)))
    for material, count in (cell_targets(variables, fractions)[1] if fractions else {}).items():
        low[material], high[material] = count - 0.5, count + 0.5
    return Targets(fractions, low, high)


def round_design(variables: Variables, density: Floats, fractions: Mapping[int, float]) -> Floats:
    """The one-hot design nearest to `density` in which each material of `fractions` has that volume.

    With equal cells the counts are the nearest whole numbers; with unequal ones each volume is within
    the limits, if whole cells allow. A fixed cell takes the material that fills most of it.
    """
    shares = variables.shares(density)
    preference = shares + 1e-5 * variables.attachment()
    chosen = preference.argmax(1)
    if fractions:
        volumes, targets = cell_targets(variables, fractions)
        # Nearly always the mixed cells alone can make up the volumes, and they are few.
        for undecided in (shares.max(1) < 1 - 1e-6, np.full(len(shares), True)):
            decided = np.bincount(chosen[~undecided], volumes[~undecided], variables.placed)
            wanted = {material: target - decided[material] for material, target in targets.items()}
            if (assigned := _transport(preference[undecided], volumes[undecided], wanted)) is not None:
                chosen[undecided] = assigned
                break
        chosen = _within_limits(preference, volumes, chosen, as_targets(variables, fractions))
    labels = variables.space.layout.argmax(-1)
    labels[variables.free] = chosen
    return one_hot(labels, density.shape[-1])


def one_hot(labels: Indices, materials: int) -> Floats:
    return np.eye(materials)[labels]


def has_equal_cells(variables: Variables) -> bool:
    return bool(variables.weights.min() > (1 - 1e-6) * variables.weights.max())


def kept_fractions(variables: Variables) -> Floats:
    """Return the share of the domain that each placed material fills in a discrete design's fixed cells."""
    space = variables.space
    rounded_layout = one_hot(space.layout.argmax(-1), len(space.materials))
    return space.fractions(rounded_layout * space.fixed[..., None])[: variables.placed]


def cell_targets(variables: Variables, fractions: Mapping[int, float]) -> tuple[Floats, dict[int, float]]:
    """The free cells' volumes, and what they must hold of each material, both in units of the largest."""
    unit, in_fixed = variables.weights.max(), kept_fractions(variables)
    volumes = variables.weights / unit
    materials = sorted(fractions)
    targets = np.maximum([(fractions[m] - in_fixed[m]) / unit for m in materials], 0)
    if len(materials) < variables.placed:
        targets = np.append(targets, max(volumes.sum() - targets.sum(), 0))
    targets *= volumes.sum() / targets.sum()
    if has_equal_cells(variables):
        volumes, targets = np.ones(len(volumes)), _apportion(targets, len(volumes))
    return volumes, dict(zip(materials, targets.tolist(), strict=False))


def _apportion(targets: Floats, total: int) -> Floats:
    """Whole numbers that sum to `total`, by largest remainder."""
    counts = np.floor(targets)
    counts[np.argsort(counts - targets, kind="stable")[: total - int(counts.sum())]] += 1
    return counts


def _transport(preference: Floats, volumes: Floats, wanted: Mapping[int, float]) -> Indices | None:
    """Solve the transportation problem. Its vertices split no cell if all are equal, and else few."""
    cells, placed = preference.shape
    targets = np.array(list(wanted.values()))
    if not cells:
        return None if np.abs(targets).max() > 1e-6 else np.zeros(0, dtype=np.intp)
    filled = sparse.kron(sparse.eye_array(cells), np.ones((1, placed)))
    held = sparse.kron(volumes[None], sparse.csr_array(np.eye(placed)[list(wanted)]))
    bounds = np.concatenate([np.ones(cells), targets])
    cost = -1e4 * (volumes[:, None] * preference).ravel()
    programme = LinearProgramme(sparse.vstack([filled, held]), bounds, bounds)
    vertex = programme.minimise(cost, np.zeros(cost.size), np.ones(cost.size))
    return None if vertex is None else vertex.x.reshape(cells, placed).argmax(1)


def _within_limits(preference: Floats, volumes: Floats, chosen: Indices, limits: Targets) -> Indices:
    """Change the few cells that bring unequal cells within the limits, by a small integer programme."""
    placed = preference.shape[1]
    counts = np.bincount(chosen, volumes, placed).astype(float)
    if not limits.excess(counts):
        return chosen
    from scipy.optimize import Bounds, LinearConstraint, milp

    loss = np.take_along_axis(preference, chosen[:, None], 1) - preference
    changes = []
    for old, new in itertools.permutations(range(placed), 2):
        own = np.flatnonzero(chosen == old)
        changes += [(cell, new) for cell in own[np.argsort(loss[own, new], kind="stable")[:_CANDIDATES]]]
    cells, materials = np.array(changes).T
    moved = volumes[cells] * (np.eye(placed)[materials] - np.eye(placed)[chosen[cells]]).T
    once = np.unique(cells)[:, None] == cells
    # The limits are elastic, so that the nearest design is found where none keeps them.
    slack = np.hstack([np.eye(placed), -np.eye(placed)])
    solved = milp(
        np.append(volumes[cells] * (loss[cells, materials] + 1e-3), np.full(2 * placed, 1e6)),
        integrality=np.append(np.ones(len(cells)), np.zeros(2 * placed)),
        bounds=Bounds(0, np.append(np.ones(len(cells)), np.full(2 * placed, np.inf))),
        constraints=[
            LinearConstraint(np.hstack([moved, slack]), limits.low - counts, limits.high - counts),
            LinearConstraint(np.pad(once, ((0, 0), (0, 2 * placed))), 0, 1),
        ],
        options={"node_limit": _MOST_NODES},
    )
    changed = chosen.copy()
    if solved.x is not None:
        made = solved.x[: len(cells)] > 0.5
        changed[cells[made]] = materials[made]
    return changed
