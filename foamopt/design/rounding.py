"""From a mixed design to one material a cell, with the prescribed volumes."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from foamopt.arrays import Floats, Indices
from foamopt.design.linear_programme import LinearProgramme
from foamopt.design.variables import Variables


def round_design(variables: Variables, density: Floats, fractions: Mapping[int, float]) -> Floats:
    """The one-hot design nearest to `density` in which each material of `fractions` has that volume.

    With equal cells the counts are the nearest whole numbers; with unequal ones each volume is within
    about a cell of its target. A fixed cell takes the material that fills most of it.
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
    labels = variables.space.layout.argmax(-1)
    labels[variables.free] = chosen
    return one_hot(labels, density.shape[-1])


def one_hot(labels: Indices, materials: int) -> Floats:
    return np.eye(materials)[labels]


def cell_targets(variables: Variables, fractions: Mapping[int, float]) -> tuple[Floats, dict[int, float]]:
    """The free cells' volumes, and what they must hold of each material, both in units of the largest."""
    space, unit = variables.space, variables.weights.max()
    rounded_layout = one_hot(space.layout.argmax(-1), len(space.materials))
    in_fixed = space.fractions(rounded_layout * space.fixed[..., None])
    volumes = variables.weights / unit
    materials = sorted(fractions)
    targets = np.maximum([(fractions[m] - in_fixed[m]) / unit for m in materials], 0)
    if len(materials) < variables.placed:
        targets = np.append(targets, max(volumes.sum() - targets.sum(), 0))
    targets *= volumes.sum() / targets.sum()
    if volumes.min() > 1 - 1e-6:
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
