"""Steady, saturated flow on a grid in NumPy, which the search takes in place of OpenFOAM."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from foamopt.design.space import DesignSpace


@dataclass
class Solved:
    values: dict
    slopes: dict
    steps: dict = field(default_factory=dict)


@dataclass
class Darcy:
    """Unit cells. `outlet` and `inlet` are masks of cells with a face held at a head of 0 and of 1.

    "head" is the mean head under a uniform source, and "flow" what passes from the inlet to the outlet.
    """

    space: DesignSpace
    conductivities: np.ndarray
    outlet: np.ndarray
    inlet: np.ndarray | None = None
    source: np.ndarray | None = None
    names: tuple = ("objective",)  # of the one function
    solves: int = 0

    def values_of_each(self, densities):
        return [self.evaluate(density).values for density in densities]

    def leaky(self):
        return self

    def evaluate(self, density, steps=None):
        self.solves += 1
        k = (density @ self.conductivities).ravel()
        index = np.arange(k.size).reshape(self.outlet.shape)
        along = [np.moveaxis(index, axis, 0) for axis in range(3)]
        a, b = (np.concatenate([one[part].ravel() for one in along]) for part in (np.s_[:-1], np.s_[1:]))
        through = 2 * k[a] * k[b] / (k[a] + k[b])
        inlet = np.zeros(k.size) if self.inlet is None else 2.0 * self.inlet.ravel()
        held = inlet + 2 * self.outlet.ravel()
        links = sparse.coo_matrix(
            (np.r_[through, through, -through, -through], (np.r_[a, b, a, b], np.r_[a, b, b, a]))
        )
        factors = splu(
            (links + sparse.diags(held * k)).tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}
        )

        def energy(u, v):
            """The derivative of u.matrix.v by each cell's conductivity."""
            drops = (u[a] - u[b]) * (v[a] - v[b]) * through**2 / 2
            return np.bincount(a, drops / k[a] ** 2, k.size) + np.bincount(b, drops / k[b] ** 2, k.size)

        if self.inlet is None:
            source = np.ones(k.size) if self.source is None else 1.0 * self.source.ravel()
            head, adjoint = factors.solve(source / source.sum()), factors.solve(np.full(k.size, 1 / k.size))
            value, by_k = head.mean(), -energy(head, adjoint) - held * head * adjoint
        else:
            head = factors.solve(inlet * k)
            value = (inlet * k) @ (1 - head)
            by_k = energy(head, head) + (held - inlet) * head**2 + inlet * (1 - head) ** 2
        slope = by_k.reshape(*self.outlet.shape, 1) * self.conductivities
        return Solved(dict.fromkeys(self.names, float(value)), dict.fromkeys(self.names, slope))

    def gradients(self, solved):
        return solved.slopes


def grid(layout, materials=2):
    names = tuple(f"m{i}" for i in range(materials))
    shape = layout.shape
    return DesignSpace(names, (1, 1, 1), (), np.ones(shape), np.full(shape, False), np.eye(materials)[layout])


def mask(shape, where):
    chosen = np.full(shape, False)
    chosen[where] = True
    return chosen
