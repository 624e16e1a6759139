"""The textbook method of topology optimisation, as a rival that shares nothing with foamopt's search.

It is the three-field scheme: variables, a density filter and a tanh projection, with SIMP and moving
asymptotes. Several materials are nested as in multiphase SIMP. The first field is the share of a cell that
is not ground, the second is the share of that which is not the next material, and so on. SIMP acts on the
conductivity of a material that conducts better than the one before it, and on the resistivity of a barrier.

It serves cases on a box with no fixed region, whose only constraints are the layout's volumes.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, spatial

from foamopt import Evaluator
from foamopt.arrays import Floats, Indices

_RADIUS = 1.5  # of the filter, in cells
# At contrasts of 1,000 an exponent of 3 still rewards gray twigs, which rounding then cuts off.
_EXPONENTS = (1.5, 2, 3, 3, 3, 4, 5, 6)
_SHARPNESSES = (1, 1, 2, 4, 8, 16, 32, 64)
_SOLVES_IN_STAGE = 20
_MOVE_LIMIT = 0.2


def textbook_design(evaluator: Evaluator) -> Indices:
    """Optimise from a uniform start, and return the material of each design cell."""
    space, settings = evaluator.space, evaluator.case.optimisation
    assert settings and not space.fixed.any()
    shape, sign = space.volume.shape, -1 if settings.sense == "maximise" else 1
    counts = np.rint(space.layout.sum(axis=(0, 1, 2))).astype(int)
    by_name = {one.name: float(np.mean(one.conductivity_xyz)) for one in evaluator.case.materials}
    conductivities = np.array([by_name[name] for name in space.materials])
    # The ground comes first, and the material that differs most from it last.
    order = np.argsort(np.abs(np.log(conductivities / conductivities[counts.argmax()])), kind="stable")
    barriers = np.maximum(conductivities[order[:-1]] / conductivities[order[1:]], 1)[:, None]
    nested = np.cumsum(counts[order][::-1])[::-1]  # the cells of each material and of those after it

    smoothing = _density_filter(shape)
    x = np.outer(nested[1:] / nested[:-1], np.ones(nested[0]))
    for exponent, sharpness in zip(_EXPONENTS, _SHARPNESSES, strict=True):
        fields = _Fields(smoothing, sharpness)
        asymptotes = [_MovingAsymptotes(one, min(0.5, 1 / sharpness)) for one in x]
        for _ in range(_SOLVES_IN_STAGE):
            shares = fields.physical(x)
            weights, slopes = _simp(shares, exponent, barriers)
            density = _densities(weights)[np.argsort(order)].T.reshape(*shape, -1)
            gradient = evaluator.gradients(evaluator.evaluate(density))["objective"]
            by_share = slopes * _by_weights(weights, sign * gradient.reshape(-1, len(order)).T[order])
            x = _step(fields, asymptotes, shares, by_share, nested[1:])
    return order[_rounded((smoothing @ x.T).T, nested[1:])].reshape(shape)


def _density_filter(shape: tuple[int, ...]) -> sparse.csr_array:
    """Return the matrix of the cone filter, whose rows sum to 1."""
    cells = spatial.KDTree(list(itertools.product(*map(range, shape))))
    pairs = cells.sparse_distance_matrix(cells, _RADIUS, output_type="ndarray")
    cone = _RADIUS - pairs["v"]
    return sparse.csr_array((cone / np.bincount(pairs["i"], cone)[pairs["i"]], (pairs["i"], pairs["j"])))


@dataclass(frozen=True)
class _Fields:
    """The filter and the projection lead from the variables to the physical shares."""

    smoothing: sparse.csr_array
    sharpness: float

    def physical(self, x: Floats) -> Floats:
        return np.asarray(np.clip((1 + self._tanh(x) / np.tanh(self.sharpness / 2)) / 2, 0, 1))

    def pull_back(self, x: Floats, by_share: Floats) -> Floats:
        slope = self.sharpness * (1 - self._tanh(x) ** 2) / (2 * np.tanh(self.sharpness / 2))
        return np.asarray(self.smoothing.T @ (slope * by_share))

    def _tanh(self, x: Floats) -> Floats:
        return np.asarray(np.tanh(self.sharpness * ((self.smoothing @ x.T).T - 0.5)))


def _simp(shares: Floats, exponent: float, barriers: Floats) -> tuple[Floats, Floats]:
    """Return the weights in foamopt's arithmetic mixture, and their slopes.

    `barriers` are the ratios of the resistivities, or 1 for a conductor. They make the mean harmonic.
    """
    powers = shares**exponent
    divisor = 1 + (barriers - 1) * powers
    return barriers * powers / divisor, barriers * exponent * shares ** (exponent - 1) / divisor**2


def _densities(weights: Floats) -> Floats:
    ones = np.ones((1, weights.shape[1]))
    return np.asarray(np.cumprod(np.vstack([ones, weights]), axis=0) * np.vstack([1 - weights, ones]))


def _by_weights(weights: Floats, by_density: Floats) -> Floats:
    """Apply the chain rule through `_densities`."""
    result, inner = np.empty_like(weights), by_density[-1]
    for level in reversed(range(len(weights))):
        result[level] = weights[:level].prod(axis=0) * (inner - by_density[level])
        inner = by_density[level] + weights[level] * (inner - by_density[level])
    return result


class _MovingAsymptotes:
    """Svanberg's method for one field, with its volume as the one constraint."""

    def __init__(self, x: Floats, distance: float) -> None:
        self.x, self._last_move, self._distance = x, np.zeros_like(x), np.full_like(x, distance)

    def minimiser(self, by_objective: Floats, by_volume: Floats) -> Floats:
        """Minimise the separable approximation of the Lagrangian, whose two gradients these are."""
        rising = np.sqrt(np.maximum(by_objective, 0) + np.maximum(by_volume, 0) + 1e-12)
        falling = np.sqrt(np.maximum(-by_objective, 0) + np.maximum(-by_volume, 0) + 1e-12)
        move = np.clip(self._distance * (falling - rising) / (falling + rising), -_MOVE_LIMIT, _MOVE_LIMIT)
        return np.asarray(np.clip(self.x + move, 0, 1))

    def accept(self, x: Floats) -> None:
        """Draw the asymptotes in where a variable oscillates, and let them out where it keeps its way."""
        move = x - self.x
        factors = np.array([0.7, 1, 1.2])[np.sign(move * self._last_move).astype(int) + 1]
        self.x, self._last_move, self._distance = x, move, np.clip(factors * self._distance, 0.005, 1)


