"""A density filter, then a projection that sharpens any number of materials and keeps their volumes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.features import block_cells
from foamopt.design.resample import along_axis
from foamopt.design.variables import Variables

PullBack = Callable[[Floats], Floats]

_FLOOR = 1e-6  # keeps the logarithm of an absent material finite


class Filter:
    """A volume-weighted mean under a tent that falls to 0 at the feature size, or else at so many `cells`."""

    def __init__(self, variables: Variables, feature_size: float | None, cells: float = 2) -> None:
        space = variables.space
        widths = block_cells(space, feature_size) if feature_size else (cells,) * 3
        self._variables = variables
        self._tents = [
            _tent(space.volume.shape[axis], width, mirrored=axis in space.symmetry)
            for axis, width in enumerate(widths)
        ]
        self._volume = space.volume[..., None]
        self._total = self._blur(self._volume)[variables.free]

    def __call__(self, density: Floats) -> Floats:
        """The filtered shares of the free cells."""
        return self._variables.shares(self._blur(self._volume * density)) / self._total

    def pull_back(self, by_filtered: Floats) -> Floats:
        on_grid = np.zeros((*self._volume.shape[:3], self._variables.placed))
        on_grid[self._variables.free] = by_filtered / self._total
        return self._variables.shares(self._volume * self._blur(on_grid))

    def _blur(self, values: Floats) -> Floats:
        """Its own transpose, for each tent is symmetric."""
        for axis, tent in enumerate(self._tents):
            values = along_axis(tent, values, axis)
        return values


@dataclass(frozen=True)
class Projection:
    """Makes each cell's shares proportional to w filtered^sharpness.

    The factor w of each material in `fractions` is the one that gives it exactly that volume. A material
    in `kept` keeps the volume that it has before the filter.
    """

    variables: Variables
    filter: Filter
    sharpness: float
    fractions: Mapping[int, float]
    kept: Sequence[int] = ()

    def __call__(self, density: Floats) -> tuple[Floats, PullBack]:
        """The projected density, and the map of a gradient by its shares to one by the given shares."""
        variables, weights = self.variables, self.variables.weights
        fractions = {m: variables.space.fractions(density)[m] for m in self.kept} | dict(self.fractions)
        held = [*sorted(self.fractions), *self.kept][: variables.placed - 1]
        targets = np.array([fractions[m] for m in held]) - variables.fixed_fractions()[held]
        filtered = self.filter(density) + _FLOOR
        shares = _balanced_softmax(self.sharpness * np.log(filtered), weights, held, targets)

        def through_softmax(by_share: Floats) -> Floats:
            return np.asarray(shares * (by_share - (shares * by_share).sum(1, keepdims=True)))

        def pull_back(by_share: Floats) -> Floats:
            # The factors move with the design; these multipliers account for that.
            multipliers = np.zeros(variables.placed)
            multipliers[held] = _solve_volumes(shares, weights, held, through_softmax(by_share).sum(0)[held])
            by_logit = through_softmax(by_share - weights[:, None] * multipliers)
            by_volume = weights[:, None] * multipliers * np.isin(range(variables.placed), self.kept)
            return np.asarray(self.filter.pull_back(by_logit * self.sharpness / filtered) + by_volume)

        return variables.spread(shares), pull_back


def _tent(cells: int, width: float, *, mirrored: bool) -> Floats:
    index = np.arange(cells)
    tent = np.maximum(width - np.abs(index[:, None] - index), 0)
    if mirrored:
        tent += np.maximum(width - (2 * cells - 1 - index[:, None] - index), 0)
    return np.asarray(tent, dtype=float)


def _balanced_softmax(logits: Floats, weights: Floats, held: list[int], targets: Floats) -> Floats:
    """Damped Newton on the offsets of the held materials' logits, which minimise a convex potential."""

    def softmax(offsets: Floats) -> tuple[Floats, float]:
        shifted = logits.copy()
        shifted[:, held] += offsets
        normaliser = np.logaddexp.reduce(shifted, axis=1)
        return np.exp(shifted - normaliser[:, None]), float(weights @ normaliser - targets @ offsets)

    offsets = np.zeros(len(held))
    shares, potential = softmax(offsets)
    for _ in range(200):
        missing = targets - (weights @ shares)[held]
        if np.abs(missing).max(initial=0) < 1e-13:
            break
        step = _solve_volumes(shares, weights, held, missing)
        step *= min(1, 20 / np.abs(step).max())
        while (trial := softmax(offsets + step))[1] > potential + 1e-13 * (1 + abs(potential)):
            step /= 2
        offsets += step
        shares, potential = trial
    return np.asarray(shares / shares.sum(1, keepdims=True))


def _solve_volumes(shares: Floats, weights: Floats, held: list[int], change: Floats) -> Floats:
    """The change of the offsets that changes the held volumes by `change`, to first order."""
    own = shares[:, held]
    derivative = np.diag(weights @ own + 1e-14) - own.T @ (weights[:, None] * own)
    return np.asarray(np.linalg.solve(derivative, change), dtype=float)
