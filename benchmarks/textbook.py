"""The textbook method of topology optimisation, as a rival that shares nothing with foamopt's search.

It is the three-field scheme: variables, a density filter and a tanh projection, with SIMP and moving
asymptotes. Several materials take a field each, as in multiphase SIMP. The first is the share of a cell
that has the material most unlike the ground, the second is the next material's share of the rest, and so on.
SIMP acts on the conductivity of what conducts better than the ground, and on the resistivity of a barrier.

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
    contrasts = conductivities[counts.argmax()] / conductivities
    order = np.argsort(-np.abs(np.log(contrasts)), kind="stable")  # the ground comes last
    barriers, placed = np.maximum(contrasts[order], 1)[:, None], counts[order[:-1]]

    smoothing = _density_filter(shape)
    x = np.outer(placed / (counts.sum() - placed.cumsum() + placed), np.ones(counts.sum()))
    for exponent, sharpness in zip(_EXPONENTS, _SHARPNESSES, strict=True):
        fields = _Fields(smoothing, sharpness)
        asymptotes = [_MovingAsymptotes(one, min(0.5, 1 / sharpness)) for one in x]
        for _ in range(_SOLVES_IN_STAGE):
            shares = fields.physical(x)
            weights = shares**exponent
            by_weight = _by_weights(
                weights, sign * _gradient(evaluator, _densities(weights), barriers, order)
            )
            by_share = exponent * shares ** (exponent - 1) * by_weight
            x = _step(fields, asymptotes, shares, by_share, placed)
    return order[_rounded((smoothing @ x.T).T, placed)].reshape(shape)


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


def _gradient(evaluator: Evaluator, densities: Floats, barriers: Floats, order: Indices) -> Floats:
    """Solve the flow, and return the objective's derivatives by these densities, which are in `order`.

    foamopt averages conductivities. Weighting each barrier by its resistivity averages resistivities instead.
    """
    total = (barriers * densities).sum(axis=0)
    mixture = barriers * densities / total
    solved = evaluator.evaluate(mixture[np.argsort(order)].T.reshape(evaluator.space.layout.shape))
    by_mixture = evaluator.gradients(solved)["objective"].reshape(-1, len(order)).T[order]
    return np.asarray(barriers * (by_mixture - (mixture * by_mixture).sum(axis=0)) / total)


def _densities(weights: Floats) -> Floats:
    ones = np.ones((1, weights.shape[1]))
    return np.asarray(np.cumprod(np.vstack([ones, 1 - weights]), axis=0) * np.vstack([weights, ones]))


def _by_weights(weights: Floats, by_density: Floats) -> Floats:
    """Apply the chain rule through `_densities`."""
    result, inner = np.empty_like(weights), by_density[-1]
    for level in reversed(range(len(weights))):
        result[level] = (1 - weights[:level]).prod(axis=0) * (by_density[level] - inner)
        inner = inner + weights[level] * (by_density[level] - inner)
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
    """Update the last field first, so that the earlier ones know the price of what they displace."""
    price = np.zeros(shares.shape[1])
    for level in reversed(range(len(shares))):
        room = (1 - shares[:level]).prod(axis=0)
        multiplier = _update(fields, asymptotes[level], by_share[level] - room * price, room, counts[level])
        price += shares[level] * (multiplier - price)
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
    """Threshold each field in the cells that are still free, at the level that gives its exact volume."""
    levels, free = np.full(filtered.shape[1], len(filtered)), np.arange(filtered.shape[1])
    for level, (field, count) in enumerate(zip(filtered, counts, strict=True)):
        taken, free = np.split(free[np.argsort(-field[free], kind="stable")], [count])
        levels[taken] = level
    return levels