def _step(
    fields: _Fields, asymptotes: list[_MovingAsymptotes], shares: Floats, by_share: Floats, counts: Indices
) -> Floats:
    """Update the innermost field first, so that the outer ones know the price of what they contain."""
    price = np.zeros(shares.shape[1])
    for level in reversed(range(len(shares))):
        room = shares[:level].prod(axis=0)
        multiplier = _update(fields, asymptotes[level], by_share[level] + room * price, room, counts[level])
        price = shares[level] * (price + multiplier)
    return np.array([one.x for one in asymptotes])


def _update(fields: _Fields, field: _MovingAsymptotes, by_share: Floats, room: Floats, count: int) -> float:
    """Move a field so that it fills `count` cells of the `room`, and return that volume's multiplier."""
    by_objective, by_volume = fields.pull_back(field.x, by_share), fields.pull_back(field.x, room)
    scale = float(np.abs(by_objective).mean()) or 1

    def multiplier(t: float) -> float:
        # An exact volume may have a multiplier of either sign, and of any order of magnitude.
        return float(1e-9 * np.sinh(t))

    def moved(t: float) -> Floats:
        return field.minimiser(by_objective / scale, multiplier(t) * by_volume)

    def excess(t: float) -> float:
        return float(room @ fields.physical(moved(t)) - count)

    root = 40 if excess(40) > 0 else -40 if excess(-40) < 0 else optimize.brentq(excess, -40, 40, xtol=1e-3)
    field.accept(moved(root))
    return scale * multiplier(root)


def _rounded(filtered: Floats, counts: Indices) -> Indices:
    """Threshold each field within the one before it, at the level that gives its exact volume."""
    levels, cells = np.zeros(filtered.shape[1], dtype=np.intp), np.arange(filtered.shape[1])
    for field, count in zip(filtered, counts, strict=True):
        cells = cells[np.argsort(-field[cells], kind="stable")[:count]]
        levels[cells] += 1
    return levels
