"""Softens the steps of a design, as a linear programme would take many times as long to do."""

import numpy as np

from foamopt.arrays import Floats
from foamopt.design.rows import neighbours
from foamopt.design.variables import Variables

_MOST_SWEEPS = 1000
_AIM = 0.9  # of the slope, so that the sweeps come to an end


def spread(variables: Variables, slope: float, x: Floats) -> Floats:
    """Neighbours that differ by more than `slope` trade some of their mixtures. Every volume is kept."""
    shares = x.reshape(-1, variables.placed - 1).T
    shares = np.vstack([shares, 1 - shares.sum(0)])
    first, second = neighbours(variables)
    weights = variables.weights
    # With six faces, no cell gives away more than it has.
    traded = np.minimum(weights[first], weights[second]) / 6

    faces = np.arange(len(first))
    for _ in range(_MOST_SWEEPS):
        gaps = shares[:, first[faces]] - shares[:, second[faces]]
        steepness = np.abs(gaps).max(0)
        if not (is_steep := steepness > slope + 1e-7).any():
            break
        steep = faces[is_steep]
        flows = gaps[:, is_steep] * traded[steep] * (1 - _AIM * slope / steepness[is_steep])
        for share, flow in zip(shares, flows, strict=True):
            share += np.bincount(second[steep], flow, len(weights)) / weights
            share -= np.bincount(first[steep], flow, len(weights)) / weights
        changed = np.zeros(len(weights), bool)
        changed[first[steep]] = changed[second[steep]] = True
        faces = np.flatnonzero(changed[first] | changed[second])
    return np.clip(shares[:-1].T.ravel(), 0, 1)
